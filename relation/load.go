package relation

import (
	"context"
	"reflect"

	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/run"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
	"github.com/sesame-orm/sesame/session"
)

// Load loads relations, given as for Include, onto rows that the caller has. It replaces what those fields held.
// T is a model or a pointer to one; nil pointers are skipped.
func Load[T any](ctx context.Context, s *session.Session, rows []T, relations ...any) error {
	t := reflect.TypeFor[T]()
	q := tree.New()
	q.Model = value.Indirect(t)
	q.AddIncludes(relations)
	r, err := run.Start(ctx, (*engine.Engine)(s), &q)
	if err != nil {
		return err
	}
	defer r.End()
	addresses := make([]mem.Ptr, 0, len(rows))
	for i := range rows {
		address := mem.Of(&rows[i])
		if t.Kind() == reflect.Pointer {
			address = *mem.As[mem.Ptr](address)
		}
		if address != (mem.Ptr{}) {
			addresses = append(addresses, address)
		}
	}
	return r.Load(addresses)
}
