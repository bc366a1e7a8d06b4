package run

import (
	"cmp"
	"errors"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// This file removes links. Only those to rows that the relation would load for the caller count.

func (l *linker) unlinkGiven() error {
	if len(l.given) > 0 && l.link.Junction == nil && len(l.clearedColumns()) == 0 {
		return l.cannotUnlink()
	}
	for i, row := range l.given {
		if err := l.target.stampKey(row); err != nil {
			return err
		}
		if !l.target.hasKey(row) && hasDrawnKey(l.link.Target) {
			return fault.Invalid("row %d to detach has no key", i)
		}
	}
	list, err := keysIn(l.given, l.link.Target.Keys)
	if err != nil {
		return err
	}
	q, err := l.targets()
	if err != nil {
		return err
	}
	rows, err := l.target.readAmong(q, list)
	if err != nil {
		return err
	}
	return l.unlink(rows)
}

func (l *linker) unlinkOthers(lock tree.Lock) error {
	var kept []mem.Ptr
	for _, row := range l.rows {
		if row.state == rowStored {
			kept = append(kept, cmp.Or(row.stored, row.at))
		}
	}
	rows, err := l.linkedRows(lock)
	if err != nil {
		return err
	}
	rows, _, err = l.partition(rows, kept)
	if err != nil {
		return err
	}
	return l.unlink(rows)
}

// targets returns a query for the keys of related rows. Without a junction, it has only those that refer to the parent.
func (l *linker) targets() (tree.Select, error) {
	q := l.target.liveRows(0, slices.Concat(l.link.Target.Keys, l.link.To)...)
	if l.link.Junction != nil {
		return q, nil
	}
	if c := l.link.TypeColumn; c != nil {
		q.Where = andEqual(nil, []*model.Column{c}, []any{l.link.TypeName})
	}
	key, err := l.parent.keyFor(l.link.From)
	if err != nil {
		return q, err
	}
	return *l.target.among(q, keyList{l.link.To, [][]any{key}})[0], nil
}

func (l *linker) linkedRows(lock tree.Lock) ([]mem.Ptr, error) {
	q, err := l.targets()
	if err != nil {
		return nil, err
	}
	q.Lock = lock
	if l.link.Junction == nil {
		return l.target.readStructs(&q)
	}
	junction, err := l.writerOf(l.link.Junction)
	if err != nil {
		return nil, err
	}
	key, err := l.parent.keyFor(l.link.From)
	if err != nil {
		return nil, err
	}
	links, err := junction.readAmong(junction.liveRows(lock, l.link.JunctionTo...), keyList{l.link.JunctionFrom, [][]any{key}})
	if err != nil {
		return nil, err
	}
	list, err := keysIn(links, l.link.JunctionTo)
	if err != nil {
		return nil, err
	}
	return l.target.readAmong(q, keyList{l.link.To, list.keys})
}

// partition splits related structs by whether one of others has the same key.
func (l *linker) partition(rows, others []mem.Ptr) (outside, inside []mem.Ptr, err error) {
	list, err := keysIn(slices.Concat(rows, others), l.link.Target.Keys)
	if err != nil {
		return nil, nil, err
	}
	isOther := keyList{list.columns, list.keys[len(rows):]}.textSet()
	for i, row := range rows {
		if isOther[list.text(i)] {
			inside = append(inside, row)
		} else {
			outside = append(outside, row)
		}
	}
	return outside, inside, nil
}

func (l *linker) unlink(rows []mem.Ptr) error {
	rows, err := l.meetingConditions(rows)
	switch {
	case err != nil, len(rows) == 0:
		return err
	case l.link.Junction == nil:
		return l.clearKeys(rows)
	}
	junction, err := l.writerOf(l.link.Junction)
	if err != nil {
		return err
	}
	from, err := l.parent.keyFor(l.link.From)
	if err != nil {
		return err
	}
	list, err := keysIn(rows, l.link.To)
	if err != nil {
		return err
	}
	list.columns = l.link.JunctionTo
	ofParent := junction.among(junction.liveRows(0), keyList{l.link.JunctionFrom, [][]any{from}})[0]
	return junction.changeAmong(*ofParent, list, compile.Change{Delete: true, Now: l.env.Now()})
}

// meetingConditions leaves out the rows that the relation's join_on options do. It loads the relation to find out.
func (l *linker) meetingConditions(rows []mem.Ptr) ([]mem.Ptr, error) {
	if len(l.link.Conditions) == 0 || len(rows) == 0 {
		return rows, nil
	}
	if err := l.Load([]mem.Ptr{l.parent.stored}); err != nil {
		return nil, err
	}
	m := l.parent.model
	loaded, err := structsIn(l.parent.stored.Value(m.Type).FieldByIndex(l.relation.Field.Index), m, l.relation)
	if err != nil {
		return nil, err
	}
	_, rows, err = l.partition(rows, loaded)
	return rows, err
}

// clearedColumns returns the parts of a has-many's foreign key that unlinking sets to NULL. One such part is enough.
func (l *linker) clearedColumns() []*model.Column {
	mustStay := func(c *model.Column) bool { return c.NotNull || c.Key || l.target.isTenant(c) }
	columns := slices.DeleteFunc(slices.Clone(l.link.To), mustStay)
	if slices.ContainsFunc(columns, (*model.Column).MayBeNull) { // a plain field may be NOT NULL without saying so
		columns = slices.DeleteFunc(columns, func(c *model.Column) bool { return !c.MayBeNull() })
	}
	if c := l.link.TypeColumn; c != nil && c.MayBeNull() && len(columns) > 0 {
		columns = append(columns, c)
	}
	return columns
}

func (l *linker) clearKeys(rows []mem.Ptr) error {
	var cleared []model.ColumnValue
	for _, c := range l.clearedColumns() {
		cleared = append(cleared, model.ColumnValue{Column: c})
	}
	if cleared == nil {
		return l.cannotUnlink()
	}
	q, err := l.targets()
	if err != nil {
		return err
	}
	list, err := keysIn(rows, l.link.Target.Keys)
	if err != nil {
		return err
	}
	q.Columns = nil
	err = l.target.changeAmong(q, list, compile.Change{Values: cleared})
	switch {
	case errors.Is(err, fault.ErrNotNull):
		return l.cannotUnlink()
	case err != nil:
		return err
	}
	return l.clearInStructs(rows, cleared)
}

// clearInStructs keeps the caller's copies of unlinked rows from linking them again when they are updated.
func (l *linker) clearInStructs(unlinked []mem.Ptr, cleared []model.ColumnValue) error {
	_, structs, err := l.partition(slices.Concat(l.given, l.held), unlinked)
	if err != nil {
		return err
	}
	l.undo = append(l.undo, l.target.snapshot(structs))
	for _, row := range structs {
		if isZero(ValueIn(row, cleared[0].Column)) { // it is given by its key alone, or is in the list twice
			continue
		}
		if err := l.target.setEach(row, cleared); err != nil {
			return err
		}
		if err := l.target.followUpdate(row); err != nil {
			return err
		}
	}
	return nil
}

func (l *linker) cannotUnlink() error {
	m := l.link.Target
	refused := &fault.ConstraintError{Kind: fault.ErrNotNull, Table: m.Table}
	for _, c := range l.link.To {
		refused.Columns = append(refused.Columns, c.Name)
		fault.AddField(refused, m.Name, c.GoName, c.Name)
	}
	refused.Err = fault.New(fault.ErrNotNull, "a row cannot be taken out of %s.%s, because %s.%s cannot be NULL; delete the row, or attach it to another parent",
		l.parent.model.Name, l.relation.Relation.Name, m.Name, strings.Join(refused.Fields, ", "))
	return refused
}
