package run

import (
	"slices"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/fields"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/value"
)

// This file finds out which of a graph's structs are new rows, which are stored ones, and which are the same row.

// findRows does so for each struct whose key no longer waits for a parent's.
func (g *graph) findRows() error {
	for _, rows := range g.byModel(func(row *graphRow) bool { return row.state == rowUnknown }) {
		w, err := g.writerOf(rows[0].model)
		if err != nil {
			return err
		}
		for _, row := range rows {
			if err := g.identify(w, row); err != nil {
				return err
			}
		}
		isInDoubt := func(row *graphRow) bool { return row.hasKey && row.state == rowUnknown }
		if err := g.lookUp(w, rowsWhere(rows, isInDoubt)); err != nil {
			return err
		}
	}
	return nil
}

// byModel returns the rows that pass a test, without those that another stands for.
func (g *graph) byModel(passes func(*graphRow) bool) [][]*graphRow {
	return groupedBy(rowsWhere(g.rows, passes), func(row *graphRow) *model.Model { return row.model })
}

func rowsWhere(rows []*graphRow, passes func(*graphRow) bool) []*graphRow {
	return slices.DeleteFunc(slices.Clone(rows), func(row *graphRow) bool { return row.sameAs != nil || !passes(row) })
}

func structsOf(rows []*graphRow) []mem.Ptr {
	structs := make([]mem.Ptr, len(rows))
	for i, row := range rows {
		structs[i] = row.at
	}
	return structs
}

// identify settles a row's state as far as its key alone can.
func (g *graph) identify(w *writer, row *graphRow) error {
	completesKey := func(key foreignKey) bool { return slices.ContainsFunc(key.columns, w.isOwnKey) }
	if slices.ContainsFunc(row.waits, completesKey) {
		return nil
	}
	if err := w.stampKey(row.at); err != nil {
		return err
	}
	if !w.hasKey(row.at) {
		row.state = rowNew
		return nil
	}
	key, err := keyIn(row.at, row.model.Keys)
	if err != nil {
		return err
	}
	id := rowKey{row.model, textOfKey(key, row.model.Keys)}
	if first := g.byKey[id]; first != nil {
		return g.merge(first, row)
	}
	g.byKey[id] = row
	row.hasKey = true
	if hasDrawnKey(row.model) && !g.onlyNames(row) {
		row.state = rowStored // or else its update fails
	}
	return nil
}

// onlyNames reports whether a struct's own values are not to be written to a stored row.
func (g *graph) onlyNames(row *graphRow) bool { return g.onlyLinks || row.isKeyAlone }

func hasDrawnKey(m *model.Model) bool { return slices.ContainsFunc(m.Keys, (*model.Column).IsDrawn) }

func (w *writer) isTenant(c *model.Column) bool {
	return slices.ContainsFunc(w.tenants, func(t compile.Tenant) bool { return t.Column == c })
}

// isOwnKey reports whether a column is a part of the primary key that tells one tenant's rows apart.
func (w *writer) isOwnKey(c *model.Column) bool { return c.Key && !w.isTenant(c) }

// stampKey gives a row its tenant, if that is a part of its key.
func (w *writer) stampKey(row mem.Ptr) error {
	for _, tenant := range w.tenants {
		if !tenant.Column.Key {
			continue
		}
		if err := w.stamp(row, tenant); err != nil {
			return err
		}
	}
	return nil
}

// hasKey is false for a key that is zero in each part but the tenant's, or in a part that the database draws.
func (w *writer) hasKey(row mem.Ptr) bool {
	keys := w.model.Keys
	isUnset := func(c *model.Column) bool { return value.IsUnset(ValueIn(row, c)) }
	if len(keys) == 0 || slices.ContainsFunc(keys, func(c *model.Column) bool { return c.IsDrawn() && isUnset(c) }) {
		return false
	}
	isGiven := func(c *model.Column) bool { return w.isOwnKey(c) && !isUnset(c) }
	return slices.ContainsFunc(keys, isGiven) || !slices.ContainsFunc(keys, w.isOwnKey)
}

