package fluent_test

import (
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

func TestUpsertInsertsOrOverwrites(t *testing.T) {
	eachWriter(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*gadget)(nil))
		s, ctx, g := db.Session(), t.Context(), fluent.Fields[gadget]()
		require.NoError(t, fluent.Insert(ctx, s, &gadget{Code: "a", Stock: 1, Note: new("old"), Rank: 3}))

		old, fresh := &gadget{ID: 1, Code: "a2", Spare: 2}, &gadget{Code: "b"}
		require.NoError(t, fluent.Upsert(ctx, s, old, fresh))
		require.Equal(t, gadget{ID: 1, Code: "a2", Stock: 1, Spare: 2, Active: true, CreatedAt: old.CreatedAt}, *old)
		require.NoError(t, fluent.Upsert(ctx, s, old), "nothing changes")
		requireStored(t, db, []*gadget{old, fresh})

		byCode := fluent.From[gadget](s).OnConflict(&g.Code)
		chosen := &gadget{Code: "a2", Spare: 9, Rank: 8}
		require.NoError(t, byCode.Select(&g.Rank, &g.Active).Upsert(ctx, chosen))
		require.Equal(t, gadget{ID: 1, Code: "a2", Stock: 1, Spare: 2, Rank: 8, CreatedAt: chosen.CreatedAt}, *chosen)

		first, last := &gadget{Code: "c", Spare: 1}, &gadget{Code: "c", Spare: 2}
		require.NoError(t, byCode.Upsert(ctx, first, last))
		require.Equal(t, first.ID, last.ID)
		requireStored(t, db, []*gadget{chosen, fresh, last})

		clashing := []*gadget{{ID: 1, Code: "a3"}, {ID: 50, Code: "b"}}
		require.ErrorIs(t, fluent.Upsert(ctx, s, clashing...), session.ErrDuplicateKey, "another unique key is no match")
		require.Equal(t, gadget{ID: 1, Code: "a3"}, *clashing[0])
		requireStored(t, db, []*gadget{chosen, fresh, last})
	})
}

func TestConcurrentUpsertsOfOneKeyAllSucceed(t *testing.T) {
	eachWriter(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*wallet)(nil))
		s := db.Session()
		var writers errgroup.Group
		for range 8 {
			writers.Go(func() (err error) {
				for id := int64(1); id <= 10 && err == nil; id++ {
					err = fluent.Upsert(t.Context(), s, &wallet{ID: id, Balance: id})
				}
				return err
			})
		}
		require.NoError(t, writers.Wait())
		for _, w := range storedRows[wallet](t, db) {
			require.Equal(t, wallet{ID: w.ID, Balance: w.ID, Version: 8}, w)
		}
	})
}

func TestUpsertOfManyRows(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*gadget)(nil))
		s, rows := db.Session(), manyGadgets(250)
		require.NoError(t, fluent.Insert(t.Context(), s, manyGadgets(120)...))
		for i, row := range rows {
			row.Note = new(strconv.Itoa(i))
		}
		require.NoError(t, fluent.From[gadget](s).OnConflict("code").Upsert(t.Context(), rows...))
		requireStored(t, db, rows)
	})
}
