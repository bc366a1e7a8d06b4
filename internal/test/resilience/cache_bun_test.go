package resilience

import (
	"context"
	"database/sql"
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/cache"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

func raise(db bun.IDB) *bun.UpdateQuery {
	return db.NewUpdate().Set("price = price + 1").Where("price > 0")
}

func TestBunWritesInvalidate(t *testing.T) {
	eachStore(t, func(t *testing.T, db *testdb.DB, store cache.Store) {
		s, ctx, id := db.Session(session.WithCache(store)), t.Context(), int64(10)
		type work = func(bun.IDB) error
		// Each transaction lets another connection cache the old value just before it commits.
		thenRead := func(db bun.IDB, write work) error {
			defer total(t, s, time.Hour)
			return write(db)
		}
		inBunTx := func(db bun.IDB, write work) error {
			return db.RunInTx(ctx, nil, func(_ context.Context, tx bun.Tx) error { return thenRead(tx, write) })
		}
		joined := func(run func(bun.IDB, work) error) func(work) error {
			return func(write work) error {
				tx, err := db.Bun.BeginTx(ctx, nil)
				require.NoError(t, err)
				ctx, committed := s.JoinTx(ctx, tx)
				defer committed()
				return errors.Join(run(s.Bun(ctx), write), tx.Commit())
			}
		}
		own := func(run func(bun.IDB, work) error) func(work) error {
			return func(write work) error {
				return s.InTx(ctx, func(ctx context.Context) error { return run(s.Bun(ctx), write) })
			}
		}
		writes := map[string]func() error{}
		for place, run := range map[string]func(work) error{
			"no transaction":        func(write work) error { return write(s.Bun(ctx)) },
			"bun's transaction":     func(write work) error { return inBunTx(s.Bun(ctx), write) },
			"Sesame's transaction":  own(thenRead),
			"a savepoint in it":     own(inBunTx),
			"a joined transaction":  joined(thenRead),
			"a savepoint in joined": joined(inBunTx),
		} {
			for name, write := range map[string]work{
				"insert": func(db bun.IDB) error { id++; return second(db.NewInsert().Model(&Book{ID: id, Price: 1}).Exec(ctx)) },
				"update": func(db bun.IDB) error { return second(raise(db).Model((*Book)(nil)).Exec(ctx)) },
				"delete": func(plain bun.IDB) error {
					return second(plain.NewDelete().Model((*Book)(nil)).Where("id = (SELECT m FROM (SELECT MAX(id) AS m FROM books) AS x)").Exec(ctx))
				},
				"Table":          func(db bun.IDB) error { return second(raise(db).Table("books").Comment("why").Exec(ctx)) },
				"ModelTableExpr": func(db bun.IDB) error { return second(raise(db).Model((*Tag)(nil)).ModelTableExpr("books").Exec(ctx)) },
			} {
				writes[name+" in "+place] = func() error { return run(write) }
			}
		}
		for ; id < 17; id++ { // for the deletes, which come in any order
			db.Seed(&Book{ID: id, Price: 1})
		}
		checkWrites(t, s, writes)
	})
}

func TestBunWritesWithAnUnclearTargetInvalidate(t *testing.T) {
	eachStore(t, func(t *testing.T, db *testdb.DB, store cache.Store) {
		s, ctx := db.Session(session.WithCache(store)), t.Context()
		b := s.Bun(ctx)
		var writes []interface {
			Exec(context.Context, ...any) (sql.Result, error)
		}
		switch db.Kind {
		case testdb.Postgres:
			inside := raise(b).Table("books").Returning("id")
			writes = append(writes, b.NewSelect().With("w", inside).Table("w"), b.NewDelete().With("w", inside).Model((*Tag)(nil)).Where("id = 2"))
		case testdb.MySQL:
			writes = append(writes, raise(b).Model((*Tag)(nil)).Table("books"))
		default:
			writes = append(writes, raise(b).With("w", b.NewSelect().Model((*Tag)(nil))).Table("books"))
		}
		for _, write := range append(writes, b.NewTruncateTable().Model((*Book)(nil))) {
			before := total(t, s, time.Hour)
			require.NoError(t, second(write.Exec(ctx)))
			assert.NotEqual(t, before, total(t, s, time.Hour), "%s", write)
		}
	})
}

func TestBunTransactionOnAPoolOfOneInvalidates(t *testing.T) {
	eachStore(t, func(t *testing.T, db *testdb.DB, store cache.Store) {
		reader, writer := db.Session(session.WithCache(store)), db.Open(session.WithCache(store), session.WithMaxConnections(1), junction)
		cachedPrice(t.Context(), t, reader)
		require.NoError(t, writer.Bun(t.Context()).RunInTx(t.Context(), nil, func(ctx context.Context, tx bun.Tx) error {
			return second(raise(tx).Table("books").Exec(ctx))
		}))
		assert.EqualValues(t, 11, cachedPrice(t.Context(), t, reader))
		assert.Zero(t, writer.CacheStats().Errors)
	})
}

func TestBunsSavepointKeepsSesameInTheTransaction(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		stock(t, db.Bun)
		s := db.Session()
		require.ErrorIs(t, s.InTx(t.Context(), func(ctx context.Context) error {
			require.NoError(t, s.Bun(ctx).RunInTx(ctx, nil, func(ctx context.Context, _ bun.Tx) error { return setPrice(ctx, s, 11) }))
			return errUndo
		}), errUndo)
		assert.EqualValues(t, 10, price(t.Context(), t, firstBook(s)))
	})
}
