package autoquery

import (
	"context"
	"net/http"
	"net/url"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/parse/body"
	"github.com/sesame-orm/sesame/autoquery/internal/render"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/session"
)

// writer carries out a write request: one change, or a batch of them in one transaction.
type writer struct {
	*exchange
	binding   []fluent.Cond // from the route's variables
	shared    []body.Field  // from the query string, for every item
	resets    []string
	dropZeros bool
}

// outcome is the response to one change.
type outcome struct {
	key     []any
	result  rows
	shape   *render.Shape
	count   int64
	created bool
}

// writeAttempts allows for MySQL, where two saves of one new key can deadlock.
const writeAttempts = 3

func (x *exchange) write() error {
	w := &writer{exchange: x}
	changes, batch, err := w.parse()
	if err != nil {
		return err
	}
	if len(changes) > 0 {
		x.Args = changes[0].request.Args
	}
	if err := x.pickSession(); err != nil {
		return err
	}
	var response []byte
	var last outcome
	err = x.timed(func(ctx context.Context) error {
		return x.session.InTx(ctx, func(ctx context.Context) (err error) {
			response, last, err = w.applyAll(ctx, changes, batch)
			return err
		}, session.Retry(writeAttempts))
	})
	if err != nil {
		return err
	}
	status := http.StatusOK
	if last.created && (!batch || x.Action == Create) {
		status = http.StatusCreated
	}
	if last.created && !batch && x.endpoint.keyed {
		x.w.Header().Set("Location", w.location(last.key))
	}
	send(x.w, x.HTTP, status, jsonType, response)
	return nil
}

// mostFields lets a body have every column of a wide table.
func (w *writer) mostFields() int { return w.endpoint.limits.Arguments + len(w.endpoint.model.Columns) }

func (w *writer) parse() (changes []*change, batch bool, err error) {
	decoded, err := w.readBody(w.mostFields())
	if err == nil {
		err = w.parseURL()
	}
	if err != nil {
		return nil, false, err
	}
	switch {
	case decoded.Batch && w.key != nil:
		return nil, false, badRequest(codeBody, "a batch goes to the route without a key")
	case !decoded.Batch && strings.HasSuffix(w.route.pattern, "[]"):
		return nil, false, badRequest(codeBody, "the body of a batch is a JSON array")
	case decoded.Items == nil && !decoded.Batch:
		if w.Action != Delete && len(w.shared)+len(w.resets) == 0 {
			return nil, false, badRequest(codeBody, "the body is empty")
		}
		decoded.Items = [][]body.Field{nil}
	}
	parse := w.parseChange
	if w.Action == Delete {
		parse = w.parseDelete
	}
	changes = make([]*change, len(decoded.Items))
	for i, fields := range decoded.Items {
		if changes[i], err = parse(slices.Concat(w.shared, fields)); err != nil {
			return nil, false, itemError(decoded.Batch, i, err)
		}
	}
	return changes, decoded.Batch, nil
}

func itemError(batch bool, index int, err error) error {
	if batch {
		return &body.ItemError{Index: index, Err: err}
	}
	return err
}

func (w *writer) parseURL() error {
	s := sorter{root: w.root, request: w.newQueryArgs()}
	s.addAll(w.variables, nil)
	if w.binding = s.conditions().binding; s.request.IsValid() {
		w.queryArgs = s.request.Interface()
	}
	for _, pair := range parse.Split(w.HTTP.URL.RawQuery) {
		var err error
		switch folded := names.Fold(pair.Name); {
		case pair.Name == "_", w.endpoint.ignores(pair.Name), folded == "format" && strings.EqualFold(pair.Value, "json"):
		case isTracking(pair.Name) && !w.isFilter(pair.Name):
		case folded == "jsconfig":
			w.dropZeros, err = dropsZeros(pair.Value)
		case folded == resetArgument && w.Action != Delete:
			var listed []string
			listed, err = parse.Names(pair.Value, w.mostFields())
			w.resets = append(w.resets, listed...)
			s.problems.add(pair.Name, pair.Err)
		default:
			w.shared = append(w.shared, body.FieldsOf([]parse.Pair{pair})...)
		}
		s.problems.add(pair.Name, err)
	}
	return s.problems.err()
}

func (w *writer) isFilter(name string) bool {
	_, _, found := w.root.resolve(name)
	return found
}

func (w *writer) fillVariables(request reflect.Value) {
	(&sorter{root: w.root, request: request}).addAll(w.variables, nil) // parseURL has checked them
}

// applyAll writes the response as it goes, so that a row which cannot be encoded is not committed either.
func (w *writer) applyAll(ctx context.Context, changes []*change, batch bool) (b []byte, last outcome, err error) {
	encoder, inTx := w.encoder(), w.HTTP.WithContext(ctx)
	encoder.DropZeros = w.dropZeros
	for i, c := range changes {
		if i > 0 {
			b = append(b, ',')
		}
		c.request.HTTP = inTx // so that a hook's own queries join the transaction
		if last, err = w.apply(ctx, c); err == nil {
			b = w.appendOutcome(b, encoder, last)
			err = encoder.Err
		}
		if err != nil {
			return nil, last, itemError(batch, i, err)
		}
	}
	if batch {
		b = append(append([]byte{'['}, b...), ']')
	}
	return b, last, nil
}

func (w *writer) appendOutcome(b []byte, encoder *render.Encoder, o outcome) []byte {
	keys := w.root.view.keys
	b = append(b, `{"id":`...)
	if len(keys) == 0 || o.key == nil {
		keys, b = nil, append(b, "null"...)
	}
	for i, key := range keys {
		if len(keys) > 1 {
			b = append(render.AppendString(append(b, "{,"[min(i, 1)]), key.name), ':')
		}
		if key.out != nil && o.result.len > 0 {
			b = encoder.Value(b, key.out, o.result.at(0))
		} else {
			b = encoder.Any(b, o.key[i])
		}
	}
	if len(keys) > 1 {
		b = append(b, '}')
	}
	if b = append(b, `,"result":`...); o.result.len > 0 {
		b = encoder.Row(b, o.shape, o.result.at(0))
	} else {
		b = append(b, "null"...)
	}
	return append(strconv.AppendInt(append(b, `,"count":`...), o.count, 10), '}')
}

// location returns the URL of a row: its item route, or else a query for its key.
func (w *writer) location(key []any) string {
	e, encoder := w.endpoint, w.encoder()
	var pairs []parse.Pair
	var texts []string
	for _, pair := range w.variables {
		texts = append(texts, pair.Value)
	}
	for i, f := range w.root.view.keys {
		texts = append(texts, encoder.Text(key[i]))
		pairs = append(pairs, parse.Pair{Name: w.root.argumentFor(target{field: f}, Eq), Value: texts[len(texts)-1]})
	}
	unroutable := func(text string) bool { return strings.Trim(text, ".") == "" }
	if e.itemRoute == "" || len(w.variables) < len(e.variables) || slices.ContainsFunc(texts, unroutable) {
		return w.base + "/api/" + url.PathEscape(e.name) + "?" + parse.Join(pairs)
	}
	segments := splitPath(e.itemRoute)
	for i, segment := range segments {
		if strings.HasPrefix(segment, "{") {
			segments[i], texts = url.PathEscape(texts[0]), texts[1:]
			if stem, f := cutExtension(segments[i]); f != "" {
				segments[i] = stem + "%2E" + segments[i][len(stem)+1:]
			}
		}
	}
	return w.base + "/" + strings.Join(segments, "/")
}
