package fluent

import (
	"slices"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/tree"
)

// Select reads only these columns and expressions, and adds to an earlier Select. "*" is all the columns of the query's
// table, and "album.*" all those of a joined table or a to-one relation. For the update of one model, it names the columns to write.
//
//go:noinline
func (q Query[T]) Select(columns ...any) Query[T] { return Query[T](chain(q).selectColumns(columns)) }

//go:noinline
func (c chain) selectColumns(columns []any) chain {
	t := c.edit()
	t.Columns = tree.Arguments("Select", t.Columns, columns)
	t.HasSelect = true
	return c
}

// Distinct drops repeated rows. Each sort key must then be selected.
//
//go:noinline
func (q Query[T]) Distinct() Query[T] { return Query[T](chain(q).distinct()) }

//go:noinline
func (c chain) distinct() chain {
	c.edit().Distinct = true
	return c
}

// GroupBy groups the rows that agree in these columns or expressions. Without Select, they are what is selected.
//
//go:noinline
func (q Query[T]) GroupBy(keys ...any) Query[T] { return Query[T](chain(q).groupBy(keys)) }

//go:noinline
func (c chain) groupBy(keys []any) chain {
	extras := c.edit().EditExtras()
	extras.Group = tree.Arguments("GroupBy", extras.Group, keys)
	return c
}

// Having adds conditions on groups.
//
//go:noinline
func (q Query[T]) Having(conds ...Cond) Query[T] { return Query[T](chain(q).having(conds)) }

//go:noinline
func (c chain) having(conds []Cond) chain {
	extras := c.edit().EditExtras()
	extras.Having = tree.Combine(tree.And, extras.Having, tree.AllOf(conds))
	return c
}

// Join adds an inner join. The target is a relation (&t.Album, "Album.Artist"), a model from [Fields] or [Alias], a
// table's name ("album", "employee AS manager"), or a query from [FromQuery], [With] or [Union]. A relation brings its own condition.
// So does a model that exactly one relation leads to, or failing that, leads back from. Any other target needs one.
// Rows repeat for each match of a to-many join.
//
//go:noinline
func (q Query[T]) Join(target any, on ...Cond) Query[T] {
	return Query[T](chain(q).join(tree.InnerJoin, target, on))
}

// LeftJoin is Join that keeps rows with no match. The target's filters are part of its ON clause.
//
//go:noinline
func (q Query[T]) LeftJoin(target any, on ...Cond) Query[T] {
	return Query[T](chain(q).join(tree.LeftJoin, target, on))
}

// RightJoin is Join that keeps the target's rows with no match.
//
//go:noinline
func (q Query[T]) RightJoin(target any, on ...Cond) Query[T] {
	return Query[T](chain(q).join(tree.RightJoin, target, on))
}

// CrossJoin pairs each row with every row of a model or table.
//
//go:noinline
func (q Query[T]) CrossJoin(target any) Query[T] {
	return Query[T](chain(q).join(tree.CrossJoin, target, nil))
}

//go:noinline
func (c chain) join(kind tree.JoinKind, target any, on []Cond) chain {
	extras := c.edit().EditExtras()
	extras.Joins = append(slices.Clip(extras.Joins), tree.Join{Kind: kind, Target: joinTarget(target), On: tree.AllOf(on)})
	return c
}

// SelectRaw replaces the SELECT list with raw SQL, with arguments as for [SQL]. Its columns are mapped by name, as for [Raw].
//
//go:noinline
func (q Query[T]) SelectRaw(fragment string, args ...any) Query[T] {
	return Query[T](chain(q).selectRaw(fragment, args))
}

//go:noinline
func (c chain) selectRaw(fragment string, args []any) chain {
	c.edit().EditExtras().RawSelect = rawNode(fragment, args)
	return c
}

// FromRaw replaces the table with raw SQL, and the model's columns are then written unqualified.
// It is refused for a model with soft delete, a global filter or a policy.
//
//go:noinline
func (q Query[T]) FromRaw(fragment string, args ...any) Query[T] {
	return Query[T](chain(q).fromRaw(fragment, args))
}

//go:noinline
func (c chain) fromRaw(fragment string, args []any) chain {
	c.edit().EditExtras().RawFrom = rawNode(fragment, args)
	return c
}

// LockOption changes the lock that [Query.LockForUpdate] takes.
type LockOption uint8

const (
	// Shared lets others take the same lock, but not write the rows.
	Shared = LockOption(tree.Shared)
	// NoWait fails with session.ErrLockNotAvailable if a row is locked already.
	NoWait = LockOption(tree.NoWait)
	// SkipLocked leaves out the rows that are locked already.
	SkipLocked = LockOption(tree.SkipLocked)
	// IgnoreOnSQLite runs the query without a lock on SQLite, whose writing transactions run one at a time anyway.
	IgnoreOnSQLite = LockOption(tree.IgnoreUnsupported)
)

// LockForUpdate locks the rows that it reads from the query's own table until the transaction ends. It needs a transaction,
// and is an error on SQLite without [IgnoreOnSQLite]. It is refused with Count, aggregates, Cached, Update and Delete.
// [UpdateReturning] and [DeleteReturning] take it on every database, with or without a transaction.
//
//go:noinline
func (q Query[T]) LockForUpdate(opts ...LockOption) Query[T] {
	return Query[T](chain(q).lockForUpdate(opts))
}

//go:noinline
func (c chain) lockForUpdate(opts []LockOption) chain {
	t := c.edit()
	t.Lock = tree.Locked
	for _, opt := range opts {
		t.Lock |= tree.Lock(opt)
		if opt&^(Shared|NoWait|SkipLocked|IgnoreOnSQLite) != 0 {
			t.Fail(fault.Invalid("%d is not a lock option", opt))
		}
	}
	return c
}
