package run

import (
	"slices"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/tree"
)

// This file finds and locks the rows of a returning change.

// choose returns their primary keys in the query's order, each once.
func (c *returning) choose() (*keyIndex, error) {
	keys, err := c.lockPage()
	if err != nil {
		return nil, err
	}
	chosen := c.newKeyIndex()
	for _, key := range keys {
		if chosen.add(key, c.wholeKey()) < 0 {
			return nil, fault.Invalid("a row of %s has NULL in its primary key, so it cannot be found again", c.table.Name)
		}
	}
	return chosen, nil
}

func (c *returning) newKeyIndex() *keyIndex {
	return &keyIndex{dialect: c.engine.Dialect(), columns: c.table.Keys}
}

// wholeKey returns where a row that is only a key has its columns.
func (c *returning) wholeKey() []int {
	indexes := make([]int, len(c.table.Keys))
	for i := range indexes {
		indexes[i] = i
	}
	return indexes
}

func (c *returning) keysOf(q *tree.Select, among []any) ([][]any, error) {
	return c.cells(func() (compile.Statement, error) { return compile.KeysInOrder(&c.env, q, c.table, among) }, len(c.table.Keys))
}

const (
	// largestClaim is the most rows that are locked by way of candidates. More are no longer one worker's share of a queue.
	largestClaim = 1000
	// spareCandidates are read at first, beyond those that are wanted, for other workers to take.
	spareCandidates = 32
	// mostSingleLocks is the largest Take for which a worker that waits spends a statement on each row.
	mostSingleLocks = 50
)

// lockPage returns a key for each row of the query. A join may repeat one.
//
// Where a lock takes all the rows that it sorts, one worker would hold the whole queue, and those that skip locked rows would
// get none. The gaps that it takes in an index make workers deadlock. So there the first rows are read without a lock,
// and are then locked by their keys.
func (c *returning) lockPage() ([][]any, error) {
	q := c.locking()
	if !c.engine.Dialect().LocksScannedRows || !q.HasTake || q.Take == 0 || q.Take > largestClaim {
		return c.keysOf(&q, nil)
	}
	locked, err := c.lockFirstRows(q.Take)
	if err != nil || len(locked) == q.Take || !c.isNested {
		return locked, err
	}
	// The caller's transaction may be older than some rows, which only a lock then sees. This finds those that are locked already, too.
	return c.keysOf(&q, nil)
}

// lockFirstRows reads ever more candidates, until it has locked enough or there are no more.
func (c *returning) lockFirstRows(wanted int) ([][]any, error) {
	var locked [][]any
	first, tried := c.locking(), c.newKeyIndex()
	first.Lock = 0
	isTried := func(key []any) bool { return tried.has(key, c.wholeKey()) }
	for first.Take = wanted + spareCandidates; ; first.Take *= 2 {
		candidates, err := c.keysOf(&first, nil)
		if err != nil {
			return nil, err
		}
		isAll := len(candidates) < first.Take
		candidates = slices.DeleteFunc(candidates, isTried)
		more, err := c.lockCandidates(candidates, wanted-len(locked))
		locked = append(locked, more...)
		if err != nil || len(locked) == wanted || isAll {
			return locked, err
		}
		for _, key := range candidates {
			tried.add(key, c.wholeKey())
		}
	}
}

// lockCandidates locks the first so many candidates that still match the query.
func (c *returning) lockCandidates(candidates [][]any, wanted int) (locked [][]any, err error) {
	q := c.locking()
	q.Order, q.NoTieBreak, q.Skip, q.HasTake = nil, true, 0, false
	// One statement locks its rows in an order of its own, so workers that wait for several at once could deadlock.
	atOnce := wanted
	if c.lock&(tree.SkipLocked|tree.NoWait) == 0 && c.rows.Take <= mostSingleLocks {
		atOnce = 1
	}
	for len(locked) < wanted && len(candidates) > 0 {
		next := candidates[:min(atOnce, wanted-len(locked), len(candidates))]
		candidates = candidates[len(next):]
		keys, err := c.keysOf(&q, slices.Concat(c.valuesRead(c.table.Keys, next).rows...))
		if err != nil {
			return nil, err
		}
		won := c.newKeyIndex()
		for _, key := range keys {
			won.add(key, c.wholeKey())
		}
		for _, key := range next {
			if won.has(key, c.wholeKey()) {
				locked = append(locked, key)
			}
		}
	}
	return locked, nil
}
