package resilience

import (
	"context"
	"database/sql"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"
	"github.com/uptrace/bun/dialect/pgdialect"
	"github.com/uptrace/bun/driver/pgdriver"

	"github.com/sesame-orm/sesame/cache"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/internal/test/testserver"
	"github.com/sesame-orm/sesame/session"
)

func onPgdriver(t *testing.T, url string) *bun.DB {
	db := bun.NewDB(sql.OpenDB(pgdriver.NewConnector(pgdriver.WithDSN(url))), pgdialect.New())
	t.Cleanup(func() { _ = db.Close() })
	return db
}

// eachProxied runs a test on each driver that has a network, with a cached session behind a proxy, and checks for leaks.
func eachProxied(t *testing.T, test func(t *testing.T, db *testdb.DB, proxy *testserver.Proxy, s *session.Session)) {
	for driver, kind := range map[string]string{"pgx": testdb.Postgres, "pgdriver": testdb.Postgres, "mysql": testdb.MySQL} {
		t.Run(driver, func(t *testing.T) {
			db := testdb.New(t, kind)
			stock(t, db.Bun)
			checkGoroutines(t)
			proxy, store := testserver.NewProxy(t, db.URL), session.WithCache(cache.Memory(1<<20))
			var s *session.Session
			var err error
			if driver == "pgdriver" {
				s, err = session.New(onPgdriver(t, proxy.URL), store, junction)
			} else {
				s, err = session.Open(t.Context(), proxy.URL, store, junction)
			}
			require.NoError(t, err)
			defer s.Close()
			test(t, db, proxy, s)
			assert.NoError(t, second(firstBook(s).Single(t.Context())), "it has recovered")
			assert.Eventually(t, func() bool { return s.DB().Stats().InUse == 0 }, patience, tick)
			require.NoError(t, errors.Join(s.Close(), s.DB().Close()))
			assert.Eventually(t, func() bool { return proxy.Connections() == 0 }, patience, tick)
		})
	}
}

func collect(ctx context.Context, q fluent.Query[Book]) (books []Book, err error) {
	for b, err := range q.Stream(ctx) {
		if err != nil {
			return nil, err
		}
		books = append(books, b)
	}
	return books, nil
}

func TestAResultThatIsCutNeverLooksWhole(t *testing.T) {
	eachProxied(t, func(t *testing.T, _ *testdb.DB, proxy *testserver.Proxy, s *session.Session) {
		ctx, q := t.Context(), fluent.From[Book](s).Select(&book.ID)
		for name, c := range map[string]struct {
			stride int // 1 also cuts exactly between two rows
			read   func() ([]Book, error)
		}{
			"Stream":  {1, func() ([]Book, error) { return collect(ctx, q) }},
			"Get":     {7, func() ([]Book, error) { return q.Get(ctx) }},
			"include": {29, func() ([]Book, error) { return q.Include(&book.Author).Get(ctx) }},
			"Cached":  {7, func() ([]Book, error) { return q.Cached(time.Hour).Get(ctx) }},
		} {
			want, err := c.read()
			require.NoError(t, err)
			failures := 0
			for at := 1; ; at += c.stride {
				require.NoError(t, s.Invalidate(ctx, "books"))
				proxy.CutAfter(testserver.Traffic{ReplyBytes: at})
				got, err := c.read()
				uncut := proxy.Restore().ReplyBytes < at
				if err != nil {
					failures++
					require.ErrorIs(t, err, session.ErrUnavailable, "%s cut at byte %d", name, at)
					require.Nil(t, got)
				} else {
					require.Equal(t, want, got, "%s cut at byte %d", name, at)
				}
				// A connection that was cut just after its last byte fails the next statement.
				got, err = c.read()
				if errors.Is(err, session.ErrUnavailable) && !uncut {
					got, err = c.read()
				}
				require.Equal(t, results(want, nil), results(got, err), "%s after a cut at byte %d", name, at)
				if uncut {
					break
				}
			}
			assert.Positive(t, failures, name)
		}
	})
}

