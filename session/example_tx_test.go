package session_test

import (
	"context"
	"errors"
	"fmt"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
)

type Invoice struct {
	ID       int64 `bun:",pk,autoincrement"`
	TenantID int64
	Draft    bool
}

func openInvoices(opts ...session.Option) (context.Context, *session.Session) {
	ctx := context.Background()
	s, err := session.Open(ctx, "sqlite::memory:", opts...)
	if err == nil {
		_, err = s.DB().NewCreateTable().Model((*Invoice)(nil)).Exec(ctx)
	}
	if err != nil {
		panic(err)
	}
	return ctx, s
}

func ExampleOpen() {
	ctx := context.Background()
	s, err := session.Open(ctx, "sqlite::memory:") // with _ "github.com/sesame-orm/sesame/session/sqlite" imported
	if err != nil {
		panic(err)
	}
	defer s.Close()
	fmt.Println(fluent.RawScalar[int](ctx, s, "SELECT 1 + ?", 2))
	// Output: 3 <nil>
}

func ExampleNew() {
	ctx, other := openInvoices()
	defer other.Close()
	db := other.DB() // any *bun.DB

	s, err := session.New(db)
	if err != nil {
		panic(err)
	}
	defer s.Close()
	fmt.Println(fluent.From[Invoice](s).Count(ctx))
	// Output: 0 <nil>
}

func ExampleSession_InTx() {
	ctx, s := openInvoices()
	defer s.Close()

	err := s.InTx(ctx, func(ctx context.Context) error {
		invoice := &Invoice{}
		if err := fluent.Insert(ctx, s, invoice); err != nil {
			return err
		}
		return s.AfterCommit(ctx, func(context.Context) { fmt.Println("send invoice", invoice.ID) })
	}, session.Retry(3))
	fmt.Println(err)
	// Output:
	// send invoice 1
	// <nil>
}

func ExampleSession_Begin() {
	ctx, s := openInvoices()
	defer s.Close()

	inTx, tx, err := s.Begin(ctx)
	if err != nil {
		panic(err)
	}
	fmt.Println(fluent.Insert(inTx, s, &Invoice{}), tx.Rollback())
	fmt.Println(fluent.From[Invoice](s).Count(ctx))
	// Output:
	// <nil> <nil>
	// 0 <nil>
}

func ExampleSession_JoinTx() {
	ctx, s := openInvoices()
	defer s.Close()

	tx, err := s.DB().BeginTx(ctx, nil)
	if err != nil {
		panic(err)
	}
	joined, committed := s.JoinTx(ctx, tx)
	fmt.Println(fluent.Insert(joined, s, &Invoice{}))
	if tx.Commit() == nil {
		committed()
	}
	fmt.Println(fluent.From[Invoice](s).Count(ctx))
	// Output:
	// <nil>
	// 1 <nil>
}

func ExampleFilter() {
	invoice := fluent.Fields[Invoice]()
	final := session.Filter[Invoice]("final", func(context.Context) (session.Cond, error) {
		return fluent.Col(&invoice.Draft).Eq(false), nil
	})
	ctx, s := openInvoices(final)
	defer s.Close()

	fmt.Println(fluent.Insert(ctx, s, &Invoice{}, &Invoice{Draft: true}))
	fmt.Println(fluent.From[Invoice](s).Count(ctx))
	fmt.Println(fluent.From[Invoice](s).WithoutFilter("final").Count(ctx))
	// Output:
	// <nil>
	// 1 <nil>
	// 2 <nil>
}

func ExampleColumnFilter() {
	ctx, s := openInvoices(session.ColumnFilter("final", "draft", func(context.Context) (session.Cond, error) {
		return fluent.Named("draft").Eq(false), nil
	}))
	defer s.Close()

	fmt.Println(fluent.Insert(ctx, s, &Invoice{}, &Invoice{Draft: true}))
	fmt.Println(fluent.Table(s, "invoices").Count(ctx))
	// Output:
	// <nil>
	// 1 <nil>
}

func ExampleTenant() {
	type tenantKey struct{}
	tenants := session.Tenant("tenant_id", func(ctx context.Context) (int64, error) {
		if id, ok := ctx.Value(tenantKey{}).(int64); ok {
			return id, nil
		}
		return 0, errors.New("no tenant in the context")
	})
	ctx, s := openInvoices(tenants)
	defer s.Close()
	first, second := context.WithValue(ctx, tenantKey{}, int64(1)), context.WithValue(ctx, tenantKey{}, int64(2))

	invoice := &Invoice{}
	err := fluent.Insert(first, s, invoice)
	fmt.Println(invoice.TenantID, err)
	fmt.Println(fluent.From[Invoice](s).Count(second))
	fmt.Println(errors.Is(fluent.Update(second, s, invoice), session.ErrCrossTenant))
	// Output:
	// 1 <nil>
	// 0 <nil>
	// true
}
