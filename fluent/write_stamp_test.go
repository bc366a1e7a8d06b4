package fluent_test

import (
	"database/sql"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

type StampPair struct {
	Created time.Time  `sesame:"created"`
	Updated *time.Time `sesame:"updated"`
}

type stamped struct {
	ID int64 `bun:",pk"`
	StampPair
	Text    string
	Deleted time.Time `bun:",soft_delete,nullzero"`
}

type coarselyStamped struct {
	ID      int64        `bun:",pk"`
	Created sql.NullTime `bun:"type:timestamp(2) null" sesame:"created"`
	Updated bun.NullTime `bun:"type:timestamp(0) null" sesame:"updated"`
}

func TestEachWriteStampsItsRows(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*stamped)(nil))
		ctx, s := t.Context(), db.Session()
		start, longAgo := time.Now().Add(-time.Second), time.Date(2020, time.May, 1, 12, 0, 0, 0, time.UTC)
		byID := func(row *stamped) fluent.Query[stamped] { return fluent.From[stamped](s).WhereOp("ID", "=", row.ID) }
		stored := func(row *stamped) stamped {
			found, err := byID(row).WithDeleted().Single(ctx)
			require.NoError(t, err)
			return found
		}
		holdsStored := func(name string, row *stamped) {
			assert.WithinDuration(t, stored(row).Created, row.Created, 0, name)
			assert.WithinDuration(t, *stored(row).Updated, *row.Updated, 0, name)
		}

		fresh := []*stamped{{ID: 1}, {ID: 2}, {ID: 3}}
		require.NoError(t, fluent.Insert(ctx, s, fresh[0]))
		require.NoError(t, fluent.Upsert(ctx, s, fresh[1]))
		require.NoError(t, dropCount(fluent.InsertNew(ctx, s, fresh[2])))
		for _, row := range fresh {
			assert.WithinRange(t, row.Created, start, time.Now())
			assert.WithinDuration(t, row.Created, *row.Updated, 0)
			holdsStored("new", row)
		}
		copied := byID(fresh[0]).Select(fluent.Value(int64(4)).As("id"), "Text")
		require.NoError(t, dropCount(fluent.InsertFrom(ctx, fluent.From[stamped](s), copied)))
		assert.WithinRange(t, stored(&stamped{ID: 4}).Created, start, time.Now())
		assert.WithinRange(t, *stored(&stamped{ID: 4}).Updated, start, time.Now())
		refused := &stamped{ID: 1}
		require.Error(t, fluent.Insert(ctx, s, refused))
		assert.Zero(t, refused.StampPair)

		id := int64(10)
		for name, write := range map[string]func(*stamped) error{
			"update": func(row *stamped) error {
				unstamped := stamped{ID: row.ID}
				defer func() { row.Updated = unstamped.Updated }()
				return fluent.Update(ctx, s, &unstamped)
			},
			"update a column": func(row *stamped) error { return fluent.Update(ctx, s, row, "Text") },
			"touch":           func(row *stamped) error { return fluent.Update(ctx, s, row, "Updated") },
			"upsert":          func(row *stamped) error { row.Created = time.Time{}; return fluent.Upsert(ctx, s, row) },
			"upsert a column": func(row *stamped) error { return fluent.From[stamped](s).Select("Text").Upsert(ctx, row) },
			"delete":          func(row *stamped) error { return fluent.Delete(ctx, s, row) },
			"upsert by an expression": func(row *stamped) error {
				return fluent.OnConflictSet(fluent.From[stamped](s), fluent.Set(&fluent.Fields[stamped]().Text, "new")).Upsert(ctx, row)
			},
			"chain update": func(row *stamped) error {
				defer func() { *row = stored(row) }()
				return dropCount(byID(row).Update(ctx, fluent.Set(&fluent.Fields[stamped]().Text, "new")))
			},
			"chain delete": func(row *stamped) error {
				defer func() { *row = stored(row) }()
				return dropCount(byID(row).Delete(ctx))
			},
			"restore": func(row *stamped) error {
				defer func() { *row = stored(row) }()
				f := fluent.Fields[stamped]()
				require.NoError(t, dropCount(byID(row).Update(ctx, fluent.Set(&f.Deleted, start), fluent.Set(&f.Updated, &longAgo))))
				require.WithinDuration(t, longAgo, *stored(row).Updated, 0, "a time that is set wins")
				return dropCount(byID(row).Restore(ctx))
			},
		} {
			id++
			row := &stamped{ID: id, StampPair: StampPair{longAgo, &longAgo}}
			require.NoError(t, fluent.Insert(ctx, s, row))
			require.WithinDuration(t, longAgo, *stored(row).Updated, 0, "an imported row keeps its times")
			require.NoError(t, write(row), name)
			assert.Equal(t, 2020, stored(row).Created.Year(), name)
			assert.WithinRange(t, *row.Updated, start, time.Now(), name)
			holdsStored(name, row)
		}

		if db.Kind == testdb.SQLServer || db.Kind == testdb.SQLite { // neither has timestamp(n)
			return
		}
		db.Create((*coarselyStamped)(nil))
		coarse := coarselyStamped{ID: 1}
		require.NoError(t, fluent.Insert(ctx, s, &coarse))
		require.NoError(t, fluent.Update(ctx, s, &coarse))
		found, err := fluent.From[coarselyStamped](s).Single(ctx)
		require.NoError(t, err)
		assert.WithinRange(t, coarse.Created.Time, start, time.Now())
		assert.WithinDuration(t, found.Created.Time, coarse.Created.Time, 0)
		assert.WithinDuration(t, found.Updated.Time, coarse.Updated.Time, 0)
	})
}

func dropCount(_ int64, err error) error { return err }

func TestAMisplacedStampIsAnError(t *testing.T) {
	ctx, s := openMusic()
	defer s.Close()
	type number struct {
		At int64 `sesame:"created"`
	}
	type twice struct {
		A, B time.Time `sesame:"updated"`
	}
	type both struct {
		At time.Time `sesame:"created,updated"`
	}
	type key struct {
		At time.Time `bun:",pk" sesame:"updated"`
	}
	type mark struct {
		At time.Time `bun:",soft_delete" sesame:"updated"`
	}
	type ignored struct {
		ID int64
		At time.Time `bun:"-" sesame:"created"`
	}
	for reason, err := range map[string]error{
		"not a time":             fluent.Insert(ctx, s, &number{}),
		"A has that tag already": fluent.Insert(ctx, s, &twice{}),
		"both":                   fluent.Insert(ctx, s, &both{}),
		"primary key":            fluent.Insert(ctx, s, &key{}),
		"soft delete":            fluent.Insert(ctx, s, &mark{}),
		"not a column":           fluent.Insert(ctx, s, &ignored{}),
	} {
		assert.ErrorIs(t, err, fluent.ErrInvalidQuery, reason)
		assert.ErrorContains(t, err, reason)
	}
}
