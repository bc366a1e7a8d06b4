package fluent

import (
	"context"
	"reflect"
	"slices"
	"time"

	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/run"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value/record"
	"github.com/sesame-orm/sesame/session"
)

// Query is a query whose rows are read as T. It is an immutable value: each method returns a new one, so chains that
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
func From[T any](s *session.Session) Query[T] {
	q := tree.New()
	q.Model = reflect.TypeFor[T]()
	return Query[T](run.NewChain((*engine.Engine)(s), &q))
}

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

func (q Query[T]) selection() *tree.Select { return run.Chain(q).Tree() }

// edit gives this copy of the query a tree of its own to change.
func (q *Query[T]) edit() *tree.Select {
	chain, own := run.Chain(*q).Fork()
	*q = Query[T](chain)
	return own
}

func (q Query[T]) start(ctx context.Context) (*run.Run, error) { return run.Chain(q).Start(ctx) }

// Where adds conditions, which must hold along with those that are there.
func (q Query[T]) Where(conds ...Cond) Query[T] {
	t := q.edit()
	t.Where = tree.Combine(tree.And, t.Where, tree.AllOf(conds))
	return q
}

// OrWhere makes the condition (all so far) OR (all of these). Soft delete and global filters apply to both sides.
func (q Query[T]) OrWhere(conds ...Cond) Query[T] {
	t := q.edit()
	t.Where = tree.Combine(tree.Or, t.Where, tree.AllOf(conds))
	return q
}

// Include loads relations: field pointers, names, paths such as "Album.Artist", or specs from relation.Of.
// Each relation takes one more statement, however often it is named.
func (q Query[T]) Include(relations ...any) Query[T] {
	q.edit().AddIncludes(relations)
	return q
}

// ThenInclude loads relations one level below the relation that was included last.
func (q Query[T]) ThenInclude(relations ...any) Query[T] {
	q.edit().ThenInclude(relations)
	return q
}

// Skip passes over the first n rows.
func (q Query[T]) Skip(n int) Query[T] {
	q.edit().SetSkip(n)
	return q
}

// Take returns at most n rows. Take(0) returns none.
func (q Query[T]) Take(n int) Query[T] {
	q.edit().SetTake(n)
	return q
}

// WithDeleted also finds the soft-deleted rows of the query's own table. Its includes and joins still hide theirs.
func (q Query[T]) WithDeleted() Query[T] {
	q.edit().Deleted = tree.WithDeleted
	return q
}

// OnlyDeleted finds only the soft-deleted rows of the query's own table.
func (q Query[T]) OnlyDeleted() Query[T] {
	q.edit().Deleted = tree.OnlyDeleted
	return q
}

// WithoutFilter lifts the named global filter from every table of this query, its includes too.
func (q Query[T]) WithoutFilter(name string) Query[T] {
	extras := q.edit().EditExtras()
	extras.Lifted = append(slices.Clip(extras.Lifted), name)
	return q
}

// Cached keeps the result, includes and all, in the session's cache for up to ttl, or until a commit writes a table that
// it read. Each caller gets rows of their own. Inside a transaction the cache is not used. A ttl of 0 turns caching off.
func (q Query[T]) Cached(ttl time.Duration) Query[T] {
	t := q.edit()
	t.EditExtras().CacheFor = ttl
	if ttl < 0 {
		t.Fail(fault.Invalid("Cached(%s): the time cannot be negative", ttl))
	}
	return q
}

// WithTimeout limits the time of the terminal method, with all its statements. The error then matches context.DeadlineExceeded.
func (q Query[T]) WithTimeout(timeout time.Duration) Query[T] {
	t := q.edit()
	t.EditExtras().Timeout = timeout
	if timeout <= 0 {
		t.Fail(fault.Invalid("WithTimeout(%s): the time must be positive", timeout))
	}
	return q
}

// WithRowLimit fails with [ErrRowLimit], and stops reading, once the rows and their includes are more than n in all.
// For Stream it applies to each batch.
func (q Query[T]) WithRowLimit(n int) Query[T] {
	t := q.edit()
	t.EditExtras().RowLimit = n
	if n <= 0 {
		t.Fail(fault.Invalid("WithRowLimit(%d): the limit must be positive", n))
	}
	return q
}

// Scope applies reusable steps in order.
func (q Query[T]) Scope(scopes ...func(Query[T]) Query[T]) Query[T] {
	for _, scope := range scopes {
		if scope == nil {
			q.edit().Fail(fault.Invalid("a scope is nil"))
		} else {
			q = scope(q)
		}
	}
	return q
}

// When applies the step only if ok is true.
func (q Query[T]) When(ok bool, step func(Query[T]) Query[T]) Query[T] {
	if !ok {
		return q
	}
	return q.Scope(step)
}
