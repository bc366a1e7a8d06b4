package client

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"maps"
	"net/http"
	"net/url"
	"slices"

	"github.com/sesame-orm/sesame/autoquery/internal/apidesc"
	"github.com/sesame-orm/sesame/internal/names"
)

// Page is the response to a query.
type Page[T any] struct {
	Offset  int
	Total   *int64 // nil unless include=total asked for it, or the endpoint always counts
	Results []T
	Meta    map[string]string // the aggregates in include
	// Next is the path and query of the next page, or "" on the last. It also works as the cursor argument.
	Next string
}

// longestQuery keeps a URL well inside the 8 KiB that common proxies accept.
const longestQuery = 4 << 10

var errNoKey = errors.New("client: the key is missing or empty")

// Query returns one page. Each argument is a request struct, a pointer to one, an Args, a url.Values or a Clause,
// and they add up.
// A struct's zero fields are not sent, so use a pointer to filter by 0 or false.
// Arguments that are too long for a URL are sent by POST to the endpoint's named route.
//
//go:noinline
func (e Endpoint[T]) Query(ctx context.Context, arguments ...any) (Page[T], error) {
	return pageOf[T](e.at.list(ctx, arguments))
}

func (a address) list(ctx context.Context, arguments []any) ([]byte, error) {
	query, err := queryOf(arguments)
	if err != nil {
		return nil, err
	}
	return a.query(ctx, query)
}

// All iterates over the rows of every page, and asks for a page only when the loop reaches it. The take argument
// is the size of a page; leave the loop to stop early. An error is the last thing that it yields.
//
//go:noinline
func (e Endpoint[T]) All(ctx context.Context, arguments ...any) iter.Seq2[T, error] {
	walk := e.at.pages(ctx, arguments)
	return func(yield func(T, error) bool) {
		err := walk(func(body []byte) (next string, err error) {
			page, err := pageOf[T](body, nil)
			for _, row := range page.Results {
				if !yield(row, nil) {
					return "", nil
				}
			}
			return page.Next, err
		})
		if err != nil {
			var none T
			yield(none, err)
		}
	}
}

// pages reads the arguments at once, and returns a function that gives each page's body to read.
// Read returns the link to follow, or "" to stop.
//
//go:noinline
func (a address) pages(ctx context.Context, arguments []any) func(read func([]byte) (string, error)) error {
	first, invalid := queryOf(arguments)
	return func(read func([]byte) (string, error)) error {
		query, err := first, invalid
		for err == nil {
			var body []byte
			body, err = a.query(ctx, query)
			if err != nil {
				return err
			}
			var next string
			next, err = read(body)
			if err != nil || next == "" {
				return err
			}
			query, err = advance(query, next)
		}
		return err
	}
}

// advance takes only the position from a link, so the link cannot lead the client's credentials elsewhere.
func advance(query url.Values, link string) (url.Values, error) {
	next := url.Values{}
	maps.Copy(next, query)
	maps.DeleteFunc(next, func(name string, _ []string) bool { return names.Fold(name) == "skip" || names.Fold(name) == "cursor" })
	if u, err := url.Parse(link); err == nil {
		for _, name := range [...]string{"cursor", "skip"} {
			if position := u.Query().Get(name); position != "" && position != query.Get(name) {
				next.Set(name, position)
				return next, nil
			}
		}
	}
	return nil, fmt.Errorf("client: the link %.200q leads to no further page", link)
}

// Get returns the row with a primary key, whose parts come in the table's order. A missing row is an *Error with status 404.
//
//go:noinline
func (e Endpoint[T]) Get(ctx context.Context, key ...any) (row T, err error) {
	page, err := pageOf[T](e.at.get(ctx, key))
	if err != nil {
		return row, err
	}
	if len(page.Results) == 0 {
		return row, noSuchRow()
	}
	return page.Results[0], nil
}

