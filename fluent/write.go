package fluent

import (
	"context"
	"reflect"

	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/run"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/session"
)

// Insert inserts any number of rows, all or none, and writes generated keys and defaults back into them.
//
// As in bun, a nil pointer, and a zero in a field tagged nullzero, autoincrement or default, is left to the database.
// [Query.KeepZero] stores it. A zero version becomes 1, and a zero created or updated time the present.
// Bun's BeforeAppendModel hook runs on each row first.
//
//go:noinline
func Insert[T any](ctx context.Context, s *session.Session, rows ...*T) error {
	return insert(ctx, s, typeOf[T](), addresses(rows))
}

//go:noinline
func insert(ctx context.Context, s *session.Session, model reflect.Type, rows []mem.Ptr) error {
	return chainOf(s, model).Insert(ctx, model, rows)
}

// Upsert inserts each row, or overwrites the one that has its primary key, all or none, and reads the result back.
//
// A column that an insert would leave to its declared default keeps its value. The version goes up and is not checked.
// A soft-deleted row is overwritten too, and one that a global filter hides is an error.
//
//go:noinline
func Upsert[T any](ctx context.Context, s *session.Session, rows ...*T) error {
	return upsert(ctx, s, typeOf[T](), addresses(rows))
}

//go:noinline
func upsert(ctx context.Context, s *session.Session, model reflect.Type, rows []mem.Ptr) error {
	return chainOf(s, model).Upsert(ctx, model, rows)
}

// Update writes a row's columns, or only the given ones, to the row with its primary key.
// It leaves out the soft-delete column, the created time, fields tagged skipupdate, and zeros in fields tagged both nullzero and notnull.
//
// The error matches sql.ErrNoRows if there is no such row, and session.ErrStaleVersion if its version has moved on.
//
//go:noinline
func Update[T any](ctx context.Context, s *session.Session, row *T, columns ...any) error {
	return updateRow(ctx, s, typeOf[T](), mem.Of(row), columns)
}

//go:noinline
func updateRow(ctx context.Context, s *session.Session, model reflect.Type, row mem.Ptr, columns []any) error {
	c := chain(chainOf(s, model))
	if len(columns) > 0 {
		c = c.selectColumns(columns)
	}
	return run.Chain(c).UpdateRow(ctx, model, row)
}

// Delete deletes the row with this one's primary key, or marks it if the model has soft delete. Errors are as for [Update].
//
//go:noinline
func Delete[T any](ctx context.Context, s *session.Session, row *T) error {
	return deleteRow(ctx, s, typeOf[T](), mem.Of(row))
}

//go:noinline
func deleteRow(ctx context.Context, s *session.Session, model reflect.Type, row mem.Ptr) error {
	return chainOf(s, model).DeleteRow(ctx, model, row)
}

// Insert is [Insert] with the query's options: KeepZero, WithoutFilter and WithTimeout. It also takes a [Row].
//
//go:noinline
func (q Query[T]) Insert(ctx context.Context, rows ...*T) error {
	return run.Chain(q).Insert(ctx, typeOf[T](), addresses(rows))
}

// Upsert is [Upsert] with the query's options: those of Insert, OnConflict, and Select for the columns to overwrite.
// [OnConflictSet] and [OnConflictWhere] add more.
//
//go:noinline
func (q Query[T]) Upsert(ctx context.Context, rows ...*T) error {
	return run.Chain(q).Upsert(ctx, typeOf[T](), addresses(rows))
}

// KeepZero makes Insert and Upsert store these columns as they are, where a zero or nil would otherwise mean the default.
//
//go:noinline
func (q Query[T]) KeepZero(columns ...any) Query[T] { return Query[T](chain(q).keepZero(columns)) }

//go:noinline
func (c chain) keepZero(columns []any) chain {
	extras := c.edit().EditExtras()
	extras.KeepZero = tree.Arguments("KeepZero", extras.KeepZero, columns)
	return c
}

// OnConflict makes Upsert find rows by the columns of a unique index, and not by the primary key.
//
//go:noinline
func (q Query[T]) OnConflict(columns ...any) Query[T] { return Query[T](chain(q).onConflict(columns)) }

//go:noinline
func (c chain) onConflict(columns []any) chain {
	c.edit().EditExtras().Conflict = tree.Arguments("OnConflict", nil, columns)
	return c
}

// UpdateRow is [Update] for a row that must also match the query. Select names the columns to write.
//
//go:noinline
func (q Query[T]) UpdateRow(ctx context.Context, row *T) error {
	return run.Chain(q).UpdateRow(ctx, typeOf[T](), mem.Of(row))
}

// DeleteRow is [Delete] for a row that must also match the query.
//
//go:noinline
func (q Query[T]) DeleteRow(ctx context.Context, row *T) error {
	return run.Chain(q).DeleteRow(ctx, typeOf[T](), mem.Of(row))
}
