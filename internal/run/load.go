package run

import (
	"reflect"
	"slices"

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
	Keys(i int) []any
}

func (r *Run) load(rows parents, includes []*compile.Include) error {
	if rows.Len() == 0 {
		return nil
	}
	if len(includes) > 1 && r.pipelines() {
		return r.loadTogether(rows, includes, nil)
	}
	for _, inc := range includes {
		if err := r.loadOne(rows, inc); err != nil {
			return err
		}
	}
	return nil
}

// loading is one include on its way to its parents.
type loading struct {
	rows     parents
	inc      *compile.Include
	index    *keyIndex
	groupOf  []int // the number of each parent's key
	children *scan.Result
}

func (r *Run) startLoading(rows parents, inc *compile.Include) loading {
	l := loading{rows: rows, inc: inc, index: newKeyIndex(r.engine.Dialect(), inc.Link, rows.Len()), groupOf: make([]int, rows.Len())}
	for i := range l.groupOf {
		l.groupOf[i] = l.index.add(rows.Keys(i), inc.ParentKeys)
	}
	l.children = &scan.Result{Plan: inc.Plan, Expected: inc.Link.LastLoad.Guess(l.index.len())}
	return l
}

func (r *Run) loadOne(rows parents, inc *compile.Include) error {
	l := r.startLoading(rows, inc)
	if err := r.fetchChildren(inc, l.index.keys, l.children); err != nil {
		return err
	}
	return r.finishLoading(l)
}

// finishLoading gives the parents the children that have been fetched.
func (r *Run) finishLoading(l loading) error {
	rows, inc, index, groupOf, children := l.rows, l.inc, l.index, l.groupOf, l.children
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

// fetchChildren reads the rows for the parents' keys, which stand one after the other, in as few statements as it can.
func (r *Run) fetchChildren(inc *compile.Include, keys []any, children *scan.Result) error {
	if len(keys) == 0 {
		return nil
	}
	for batch := range r.keyBatches(keys, len(inc.ParentKeys)) {
		st, err := compiling(r, func() (compile.Statement, error) { return inc.Statement(&r.env, batch) })
		if err != nil {
			return err
		}
		if err := r.fetch(&st, children); err != nil {
			return err
		}
	}
	return nil
}

type subset struct {
	parents parents
	indexes []int
}

func (s subset) Len() int          { return len(s.indexes) }
func (s subset) Row(i int) mem.Ptr { return s.parents.Row(s.indexes[i]) }
func (s subset) Keys(i int) []any  { return s.parents.Keys(s.indexes[i]) }

// Load loads the query's includes onto rows of its model that the caller has.
func (r *Run) Load(rows []mem.Ptr) error {
	m, err := r.model()
	if err != nil {
		return err
	}
	includes, err := compiling(r, func() ([]*compile.Include, error) { return compile.Includes(&r.env, r.query) })
	if err != nil {
		return err
	}
	held := heldRows{rows: rows}
	for _, inc := range includes {
		held.width = max(held.width, slices.Max(inc.ParentKeys)+1)
	}
	held.keys = make([]any, len(rows)*held.width)
	for _, inc := range includes {
		if err := held.readKeys(m, inc); err != nil {
			return fault.Invalid("load %s: %w", inc.Relation.Name, err)
		}
	}
	return r.load(held, includes)
}

// readKeys takes from each row the key that a relation goes by.
func (h heldRows) readKeys(m *model.Model, inc *compile.Include) error {
	for i, row := range h.rows {
		for k, column := range inc.Link.From {
			key, err := keyOf(row.Value(m.Type), column)
			if err != nil {
				return err
			}
			h.Keys(i)[inc.ParentKeys[k]] = key
		}
	}
	return nil
}

func keyOf(row reflect.Value, column *model.Column) (any, error) {
	field, ok := column.FieldIn(row)
	if !ok || column.Field.NullZero && column.Field.IsZero(field) {
		return nil, nil
	}
	return column.Encode(field.Interface())
}

type heldRows struct {
	rows  []mem.Ptr
	keys  []any
	width int
}

func (h heldRows) Len() int          { return len(h.rows) }
func (h heldRows) Row(i int) mem.Ptr { return h.rows[i] }
func (h heldRows) Keys(i int) []any  { return h.keys[i*h.width:][:h.width] }