//go:noinline
func noSuchRow() error {
	return &Error{Status: http.StatusNotFound, Code: "NotFound", Message: "there is no such row", BatchIndex: -1}
}

func (a address) get(ctx context.Context, key []any) ([]byte, error) {
	texts, err := keyTexts(key)
	if len(key) == 0 {
		err = errNoKey
	}
	if err := errors.Join(err, a.check()); err != nil {
		return nil, err
	}
	if path, ok := a.itemPath(texts); ok {
		return a.client.send(ctx, call{method: http.MethodGet, path: path})
	}
	d, err := a.describe(ctx, "")
	if err == nil {
		err = d.checkKey(texts)
	}
	if err != nil {
		return nil, err
	}
	if path, ok := (address{route: d.Route}).itemPath(texts); ok && len(d.Variables) == 0 {
		return a.client.send(ctx, call{method: http.MethodGet, path: path})
	}
	query := url.Values{}
	for i, name := range d.Keys {
		at := slices.IndexFunc(d.Columns, func(c apidesc.Column) bool { return c.Name == name && c.Operators["eq"] != "" })
		if at < 0 || d.Or && len(d.Keys) > 1 {
			return nil, fmt.Errorf("client: %s has no argument that finds a row by %s", d.Name, name)
		}
		query.Set(d.Columns[at].Operators["eq"], texts[i])
	}
	return a.query(ctx, query)
}

func (a address) query(ctx context.Context, query url.Values) ([]byte, error) {
	if err := a.check(); err != nil {
		return nil, err
	}
	get := call{method: http.MethodGet, path: a.route, query: query}
	if a.route == "" {
		get.path = namedPath(a.name)
	}
	long := len(query.Encode()) > longestQuery
	if long {
		if post, ok := a.asPost(ctx, query); ok {
			return a.client.send(ctx, post)
		}
	}
	body, err := a.client.send(ctx, get)
	if refused, ok := errors.AsType[*Error](err); ok && refused.Status == http.StatusRequestURITooLong && !long {
		if post, ok := a.asPost(ctx, query); ok {
			return a.client.send(ctx, post)
		}
	}
	return body, err
}

// asPost returns the same query as a POST. That goes to the named route, since a POST to the route itself creates a row.
func (a address) asPost(ctx context.Context, query url.Values) (call, bool) {
	name, all := a.name, url.Values{}
	if name == "" {
		d, err := a.describe(ctx, "")
		if err != nil || !d.namedIsSame() {
			return call{}, false // the GET may still fit, and otherwise has an error of its own
		}
		name, all = d.Name, d.variables
	}
	for argument, values := range query {
		if all.Has(argument) {
			return call{}, false // a repeated list would widen the variable's
		}
		all[argument] = values
	}
	return call{method: http.MethodPost, path: namedPath(name), query: all}.inBody(), true
}

//go:noinline
func pageOf[T any](body []byte, err error) (Page[T], error) {
	sent, err := rawPageOf(body, err)
	if err != nil {
		return Page[T]{}, err
	}
	page := Page[T]{sent.Offset, sent.Total, make([]T, len(sent.Results)), sent.Meta, sent.Next}
	for i, row := range sent.Results {
		if err := decodeRow(i, row, &page.Results[i]); err != nil {
			return Page[T]{}, err
		}
	}
	return page, nil
}

func rawPageOf(body []byte, err error) (Page[json.RawMessage], error) {
	if err != nil {
		return Page[json.RawMessage]{}, err
	}
	var sent Page[json.RawMessage]
	if json.Unmarshal(body, &sent) != nil || sent.Results == nil {
		return sent, notAutoQuery(body)
	}
	return sent, nil
}

func decodeRow(i int, row json.RawMessage, into any) error {
	if err := decode(row, into); err != nil {
		return fmt.Errorf("client: row %d of the response: %w", i, err)
	}
	return nil
}

func notAutoQuery(body []byte) error {
	return fmt.Errorf("client: the response is not AutoQuery's JSON: %.80q", body)
}
