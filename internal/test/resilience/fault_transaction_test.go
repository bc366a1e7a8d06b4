package resilience

import (
	"context"
	"iter"
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

func TestAPrepareThatWaitsForALockLeavesNoAnswerBehind(t *testing.T) {
	for name, begin := range map[string]func(ctx context.Context, s *session.Session, fn func(context.Context) error) error{
		"Sesame's": func(ctx context.Context, s *session.Session, fn func(context.Context) error) error {
			return s.InTx(ctx, fn)
		},
		"joined": func(ctx context.Context, s *session.Session, fn func(context.Context) error) error {
			return s.DB().RunInTx(ctx, nil, func(ctx context.Context, tx bun.Tx) error {
				joined, _ := s.JoinTx(ctx, tx)
				return fn(joined)
			})
		},
	} {
		t.Run(name, func(t *testing.T) {
			db := testdb.New(t, testdb.Postgres)
			stock(t, db.Bun)
			s := sessionsOn(t, onPgdriver(t, db.URL)).ofOne(t)
			read := func(ctx context.Context) error { return second(fluent.From[Book](s).Select(&book.Cover).Get(ctx)) }
			require.NoError(t, begin(t.Context(), s, read))

			// The late answer is an error, which pgdriver would take for that of any later statement.
			migration, err := db.Bun.BeginTx(t.Context(), nil)
			require.NoError(t, err)
			require.NoError(t, second(migration.ExecContext(t.Context(), "ALTER TABLE books DROP COLUMN cover")))
			ctx, cancel := context.WithTimeout(t.Context(), 20*tick)
			defer cancel()
			require.ErrorIs(t, returned(ctx, t, name, func(ctx context.Context) error { return begin(ctx, s, read) }), context.DeadlineExceeded)
			require.NoError(t, migration.Commit())
			requireOwnRows(t.Context(), t, s, name)
		})
	}
}

func TestAJoinedTransactionTypesValuesAsThePoolDoes(t *testing.T) {
	db := testdb.New(t, testdb.Postgres)
	s := sessionsOn(t, onPgdriver(t, db.URL)).ofOne(t)
	inside, commit := beginBuns(t.Context(), t, s)
	direct := sessionsOn(t, onPgdriver(t, db.URL)).ofOne(t)
	for _, value := range []any{int64(math.MinInt64), uint8(7), true, -1.5, 1e300, math.Inf(-1), math.NaN(), `it's $1 \`, []byte("x"), time.Unix(1, 0)} {
		const query = "SELECT CAST(? AS text)"
		want, err := fluent.RawScalar[string](t.Context(), direct, query, value)
		require.NoError(t, err)
		require.Equal(t, results(want, nil), results(fluent.RawScalar[string](inside, s, query, value)))
	}
	require.NoError(t, commit())
}

func TestAStreamThatOutlivesItsTransactionTouchesNoOther(t *testing.T) {
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		stock(t, db.Bun)
		s := db.Session(session.WithMaxConnections(1))
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		inside, first, err := s.Begin(ctx)
		require.NoError(t, err)
		next, stop := iter.Pull2(fluent.Raw[Book](s, "SELECT id FROM books").Stream(inside))
		defer stop()
		_, err, _ = next()
		require.NoError(t, err)
		require.NoError(t, first.Rollback())

		require.NoError(t, s.InTx(t.Context(), func(ctx context.Context) error {
			require.NoError(t, setPrice(ctx, s, 11))
			cancel()
			_, err, _ := next()
			require.Error(t, err, "the stream is not whole")
			stop()
			return setPrice(ctx, s, 12)
		}))
		require.EqualValues(t, 12, price(t.Context(), t, firstBook(s)))
	})
}

func TestATransactionOutlivesASavepointWhoseContextEnds(t *testing.T) {
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		stock(t, db.Bun)
		s := db.Session()
		require.NoError(t, s.InTx(t.Context(), func(outer context.Context) error {
			require.NoError(t, setPrice(outer, s, 11))
			ctx, cancel := context.WithCancel(outer)
			defer cancel()
			require.ErrorIs(t, s.InTx(ctx, func(ctx context.Context) error {
				require.NoError(t, setPrice(ctx, s, 12))
				cancel()
				return setPrice(ctx, s, 13)
			}), context.Canceled)
			return nil
		}))
		require.EqualValues(t, 11, price(t.Context(), t, firstBook(s)))
	})
}
