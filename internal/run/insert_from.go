package run

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"

	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// InsertFrom inserts the rows of another chain, all or none, and returns how many.
func (c Chain) InsertFrom(ctx context.Context, rowType reflect.Type, rows Chain) (inserted int64, err error) {
	r, err := c.Start(ctx)
	if err != nil {
		return 0, err
	}
	defer r.End()
	if rows.engine() != nil && !rows.SharesSession(c) {
		return 0, fault.Invalid("the two queries of InsertFrom are on different sessions; Get the rows, and Insert them")
	}
	r.use(use{"InsertFrom", forInsert.ignored})
	err = r.writing(func() error {
		w, err := r.writer(rowType, nil)
		if err != nil {
			return err
		}
		inserted, err = w.insertFrom(rows.Tree())
		return err
	})
	return inserted, err
}

// copier is the work of one InsertFrom.
type copier struct {
	*writer
	copy compile.Copy
	compile.Filling
	// read returns the query's rows, each with width values.
	read  compile.Statement
	width int
}

func (w *writer) insertFrom(q *tree.Select) (int64, error) {
	c := &copier{writer: w, copy: compile.Copy{Query: q, Into: w.model, Tenants: w.tenants}}
	var err error
	c.read, err = compiling(w.Run, func() (st compile.Statement, err error) {
		st, c.width, c.Filling, err = c.copy.Rows(&w.env)
		return st, err
	})
	if err != nil {
		return 0, err
	}
	g, err := w.guardFor(w.model, tree.Create)
	if err != nil {
		return 0, err
	}
	hasHook := reflect.PointerTo(w.rowType).Implements(reflect.TypeFor[bun.BeforeAppendModelHook]())
	if g != nil || hasHook || c.NeedsRows {
		return c.readAndInsert()
	}
	// A row with only the constants has what every new row gets besides the query's columns.
	template, err := c.newRow(nil)
	if c.isAboutCopiedColumn(err) { // its field's type refuses the zero, which no real row need have
		return c.readAndInsert()
	}
	if err != nil {
		return 0, err
	}
	others, _ := w.insertion([]newRow{template}, nil)
	if len(c.Columns)+len(others.Columns) == 0 { // INSERT … SELECT needs a column
		return c.readAndInsert()
	}
	return c.insertSelect(others)
}

func (c *copier) isAboutCopiedColumn(err error) bool {
	refused, isRefused := errors.AsType[*fault.ConstraintError](err)
	return isRefused && slices.ContainsFunc(c.Columns, func(column *model.Column) bool { return slices.Contains(refused.Columns, column.Name) })
}

func (c *copier) insertSelect(others *ir.Insert) (int64, error) {
	st, err := compiling(c.Run, func() (compile.Statement, error) { return c.copy.Insert(&c.env, others) })
	if err != nil {
		return 0, err
	}
	if err := c.engine.KeepConstraints(c.env.Context, c.model); err != nil {
		return 0, err
	}
	result, err := c.engine.Exec(c.env.Context, c.writeRequest(st, c.model))
	if err != nil {
		return 0, c.explainInsert(withUnknown(others, c.Columns), st, err)
	}
	inserted, err := result.RowsAffected()
	if err != nil {
		return 0, fmt.Errorf("sesame: %w", err)
	}
	return inserted, nil
}

// withUnknown returns a one-row insert that also writes columns whose values only the database knows.
func withUnknown(in *ir.Insert, columns []*model.Column) *ir.Insert {
	whole := &ir.Insert{Model: in.Model, Columns: slices.Clone(columns), Values: slices.Repeat([]any{ir.Default{}}, len(columns))}
	for i, c := range in.Columns {
		if !slices.Contains(columns, c) {
			whole.Columns, whole.Values = append(whole.Columns, c), append(whole.Values, in.Values[i])
		}
	}
	return whole
}
