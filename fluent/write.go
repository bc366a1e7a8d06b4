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
// [Query.KeepZero] stores it. A zero version becomes 1. Bun's BeforeAppendModel hook runs on each row first.
func Insert[T any](ctx context.Context, s *session.Session, rows ...*T) error {
	return From[T](s).Insert(ctx, rows...)
}

// Upsert inserts each row, or overwrites the one that has its primary key, all or none, and reads the result back.
//
// A column that an insert would leave to its declared default keeps its value. The version goes up and is not checked.
// A soft-deleted row is overwritten too, and one that a global filter hides is an error.
func Upsert[T any](ctx context.Context, s *session.Session, rows ...*T) error {
	return From[T](s).Upsert(ctx, rows...)
}

// Update writes a row's columns, or only the given ones, to the row with its primary key.
// It leaves out the soft-delete column, fields tagged skipupdate, and zeros in fields tagged both nullzero and notnull.
//
// The error matches sql.ErrNoRows if there is no such row, and session.ErrStaleVersion if its version has moved on.
func Update[T any](ctx context.Context, s *session.Session, row *T, columns ...any) error {
	q := From[T](s)
	if len(columns) > 0 {
		q = q.Select(columns...)
	}
	return q.UpdateRow(ctx, row)
}

// Delete deletes the row with this one's primary key, or marks it if the model has soft delete. Errors are as for [Update].
func Delete[T any](ctx context.Context, s *session.Session, row *T) error {
	return From[T](s).DeleteRow(ctx, row)
}

// Insert is [Insert] with the chain's options: KeepZero, WithoutFilter and WithTimeout. It also takes a [Row].
func (q Query[T]) Insert(ctx context.Context, rows ...*T) error {
	return q.writeRows(ctx, (*run.Run).Insert, rows)
}

// Upsert is [Upsert] with the chain's options: those of Insert, OnConflict, and Select for the columns to overwrite.
func (q Query[T]) Upsert(ctx context.Context, rows ...*T) error {
	return q.writeRows(ctx, (*run.Run).Upsert, rows)
}

func (q Query[T]) writeRows(ctx context.Context, write func(*run.Run, reflect.Type, []mem.Ptr) error, rows []*T) error {
	r, err := q.start(ctx)
	if err != nil {
		return err
	}
	defer r.End()
	addresses := make([]mem.Ptr, len(rows))
	for i, row := range rows {
		addresses[i] = mem.Of(row)
	}
	return write(r, reflect.TypeFor[T](), addresses)
}

// KeepZero makes Insert and Upsert store these columns as they are, where a zero or nil would otherwise mean the default.
func (q Query[T]) KeepZero(columns ...any) Query[T] {
	extras := q.edit().EditExtras()
	extras.KeepZero = tree.Arguments("KeepZero", extras.KeepZero, columns)
	return q
}

// OnConflict makes Upsert find rows by the columns of a unique index, and not by the primary key.
func (q Query[T]) OnConflict(columns ...any) Query[T] {
	q.edit().EditExtras().Conflict = tree.Arguments("OnConflict", nil, columns)
	return q
}

// UpdateRow is [Update] for a row that must also be among the chain's rows. Select names the columns to write.
func (q Query[T]) UpdateRow(ctx context.Context, row *T) error {
	return q.writeRow(ctx, (*run.Run).UpdateRow, row)
}

// DeleteRow is [Delete] for a row that must also be among the chain's rows.
func (q Query[T]) DeleteRow(ctx context.Context, row *T) error {
	return q.writeRow(ctx, (*run.Run).DeleteRow, row)
}

func (q Query[T]) writeRow(ctx context.Context, write func(*run.Run, reflect.Type, mem.Ptr) error, row *T) error {
	r, err := q.start(ctx)
	if err != nil {
		return err
	}
	defer r.End()
	return write(r, reflect.TypeFor[T](), mem.Of(row))
}
