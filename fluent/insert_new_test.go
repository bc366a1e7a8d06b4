package fluent_test

import (
	"context"
	"fmt"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

type handle struct {
	ID      int64   `bun:",pk,autoincrement"`
	Name    *string `bun:"type:varchar(8),notnull,unique"`
	Seat    *int64  `bun:",unique"`
	Level   int64   `bun:",notnull,default:3"`
	Version int64   `bun:",notnull" sesame:"version"`
}

func handles(names ...string) (rows []*handle) {
	for _, name := range names {
		rows = append(rows, &handle{Name: &name})
	}
	return rows
}

// requireNew inserts rows, and checks that those at the positions are stored as they now are, and that the others are untouched.
func requireNew(ctx context.Context, t *testing.T, s *session.Session, rows []*handle, positions ...int) {
	t.Helper()
	want := make([]handle, len(rows))
	for i, row := range rows {
		want[i] = *row
	}
	affects(t, int64(len(positions)))(fluent.InsertNew(ctx, s, rows...))
	stored, err := fluent.From[handle](s).Get(ctx)
	require.NoError(t, err)
	for _, i := range positions {
		require.Contains(t, stored, *rows[i])
		want[i].ID, want[i].Level, want[i].Version = rows[i].ID, 3, 1
	}
	for i, row := range rows {
		require.Equal(t, want[i], *row, "row %d", i)
	}
}

func TestInsertNew(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*handle)(nil))
		s, ctx := db.Session(), t.Context()

		t.Run("passes over a clash with any key", func(t *testing.T) {
			requireNew(ctx, t, s, nil)
			requireNew(ctx, t, s, handles("a"), 0)
			requireNew(ctx, t, s, handles("a"))
			requireNew(ctx, t, s, handles("b", "a", "c", "b"), 0, 2)
			requireNew(ctx, t, s, handles("b", "c"))

			rows := handles("d", "e", "e", "f", "a", "g")
			rows[0].Seat, rows[1].Seat, rows[3].ID = new(int64(1)), new(int64(1)), 1
			rows[4].Seat, rows[5].Seat = new(int64(2)), new(int64(2))
			requireNew(ctx, t, s, rows, 0, 2, 5) // a row that is passed over takes no key

			twice := handles("h")[0]
			affects(t, 1)(fluent.InsertNew(ctx, s, twice, twice))
			require.NotZero(t, twice.ID)
		})

		t.Run("fails whole on another error", func(t *testing.T) {
			rows := append(handles("a", "i"), &handle{})
			require.ErrorIs(t, failureOf(fluent.InsertNew(ctx, s, rows...)), session.ErrNotNull)
			require.Equal(t, handles("i")[0], rows[1])
			if db.Kind != testdb.SQLite {
				require.ErrorIs(t, failureOf(fluent.InsertNew(ctx, s, handles("i", "far too long")...)), session.ErrInvalidValue)
			}
			require.ErrorIs(t, failureOf(fluent.InsertNew(ctx, s, rows[1], nil)), fluent.ErrInvalidQuery)
			requireNew(ctx, t, s, handles("i"), 0)
		})

		t.Run("leaves a transaction usable", func(t *testing.T) {
			ctx := begun(t, s)
			requireNew(ctx, t, s, handles("a"))
			requireNew(ctx, t, s, handles("a", "j"), 1)
		})

		t.Run("takes Rows", func(t *testing.T) {
			old, fresh := newRow("Name", "a", "version", 1), newRow("Name", "k", "version", 1)
			affects(t, 1)(fluent.InsertNewInto(ctx, fluent.Table(s, "handles"), old, fresh))
			require.Equal(t, newRow("Name", "a", "version", 1), old)
			require.Equal(t, []any{"k", int64(3)}, []any{fresh.Get("name"), fresh.Get("level")})
		})

		t.Run("takes few statements for many rows", func(t *testing.T) {
			var third, all []string
			var fresh []int
			for i := range 150 {
				all = append(all, fmt.Sprint("n", i))
				if i%3 == 0 {
					third = append(third, all[i])
				} else {
					fresh = append(fresh, i)
				}
			}
			require.NoError(t, fluent.Insert(ctx, s, handles(third...)...))
			db.Log.Take()
			requireNew(ctx, t, s, handles(append(all, "n1")...), fresh...)
			if db.Kind != testdb.SQLServer {
				require.Less(t, len(db.Log.Take()), 12)
			}
		})

		t.Run("inserts each key once in a race", func(t *testing.T) {
			var writers errgroup.Group
			var total, withKey atomic.Int64
			for writer := range 6 {
				writers.Go(func() error {
					for round := range 4 {
						rows := handles(fmt.Sprint("x", round), fmt.Sprint("y", round), fmt.Sprint("z", round))[:1+writer%3]
						n, err := fluent.InsertNew(ctx, s, rows...)
						if err != nil {
							return err
						}
						total.Add(n)
						for _, row := range rows {
							withKey.Add(min(row.ID, 1))
						}
					}
					return nil
				})
			}
			require.NoError(t, writers.Wait())
			require.Equal(t, []int64{12, 12}, []int64{total.Load(), withKey.Load()})
		})
	})
}

