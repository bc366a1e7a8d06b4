package client

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"reflect"
)

// Action is a kind of write, for Batch.
type Action string

// The actions.
const (
	Create Action = "create"
	Update Action = "update"
	Patch  Action = "patch"
	Delete Action = "delete"
	Save   Action = "save"
)

var methods = map[Action]string{
	Create: http.MethodPost, Update: http.MethodPut, Patch: http.MethodPatch, Delete: http.MethodDelete, Save: http.MethodPut,
}

// Written is the response to a write.
type Written[T any] struct {
	// ID is the row's key: a json.Number or a string, or a map of those for a composite key.
	ID     any
	Result T     // the row as it is now, or as it was before a delete
	Count  int64 // how many rows were written
}

// Create inserts a row. Here and in the other writes, fields is a struct, a pointer to one, or an Args.
// A struct's nil fields and zero times are not sent, and nor are those of a T that only the server sets.
// A relation is sent if the endpoint lists it as writable and its slice is not nil, with its rows' fields that are not zero.
//
//go:noinline
func (e Endpoint[T]) Create(ctx context.Context, fields any) (Written[T], error) {
	return writeOne[T](ctx, e.at, Create, fields, nil)
}

// Update replaces every writable field of a row. The key follows the fields, or else is among them.
//
//go:noinline
func (e Endpoint[T]) Update(ctx context.Context, fields any, key ...any) (Written[T], error) {
	return writeOne[T](ctx, e.at, Update, fields, key)
}

// Patch changes some fields of a row. The key follows the fields, or else is among them.
// A struct's zero fields are not sent: use a pointer or Args to write a zero, and Args to write NULL.
//
//go:noinline
func (e Endpoint[T]) Patch(ctx context.Context, fields any, key ...any) (Written[T], error) {
	return writeOne[T](ctx, e.at, Patch, fields, key)
}

// Save replaces the row whose key is among the fields, or else creates it.
//
//go:noinline
func (e Endpoint[T]) Save(ctx context.Context, fields any) (Written[T], error) {
	return writeOne[T](ctx, e.at, Save, fields, nil)
}

// Delete deletes the row with a primary key, whose parts come in the table's order.
//
//go:noinline
func (e Endpoint[T]) Delete(ctx context.Context, key ...any) (Written[T], error) {
	if len(key) == 0 {
		return Written[T]{}, errNoKey
	}
	return writeOne[T](ctx, e.at, Delete, Args{}, key)
}

// DeleteWhere deletes the rows that match filters, which are given as to Query, and returns how many there were.
// The server refuses it if there is no filter, or an empty one. A struct's zero field is not a filter.
//
//go:noinline
func (e Endpoint[T]) DeleteWhere(ctx context.Context, filters ...any) (int64, error) {
	written, err := writtenOf[T](e.at.deleteWhere(ctx, filters))
	return written.Count, err
}

func (a address) deleteWhere(ctx context.Context, filters []any) ([]byte, error) {
	query, err := queryOf(filters)
	if err != nil {
		return nil, err
	}
	r, err := a.writeCall(ctx, Delete, nil, nil)
	if err != nil {
		return nil, err
	}
	r.query = query
	if len(query.Encode()) > longestQuery {
		r = r.inBody()
	}
	return a.client.send(ctx, r)
}

// Batch applies an action to each item of a slice, in one transaction. Items hold their own keys.
// If one fails, nothing is written, and the *Error has its BatchIndex.
//
//go:noinline
func (e Endpoint[T]) Batch(ctx context.Context, action Action, items any) ([]Written[T], error) {
	return allWritten[T](e.at.batch(ctx, action, items, reflect.TypeFor[T]()))
}

//go:noinline
func allWritten[T any](answers []json.RawMessage, err error) ([]Written[T], error) {
	if err != nil {
		return nil, err
	}
	all := make([]Written[T], len(answers))
	for i, answer := range answers {
		all[i], err = writtenOf[T](answer, nil)
		if err != nil {
			return nil, err
		}
	}
	return all, nil
}

// batch returns the response to each item. Here and in write, row is the type of the endpoint's rows.
func (a address) batch(ctx context.Context, action Action, items any, row reflect.Type) ([]json.RawMessage, error) {
	list := reflect.ValueOf(items)
	switch {
	case methods[action] == "":
		return nil, fmt.Errorf("client: %q is not an action", action)
	case list.Kind() != reflect.Slice && list.Kind() != reflect.Array:
		return nil, fmt.Errorf("client: a batch is a slice, not a %T", items)
	case list.Len() == 0:
		return nil, nil
	}
	objects, omit := make([]object, list.Len()), a.unwritable(ctx, action, row)
	relations := a.writableRelations(ctx, action)
	for i := range objects {
		var err error
		objects[i], err = objectOf(list.Index(i), action, omit, relations)
		if err != nil {
			return nil, fmt.Errorf("client: item %d of the batch: %w", i, err)
		}
	}
	r, err := a.writeCall(ctx, action, nil, nil)
	if err != nil {
		return nil, err
	}
	body, err := a.client.sendJSON(ctx, r, objects)
	if err != nil {
		return nil, err
	}
	var answers []json.RawMessage
	if json.Unmarshal(body, &answers) != nil || len(answers) != len(objects) {
		return nil, notAutoQuery(body)
	}
	return answers, nil
}

//go:noinline
func writeOne[T any](ctx context.Context, a address, action Action, fields any, key []any) (Written[T], error) {
	return writtenOf[T](a.write(ctx, action, fields, key, reflect.TypeFor[T]()))
}

func (a address) write(ctx context.Context, action Action, fields any, key []any, row reflect.Type) ([]byte, error) {
	texts, err := keyTexts(key)
	if err != nil {
		return nil, err
	}
	body, err := objectOf(reflect.ValueOf(fields), action, a.unwritable(ctx, action, row), a.writableRelations(ctx, action))
	if err != nil {
		return nil, fmt.Errorf("client: %w", err)
	}
	r, err := a.writeCall(ctx, action, texts, body)
	if err != nil {
		return nil, err
	}
	if action == Delete {
		return a.client.send(ctx, r)
	}
	return a.client.sendJSON(ctx, r, body)
}

func (c *Client) sendJSON(ctx context.Context, r call, content any) (_ []byte, err error) {
	r.body, err = json.Marshal(content)
	if err != nil {
		return nil, fmt.Errorf("client: %w", err)
	}
	r.contentType = "application/json"
	return c.send(ctx, r)
}

//go:noinline
func writtenOf[T any](body []byte, err error) (Written[T], error) {
	var written Written[T]
	if err == nil {
		err = decodeWritten(body, &written.ID, &written.Result, &written.Count)
	}
	return written, err
}

func decodeWritten(body []byte, id *any, result any, count *int64) error {
	var sent struct {
		ID, Result json.RawMessage
		Count      *int64
	}
	if json.Unmarshal(body, &sent) != nil || sent.Count == nil {
		return notAutoQuery(body)
	}
	*count = *sent.Count
	if err := errors.Join(decode(sent.ID, id), decode(sent.Result, result)); err != nil {
		return fmt.Errorf("client: the write was made, but its response cannot be read: %w", err)
	}
	return nil
}
