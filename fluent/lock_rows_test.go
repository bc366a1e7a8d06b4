package fluent_test

import (
	"context"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/sesame-orm/sesame/cache"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

func TestLockIsRefusedWhereItMeansNothing(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		s, w := db.Session(session.WithCache(cache.Memory(1<<20))), fluent.Fields[wallet]()
		locked := fluent.From[wallet](s).Where(fluent.Col(&w.ID).Eq(1)).LockForUpdate(fluent.IgnoreOnSQLite)
		require.ErrorContains(t, failureOf(locked.Get(t.Context())), "needs a transaction")
		ctx := begun(t, s)
		db.Log.Take()
		for i, err := range []error{
			failureOf(locked.Count(ctx)), failureOf(fluent.Sum(ctx, locked, fluent.Col(&w.Balance))), failureOf(locked.Cached(time.Minute).Get(ctx)),
			failureOf(locked.Update(ctx, fluent.Set(&w.Balance, 1))), failureOf(locked.Delete(ctx)), locked.UpdateRow(ctx, &wallet{}),
			failureOf(locked.Distinct().Get(ctx)), failureOf(locked.LockForUpdate(fluent.NoWait, fluent.SkipLocked).Get(ctx)),
		} {
			require.ErrorIs(t, err, fluent.ErrInvalidQuery, "case %d", i)
		}
		if db.Kind == testdb.SQLite {
			require.ErrorContains(t, failureOf(locked.LockForUpdate().Get(ctx)), "IgnoreOnSQLite")
		}
		require.Empty(t, db.Log.Take())
	})
}

func TestLockTakesOnlyTheRootRows(t *testing.T) {
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		if db.Kind == testdb.SQLite {
			t.Skip("SQLite has no row locks")
		}
		db.Create((*shelf)(nil), (*box)(nil))
		db.Seed(&[]shelf{{ID: 1, Label: "top"}, {ID: 2}}, &[]box{{ShelfID: 1, Slot: 1}, {ShelfID: 2, Slot: 1}})
		s, b := db.Session(), fluent.Fields[box]()
		shelves, boxes := fluent.From[shelf](s), fluent.From[box](s)
		held, err := boxes.Where(fluent.Col(&b.Shelf.Label).Eq("top")).Include(&b.Shelf).LockForUpdate().Find(begun(t, s), 1, 1)
		require.NoError(t, err)
		require.NotNil(t, held.Shelf)

		require.ErrorIs(t, failureOf(boxes.LockForUpdate(fluent.NoWait).Find(begun(t, s), 1, 1)), session.ErrLockNotAvailable)
		require.NoError(t, failureOf(shelves.LockForUpdate(fluent.NoWait).Find(begun(t, s), 1)), "the joined row is free")
		free, err := boxes.LockForUpdate(fluent.SkipLocked).Get(begun(t, s))
		require.NoError(t, err)
		require.Equal(t, []box{{ShelfID: 2, Slot: 1}}, free)

		for range 2 {
			require.NoError(t, failureOf(shelves.LockForUpdate(fluent.Shared, fluent.NoWait).Find(begun(t, s), 2)))
		}
		require.ErrorIs(t, failureOf(shelves.LockForUpdate(fluent.NoWait).Find(begun(t, s), 2)), session.ErrLockNotAvailable)
	})
}

func TestConcurrentTransfersKeepTheTotalExact(t *testing.T) {
	const accounts, goroutines, transfersEach, opening = 20, 50, 40, 1000
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*wallet)(nil))
		for id := range int64(accounts) {
			db.Seed(&wallet{ID: id, Balance: opening})
		}
		s, w := db.Session(), fluent.Fields[wallet]()
		transfer := func(ctx context.Context, ids []int64, amount int64) error {
			pair, err := fluent.From[wallet](s).Where(fluent.Col(&w.ID).In(ids...)).OrderBy(&w.ID).LockForUpdate(fluent.IgnoreOnSQLite).Get(ctx)
			if err != nil {
				return err
			}
			pair[0].Balance, pair[1].Balance = pair[0].Balance-amount, pair[1].Balance+amount
			if err := fluent.Update(ctx, s, &pair[0]); err != nil {
				return err
			}
			return fluent.Update(ctx, s, &pair[1])
		}
		var workers errgroup.Group
		for seed := range uint64(goroutines) {
			workers.Go(func() (err error) {
				random := rand.New(rand.NewPCG(seed, 0))
				for i := 0; i < transfersEach && err == nil; i++ {
					ids, amount := random.Perm(accounts), random.Int64N(100)-50
					err = s.InTx(t.Context(), func(ctx context.Context) error { return transfer(ctx, []int64{int64(ids[0]), int64(ids[1])}, amount) })
				}
				return err
			})
		}
		require.NoError(t, workers.Wait())
		require.Equal(t, []int{accounts * opening}, storedColumn[int](t, db, "SELECT SUM(balance) FROM wallets"))
		require.Equal(t, []int{2 * goroutines * transfersEach}, storedColumn[int](t, db, "SELECT SUM(version) FROM wallets"))
	})
}
