package fluent

import (
	"slices"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/tree"
)

// Select reads only these columns and expressions, and adds to an earlier Select. "*" is all the columns of the query's
// table, and "album.*" all those of a joined table or a to-one relation. For the update of one model, it names the columns to write.
func (q Query[T]) Select(columns ...any) Query[T] {
	t := q.edit()
	t.Columns = tree.Arguments("Select", t.Columns, columns)
	t.HasSelect = true
	return q
}

// Distinct drops repeated rows. Each sort key must then be selected.
func (q Query[T]) Distinct() Query[T] {
	q.edit().Distinct = true
	return q
}

// GroupBy folds the rows that agree in these columns or expressions. Without Select, they are what is selected.
func (q Query[T]) GroupBy(keys ...any) Query[T] {
	extras := q.edit().EditExtras()
	extras.Group = tree.Arguments("GroupBy", extras.Group, keys)
	return q
}

// Having adds conditions on groups.
func (q Query[T]) Having(conds ...Cond) Query[T] {
	extras := q.edit().EditExtras()
	extras.Having = tree.Combine(tree.And, extras.Having, tree.AllOf(conds))
	return q
}

// Join adds an inner join. The target is a relation (&t.Album, "Album.Artist"), a stand-in from [Fields] or [Alias], or a
// table's name ("album", "employee AS manager"). A relation brings its own condition. So does a model that exactly one
// relation leads to, or failing that, leads back from. Any other target needs one.
// Rows repeat for each match of a to-many join.
func (q Query[T]) Join(target any, on ...Cond) Query[T] { return q.join(tree.InnerJoin, target, on) }

// LeftJoin is Join that keeps rows with no match. The target's filters are part of its ON clause.
func (q Query[T]) LeftJoin(target any, on ...Cond) Query[T] { return q.join(tree.LeftJoin, target, on) }

// RightJoin is Join that keeps the target's rows with no match.
func (q Query[T]) RightJoin(target any, on ...Cond) Query[T] {
	return q.join(tree.RightJoin, target, on)
}

// CrossJoin pairs each row with every row of a model or table.
func (q Query[T]) CrossJoin(target any) Query[T] { return q.join(tree.CrossJoin, target, nil) }

func (q Query[T]) join(kind tree.JoinKind, target any, on []Cond) Query[T] {
	extras := q.edit().EditExtras()
	extras.Joins = append(slices.Clip(extras.Joins), tree.Join{Kind: kind, Target: tree.Argument("Join", target), On: tree.AllOf(on)})
	return q
}

// SelectRaw replaces the SELECT list with raw SQL, with arguments as for [SQL]. Its columns are mapped by name, as for [Raw].
func (q Query[T]) SelectRaw(fragment string, args ...any) Query[T] {
	q.edit().EditExtras().RawSelect = rawNode(fragment, args)
	return q
}

// FromRaw replaces the table with raw SQL, and the model's columns are then written unqualified.
// It is refused for a model with soft delete or a global filter.
func (q Query[T]) FromRaw(fragment string, args ...any) Query[T] {
	q.edit().EditExtras().RawFrom = rawNode(fragment, args)
	return q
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
func (q Query[T]) LockForUpdate(opts ...LockOption) Query[T] {
	t := q.edit()
	t.Lock = tree.Locked
	for _, opt := range opts {
		t.Lock |= tree.Lock(opt)
		if opt&^(Shared|NoWait|SkipLocked|IgnoreOnSQLite) != 0 {
			t.Fail(fault.Invalid("%d is not a lock option", opt))
		}
	}
	return q
}