// lookUp asks the database which of the rows it has. One that the caller cannot read counts as missing.
func (g *graph) lookUp(w *writer, rows []*graphRow) error {
	list, err := keysIn(structsOf(rows), w.model.Keys)
	if err != nil {
		return err
	}
	q := w.liveRows(0, w.model.Keys...)
	mayBeInserted := slices.ContainsFunc(rows, func(row *graphRow) bool { return row.isOwned }) // a lock would be on its gap
	if g.isBehind && !mayBeInserted {
		q.Lock = toRead
	}
	if slices.ContainsFunc(rows, g.onlyNames) {
		q.Columns = nil
	}
	stored, err := w.findEach(q, list)
	if err != nil {
		return err
	}
	for i, row := range rows {
		if isMissing(stored[i]) {
			row.state, err = g.stateIfMissing(w, row)
		} else {
			err = g.noteStored(w, row, stored[i])
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// noteStored fills a struct that has only its key. Otherwise a later Save would take its zeros for values.
func (g *graph) noteStored(w *writer, row *graphRow, stored mem.Ptr) error {
	row.state = rowStored
	if !g.onlyNames(row) {
		return nil
	}
	row.stored = stored
	if row.isKeyAlone {
		copyColumns(w.model, row.at, stored)
	}
	return w.setEach(row.at, row.filled)
}

// stateIfMissing fails for a struct that can only mean a stored row.
func (g *graph) stateIfMissing(w *writer, row *graphRow) (rowState, error) {
	m := row.model
	wasRead := hasDrawnKey(m) || m.Version != nil && !isZero(ValueIn(row.at, m.Version))
	switch {
	case wasRead:
		return rowUnknown, w.notFound()
	case row.isOwned, !g.onlyNames(row):
		return rowNew, nil
	case g.onlyLinks, slices.ContainsFunc(m.Columns, func(c *model.Column) bool { return w.needsValue(row, c) }):
		return rowUnknown, w.notFound()
	}
	return rowLikelyNew, nil
}

// needsValue reports whether inserting a struct that has only its key would store a zero in a column.
func (w *writer) needsValue(row *graphRow, c *model.Column) bool {
	softDelete, _ := w.softDeleteColumn() // making the writer has reported any error
	isSetForIt := c.Key || c.IsStamp() || c == w.model.Version || c == softDelete || w.isTenant(c) || row.isLinkedBy(c)
	return !isSetForIt && !c.HasDefault && !c.AutoIncrement && !c.MayBeNull()
}

// isLinkedBy reports whether a column is one of the row's foreign keys in the graph.
func (row *graphRow) isLinkedBy(c *model.Column) bool {
	has := func(key foreignKey) bool { return slices.Contains(key.columns, c) || key.link.TypeColumn == c }
	return hasValueFor(row.filled, c) || slices.ContainsFunc(row.waits, has) || slices.ContainsFunc(row.postponed, has)
}

// merge lets first stand for a later struct with its key.
func (g *graph) merge(first, later *graphRow) error {
	switch {
	case g.onlyNames(later):
	case first.isKeyAlone: // the later one has the values
		first.at, later.at = later.at, first.at
		first.isKeyAlone, later.isKeyAlone = false, true
		first.stored = mem.Ptr{}
		first.isWritten = false
		if first.state == rowLikelyNew {
			first.state = rowNew
		}
	default:
		for _, c := range first.model.Columns {
			isSetForIt := first.isLinkedBy(c) || later.isLinkedBy(c) || c.IsStamp() || c == c.Model.Version
			if !isSetForIt && !c.Same(ValueIn(first.at, c), ValueIn(later.at, c)) {
				return fault.Invalid("two structs to save are the same row of %s, and differ in %s", c.Model.Name, c.GoName)
			}
		}
	}
	later.sameAs = first
	first.waits = append(first.waits, later.waits...)
	for _, v := range slices.Concat(first.filled, later.filled) {
		if err := g.fill(first, v.Column, v.Value); err != nil {
			return err
		}
	}
	return nil
}

func copyColumns(m *model.Model, to, from mem.Ptr) {
	for _, c := range m.Columns {
		if field, ok := c.FieldIn(from.Value(m.Type)); ok {
			fields.At(to.Value(m.Type), c.Index).Set(field)
		}
	}
}

// setEach stores encoded values in a struct.
func (w *writer) setEach(row mem.Ptr, values []model.ColumnValue) error {
	for _, v := range values {
		if err := w.set(row, v.Column, v.Value); err != nil {
			return fault.New(fault.ErrInvalidValue, "foreign key %s: %w", v.Column, err)
		}
	}
	return nil
}
