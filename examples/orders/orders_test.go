package main

import (
	"errors"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/sesame-orm/sesame/internal/test/testdb"
)

func TestADayOfBusiness(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		var out strings.Builder
		require.NoError(t, run(t.Context(), &out, db.URL))
		require.Equal(t, `north orders 2 kettles, then 2 more: out of stock: kettle has 1 left
south cancels north's order: sql: no rows in result set
north has taken 2500 cents
  stock: 2 x kettle
  order: 2 x kettle, cancelled: true
  order: 1 x kettle, cancelled: false
south has taken 0 cents
  stock: 5 x teapot
cache hits after north reads its catalogue again: 1
`, out.String())
	})
}

func TestEachItemIsSoldOnce(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		s, err := openService(t.Context(), db.URL)
		require.NoError(t, err)
		defer s.db.Close()
		ctx, kettle := forShop(t.Context(), "north"), &Product{Name: "kettle", PriceCents: 100, Stock: 5}
		require.NoError(t, s.Stock(ctx, kettle))
		var buyers errgroup.Group
		for range 12 {
			buyers.Go(func() error {
				if _, err := s.Place(ctx, kettle.ID, 1); !errors.Is(err, errOutOfStock) {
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
