package run

import (
	"cmp"
	"slices"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/value"
)

// This file fills in a graph's foreign keys, which decides the order of its writes.

// itself returns the row that is written for a struct.
func (row *graphRow) itself() *graphRow { return cmp.Or(row.sameAs, row) }

// keyFor returns what others need to refer to the row by some columns. A stored row's own values count, and not the caller's.
func (row *graphRow) keyFor(columns []*model.Column) ([]any, error) {
	row = row.itself()
	key, err := keyIn(cmp.Or(row.stored, row.at), columns)
	if at := slices.Index(key, nil); at >= 0 {
		return nil, fault.New(fault.ErrInvalidValue, "%s is NULL, so no row can be linked by it", columns[at])
	}
	return key, err
}

// isDue reports whether the parent is written. The rows of one table need no order among themselves once they are
// stored, and a long chain of them would otherwise take a statement for each.
func (key foreignKey) isDue() bool {
	parent := key.parent.itself()
	return parent.isWritten || parent.model == key.columns[0].Model && key.leadsToStoredKey()
}

func (key foreignKey) leadsToStoredKey() bool {
	return key.parent.itself().state == rowStored && key.leadsToGivenKey()
}

// leadsToGivenKey reports whether the values are known before the parent is written.
func (key foreignKey) leadsToGivenKey() bool {
	parent := key.parent.itself()
	return parent.hasKey && !slices.ContainsFunc(key.parentColumns, func(c *model.Column) bool { return !c.Key })
}

// fillWhere fills in each foreign key that passes a test, and reports whether there was any.
func (g *graph) fillWhere(passes func(foreignKey) bool) (bool, error) {
	hasFilled := false
	for _, row := range g.rows {
		if row.sameAs != nil {
			continue
		}
		var rest []foreignKey
		for _, key := range row.waits {
			if !passes(key) {
				rest = append(rest, key)
				continue
			}
			if err := g.fillKey(row, key); err != nil {
				return false, err
			}
			hasFilled = true
		}
		row.waits = rest
	}
	return hasFilled, nil
}

func (g *graph) fillKey(row *graphRow, key foreignKey) error {
	values, err := key.parent.keyFor(key.parentColumns)
	if err != nil {
		return err
	}
	for i, c := range key.columns {
		if err := g.fill(row, c, values[i]); err != nil {
			return err
		}
	}
	if c := key.link.TypeColumn; c != nil && c.Model == row.model {
		return g.fill(row, c, key.link.TypeName)
	}
	return nil
}

// fill gives a struct one part of a foreign key.
func (g *graph) fill(row *graphRow, c *model.Column, encoded any) error {
	w, err := g.writerOf(row.model)
	if err != nil {
		return err
	}
	held, err := keyOf(row.at.Value(row.model.Type), c)
	if err != nil {
		return err
	}
	earlier := slices.IndexFunc(row.filled, func(v model.ColumnValue) bool { return v.Column == c })
	switch {
	case earlier >= 0 && !isSameKey(c, row.filled[earlier].Value, encoded):
		return fault.Invalid("one row of %s is given two parents, which need different values in %s", c.Model.Name, c.GoName)
	case w.isOwnKey(c) && !value.IsUnset(ValueIn(row.at, c)) && !isSameKey(c, held, encoded):
		return fault.Invalid("a row of %s cannot move to another parent, because %s is part of its primary key", c.Model.Name, c.GoName)
	}
	filled := model.ColumnValue{Column: c, Value: encoded}
	if earlier < 0 {
		row.filled = append(row.filled, filled)
		row.hasUnsentKeys = true
	}
	return w.setEach(row.at, []model.ColumnValue{filled})
}

// isSameKey compares a column's value, which may be NULL, with one from the other end of its relation.
func isSameKey(c *model.Column, held, encoded any) bool {
	columns := []*model.Column{c}
	return held != nil && textOfKey([]any{held}, columns) == textOfKey([]any{encoded}, columns)
}

// breakCycle is for rows that all wait for one another. It takes the first of these that applies: a key to a stored row,
// a key that can be NULL for now, a key to a row that is still to be inserted, and one that can be zero for now.
// The last two work only without a constraint, or with one that is checked later.
func (g *graph) breakCycle() error {
	if hasFilled, err := g.fillWhere(foreignKey.leadsToStoredKey); err != nil || hasFilled {
		return err
	}
	if g.postpone((*model.Column).MayBeNull) {
		return nil
	}
	if hasFilled, err := g.fillWhere(foreignKey.leadsToGivenKey); err != nil || hasFilled {
		return err
	}
	if g.postpone(func(c *model.Column) bool { return !c.NotNull && !c.Key }) {
		return nil
	}
	waiting := rowsWhere(g.rows, func(row *graphRow) bool { return len(row.waits) > 0 })
	return fault.Invalid("new rows refer to each other in a circle, and none can be stored first: %s cannot be NULL", waiting[0].waits[0].columns[0])
}

// postpone leaves for later each foreign key that holds up other rows, and has a column that passes a test.
func (g *graph) postpone(mayWait func(*model.Column) bool) bool {
	isAwaited := map[*graphRow]bool{}
	waiting := rowsWhere(g.rows, func(row *graphRow) bool { return len(row.waits) > 0 })
	for _, row := range waiting {
		for _, key := range row.waits {
			isAwaited[key.parent.itself()] = true
		}
	}
	hasPostponed := false
	for _, row := range waiting {
		if !isAwaited[row] || row.isWritten {
			continue
		}
		var rest []foreignKey
		for _, key := range row.waits {
			if slices.ContainsFunc(key.columns, mayWait) {
				row.postponed = append(row.postponed, key)
				hasPostponed = true
			} else {
				rest = append(rest, key)
			}
		}
		row.waits = rest
	}
	return hasPostponed
}
