package run

import (
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

// This file builds the queries by which the row writer finds a row.

// matching returns the condition that columns have the row's values.
func (w *writer) matching(row mem.Ptr, columns []*model.Column) (*tree.Node, error) {
	if len(columns) == 0 {
		return nil, fault.Invalid("%s has no primary key to find a row by", w.model.Name)
	}
	values := make([]any, 0, 4)
	for _, c := range columns {
		v, state := w.field(row, c)
		if w.isRow() && state != given {
			return nil, fault.Invalid("the row has no value for its key %s", c)
		}
		values = append(values, v)
	}
	return andEqual(nil, columns, values), nil
}

// matchingStored is matching for values that have just been stored, or are about to be. A column may keep less of one than
// it is given, as a date does of a time. It needs a transaction, so that the column keeps its type.
func (w *writer) matchingStored(row mem.Ptr, columns []*model.Column) (where *tree.Node, err error) {
	for _, c := range columns {
		equal, err := w.matching(row, []*model.Column{c})
		if err != nil {
			return nil, err
		}
		form, err := w.storedForm(c)
		if err != nil {
			return nil, err
		}
		encoded, err := c.Encode(equal.Right.Value)
		if form != "" && encoded != nil && err == nil {
			stored := &tree.Node{Op: tree.Raw, Text: form, Args: []*tree.Node{tree.ValueNode(encoded)}}
			equal = &tree.Node{Op: tree.Eq, Left: named(c), Right: stored}
		}
		where = tree.Combine(tree.And, where, equal)
	}
	return where, nil
}

func (w *writer) storedForm(c *model.Column) (string, error) {
	mayBeRounded := c.Kind == value.Time || c.Kind == value.Decimal || c.Kind == value.Float
	if form, known := w.storedForms[c]; known || !mayBeRounded {
		return form, nil
	}
	sqlType, err := w.engine.AskType(w.env.Context, c)
	form := w.dialect.StoredForm(sqlType)
	return form, remember(&w.storedForms, c, form, err)
}

// rowQuery returns a query on the model for the rows that match, with the chain's lifted filters and nothing else of it.
func (w *writer) rowQuery(where *tree.Node) *tree.Select {
	q := tree.New()
	q.Model, q.Table = w.query.Model, w.query.Table
	q.Where = where
	q.Deleted = tree.WithDeleted
	return &q
}

// unfiltered is rowQuery with no global filter.
func (w *writer) unfiltered(where *tree.Node) *tree.Select {
	q := w.rowQuery(where)
	extras := q.EditExtras()
	for _, f := range w.engine.RuleSet().Filters {
		extras.Lifted = append(extras.Lifted, f.Name)
	}
	return q
}

func (w *writer) notFound() error {
	return fault.New(fault.ErrNotFound, "%s has no row with that key", w.model.Name)
}
