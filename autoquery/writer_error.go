package autoquery

import (
	"context"
	"errors"
	"slices"

	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/run"
)

// fieldsError is a database's error, with the fields at fault as the caller knows them.
type fieldsError struct {
	fields []string
	cause  error
}

func (e *fieldsError) Error() string { return e.cause.Error() }
func (e *fieldsError) Unwrap() error { return e.cause }

// withFields adds to the error of a write of the endpoint's model the fields that it is about. Hidden ones are left out.
func (w *writer) withFields(err error) error {
	refused, ok := errors.AsType[*fault.ConstraintError](err)
	if _, isRelated := errors.AsType[*relatedError](err); !ok || isRelated {
		return err
	}
	m := w.endpoint.spec.Model
	var fields []string
	for _, column := range fault.ColumnsOf(refused, m.Name) { // a hook may have written another model
		if name := w.fieldFor(m.Column(column)); name != "" {
			fields = append(fields, name)
		}
	}
	return &fieldsError{fields: fields, cause: err}
}

// fieldFor returns a column's name in the request's body, or else in the result, or "" if it is in neither.
func (w *writer) fieldFor(c *model.Column) string {
	if c == nil {
		return ""
	}
	v := w.plan.Root.View
	if in := v.Forms[w.plan.Action].InputFor(c); in != nil {
		return in.Name
	}
	own := w.endpoint.spec.Tables[0]
	if i := slices.IndexFunc(v.Fields, func(f *view.Field) bool { return f.Column == c && f.Table == own }); i >= 0 {
		return v.Fields[i].Name
	}
	return ""
}

// explainCommit finds the columns at fault in a deferred constraint, which fails no statement of the changes.
func (w *writer) explainCommit(ctx context.Context, err error) error {
	if w.plan.IsImport() { // its values have not been kept
		return err
	}
	edits := make([][]model.ColumnValue, len(w.plan.Changes))
	for i, c := range w.plan.Changes {
		switch w.plan.Action {
		case view.Create, view.Save:
			edits[i] = slices.Concat(c.Values, c.NewValues)
		case view.Update, view.Patch:
			edits[i] = c.Values
		default:
		}
	}
	r, failed := run.Chain(w.endpoint.start(w.session)).Start(ctx)
	if failed != nil {
		return err
	}
	defer r.End()
	return r.ExplainCommit(edits, err)
}
