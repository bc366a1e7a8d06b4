package fluent_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

type guardedPart struct {
	ID       int64 `bun:",pk"`
	Name     *string
	Size     int64
	ParentID *int64
}

func TestDatabaseErrorsMatchOneSentinelOnEveryDriver(t *testing.T) {
	sentinels := []error{
		session.ErrNotFound, session.ErrTooManyRows, session.ErrDuplicateKey, session.ErrForeignKey, session.ErrNotNull, session.ErrCheck,
		session.ErrSerialization, session.ErrLockNotAvailable, session.ErrStaleVersion, session.ErrUnavailable, fluent.ErrInvalidQuery,
	}
	eachWriter(t, func(t *testing.T, db *testdb.DB) {
		db.Exec(`CREATE TABLE guarded_parts (id BIGINT PRIMARY KEY, name VARCHAR(50) NOT NULL UNIQUE, size BIGINT CHECK (size >= 0),
			parent_id BIGINT, FOREIGN KEY (parent_id) REFERENCES guarded_parts (id))`,
			"INSERT INTO guarded_parts VALUES (1, 'a', 0, NULL), (2, 'b', 0, 1)")
		s, p := db.Session(), fluent.Fields[guardedPart]()
		parts := fluent.From[guardedPart](s)
		inserting := func(row guardedPart) func(context.Context) error {
			return func(ctx context.Context) error { return fluent.Insert(ctx, s, &row) }
		}
		setting := func(a fluent.Assignment) func(context.Context) error {
			return func(ctx context.Context) error { return failureOf(parts.AllRows().Update(ctx, a)) }
		}
		for i, c := range []struct {
			want error
			run  func(context.Context) error
		}{
			{session.ErrDuplicateKey, inserting(guardedPart{ID: 1, Name: new("c")})},
			{session.ErrDuplicateKey, setting(fluent.Set(p.Name, "same"))},
			{session.ErrNotNull, inserting(guardedPart{ID: 3})},
			{session.ErrNotNull, setting(fluent.Set(&p.Name, nil))},
			{session.ErrCheck, inserting(guardedPart{ID: 3, Name: new("c"), Size: -1})},
			{session.ErrCheck, setting(fluent.Set(&p.Size, -1))},
			{session.ErrCheck, func(ctx context.Context) error {
				return fluent.Upsert(ctx, s, &guardedPart{ID: 1, Name: new("a"), Size: -1})
			}},
			{session.ErrForeignKey, inserting(guardedPart{ID: 3, Name: new("c"), ParentID: new(int64(9))})},
			{session.ErrForeignKey, func(ctx context.Context) error { return fluent.Delete(ctx, s, &guardedPart{ID: 1}) }},
			{session.ErrNotFound, func(ctx context.Context) error { return failureOf(parts.Find(ctx, 9)) }},
			{session.ErrTooManyRows, func(ctx context.Context) error { return failureOf(parts.Single(ctx)) }},
		} {
			for _, err := range []error{c.run(t.Context()), s.InTx(t.Context(), c.run)} {
				require.ErrorIs(t, err, c.want, "case %d", i)
				for _, other := range sentinels {
					if other != c.want { //nolint:errorlint // the sentinels themselves
						require.NotErrorIs(t, err, other, "case %d", i)
					}
				}
			}
		}
		require.Equal(t, []string{"a", "b"}, storedColumn[string](t, db, "SELECT name FROM guarded_parts WHERE size = 0 ORDER BY id"))
	})
}

func TestDeferredConstraintFailsTheCommit(t *testing.T) {
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		if db.Kind != testdb.SQLite && db.Kind != testdb.Postgres {
			t.Skip("this database has no deferred constraints")
		}
		db.Exec(`CREATE TABLE guarded_parts (id BIGINT PRIMARY KEY, name TEXT, size BIGINT,
			parent_id BIGINT REFERENCES guarded_parts (id) DEFERRABLE INITIALLY DEFERRED)`)
		s, orphan := db.Session(session.WithMaxConnections(1)), &guardedPart{ID: 1, ParentID: new(int64(9))}
		require.ErrorIs(t, fluent.Insert(t.Context(), s, orphan), session.ErrForeignKey)
		require.ErrorIs(t, s.InTx(t.Context(), func(ctx context.Context) error {
			require.NoError(t, s.AfterCommit(ctx, func(context.Context) { t.Error("ran after a failed commit") }))
			require.NoError(t, fluent.Insert(ctx, s, orphan))
			return nil
		}), session.ErrForeignKey)
		require.NoError(t, s.InTx(t.Context(), func(ctx context.Context) error { return fluent.Insert(ctx, s, &guardedPart{ID: 2}) }))
		require.Equal(t, []guardedPart{{ID: 2}}, storedRows[guardedPart](t, db))
	})
}