func TestAWriteThatIsCutHappensWhollyOnceOrNotAtAll(t *testing.T) {
	eachProxied(t, func(t *testing.T, db *testdb.DB, proxy *testserver.Proxy, s *session.Session) {
		ctx, direct, id := t.Context(), db.Session(), int64(100)
		add := func(ctx context.Context) error {
			return second(firstBook(s).Update(ctx, fluent.SetExpr(&book.Price, fluent.Num(&book.Price).Add(1))))
		}
		for name, c := range map[string]struct {
			adds  int64
			write func() error
		}{
			"one statement": {1, func() error { return add(ctx) }},
			"a transaction that ignores errors": {3, func() error {
				return s.InTx(ctx, func(ctx context.Context) error {
					_ = add(ctx)
					_ = s.InTx(ctx, add)
					_ = add(ctx)
					return nil
				})
			}},
			"an insert of several statements": {1001, func() error {
				rows := make([]*Book, 1001)
				for i := range rows {
					id++
					rows[i] = &Book{ID: id, Price: 1, Cover: []byte{1}}
				}
				return fluent.Insert(ctx, s, rows...)
			}},
		} {
			inDoubt := 0
			cutAt := func(at int) (cut bool) {
				require.NoError(t, s.InTx(ctx, add))
				before := total(t, s, time.Hour)
				proxy.CutAfter(testserver.Traffic{Requests: at})
				err := c.write()
				cut = proxy.Restore().Requests >= at
				added := total(t, direct, 0) - before
				if err == nil {
					require.Equal(t, c.adds, added, "%s cut at request %d", name, at)
				} else {
					require.ErrorIs(t, err, session.ErrUnavailable, "%s cut at request %d", name, at)
					require.Contains(t, []int64{0, c.adds}, added, "%s cut at request %d", name, at)
					inDoubt += int(added / c.adds)
				}
				require.Equal(t, before+added, total(t, s, time.Hour), "the cache, after %s cut at request %d", name, at)
				return cut
			}
			// A write takes fewer requests once it is prepared, so the first sweep can end before it has cut the last one.
			for _, prepared := range []bool{false, true} {
				for at, cut := 1, true; cut; at++ {
					if prepared {
						require.NoError(t, c.write())
					}
					cut = cutAt(at)
				}
			}
			assert.Positive(t, inDoubt, "%s: the answer to a commit was never lost", name)
		}
	})
}

// running counts the statements of other connections that match a pattern.
func running(t *testing.T, db *testdb.DB, pattern string) (n int) {
	query := "SELECT count(*) FROM pg_stat_activity WHERE datname = current_database() AND state = 'active' AND pid <> pg_backend_pid() AND backend_type = 'client backend' AND query LIKE ?"
	if db.Kind == testdb.MySQL {
		query = "SELECT count(*) FROM information_schema.processlist WHERE db = DATABASE() AND id <> CONNECTION_ID() AND info LIKE ?"
	}
	assert.NoError(t, db.Bun.QueryRowContext(context.Background(), query, pattern).Scan(&n))
	return n
}

func TestAnAbandonedWriteIsStoppedOnTheServer(t *testing.T) {
	for _, kind := range []string{testdb.Postgres, testdb.MySQL} {
		t.Run(kind, func(t *testing.T) {
			db := testdb.New(t, kind)
			stock(t, db.Bun)
			checkGoroutines(t)
			s := open(t, db.URL)
			locked, holder, err := s.Begin(t.Context())
			require.NoError(t, err)
			defer holder.Rollback() //nolint:errcheck // it has committed
			price(locked, t, firstBook(s).LockForUpdate())
			ctx, cancel := context.WithCancel(t.Context())
			abandoned := make(chan error)
			go func() { abandoned <- setPrice(ctx, s, 99) }()
			require.Eventually(t, func() bool { return running(t, db, "UPDATE%") == 1 }, patience, tick)
			cancel()
			require.ErrorIs(t, <-abandoned, context.Canceled)
			require.Eventually(t, func() bool { return running(t, db, "UPDATE%") == 0 }, patience/2, tick) // before MySQL's own wait for the lock ends
			require.NoError(t, holder.Commit())
			assert.EqualValues(t, 10, price(t.Context(), t, firstBook(s)))
		})
	}
}

func TestTheServerEndsAConnectionInATransaction(t *testing.T) {
	eachProxied(t, func(t *testing.T, db *testdb.DB, proxy *testserver.Proxy, s *session.Session) {
		whoAmI, kill := "SELECT pg_backend_pid()", "SELECT pg_terminate_backend(ID)"
		if db.Kind == testdb.MySQL {
			whoAmI = "SELECT CONNECTION_ID()"
			kill = "KILL ID"
		}
		err := s.InTx(t.Context(), func(ctx context.Context) error {
			require.NoError(t, setPrice(ctx, s, 11))
			require.NoError(t, s.AfterCommit(ctx, func(context.Context) { t.Error("there was no commit") }))
			id, err := fluent.RawScalar[string](ctx, s, whoAmI)
			require.NoError(t, err)
			before := proxy.Connections()
			db.Exec(strings.Replace(kill, "ID", id, 1))
			require.Eventually(t, func() bool { return proxy.Connections() < before }, patience, tick)
			assert.ErrorIs(t, setPrice(ctx, s, 12), session.ErrUnavailable)
			assert.Error(t, setPrice(ctx, s, 13))
			return nil
		})
		assert.ErrorIs(t, err, session.ErrUnavailable)
		assert.EqualValues(t, 10, price(t.Context(), t, firstBook(db.Session())))
	})
}

func TestASilentNetworkEndsAtTheDeadline(t *testing.T) {
	eachProxied(t, func(t *testing.T, _ *testdb.DB, proxy *testserver.Proxy, s *session.Session) {
		price(t.Context(), t, firstBook(s))
		proxy.Silence()
		assert.ErrorIs(t, second(firstBook(s).WithTimeout(100*time.Millisecond).Single(t.Context())), context.DeadlineExceeded)
		proxy.Restore()
	})
}
