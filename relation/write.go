package relation

import (
	"context"
	"reflect"

	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/run"
	"github.com/sesame-orm/sesame/session"
)

// Save writes a row, and the rows that it holds in the named relations, all or nothing. Relations are given as for Include.
// It writes parents before their children, fills in foreign keys and adds junction rows. It never removes a link.
//
// A row with a zero key is inserted, and any other is updated as by fluent.Update. If no row has the key, that is
// session.ErrNotFound for a key that the database generates, and an insert for one that the program chooses.
// A related struct that holds nothing but its key names a stored row, which is linked and read into the struct.
//
// The structs get their keys, defaults, versions, and created and updated times. After an error they are as they were.
//
//go:noinline
func Save[T any](ctx context.Context, s *session.Session, row *T, relations ...any) error {
	return save(ctx, s, reflect.TypeFor[T](), mem.Of(row), relations)
}

//go:noinline
func save(ctx context.Context, s *session.Session, model reflect.Type, row mem.Ptr, relations []any) error {
	chain, q := run.From((*engine.Engine)(s), model).Fork()
	q.AddIncludes(relations)
	r, err := chain.Start(ctx)
	if err != nil {
		return err
	}
	defer r.End()
	return r.Save(model, row)
}

// Attach links rows to a stored parent, all or nothing. rel is the address of its has-many or many-to-many field, as in
// &article.Tags. A link that is there already is left alone, also if another call adds it at the same time.
//
// A row with a zero key is inserted. Any other must be one that the caller can read, or the error is session.ErrNotFound,
// and only its foreign key is written. Afterwards the field also holds each of the rows whose key it lacked.
//
//go:noinline
func Attach[P, C any](ctx context.Context, s *session.Session, parent *P, rel *[]C, rows ...C) error {
	return link(ctx, s, run.Attach, parent, rel, rows)
}

// Detach removes the links from a parent to rows, all or nothing, and takes those rows out of the field at rel.
// It deletes junction rows, or sets a has-many's foreign key to NULL. If that cannot be NULL, the error is
// session.ErrNotNull. It never deletes a related row, and skips one that is not linked or that the caller cannot read.
//
//go:noinline
func Detach[P, C any](ctx context.Context, s *session.Session, parent *P, rel *[]C, rows ...C) error {
	return link(ctx, s, run.Detach, parent, rel, rows)
}

// Sync attaches rows to a parent and detaches all others that the caller can read, all or nothing. With no rows it detaches all.
// It goes by the links in the database, whatever the field at rel held. Afterwards that holds the rows, each once.
//
//go:noinline
func Sync[P, C any](ctx context.Context, s *session.Session, parent *P, rel *[]C, rows ...C) error {
	return link(ctx, s, run.Sync, parent, rel, rows)
}

//go:noinline
func link(ctx context.Context, s *session.Session, how run.Linking, parent, rel, rows any) error {
	pointer := reflect.ValueOf(parent)
	r, err := run.From((*engine.Engine)(s), pointer.Type().Elem()).Start(ctx)
	if err != nil {
		return err
	}
	defer r.End()
	return r.Link(how, mem.Target(pointer), rel, reflect.ValueOf(rows))
}
