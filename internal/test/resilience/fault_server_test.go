package resilience

import (
	"context"
	"errors"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/cache"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/internal/test/testserver"
	"github.com/sesame-orm/sesame/session"
)

func TestPostgresCrashesAndRestarts(t *testing.T) { checkRestart(t, testserver.Postgres(t)) }

func TestMariaDB(t *testing.T) {
	server := testserver.MariaDB(t)
	t.Run("crashes and restarts", func(t *testing.T) { checkRestart(t, server) })
	t.Run("a lock timeout rolls the transaction back", func(t *testing.T) { checkLockFailure(t, server.URL, false) })
	t.Run("prepared statements are bounded and released", func(t *testing.T) {
		admin, ctx := open(t, server.URL, session.WithoutPreparedStatements()), t.Context()
		s := open(t, server.URL, session.WithMaxStatements(20), session.WithMaxConnections(1))
		distinct := func(from, to int) {
			for i := from; i < to; i++ {
				require.NoError(t, second(fluent.Exec(ctx, s, "SELECT ?"+strings.Repeat(" + 1", i), 1)))
				assert.Error(t, second(fluent.Exec(ctx, s, "INSERT INTO tags VALUES (?, '"+strings.Repeat("x", i)+"')", 1)))
			}
		}
		distinct(0, 100)
		assert.InDelta(t, 20, preparedOnMariaDB(t, admin), 2)
		require.NoError(t, second(fluent.Exec(ctx, admin, "SET GLOBAL max_prepared_stmt_count = 5")))
		distinct(100, 120) // other clients have taken the rest of the server's allowance
		require.NoError(t, s.Close())
		assert.Eventually(t, func() bool { return preparedOnMariaDB(t, admin) == 0 }, patience, tick)
	})
}

func preparedOnMariaDB(t *testing.T, admin *session.Session) (n int) {
	var name string
	assert.NoError(t, admin.DB().QueryRow("SHOW GLOBAL STATUS LIKE 'Prepared_stmt_count'").Scan(&name, &n))
	return n
}

// checkRestart crashes a server under transactions that each add 1 to two prices.
func checkRestart(t *testing.T, server *testserver.Server) {
	s, ctx := open(t, server.URL, session.WithCache(cache.Memory(1<<20))), t.Context()
	stock(t, s.DB())
	var committed, failed atomic.Int64
	var done atomic.Bool
	var clients sync.WaitGroup
	stop := func() { done.Store(true); clients.Wait() }
	defer stop()
	for range 4 {
		clients.Go(func() {
			for ; !done.Load(); time.Sleep(tick) {
				err := s.InTx(ctx, func(ctx context.Context) error {
					one := fluent.SetExpr(&book.Price, fluent.Num(&book.Price).Add(1))
					if _, err := firstBook(s).Update(ctx, one); err != nil {
						return err
					}
					return second(fluent.From[Book](s).WhereOp("id", "=", 2).Update(ctx, one))
				})
				if err == nil {
					committed.Add(1)
					err = second(fluent.From[Book](s).OrderBy(&book.ID).Cached(time.Hour).Get(ctx))
				} else {
					failed.Add(1)
				}
				if err != nil {
					assert.ErrorIs(t, err, session.ErrUnavailable)
				}
			}
		})
	}
	await := func(counter *atomic.Int64) {
		want := counter.Load() + 20
		require.Eventually(t, func() bool { return counter.Load() >= want }, patience, tick)
	}
	await(&committed)
	server.Stop()
	await(&failed)
	server.Start()
	await(&committed)
	stop()
	books, err := fluent.From[Book](s).OrderBy(&book.ID).Cached(time.Hour).Get(ctx)
	require.NoError(t, err)
	assert.Equal(t, books[0].Price-10, books[1].Price-20, "no transaction is half done")
	assert.GreaterOrEqual(t, books[0].Price-10, committed.Load(), "none that returned is lost")
	assert.LessOrEqual(t, books[0].Price-10, committed.Load()+4, "only those under way are in doubt")
	assert.Eventually(t, func() bool { return s.DB().Stats().InUse == 0 }, patience, tick) // the cache may be asking about a write in doubt
}

func TestAnExhaustedPoolWaitsForTheContext(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		stock(t, db.Bun)
		checkGoroutines(t)
		s := db.Open(session.WithMaxConnections(1), session.WithCache(cache.Memory(1<<20)), junction)
		inside, holder, err := s.Begin(t.Context())
		require.NoError(t, err)
		require.NoError(t, setPrice(inside, s, 11))
		for name, use := range map[string]func(context.Context) error{
			"read":   func(ctx context.Context) error { return second(firstBook(s).Get(ctx)) },
			"cached": func(ctx context.Context) error { return second(firstBook(s).Cached(time.Hour).Get(ctx)) },
			"stream": func(ctx context.Context) error { return second(collect(ctx, firstBook(s))) },
			"table":  func(ctx context.Context) error { return second(fluent.Table(s, "books").Get(ctx)) },
			"write":  func(ctx context.Context) error { return setPrice(ctx, s, 99) },
			"transaction": func(ctx context.Context) error {
				return s.InTx(ctx, func(context.Context) error { return errors.New("it began") })
			},
		} {
			ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
			assert.ErrorIs(t, use(ctx), context.DeadlineExceeded, name)
			cancel()
		}
		waiter := make(chan error)
		go func() { waiter <- second(firstBook(s).Get(t.Context())) }()
		require.NoError(t, holder.Commit())
		require.NoError(t, <-waiter)
		assert.EqualValues(t, 11, cachedPrice(t.Context(), t, s))
		assert.Zero(t, s.CacheStats().Errors)
	})
}
