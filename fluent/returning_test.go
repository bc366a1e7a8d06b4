package fluent_test

import (
	"context"
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"
	"golang.org/x/sync/errgroup"

	"github.com/sesame-orm/sesame/cache"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

type roster struct {
	ID     int64 `bun:",pk"`
	Name   string
	Chores []chore `bun:"rel:has-many,join:id=roster_id"`
}

type chore struct {
	ID        int64 `bun:",pk"`
	RosterID  int64
	State     string `bun:",type:varchar(10)"`
	Priority  int64
	Version   int64     `sesame:"version"`
	DeletedAt time.Time `bun:",soft_delete,nullzero"`
	Roster    *roster   `bun:"rel:belongs-to,join:roster_id=id"`
}

// berth has a key of text and a time.
type berth struct {
	Quay  string    `bun:",pk,type:varchar(10)"`
	Since time.Time `bun:",pk"`
	Boat  string    `bun:",unique,type:varchar(10)"`
}

// sighting has no key.
type sighting struct {
	Bird string
	Seen int64
}

func choreIDs(t *testing.T) func([]chore, error) []int64 {
	return func(chores []chore, err error) []int64 {
		t.Helper()
		require.NoError(t, err)
		ids := []int64{}
		for _, c := range chores {
			ids = append(ids, c.ID)
		}
		return ids
	}
}

func returns[T any](t *testing.T, want ...T) func([]T, error) {
	return func(got []T, err error) {
		t.Helper()
		require.NoError(t, err)
		require.Equal(t, append([]T{}, want...), got)
	}
}

type grumpyChore struct{ ID int64 }

var errGrumpy = errors.New("not this row")

func (*grumpyChore) AfterScanRow(context.Context) error { return errGrumpy }

func TestWritesReturnTheirRows(t *testing.T) {
	eachWriter(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*roster)(nil), (*berth)(nil), (*sighting)(nil))
		db.Exec(db.Bun.NewCreateTable().Model((*chore)(nil)).ForeignKey("(roster_id) REFERENCES rosters (id) ON DELETE CASCADE").String())
		day := time.Date(2024, time.May, 1, 12, 0, 0, 0, time.UTC)
		db.Seed(&[]roster{{ID: 1, Name: "deck"}, {ID: 2, Name: "galley"}}, &[]chore{
			{ID: 1, RosterID: 1, State: "queued", Priority: 5, Version: 1}, {ID: 2, RosterID: 1, State: "queued", Priority: 9, Version: 1},
			{ID: 3, RosterID: 2, State: "queued", Priority: 7, Version: 1}, {ID: 4, RosterID: 2, State: "done", Priority: 1, Version: 1},
		}, &[]berth{{"east", day, "a"}, {"east", day.Add(time.Hour), "b"}, {"west", day, "c"}}, &[]sighting{{"gull", 1}, {"gull", 1}, {"tern", 2}})
		s := db.Session(session.WithCache(cache.Memory(1 << 20)))
		c, r := fluent.Fields[chore](), fluent.Fields[roster]()
		chores, rosters := fluent.From[chore](s), fluent.From[roster](s)
		queued, run := chores.Where(fluent.Col(&c.State).Eq("queued")), fluent.Set(&c.State, "running")
		priority := fluent.Num(&c.Priority)
		undone := func(name string, test func(t *testing.T, ctx context.Context)) {
			t.Run(name, func(t *testing.T) { test(t, begun(t, s)) })
		}

		undone("as they are afterwards, in the order of before", func(t *testing.T, ctx context.Context) {
			returns(t, chore{ID: 2, RosterID: 1, State: "running", Priority: -9, Version: 2}, chore{ID: 3, RosterID: 2, State: "running", Priority: -7, Version: 2})(
				fluent.UpdateReturning(ctx, queued.OrderByDesc(priority).Take(2), run, priority.SetExpr(priority.Mul(-1))))
			require.Equal(t, []int64{1}, choreIDs(t)(fluent.UpdateReturning(ctx, queued, run)))
			returns[chore](t)(fluent.UpdateReturning(ctx, queued, run))
			returns[chore](t)(fluent.UpdateReturning(ctx, chores.AllRows().Take(0), run))
			require.Equal(t, []int64{4, 1}, choreIDs(t)(fluent.UpdateReturning(ctx, chores.AllRows().OrderBy(priority).Skip(2), run)))
		})
		undone("those that had the values already", func(t *testing.T, ctx context.Context) {
			returns(t, roster{ID: 1, Name: "deck"}, roster{ID: 2, Name: "deck"})(
				fluent.UpdateReturning(ctx, rosters.AllRows().OrderBy(&r.ID), fluent.Set(&r.Name, "deck")))
		})
		undone("under new keys", func(t *testing.T, ctx context.Context) {
			id := fluent.Num(&c.ID)
			require.Equal(t, []int64{98, 97, 99}, choreIDs(t)(fluent.UpdateReturning(ctx, queued.OrderByDesc(priority), id.SetExpr(id.Mul(-1).Add(100)))))
			b := fluent.Fields[berth]()
			moved, err := fluent.UpdateReturning(ctx, fluent.From[berth](s).WhereOp("quay", "=", "east").OrderByDesc(&b.Boat), fluent.Set(&b.Quay, "north"))
			require.NoError(t, err)
			require.Len(t, moved, 2)
			require.Equal(t, []string{"north", "b", "north", "a"}, []string{moved[0].Quay, moved[0].Boat, moved[1].Quay, moved[1].Boat})
			gone, err := fluent.DeleteReturning(ctx, fluent.From[berth](s).AllRows().OrderBy(&b.Boat).Take(1))
			require.NoError(t, err)
			require.Equal(t, moved[1:], gone)
			require.True(t, day.Equal(gone[0].Since))
		})
		undone("in another shape", func(t *testing.T, ctx context.Context) {
			first := queued.OrderBy(&c.ID).Take(1)
			returns(t, "running")(fluent.UpdateReturning(ctx, fluent.As[string](first.Select(&c.State)), run))
			type card struct {
				ID, Twice  int64
				RosterName string
			}
			shaped := first.Select(&c.ID, priority.Mul(2).As("twice"), &c.Roster.Name)
			returns(t, card{2, 6, "galley"})(fluent.UpdateReturning(ctx, fluent.As[card](shaped), run, priority.Set(3), fluent.Set(&c.RosterID, 2)))
			returns(t, chore{State: "running", Roster: &roster{ID: 1, Name: "deck"}})(
				fluent.UpdateReturning(ctx, first.Select(&c.State).Include(&c.Roster), run, fluent.Set(&c.RosterID, 1)))
			rows, err := fluent.UpdateReturning(ctx, fluent.Table(s, "chores").WhereOp("id", ">", 2).OrderBy("-id"), fluent.Named("priority").Set(8))
			require.NoError(t, err)
			require.Equal(t, []any{int64(4), int64(8), int64(3)}, []any{rows[0].Get("id"), rows[0].Get("priority"), rows[1].Get("id")})
		})
		undone("once, whatever is joined", func(t *testing.T, ctx context.Context) {
			busy := rosters.Join(&r.Chores).WhereOp("Chores.State", "=", "queued")
			returns(t, roster{ID: 2, Name: "x"}, roster{ID: 1, Name: "x"})(fluent.UpdateReturning(ctx, busy.OrderByDesc(&r.ID), fluent.Set(&r.Name, "x")))
			repeated := fluent.As[string](busy.Select("Chores.State"))
			require.ErrorContains(t, failureOf(fluent.UpdateReturning(ctx, repeated, fluent.Set(&r.Name, "y"))), "twice")
			named := fluent.As[struct{ RosterName string }](queued.Join(&c.Roster).Take(1))
			returns(t, struct{ RosterName string }{"x"})(fluent.UpdateReturning(ctx, named, run))
		})
		undone("from other queries", func(t *testing.T, ctx context.Context) {
			either := fluent.Union(chores.Where(priority.Eq(1)), chores.Where(priority.Eq(9))).OrderByDesc(&c.ID)
			require.Equal(t, []int64{4, 2}, choreIDs(t)(fluent.UpdateReturning(ctx, either, run)))
			require.ErrorIs(t, failureOf(fluent.UpdateReturning(ctx, either.Take(1), run)), fluent.ErrInvalidQuery)
			require.Equal(t, []int64{4, 2}, choreIDs(t)(fluent.DeleteReturning(ctx, either)))
		})
		undone("marked as deleted", func(t *testing.T, ctx context.Context) {
			marked, err := fluent.DeleteReturning(ctx, queued.OrderByDesc(&c.ID))
			require.Equal(t, []int64{3, 2, 1}, choreIDs(t)(marked, err))
			returns(t, marked...)(chores.OnlyDeleted().OrderByDesc(&c.ID).Get(ctx))
			require.Equal(t, int64(2), marked[0].Version)
			returns[chore](t)(fluent.DeleteReturning(ctx, queued))
		})
		undone("removed, with what was related to them", func(t *testing.T, ctx context.Context) {
			gone, err := fluent.DeleteReturning(ctx, rosters.WhereOp("id", "=", 2).Include(&r.Chores))
			require.NoError(t, err)
			require.ElementsMatch(t, []int64{3, 4}, choreIDs(t)(gone[0].Chores, nil))
			returns(t, roster{ID: 1, Name: "deck"})(fluent.DeleteReturning(ctx, rosters.AllRows()))
			affects(t, 0)(rosters.Count(ctx))
		})
		undone("without a key", func(t *testing.T, ctx context.Context) {
			sightings := fluent.From[sighting](s)
			gulls, err := fluent.UpdateReturning(ctx, sightings.WhereOp("bird", "=", "gull"), fluent.Named("bird").Set("auk"))
			if db.Kind == testdb.SQLite || db.Kind == testdb.Postgres {
				returns(t, sighting{"auk", 1}, sighting{"auk", 1})(gulls, err)
			} else {
				require.ErrorIs(t, err, fluent.ErrInvalidQuery)
			}
			returns[int64](t, 2, 1, 1)(fluent.DeleteReturning(ctx, fluent.As[int64](sightings.AllRows().Select("seen").OrderBy("-seen"))))
			returns[sighting](t)(fluent.DeleteReturning(ctx, sightings.AllRows()))
		})
		t.Run("or change nothing", func(t *testing.T) {
			ctx := t.Context()
			require.ErrorIs(t, failureOf(fluent.UpdateReturning(ctx, queued.WithRowLimit(2), run)), fluent.ErrRowLimit)
			require.ErrorIs(t, failureOf(fluent.DeleteReturning(ctx, rosters.AllRows().Include(&r.Chores).WithRowLimit(5))), fluent.ErrRowLimit)
			require.ErrorIs(t, failureOf(fluent.UpdateReturning(ctx, fluent.As[grumpyChore](queued), run)), errGrumpy)
			require.ErrorContains(t, failureOf(fluent.DeleteReturning(ctx, fluent.As[int64](rosters.AllRows().Select(&r.Name)))), "read column")
			err := failureOf(fluent.UpdateReturning(ctx, fluent.From[berth](s).AllRows(), fluent.Named("boat").Set("a")))
			refused, _ := errors.AsType[*session.ConstraintError](err)
			require.NotNil(t, refused, "%v", err)
			require.Equal(t, []string{"Boat"}, refused.Fields)
			affects(t, 3)(queued.Count(ctx))

			db.Log.Take()
			for i, q := range []fluent.Query[chore]{
				{}, chores, queued.Distinct(), queued.Select("nothing"), queued.Include("Nothing"), queued.OrderBy("nothing"), queued.RightJoin(&c.Roster),
				queued.LockForUpdate(fluent.Shared), queued.LockForUpdate(fluent.NoWait, fluent.SkipLocked), queued.Select(fluent.CountAll()),
			} {
				require.ErrorIs(t, failureOf(fluent.UpdateReturning(ctx, q, run)), fluent.ErrInvalidQuery, "case %d", i)
				require.ErrorIs(t, failureOf(fluent.DeleteReturning(ctx, q)), fluent.ErrInvalidQuery, "case %d", i)
			}
			require.ErrorIs(t, failureOf(fluent.UpdateReturning(ctx, queued)), fluent.ErrInvalidQuery)
			require.Empty(t, db.Log.Take())
		})
		t.Run("and invalidate the cache", func(t *testing.T) {
			affects(t, 3)(queued.Cached(time.Minute).Count(t.Context()))
			require.Equal(t, []int64{1}, choreIDs(t)(fluent.UpdateReturning(t.Context(), queued.Take(1), run)))
			affects(t, 2)(queued.Cached(time.Minute).Count(t.Context()))
		})
	})
}

