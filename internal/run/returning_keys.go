package run

import (
	"cmp"
	"iter"
	"slices"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/scan"
	"github.com/sesame-orm/sesame/internal/tree"
)

// This file changes and reads the rows that a returning change has chosen.

func (c *returning) runByKeys() (*scan.Result, error) {
	result := &scan.Result{Plan: c.read.Plan}
	chosen, err := c.choose()
	if err != nil || chosen.len() == 0 {
		return result, err
	}
	result.Expected = chosen.len()
	found := chosen // the keys that the rows are returned with
	if c.setsKey {
		found, err = c.nextKeys(chosen)
		if err != nil {
			return nil, err
		}
	}
	switch {
	case c.byClause:
		err = c.changeWithClause(chosen, result)
	case c.removes:
		err = c.readThenRemove(chosen, result)
	default:
		err = c.updateThenRead(chosen, found, result)
	}
	if err != nil {
		return nil, err
	}
	c.putInOrder(result, found)
	return result, nil
}

// anyRow returns the query for a change of rows that have been chosen. Its condition is not asked twice, as the answer may differ.
func (c *returning) anyRow() *tree.Select {
	q := *c.rows
	q.Where, q.Order, q.Skip, q.HasTake = nil, nil, 0, false
	q.EditExtras().Joins = nil
	return &q
}

// batches yields the change for as many of the chosen rows as one statement takes.
func (c *returning) batches(chosen *keyIndex) iter.Seq[compile.Change] {
	return func(yield func(compile.Change) bool) {
		change := c.change
		change.Chosen = true
		for change.Keys = range c.keyBatches(chosen.keys, len(c.table.Keys)) {
			if !yield(change) {
				return
			}
		}
	}
}

// nextKeys returns the keys that the update is about to give the chosen rows, in their order.
func (c *returning) nextKeys(chosen *keyIndex) (*keyIndex, error) {
	next := make([][]any, chosen.len())
	for change := range c.batches(chosen) {
		targets, err := c.targetsOf(c.anyRow(), c.table, change, c.table.Keys)
		if err != nil {
			return nil, err
		}
		before, after, err := c.readTargets(targets)
		if err != nil {
			return nil, err
		}
		for i, key := range before.rows {
			if at := chosen.find(key, c.wholeKey()); at >= 0 {
				next[at] = after.rows[i]
			}
		}
	}
	index := c.newKeyIndex()
	for _, key := range next {
		if key != nil {
			index.add(key, c.wholeKey()) // a NULL or a repeated key is the update's to refuse
		}
	}
	return index, nil
}

func (c *returning) changeWithClause(chosen *keyIndex, result *scan.Result) error {
	for change := range c.batches(chosen) {
		if err := c.sendReturning(c.anyRow(), change, result); err != nil {
			return err
		}
	}
	return c.load(result, c.read.Includes)
}

func (c *returning) changeByKeys(chosen *keyIndex) (changed int, err error) {
	for change := range c.batches(chosen) {
		n, err := c.guarded(c.anyRow(), c.table, change)
		if err != nil {
			return 0, err
		}
		changed += int(n)
	}
	return changed, nil
}

func (c *returning) readThenRemove(chosen *keyIndex, result *scan.Result) error {
	if err := c.readByKeys(chosen, result); err != nil {
		return err
	}
	removed, err := c.changeByKeys(chosen)
	if err != nil || removed == chosen.len() {
		return err
	}
	// The count leaves out the rows that another one's cascade took first, and those that a trigger has spared.
	for keys := range c.keyBatches(chosen.keys, len(c.table.Keys)) {
		statement := func() (compile.Statement, error) { return compile.Stored(&c.env, c.table, keys, c.table.Keys) }
		left, err := c.cells(statement, len(c.table.Keys))
		if err != nil {
			return err
		}
		if len(left) > 0 {
			return c.miscounted(removed, chosen)
		}
	}
	return nil
}

func (c *returning) updateThenRead(chosen, found *keyIndex, result *scan.Result) error {
	changed, err := c.changeByKeys(chosen)
	if err != nil {
		return err
	}
	if changed != chosen.len() && !c.engine.Dialect().MayCountOnlyChanged {
		return c.miscounted(changed, chosen)
	}
	if found.len() < chosen.len() {
		return c.lost()
	}
	return c.readByKeys(found, result)
}

// readByKeys reads one row for each key, with its includes.
func (c *returning) readByKeys(keys *keyIndex, result *scan.Result) error {
	for batch := range c.keyBatches(keys.keys, len(c.table.Keys)) {
		st, err := compiling(c.Run, func() (compile.Statement, error) { return c.read.Statement(&c.env, batch) })
		if err != nil {
			return err
		}
		if err := c.fetch(&st, result); err != nil {
			return err
		}
	}
	distinct := c.newKeyIndex()
	for i := range result.Len() {
		distinct.add(result.Keys(i), c.read.KeyAt)
	}
	switch {
	case distinct.len() < result.Len():
		return fault.Invalid("a row of %s would be returned twice, for each match of a join that it selects from", c.table.Name)
	case distinct.len() < keys.len():
		return c.lost()
	}
	return c.load(result, c.read.Includes)
}

func (c *returning) miscounted(changed int, chosen *keyIndex) error {
	return fault.New(fault.ErrRejected, "the write took %d rows of %s where %d were chosen, as happens when a trigger passes over "+
		"some; nothing was changed", changed, c.table.Name, chosen.len())
}

func (c *returning) lost() error {
	if c.read.MayHide {
		return fault.New(fault.ErrDenied, "the policy of %s does not allow reading a row as this write would leave it", c.table.Name)
	}
	return fault.Invalid("a row of %s is not stored under the key that it was written with, so it cannot be returned; "+
		"nothing was changed", c.table.Name)
}

// putInOrder sorts the rows as their keys are. One whose key the database has changed by itself comes last.
func (c *returning) putInOrder(result *scan.Result, keys *keyIndex) {
	rows, places := make([]int, result.Len()), make([]int, result.Len())
	for i := range rows {
		rows[i] = i
		places[i] = keys.find(result.Keys(i), c.read.KeyAt)
		if places[i] < 0 {
			places[i] = keys.len()
		}
	}
	if !slices.IsSorted(places) {
		slices.SortStableFunc(rows, func(a, b int) int { return cmp.Compare(places[a], places[b]) })
		result.Arrange(rows)
	}
}
