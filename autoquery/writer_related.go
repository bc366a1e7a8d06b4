package autoquery

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"

	"github.com/sesame-orm/sesame/autoquery/internal/parse/body"
	"github.com/sesame-orm/sesame/autoquery/internal/plan"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/run"
)

// listWriter makes one relation of one row lead to the rows of a list. It finds, creates and patches those as their own
// endpoint would for the same caller, so all of that endpoint's guards hold.
type listWriter struct {
	parent   *writer
	related  *relatedEndpoint
	relation *view.Relation
	http     *http.Request // in the transaction, with none of the parent's route variables
	row      mem.Ptr       // the parent, as it is stored
}

var errNoRelatedRow = &Error{Status: http.StatusConflict, Code: "ForeignKey", Message: "there is no such row"}

// writeRelated writes the lists that a change gives, for the row with a key.
func (w *writer) writeRelated(ctx context.Context, c *change, key []any) error {
	for _, list := range c.Related {
		e := w.endpoint
		q := e.start(w.session).Where(w.isRow(key)...).Include(list.Relation.Source.Name)
		found, err := e.sources.get(ctx, q.Take(1).WithRowLimit(e.limits().Rows))
		if err != nil {
			return err
		}
		if found.Len == 0 {
			return errOutOfSight
		}
		l := &listWriter{parent: w, related: w.related[list.Relation], relation: list.Relation, row: found.At(0)}
		l.http = l.related.request.WithContext(c.request.Context())
		if err := l.write(ctx, list.Items); err != nil {
			return err
		}
	}
	return nil
}

// write removes the old links before it adds or changes anything, since a new row may take a unique value of theirs.
func (l *listWriter) write(ctx context.Context, items [][]body.Field) error {
	found := make([]lookup, len(items))
	listed := map[string]bool{}
	for i, fields := range items {
		var err error
		found[i], err = l.find(ctx, l.withForeignKey(fields, l.keyName))
		if err != nil {
			return l.itemError(i, err)
		}
		if found[i].exists {
			listed[l.keyText(found[i].row, l.related.spec.Model)] = true
		}
	}
	if err := l.unlinkOthers(ctx, listed); err != nil {
		return &relatedError{l.relation.Name, err}
	}
	rows := make([]mem.Ptr, len(items))
	for i, fields := range items {
		var err error
		rows[i], err = l.writeItem(ctx, fields, found[i])
		if err != nil {
			return l.itemError(i, err)
		}
	}
	if l.related.link.Junction == nil {
		return nil
	}
	if err := l.addPairs(ctx, rows); err != nil {
		return &relatedError{l.relation.Name, err}
	}
	return nil
}

func (l *listWriter) itemError(index int, err error) error {
	return &relatedError{fmt.Sprintf("%s[%d]", l.relation.Name, index), err}
}

// lookup is what the related endpoint has for an item.
type lookup struct {
	key    []any // nil if the item does not give all of it
	exists bool
	row    mem.Ptr
	// differs is true if the item has a value beside its key that the row does not show.
	differs bool
}

func (l *listWriter) find(ctx context.Context, fields []body.Field) (lookup, error) {
	planned, err := plan.NewLookup(l.related.root, &l.related.plan, fields)
	if err != nil {
		return lookup{}, err
	}
	w, c := l.writerFor(Query, planned)
	if c.Key == nil {
		return lookup{}, nil
	}
	found, err := l.findKey(ctx, c.Key)
	found.differs = len(c.ReadOnly) > 0
	if err != nil || !found.exists {
		return found, err
	}
	err = w.checkReadOnly(ctx, c)
	if _, found.differs = errors.AsType[plan.Problems](err); found.differs {
		return found, nil
	}
	return found, err
}

// findKey reads a row as a query of the related endpoint would.
func (l *listWriter) findKey(ctx context.Context, key []any) (lookup, error) {
	planned, err := plan.NewLookup(l.related.root, &l.related.plan, nil)
	if err != nil {
		return lookup{}, err
	}
	w, c := l.writerFor(Query, planned)
	c.Key = key
	visible, err := w.visibleRows(c)
	if err != nil {
		return lookup{}, err
	}
	rows, err := l.related.sources.get(ctx, visible.Take(1))
	return lookup{key: key, exists: rows.Len > 0, row: rows.First}, err
}

// writeItem creates or patches an item's row if it needs that, and returns the row as it is stored.
func (l *listWriter) writeItem(ctx context.Context, fields []body.Field, found lookup) (mem.Ptr, error) {
	keys := l.related.spec.Model.Keys
	// A key that the client chooses may name a new row, if the item says more of that row than its key.
	mayBeNew := !slices.ContainsFunc(keys, (*model.Column).IsDrawn) && (found.differs || l.related.link.Junction == nil)
	action := Patch
	switch {
	case found.exists && !found.differs && l.refersToParent(found.row):
		return found.row, nil
	case found.exists:
	case found.key == nil, mayBeNew && l.related.refusals[Create] == nil:
		action = Create
	default:
		return mem.Ptr{}, errNoRelatedRow
	}
	key, err := l.apply(ctx, action, l.withForeignKey(fields, l.inputName(action)))
	if err != nil {
		return mem.Ptr{}, err
	}
	found, err = l.findKey(ctx, key)
	switch {
	case err != nil:
		return mem.Ptr{}, err
	case !found.exists:
		return mem.Ptr{}, errOutOfSight
	case !l.refersToParent(found.row):
		return mem.Ptr{}, errFixedForeignKey
	}
	return found.row, nil
}

// apply makes one write at the related endpoint, and returns the row's key.
func (l *listWriter) apply(ctx context.Context, action Action, fields []body.Field) ([]any, error) {
	e := l.related
	if err := e.refusals[action]; err != nil {
		return nil, err
	}
	request := plan.Request{Body: body.Body{Items: [][]body.Field{fields}}}
	planned, err := plan.NewWrite(e.root, &e.plan, view.Action(action), request, func(args any) error { return validate(ctx, args) })
	if err != nil {
		return nil, err
	}
	w, c := l.writerFor(action, planned)
	outcome, err := w.apply(ctx, c)
	if err == nil && outcome.Key == nil {
		return nil, errors.New("the database has not told the new row's key")
	}
	return outcome.Key, w.withFields(err)
}

// writerFor returns a writer of the related endpoint in the parent's transaction, and the plan's one change.
func (l *listWriter) writerFor(action Action, planned *plan.Write) (*writer, *change) {
	request := &Request{HTTP: l.http, Endpoint: l.related.name, Action: action, queryArgs: planned.QueryArgs}
	if action == Query {
		request.Args = planned.QueryArgs
	}
	w := &writer{endpoint: l.related.endpoint, request: request, plan: planned, session: l.parent.session, rows: l.parent.rows}
	return w, w.newChange(&planned.Changes[0], l.http)
}

// valuesIn returns what a row of m holds in columns, which may be those of another model of its table.
func valuesIn(row mem.Ptr, m *model.Model, columns []*model.Column) []any {
	values := make([]any, len(columns))
	for i, c := range columns {
		if own := m.Column(c.Name); own != nil {
			values[i] = run.ValueIn(row, own)
		}
	}
	return values
}

// keyText tells apart the related table's rows, whichever model they were read into.
func (l *listWriter) keyText(row mem.Ptr, m *model.Model) string {
	return textOf(valuesIn(row, m, l.related.spec.Model.Keys))
}