func TestInsertNewWhereTheDatabaseHasASay(t *testing.T) {
	type sample struct {
		ID    int64 `bun:",pk,autoincrement"`
		Grade float64
	}
	type pin struct {
		Slot int64 `bun:",pk,default:1"`
	}
	type visit struct {
		Guest int64     `bun:",unique"`
		At    time.Time `sesame:"created"`
	}
	logsVisits := map[string][]string{
		testdb.SQLite: {"CREATE TRIGGER pinned AFTER INSERT ON visits WHEN NEW.guest > 4 BEGIN INSERT INTO pins VALUES (1); END"},
		testdb.MySQL:  {"CREATE TRIGGER pinned AFTER INSERT ON visits FOR EACH ROW INSERT INTO pins SELECT 1 FROM DUAL WHERE NEW.guest > 4"},
		testdb.Postgres: {
			"CREATE FUNCTION pinned() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN INSERT INTO pins VALUES (1); RETURN NULL; END'",
			"CREATE TRIGGER pinned AFTER INSERT ON visits FOR EACH ROW WHEN (NEW.guest > 4) EXECUTE FUNCTION pinned()",
		},
	}
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		if db.Kind == testdb.SQLServer {
			t.Skip("the tables are not written for SQL Server")
		}
		db.Create((*sample)(nil), (*visit)(nil))
		db.Exec("CREATE TABLE pins (slot INT NOT NULL DEFAULT 1 PRIMARY KEY)")
		db.Exec(logsVisits[db.Kind]...)
		db.Exec(map[string][]string{
			testdb.SQLite:   {"CREATE UNIQUE INDEX rounded ON samples (round(grade))"},
			testdb.Postgres: {"ALTER TABLE samples ALTER grade TYPE NUMERIC(4), ADD UNIQUE (grade)"},
			testdb.MySQL:    {"ALTER TABLE samples MODIFY grade NUMERIC(4), ADD UNIQUE (grade)"},
		}[db.Kind]...)
		s, ctx := db.Session(), t.Context()

		rounded := []*sample{{Grade: 1.25}, {Grade: 1.125}, {Grade: 2.25}}
		affects(t, 2)(fluent.InsertNew(ctx, s, rounded...))
		require.Zero(t, rounded[1].ID)
		require.Equal(t, []int64{rounded[0].ID, rounded[2].ID}, storedColumn[int64](t, db, "SELECT id FROM samples ORDER BY grade"))

		affects(t, 1)(fluent.InsertNewInto(ctx, fluent.From[pin](s).KeepZero("slot"), &pin{Slot: 1}))
		affects(t, 0)(fluent.InsertNew(ctx, s, new(pin), new(pin)))

		visits := []*visit{{Guest: 1}, {Guest: 1}, {Guest: 2}}
		affects(t, 2)(fluent.InsertNew(ctx, s, visits...))
		require.WithinDuration(t, time.Now(), visits[2].At, time.Minute)
		require.Zero(t, visits[1].At)
		require.ErrorIs(t, failureOf(fluent.InsertNew(ctx, s, &visit{Guest: 3}, &visit{Guest: 5})), session.ErrDuplicateKey, "the trigger's")
		require.Len(t, storedRows[visit](t, db), 2)
	})
}
