package fluent

import (
	"slices"
	"time"

	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/run"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value/record"
	"github.com/sesame-orm/sesame/session"
)

// Query is a query whose rows are read as T. It is an immutable value: each method returns a new one, so queries that
// branch from one never affect each other, on any goroutine.
type Query[T any] run.Chain

// Row is a row with no struct: named values in the order of their columns. The zero Row is empty. Its methods are
//
//	Columns() []string
//	Values() []any
//	Get(name string) any            // nil for NULL or no such column; ignores case and underscores
//	Lookup(name string) (any, bool)
//	Set(name string, value any)     // on *Row; for writing
//	MarshalJSON() ([]byte, error)
//
// A value from a [Table] is a bool, an int64, a uint64, a float64, a json.Number (an exact decimal), a string, a time.Time,
// a []byte, a json.RawMessage or a []any. One from a model has its field's type, without the pointer.
// An included relation is a Row, nil or a []Row.
type Row = record.Row

// From starts a query on the table of the bun model T.
//
//go:noinline
func From[T any](s *session.Session) Query[T] { return Query[T](chainOf(s, typeOf[T]())) }

// Table starts a query on a table or view that has no struct. Its name, its columns and its relations, which follow the
// foreign keys, are checked against the database's catalog. The session reads that once, and again when a name is unknown.
func Table(s *session.Session, name string) Query[Row] {
	q := tree.New()
	q.Table = name
	return Query[Row](run.NewChain((*engine.Engine)(s), &q))
}

// As reads the same query's rows as R: another struct, a [Row], or a scalar if one column is selected.
//
// Without Select, each field of a struct takes the first table's column of that name, else the column that {Table}{Field}
// names (AlbumTitle), and otherwise stays zero. With Select, each column goes to the field that it names in the same way.
// An included relation goes to the field of its name, which may also be of another struct.
func As[R, T any](q Query[T]) Query[R] { return Query[R](q) }

//go:noinline
func (q Query[T]) selection() *tree.Select { return run.Chain(q).Tree() }

// Where adds conditions, which must hold along with those that are there.
//
//go:noinline
func (q Query[T]) Where(conds ...Cond) Query[T] { return Query[T](chain(q).where(conds)) }

//go:noinline
func (c chain) where(conds []Cond) chain {
	t := c.edit()
	t.Where = tree.Combine(tree.And, t.Where, tree.AllOf(conds))
	return c
}

// OrWhere makes the condition (all so far) OR (all of these). Soft delete and global filters apply to both sides.
//
//go:noinline
func (q Query[T]) OrWhere(conds ...Cond) Query[T] { return Query[T](chain(q).orWhere(conds)) }

//go:noinline
func (c chain) orWhere(conds []Cond) chain {
	t := c.edit()
	t.Where = tree.Combine(tree.Or, t.Where, tree.AllOf(conds))
	return c
}

// Include loads relations: field pointers, names, paths such as "Album.Artist", or specs from relation.Of.
// Each relation takes one more statement, however often it is named.
//
//go:noinline
func (q Query[T]) Include(relations ...any) Query[T] { return Query[T](chain(q).include(relations)) }

//go:noinline
func (c chain) include(relations []any) chain {
	c.edit().AddIncludes(relations)
	return c
}

// ThenInclude loads relations one level below the relation that was included last.
//
//go:noinline
func (q Query[T]) ThenInclude(relations ...any) Query[T] {
	return Query[T](chain(q).thenInclude(relations))
}

//go:noinline
func (c chain) thenInclude(relations []any) chain {
	c.edit().ThenInclude(relations)
	return c
}

// Skip leaves out the first n rows.
//
//go:noinline
func (q Query[T]) Skip(n int) Query[T] { return Query[T](chain(q).skip(n)) }

//go:noinline
func (c chain) skip(n int) chain {
	c.edit().SetSkip(n)
	return c
}

// Take returns at most n rows. Take(0) returns none.
//
//go:noinline
func (q Query[T]) Take(n int) Query[T] { return Query[T](chain(q).take(n)) }

//go:noinline
func (c chain) take(n int) chain {
	c.edit().SetTake(n)
	return c
}

// WithDeleted also finds the soft-deleted rows of the query's own table. Its includes and joins still hide theirs.
//
//go:noinline
func (q Query[T]) WithDeleted() Query[T] { return Query[T](chain(q).withDeleted()) }

//go:noinline
func (c chain) withDeleted() chain {
	c.edit().Deleted = tree.WithDeleted
	return c
}

// OnlyDeleted finds only the soft-deleted rows of the query's own table.
//
//go:noinline
func (q Query[T]) OnlyDeleted() Query[T] { return Query[T](chain(q).onlyDeleted()) }

//go:noinline
func (c chain) onlyDeleted() chain {
	c.edit().Deleted = tree.OnlyDeleted
	return c
}

// WithoutFilter turns off the named global filter for every table of this query, its includes too.
//
//go:noinline
func (q Query[T]) WithoutFilter(name string) Query[T] { return Query[T](chain(q).withoutFilter(name)) }

//go:noinline
func (c chain) withoutFilter(name string) chain {
	extras := c.edit().EditExtras()
	extras.Lifted = append(slices.Clip(extras.Lifted), name)
	return c
}

// Cached keeps the result, includes and all, in the session's cache for up to ttl, or until a commit writes a table that
// it read. Each caller gets rows of their own. Inside a transaction the cache is not used. A ttl of 0 turns caching off.
//
//go:noinline
func (q Query[T]) Cached(ttl time.Duration) Query[T] { return Query[T](chain(q).cached(ttl)) }

//go:noinline
func (c chain) cached(ttl time.Duration) chain {
	t := c.edit()
	t.EditExtras().CacheFor = ttl
	if ttl < 0 {
		t.Fail(fault.Invalid("Cached(%s): the time cannot be negative", ttl))
	}
	return c
}

// WithTimeout limits how long the query runs, with all its statements. The error then matches context.DeadlineExceeded.
//
//go:noinline
func (q Query[T]) WithTimeout(timeout time.Duration) Query[T] {
	return Query[T](chain(q).withTimeout(timeout))
}

//go:noinline
func (c chain) withTimeout(timeout time.Duration) chain {
	t := c.edit()
	t.EditExtras().Timeout = timeout
	if timeout <= 0 {
		t.Fail(fault.Invalid("WithTimeout(%s): the time must be positive", timeout))
	}
	return c
}

// WithRowLimit fails with [ErrRowLimit], and stops reading, once the rows and their includes are more than n in all.
// For Stream it applies to each batch.
//
//go:noinline
func (q Query[T]) WithRowLimit(n int) Query[T] { return Query[T](chain(q).withRowLimit(n)) }

//go:noinline
func (c chain) withRowLimit(n int) chain {
	t := c.edit()
	t.EditExtras().RowLimit = n
	if n <= 0 {
		t.Fail(fault.Invalid("WithRowLimit(%d): the limit must be positive", n))
	}
	return c
}

// Scope applies functions that add to a query, in order.
//
//go:noinline
func (q Query[T]) Scope(scopes ...func(Query[T]) Query[T]) Query[T] {
	for _, scope := range scopes {
		q = q.When(true, scope)
	}
	return q
}

// When applies the step only if ok is true.
//
//go:noinline
func (q Query[T]) When(ok bool, step func(Query[T]) Query[T]) Query[T] {
	switch {
	case !ok:
		return q
	case step == nil:
		return Query[T](chain(q).nilScope())
	}
	return step(q)
}

//go:noinline
func (c chain) nilScope() chain {
	c.edit().Fail(fault.Invalid("a scope is nil"))
	return c
}
