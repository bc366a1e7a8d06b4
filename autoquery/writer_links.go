package autoquery

import (
	"context"
	"errors"
	"net/http"
	"slices"

	"github.com/sesame-orm/sesame/autoquery/internal/parse/body"
	"github.com/sesame-orm/sesame/autoquery/internal/plan"
	"github.com/sesame-orm/sesame/autoquery/internal/render"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/run"
)

// This file has the links of a listWriter. Those of a has-many are columns of the related rows, so the related endpoint writes
// them. Those of a many-to-many are junction rows, which the row writer adds and removes.

var (
	errFixedForeignKey = &Error{Status: http.StatusForbidden, Message: "the related endpoint does not let the request set the row's foreign key"}
	errMustStayLinked  = &Error{
		Code: plan.CodeRequired, Message: "the list leaves out a row whose foreign key cannot be null; delete that row, or move it, at its own endpoint",
	}
)

// foreignKey returns the values that put a row in the parent's has-many, for the related endpoint's columns.
func (l *listWriter) foreignKey() (values []model.ColumnValue) {
	link, m := l.related.link, l.related.spec.Model
	if link.Junction != nil {
		return nil
	}
	for i, v := range valuesIn(l.row, l.parent.endpoint.spec.Model, link.From) {
		values = append(values, model.ColumnValue{Column: m.Column(link.To[i].Name), Value: v})
	}
	if link.TypeColumn != nil {
		values = append(values, model.ColumnValue{Column: m.Column(link.TypeColumn.Name), Value: link.TypeName})
	}
	return values
}

// refersToParent is true of any row of a many-to-many, which has no foreign key to get wrong.
func (l *listWriter) refersToParent(row mem.Ptr) bool {
	return !slices.ContainsFunc(l.foreignKey(), func(v model.ColumnValue) bool {
		return v.Column == nil || textOf([]any{v.Value}) != textOf([]any{run.ValueIn(row, v.Column)})
	})
}

// withForeignKey puts the parent's values in place of any that an item gives for them, where nameOf has a name for their column.
func (l *listWriter) withForeignKey(fields []body.Field, nameOf func(*model.Column) string) []body.Field {
	for _, v := range l.foreignKey() {
		name := nameOf(v.Column)
		fields = slices.DeleteFunc(slices.Clone(fields), func(f body.Field) bool {
			shown := l.related.root.View.Field(f.Name)
			return f.Name == name || shown != nil && shown.Column == v.Column
		})
		if name != "" {
			fields = append(fields, jsonField(name, v.Value))
		}
	}
	return fields
}

// keyName returns "" for a column that is no part of the related endpoint's key.
func (l *listWriter) keyName(c *model.Column) string {
	if i := slices.Index(l.related.spec.Model.Keys, c); i >= 0 {
		return l.related.root.View.Keys[i].Name
	}
	return ""
}

func (l *listWriter) inputName(action Action) func(*model.Column) string {
	return func(c *model.Column) string {
		if in := l.input(action, c); in != nil {
			return in.Name
		}
		return ""
	}
}

func (l *listWriter) input(action Action, c *model.Column) *view.Input {
	form := l.related.root.View.Forms[view.Action(action)]
	if form == nil || c == nil {
		return nil
	}
	return form.InputFor(c)
}

func jsonField(name string, v any) body.Field {
	return plan.JSONField(name, new(render.Encoder).Any(nil, run.Unwrapped(v)))
}

// textOf is the same for equal keys, also if one is in a pointer or in an integer of another size.
func textOf(values []any) string {
	var text []byte
	for _, v := range values {
		text = append(new(render.Encoder).Any(text, run.Unwrapped(v)), ',')
	}
	return string(text)
}

// unlinkOthers removes the links to rows whose keys are not listed. It leaves those that the related endpoint hides.
func (l *listWriter) unlinkOthers(ctx context.Context, listed map[string]bool) error {
	target := l.related.link.Target
	var others []mem.Ptr
	for _, row := range run.RelatedIn(l.row, l.parent.endpoint.spec.Model, l.relation.Source) {
		if listed[l.keyText(row, target)] {
			continue
		}
		found, err := l.findKey(ctx, valuesIn(row, target, l.related.spec.Model.Keys))
		switch {
		case err != nil:
			return err
		case !found.exists:
		case l.related.link.Junction != nil:
			others = append(others, found.row)
		default:
			if err := l.clearForeignKey(ctx, found.key); err != nil {
				return err
			}
		}
	}
	return l.changePairs(ctx, run.Detach, others)
}

func (l *listWriter) clearForeignKey(ctx context.Context, key []any) error {
	if err := l.related.refusals[Patch]; err != nil {
		return err
	}
	var fields []body.Field
	for _, v := range l.foreignKey() {
		if in := l.input(Patch, v.Column); in != nil && in.Nullable() {
			fields = append(fields, jsonField(in.Name, nil))
		}
	}
	if fields == nil {
		return errMustStayLinked
	}
	for i, c := range l.related.spec.Model.Keys {
		fields = append(fields, jsonField(l.inputName(Patch)(c), key[i]))
	}
	_, err := l.apply(ctx, Patch, fields)
	if errors.Is(err, fault.ErrNotNull) {
		return errMustStayLinked
	}
	return err
}

// addPairs links the rows that are not linked yet.
func (l *listWriter) addPairs(ctx context.Context, rows []mem.Ptr) error {
	linked := map[string]bool{}
	for _, row := range run.RelatedIn(l.row, l.parent.endpoint.spec.Model, l.relation.Source) {
		linked[l.keyText(row, l.related.link.Target)] = true
	}
	var missing []mem.Ptr
	for _, row := range rows {
		key := l.keyText(row, l.related.spec.Model)
		if !linked[key] {
			missing = append(missing, row)
		}
		linked[key] = true
	}
	return l.changePairs(ctx, run.Attach, missing)
}

func (l *listWriter) changePairs(ctx context.Context, how run.Linking, rows []mem.Ptr) error {
	if len(rows) == 0 {
		return nil
	}
	return l.parent.write(ctx, func(r *run.Run) error {
		return r.LinkStored(how, l.row, l.relation.Source, l.related.spec.Model, rows)
	})
}
