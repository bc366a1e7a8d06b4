package pages

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/manual"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

type Invoice struct {
	ID        int64 `bun:",pk,autoincrement"`
	TenantID  int64
	Total     int64
	Draft     bool
	DeletedAt time.Time `bun:",soft_delete,nullzero"`
}

var invoice = fluent.Fields[Invoice]()

func seedInvoices(db *testdb.DB) {
	db.Create((*Invoice)(nil))
	db.Seed(&[]Invoice{{TenantID: 1, Total: 200}, {TenantID: 1, Total: 300, Draft: true}, {TenantID: 7, Total: 400}})
}

func TestFilters(t *testing.T) {
	manual.RunExamples(t, "filters.md", seedInvoices, []manual.Example{
		{Heading: "Global filters", Run: globalFilter},
		{Heading: "Tenants", Run: tenants},
		{Heading: "Soft delete", Run: softDelete},
	})
}

func globalFilter(t *testing.T, db *testdb.DB) {
	ctx := t.Context()

	final := session.Filter[Invoice]("final", func(context.Context) (session.Cond, error) {
		return fluent.Col(&invoice.Draft).Eq(false), nil
	})

	s := db.Open(final)

	large, err := fluent.From[Invoice](s).Where(fluent.Col(&invoice.Total).Gt(100)).Count(ctx)

	require.NoError(t, err)
	assert.EqualValues(t, 2, large)
	assert.Len(t, rowsOf(t, fluent.From[Invoice](s).WithoutFilter("final")), 3)
}

func tenants(t *testing.T, db *testdb.DB) {
	type tenantKey struct{}
	tenants := session.Tenant("tenant_id", func(ctx context.Context) (int64, error) {
		if id, ok := ctx.Value(tenantKey{}).(int64); ok {
			return id, nil
		}
		return 0, errors.New("no tenant in the context")
	})

	ctx, s := t.Context(), db.Open(tenants)

	ctx = context.WithValue(ctx, tenantKey{}, int64(7))
	invoices, err := fluent.From[Invoice](s).Get(ctx)

	require.NoError(t, err)
	assert.Equal(t, []Invoice{{ID: 3, TenantID: 7, Total: 400}}, invoices)
	assert.ErrorIs(t, fluent.Insert(ctx, s, &Invoice{TenantID: 1}), session.ErrCrossTenant)
	assert.ErrorIs(t, fluent.Delete(ctx, s, &Invoice{ID: 1}), session.ErrNotFound)
}

func softDelete(t *testing.T, db *testdb.DB) {
	ctx, s := t.Context(), db.Session()

	first := fluent.From[Invoice](s).Where(fluent.Col(&invoice.ID).Eq(1))
	deleted, err := first.Delete(ctx)

	require.NoError(t, err)
	assert.EqualValues(t, 1, deleted)
	assert.Empty(t, rowsOf(t, first))
	assert.Len(t, rowsOf(t, first.OnlyDeleted()), 1)
}
