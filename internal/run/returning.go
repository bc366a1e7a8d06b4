package run

import (
	"reflect"
	"slices"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/scan"
	"github.com/sesame-orm/sesame/internal/tree"
)

// returning is a change that gives its rows back.
//
// In general it chooses and locks the rows, changes them by their keys, and reads them by their keys. RETURNING saves
// the last step where it gives the same rows, and then also the first, unless the rows have an order, a page or a lock.
type returning struct {
	*Run
	table  *model.Model
	rows   *tree.Select // the query without its lock
	lock   tree.Lock    // for choosing
	change compile.Change
	into   reflect.Type
	read   *compile.Returned

	action           tree.Action
	removes, setsKey bool
	// byClause is true if RETURNING gives the rows.
	byClause bool
	// isNested is true inside a transaction of the caller's.
	isNested bool
}

// returningAttempts is for deadlocks, which workers that claim rows from one table must expect.
const returningAttempts = 5

// ChangeReturning updates or deletes the query's rows, and returns them. It does both or neither.
func (r *Run) ChangeReturning(change compile.Change, into reflect.Type) (*scan.Result, error) {
	r.use(forReturning)
	var c *returning
	err := r.writing(func() (err error) {
		c, err = r.newReturning(change, into)
		return err
	})
	if err != nil {
		return nil, err
	}
	var result *scan.Result
	err = r.atomically(returningAttempts, func() (err error) {
		r.loaded = 0
		result, err = c.run()
		if err != nil {
			return err
		}
		return result.AfterRows(r.env.Context)
	})
	return result, err
}

// newReturning finds any mistake before a statement is sent.
func (r *Run) newReturning(change compile.Change, into reflect.Type) (*returning, error) {
	q, m, err := r.startChange(&change)
	if err != nil {
		return nil, err
	}
	c := &returning{Run: r, table: m, rows: q, change: change, into: into, lock: q.Lock | tree.Locked | tree.IgnoreUnsupported}
	c.isNested = r.engine.Tx(r.env.Context) != nil
	q.Lock = 0
	q.EditExtras().CacheFor = 0
	if _, err := r.compileWrite(q, m, change); err != nil {
		return nil, err
	}
	if err := c.leaveSources(); err != nil {
		return nil, err
	}
	if err := c.inspect(); err != nil {
		return nil, err
	}
	c.byClause, err = c.mayUseClause()
	if err != nil {
		return nil, err
	}
	return c, c.check()
}

// leaveSources makes a query on the table of one on other queries. Their conditions then stand in a subquery, which is not
// asked again about a row that another worker has taken meanwhile. So such a query cannot claim rows.
func (c *returning) leaveSources() (err error) {
	q := c.rows
	switch {
	case q.Source == nil && q.Recursion == nil:
		return nil
	case q.IsPaged(), c.query.Lock != 0:
		return fault.Invalid("a write that returns the rows of a union, a recursion or FromQuery cannot be combined with Skip, " +
			"Take or LockForUpdate, as two workers could get the same row")
	}
	c.rows, err = compiling(c.Run, func() (*tree.Select, error) { return compile.OnTable(&c.env, q, c.table, c.change) })
	return err
}

func (c *returning) inspect() error {
	assigned, err := c.assigned(c.rows, c.table, c.change)
	if err != nil {
		return err
	}
	c.removes = len(assigned) == 0
	c.setsKey = slices.ContainsFunc(c.table.Keys, func(key *model.Column) bool { return slices.ContainsFunc(assigned, key.SameName) })
	c.action, err = compiling(c.Run, func() (tree.Action, error) { return compile.ActionOf(&c.env, c.rows, c.table, c.change) })
	if err != nil {
		return err
	}
	c.read, err = compiling(c.Run, func() (*compile.Returned, error) { return compile.ReturnedBy(&c.env, c.rows, c.table, c.into) })
	return err
}

func (c *returning) hasKey() bool { return len(c.table.Keys) > 0 }