type errand struct {
	bun.BaseModel `bun:"table:errands"`
	ID            int64  `bun:",pk"`
	State         string `bun:",type:varchar(10)"`
	Priority      int64
}

func TestEachJobGoesToOneWorker(t *testing.T) {
	const workers, claimsEach = 6, 2
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*errand)(nil))
		db.Exec("CREATE INDEX errands_by_state ON errands (state)")
		all := make([]int64, workers*claimsEach)
		errands := make([]errand, len(all))
		for i := range all {
			all[i] = int64(i + 1)
			errands[i] = errand{ID: all[i], Priority: int64(i % 5)}
		}
		db.Seed(&errands)
		s, e := db.Session(), fluent.Fields[errand]()
		queued := fluent.From[errand](s).Where(fluent.Col(&e.State).Eq("queued")).Take(1)
		claim := fluent.Set(&e.State, "claimed") // it moves the index's entry into the gap that the others wait at
		alone := func(ctx context.Context, work func(context.Context) error) error { return work(ctx) }
		inTx := func(ctx context.Context, work func(context.Context) error) error { return s.InTx(ctx, work) }

		for name, way := range map[string]struct {
			next fluent.Query[errand]
			run  func(context.Context, func(context.Context) error) error
		}{
			"waiting":                   {queued.OrderBy(&e.ID), alone},
			"waiting in a transaction":  {queued.OrderBy(&e.Priority), inTx},
			"skipping":                  {queued.OrderBy(&e.Priority).LockForUpdate(fluent.SkipLocked), alone},
			"skipping in a transaction": {queued.OrderBy(&e.ID).LockForUpdate(fluent.SkipLocked), inTx},
		} {
			db.Exec("UPDATE errands SET state = 'queued'")
			// There are as many claims as jobs, so one that comes back empty leaves a job over.
			claimed := make([][]int64, workers)
			var group errgroup.Group
			for w := range workers {
				group.Go(func() (err error) {
					for i := 0; i < claimsEach && err == nil; i++ {
						err = way.run(t.Context(), func(ctx context.Context) error {
							ids, err := fluent.UpdateReturning(ctx, fluent.As[int64](way.next.Select(&e.ID)), claim)
							claimed[w] = append(claimed[w], ids...)
							return err
						})
					}
					return err
				})
			}
			require.NoError(t, group.Wait(), name)
			require.ElementsMatch(t, all, slices.Concat(claimed...), name)
			returns[errand](t)(fluent.UpdateReturning(t.Context(), way.next, claim))
		}

		if db.Kind == testdb.SQLite {
			return // it has one writer at a time
		}
		db.Exec("UPDATE errands SET state = 'queued'")
		next := queued.OrderByDesc(&e.Priority)
		returns(t, errand{ID: 5, State: "claimed", Priority: 4})(fluent.UpdateReturning(begun(t, s), next, claim))
		returns(t, errand{ID: 10, State: "claimed", Priority: 4})(fluent.UpdateReturning(begun(t, s), next.LockForUpdate(fluent.SkipLocked), claim))
		require.ErrorIs(t, failureOf(fluent.UpdateReturning(t.Context(), next.LockForUpdate(fluent.NoWait), claim)), session.ErrLockNotAvailable)

		// A worker looks further when others hold all the first jobs.
		more := make([]errand, 50)
		for i := range more {
			more[i] = errand{ID: int64(200 + i), State: "later"}
		}
		db.Seed(&more)
		later := fluent.As[int64](fluent.From[errand](s).WhereOp("state", "=", "later").Select(&e.ID).LockForUpdate(fluent.SkipLocked))
		other := begun(t, s)
		for range 40 {
			require.NoError(t, failureOf(fluent.UpdateReturning(other, later.Take(1), claim)))
		}
		returns[int64](t, 240)(fluent.UpdateReturning(t.Context(), later.Take(1), claim))

		// A job that is newer than the transaction's first read is claimed too.
		older, late := begun(t, s), fluent.From[errand](s).WhereOp("id", "=", 100).Take(1)
		affects(t, 0)(late.Count(older))
		db.Seed(&errand{ID: 100, State: "claimed"})
		returns(t, errand{ID: 100, State: "claimed"})(fluent.UpdateReturning(older, late, claim))
	})
}
