package softdelete_test

import (
	"database/sql"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
	"github.com/sesame-orm/sesame/softdelete"
)

type (
	nullZero struct {
		ID   int64     `bun:",pk"`
		Mark time.Time `bun:",soft_delete,nullzero"`
	}
	zeroTime struct {
		ID   int64     `bun:",pk"`
		Mark time.Time `bun:",soft_delete"`
	}
	pointer struct {
		ID   int64      `bun:",pk"`
		Mark *time.Time `bun:",soft_delete"`
	}
	nanosecond struct {
		ID   int64 `bun:",pk"`
		Mark int64 `bun:",soft_delete,nullzero"`
	}
	flag struct {
		ID   int64 `bun:",pk"`
		Mark bool  `bun:",notnull,default:false"`
	}
	nullableFlag struct {
		ID   int64 `bun:",pk"`
		Mark *bool
	}
	untagged struct {
		ID   int64 `bun:",pk"`
		Mark sql.NullTime
	}
)

func TestEachKindOfMark(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		s := db.Session(softdelete.Flag(&fluent.Fields[flag]().Mark), softdelete.Flag(fluent.Fields[nullableFlag]().Mark),
			softdelete.Timestamp(&fluent.Fields[untagged]().Mark))
		lifeCycle(t, db, s, true, func(id int64) *nullZero { return &nullZero{ID: id} })
		lifeCycle(t, db, s, true, func(id int64) *zeroTime { return &zeroTime{ID: id} })
		lifeCycle(t, db, s, true, func(id int64) *pointer { return &pointer{ID: id} })
		lifeCycle(t, db, s, true, func(id int64) *nanosecond { return &nanosecond{ID: id} })
		lifeCycle(t, db, s, false, func(id int64) *flag { return &flag{ID: id} })
		lifeCycle(t, db, s, false, func(id int64) *nullableFlag { return &nullableFlag{ID: id} })
		lifeCycle(t, db, s, false, func(id int64) *untagged { return &untagged{ID: id} })
	})
}

func lifeCycle[T any](t *testing.T, db *testdb.DB, s *session.Session, tagged bool, row func(id int64) *T) {
	db.Create((*T)(nil))
	ctx, all, id := t.Context(), fluent.From[T](s), fluent.ColOf[int64]("id")
	table := db.Bun.NewSelect().Model((*T)(nil)).GetTableName()
	t.Run(table, func(t *testing.T) {
		expect := func(want int64) func(int64, error) {
			return func(n int64, err error) {
				t.Helper()
				require.NoError(t, err)
				require.Equal(t, want, n)
			}
		}
		first := row(1)
		require.NoError(t, fluent.Insert(ctx, s, first, row(2), row(3), row(4)))
		require.NoError(t, fluent.Delete(ctx, s, first))
		require.NotEqual(t, row(1), first, "the mark is written back")
		require.ErrorIs(t, fluent.Delete(ctx, s, first), session.ErrNotFound)
		require.ErrorIs(t, fluent.Update(ctx, s, row(1)), session.ErrNotFound)
		expect(2)(all.WithDeleted().Where(id.Lte(3)).Delete(ctx))
		expect(1)(all.Count(ctx))
		expect(4)(all.WithDeleted().Count(ctx))
		expect(3)(all.OnlyDeleted().Count(ctx))
		if tagged {
			var seenByBun []T
			require.NoError(t, db.Bun.NewSelect().Model(&seenByBun).Scan(ctx))
			require.Len(t, seenByBun, 1)
		} else {
			expect(1)(fluent.Table(s, table).Count(ctx))
		}
		expect(1)(all.Where(id.Gte(3)).Restore(ctx))
		require.NoError(t, fluent.Upsert(ctx, s, row(2)))
		expect(3)(all.Count(ctx))
		expect(1)(all.OnlyDeleted().AllRows().ForceDelete(ctx))
		expect(3)(all.AllRows().ForceDelete(ctx))
		expect(0)(all.WithDeleted().Count(ctx))
	})
}

func TestMarkMustBeAFieldOfAModel(t *testing.T) {
	_, err := session.Open(t.Context(), "sqlite::memory:", softdelete.Flag(new(bool)))
	require.ErrorIs(t, err, fluent.ErrInvalidQuery)
}
