package run

import (
	"reflect"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/scan"
)

// parents is rows to load relations onto, each with its key values beside it.
type parents interface {
	Len() int
	Row(i int) mem.Ptr
	Sides(i int) []any
}

func (r *Run) load(rows parents, includes []*compile.Include) error {
	for i := 0; i < len(includes) && rows.Len() > 0; i++ {
		if err := r.loadOne(rows, includes[i]); err != nil {
			return err
		}
	}
	return nil
}

func (r *Run) loadOne(rows parents, inc *compile.Include) error {
	index := newKeyIndex(r.engine.Dialect(), inc.Link, rows.Len())
	groupOf := make([]int, rows.Len())
	for i := range groupOf {
		groupOf[i] = index.add(rows.Sides(i), inc.ParentSides)
	}
	children := &scan.Result{Plan: inc.Plan, Expected: inc.Link.LastLoad.Guess(index.len())}
	width := len(inc.ParentSides)
	for keys := index.keys; len(keys) > 0; {
		batch := keys
		if size := inc.BatchSize(r.engine.Dialect()) * width; size > 0 && size < len(keys) {
			batch = keys[:size]
		}
		keys = keys[len(batch):]
		st, err := inc.Statement(&r.env, batch)
		if err != nil {
			return err
		}
		if err := r.fetch(&st, children); err != nil {
			return err
		}
	}
	inc.Link.LastLoad.Note(index.len(), children.Len())
	// Deeper relations load first, so that a child which is copied into its parent is whole.
	if err := r.complete(children, inc.Includes); err != nil {
		return err
	}
	groups := groupChildren(children, index, inc)
	attach := attacher(inc, children)
	for i, g := range groupOf {
		if g < 0 {
			attach(rows.Row(i), group{})
		} else {
			attach(rows.Row(i), groups[g])
		}
	}
	// Only the database knows whether a key such as "ab" also means the rows that went to "AB", so those parents ask again.
	if doubtful := index.spelledOtherwise(groups); len(doubtful) > 0 {
		again := subset{parents: rows}
		for i, g := range groupOf {
			if doubtful[g] {
				again.indexes = append(again.indexes, i)
			}
		}
		return r.loadOne(again, inc)
	}
	return nil
}

type subset struct {
	parents parents
	indexes []int
}

func (s subset) Len() int          { return len(s.indexes) }
func (s subset) Row(i int) mem.Ptr { return s.parents.Row(s.indexes[i]) }
func (s subset) Sides(i int) []any { return s.parents.Sides(s.indexes[i]) }

// Load loads the query's includes onto rows of its model that the caller has.
func (r *Run) Load(rows []mem.Ptr) error {
	m, err := compile.ModelOf(&r.env, r.query)
	if err != nil {
		return err
	}
	includes, err := compile.Includes(&r.env, r.query)
	if err != nil {
		return err
	}
	held := heldRows{rows: rows}
	for _, inc := range includes {
		for _, side := range inc.ParentSides {
			held.width = max(held.width, side+1)
		}
	}
	held.sides = make([]any, len(rows)*held.width)
	for _, inc := range includes {
		for i, row := range rows {
			for k, column := range inc.Link.From {
				if held.Sides(i)[inc.ParentSides[k]], err = keyOf(row.Value(m.Type), column); err != nil {
					return fault.Invalid("load %s: %w", inc.Relation.Name, err)
				}
			}
		}
	}
	return r.load(held, includes)
}

func keyOf(row reflect.Value, column *model.Column) (any, error) {
	field, ok := fieldOf(row, column)
	if !ok || column.Field.NullZero && column.Field.IsZero(field) {
		return nil, nil
	}
	return column.Encode(field.Interface())
}

// fieldOf reports false for a field behind a nil embedded pointer.
func fieldOf(row reflect.Value, column *model.Column) (reflect.Value, bool) {
	field, err := row.FieldByIndexErr(column.Index)
	return field, err == nil
}

type heldRows struct {
	rows  []mem.Ptr
	sides []any
	width int
}

func (h heldRows) Len() int          { return len(h.rows) }
func (h heldRows) Row(i int) mem.Ptr { return h.rows[i] }
func (h heldRows) Sides(i int) []any { return h.sides[i*h.width:][:h.width] }