func (c *returning) mayUseClause() (bool, error) {
	d := c.engine.Dialect()
	switch {
	case !d.WritesReturnRows, c.read.Columns == nil, !c.hasKey() && len(c.rows.Order) > 0:
		return false, nil
	case c.removes:
		return len(c.read.Includes) == 0, nil // a cascade may take the related rows
	case c.read.MayHide, d.TriggersUpdateAfterwards && c.hasKey():
		return false, nil
	}
	guarded, err := c.guardedUpdateOf(c.rows, c.table, c.change)
	return guarded == nil, err
}

func (c *returning) check() error {
	isRightJoin := func(join tree.Join) bool { return join.Kind == tree.RightJoin }
	switch {
	case c.lock&tree.Shared != 0:
		return fault.Invalid("a write cannot take a Shared lock")
	case c.lock&tree.NoWait != 0 && c.lock&tree.SkipLocked != 0:
		return fault.Invalid("a lock takes NoWait or SkipLocked, not both")
	case slices.ContainsFunc(c.rows.Joins, isRightJoin):
		return fault.Invalid("a write that returns its rows cannot be combined with RightJoin; use Join")
	case c.hasKey():
		return nil
	case c.query.Lock != 0:
		return fault.Invalid("a write with LockForUpdate needs a primary key, and %s has none", c.table.Name)
	case c.removes, c.byClause:
		return nil
	case !c.engine.Dialect().WritesReturnRows:
		return fault.Invalid("this database finds changed rows again by their primary key, and %s has none", c.table.Name)
	}
	return fault.Invalid("%s has no primary key, so its changed rows cannot be returned in an order, with more than its own "+
		"columns, or where a policy must check them", c.table.Name)
}

// run returns the rows with their includes. It needs a transaction.
func (c *returning) run() (*scan.Result, error) {
	q := c.rows
	mustChoose := q.IsPaged() || len(q.Order) > 0 || len(q.Joins) > 0 || c.query.Lock != 0
	switch {
	case c.byClause && !mustChoose:
		result := &scan.Result{Plan: c.read.Plan}
		if err := c.sendReturning(q, c.change, result); err != nil {
			return nil, err
		}
		return result, c.load(result, c.read.Includes)
	case c.hasKey():
		return c.runByKeys()
	}
	return c.removeWithoutKey()
}

// sendReturning is send for a change whose rows go to result.
func (c *returning) sendReturning(q *tree.Select, change compile.Change, result *scan.Result) error {
	change.Returning = c.read.Columns
	st, err := c.compileWrite(q, c.table, change)
	if err != nil {
		return err
	}
	if err := c.engine.KeepConstraints(c.env.Context, c.table); err != nil {
		return err
	}
	result.Memory = c.memory
	err = c.withinRowLimit(result, func() error { return c.engine.Query(c.env.Context, c.writeRequest(st, c.table), result) })
	if err != nil {
		return c.explainChange(q, c.table, change, st, err)
	}
	return nil
}

// locking returns the query that finds and locks the rows of the change.
func (c *returning) locking() tree.Select {
	q := *c.rows
	q.Action, q.Lock = c.action, c.lock
	return q
}

// removeWithoutKey reads and locks the rows, and then deletes by the same condition.
func (c *returning) removeWithoutKey() (*scan.Result, error) {
	q := c.locking()
	read, err := c.compileSelect(&q, compile.Options{Into: c.into})
	if err != nil {
		return nil, err
	}
	result := &scan.Result{Plan: read.Plan}
	if err := c.fetch(&read.Statement, result); err != nil || result.Len() == 0 {
		return result, err
	}
	if err := c.load(result, read.Includes); err != nil {
		return nil, err
	}
	removed, err := c.send(c.rows, c.table, c.change)
	if err == nil && removed != int64(result.Len()) {
		err = fault.New(fault.ErrSerialization, "other rows of %s came to match the delete while its rows were read", c.table.Name)
	}
	return result, err
}
