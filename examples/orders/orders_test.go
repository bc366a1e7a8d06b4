package main

import (
	"errors"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

func TestADayOfBusiness(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		var out strings.Builder
		require.NoError(t, run(t.Context(), &out, db.URL))
		require.Equal(t, `ann orders 2 kettles from north, then bob 2 more: out of stock: kettle has 1 left
bob cancels ann's order: sql: no rows in result set
south cancels ann's order: sql: no rows in result set
north has taken 2500 cents
  stock: 2 x kettle
  order: 2 x kettle for ann, cancelled: true
  order: 1 x kettle for bob, cancelled: false
south has taken 0 cents
  stock: 5 x teapot
cache hits after north reads its catalogue again: 1
`, out.String())
	})
}

func TestOneCustomerCannotGetAtAnothersOrders(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		s, err := openService(t.Context(), db.URL)
		require.NoError(t, err)
		defer s.db.Close()
		ann, bob := asCustomer(t.Context(), "north", "ann"), asCustomer(t.Context(), "north", "bob")
		keeper, kettle := asKeeper(t.Context(), "north"), &Product{Name: "kettle", PriceCents: 100, Stock: 5}
		require.NoError(t, s.Stock(keeper, kettle))
		anns, err := s.Place(ann, kettle.ID, 2)
		require.NoError(t, err)
		bobs, err := s.Place(bob, kettle.ID, 1)
		require.NoError(t, err)

		seen, err := s.History(bob)
		require.NoError(t, err)
		require.Len(t, seen, 1)
		require.Equal(t, bobs.ID, seen[0].ID)
		spent, err := s.Revenue(bob)
		require.NoError(t, err)
		require.Equal(t, int64(100), spent)

		require.ErrorIs(t, s.Cancel(bob, anns.ID), session.ErrNotFound)
		require.ErrorIs(t, fluent.Insert(bob, s.db, &Order{Customer: "ann", ProductID: kettle.ID, Quantity: 1}), session.ErrDenied)
		bobs.Customer = "ann"
		require.ErrorIs(t, fluent.Update(bob, s.db, &bobs), session.ErrDenied)
		cancelled, err := fluent.From[Order](s.db).AllRows().Delete(bob)
		require.NoError(t, err)
		require.EqualValues(t, 1, cancelled)

		revenue, err := s.Revenue(keeper)
		require.NoError(t, err)
		require.Equal(t, anns.TotalCents, revenue)
	})
}

func TestEachItemIsSoldOnce(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		s, err := openService(t.Context(), db.URL)
		require.NoError(t, err)
		defer s.db.Close()
		ctx, kettle := asKeeper(t.Context(), "north"), &Product{Name: "kettle", PriceCents: 100, Stock: 5}
		require.NoError(t, s.Stock(ctx, kettle))
		var buyers errgroup.Group
		for range 12 {
			buyers.Go(func() error {
				if _, err := s.Place(asCustomer(ctx, "north", "ann"), kettle.ID, 1); !errors.Is(err, errOutOfStock) {
					return err
				}
				return nil
			})
		}
		require.NoError(t, buyers.Wait())
		revenue, err := s.Revenue(ctx)
		require.NoError(t, err)
		require.Equal(t, int64(500), revenue)
		_, err = s.Catalogue(t.Context())
		require.ErrorIs(t, err, errNoShop)
	})
}
