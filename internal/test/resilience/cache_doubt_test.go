package resilience

import (
	"context"
	"database/sql"
	"net/url"
	"testing"
	"testing/synctest"
	"time"

	"github.com/go-sql-driver/mysql"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"
	"github.com/uptrace/bun/dialect/mysqldialect"

	"github.com/sesame-orm/sesame/cache"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/internal/test/testserver"
	"github.com/sesame-orm/sesame/session"
)

// onMySQLDriver opens a database as a user of bun would, so nothing stops an abandoned statement.
func onMySQLDriver(t *testing.T, address string) *bun.DB {
	u, err := url.Parse(address)
	require.NoError(t, err)
	settings := mysql.NewConfig()
	settings.User, settings.Addr, settings.DBName = u.User.Username(), u.Host, u.Path[1:]
	settings.Passwd, _ = u.User.Password()
	settings.Logger = &mysql.NopLogger{}
	connector, err := mysql.NewConnector(settings)
	require.NoError(t, err)
	db := bun.NewDB(sql.OpenDB(connector), mysqldialect.New())
	t.Cleanup(func() { _ = db.Close() })
	return db
}

// networkDriver opens a database on one driver.
type networkDriver struct {
	name, kind string
	open       func(t *testing.T, url string) *bun.DB
}

var networkDrivers = []networkDriver{
	{"pgx", testdb.Postgres, func(t *testing.T, url string) *bun.DB { return open(t, url).DB() }},
	{"pgdriver", testdb.Postgres, onPgdriver},
	{"mysql", testdb.MySQL, onMySQLDriver},
}

func sessionOn(t *testing.T, db *bun.DB, opts ...session.Option) *session.Session {
	t.Helper()
	s, err := session.New(db, append(opts, junction)...)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, s.Close()) })
	return s
}

// doubtful is a writer behind a proxy, and a reader that shares only its store.
type doubtful struct {
	db             *testdb.DB
	proxy          *testserver.Proxy
	writer, reader *session.Session
}

func newDoubtful(t *testing.T, driver networkDriver) doubtful {
	d, store := doubtful{db: testdb.New(t, driver.kind)}, session.WithCache(cache.Memory(1<<20))
	stock(t, d.db.Bun)
	d.proxy = testserver.NewProxy(t, d.db.URL)
	d.proxy.LoseCancels()
	d.writer, d.reader = sessionOn(t, driver.open(t, d.proxy.URL), store), d.db.Session(store)
	require.NoError(t, setPrice(t.Context(), d.writer, 10)) // it is prepared, so the next one is a single request
	return d
}

// check reads through both sessions, before and after the write that was given up goes through.
func (d doubtful) check(t *testing.T, letThrough func()) {
	t.Helper()
	ctx := t.Context()
	for _, s := range []*session.Session{d.writer, d.reader} {
		assert.EqualValues(t, 10, cachedPrice(ctx, t, s))
	}
	letThrough()
	awaitPrice(t, d.reader, 99)
	for _, s := range []*session.Session{d.reader, d.writer} {
		assert.EqualValues(t, 99, cachedPrice(ctx, t, s))
	}
}

// abandon starts a write that waits for a lock, and leaves it there. It returns what frees the lock.
func (d doubtful) abandon(t *testing.T, write func(context.Context, *session.Session) error) (unlock func()) {
	locked, holder, err := d.reader.Begin(t.Context())
	require.NoError(t, err)
	price(locked, t, firstBook(d.reader).LockForUpdate())
	d.cutOff(t, write, "UPDATE%")
	return func() { require.NoError(t, holder.Commit()) }
}

// abandonCommit is abandon for a commit, which waits to check a deferred foreign key.
func (d doubtful) abandonCommit(t *testing.T) (unlock func()) {
	d.db.Exec("ALTER TABLE books ADD FOREIGN KEY (author_id) REFERENCES authors INITIALLY DEFERRED")
	locked, holder, err := d.reader.Begin(t.Context())
	require.NoError(t, err)
	require.NoError(t, second(fluent.From[Author](d.reader).LockForUpdate().Get(locked)))
	d.cutOff(t, func(ctx context.Context, s *session.Session) error {
		return s.InTx(ctx, func(ctx context.Context) error {
			return second(firstBook(s).Update(ctx, fluent.Set(&book.Price, 99), fluent.Set(&book.AuthorID, 2)))
		})
	}, "______") // COMMIT, in each driver's case
	return func() { require.NoError(t, holder.Commit()) }
}

// cutOff breaks a write's connection once the server runs a statement that matches a pattern.
func (d doubtful) cutOff(t *testing.T, write func(context.Context, *session.Session) error, pattern string) {
	abandoned := make(chan error)
	go func() { abandoned <- write(t.Context(), d.writer) }()
	require.Eventually(t, func() bool { return running(t, d.db, pattern) == 1 }, patience, tick)
	d.proxy.Cut()
	require.Error(t, <-abandoned)
}

func fluentWrite(ctx context.Context, s *session.Session) error { return setPrice(ctx, s, 99) }

func bunWrite(ctx context.Context, s *session.Session) error {
	return second(s.Bun(ctx).NewUpdate().Table("books").Set("price = 99").Where("id = 1").Exec(ctx))
}

// The cases share one test, so that they wait together.
func TestAWriteThatCommitsLongAfterItsCallerHasLeftIsSeen(t *testing.T) {
	const longWait = 5 * time.Second // more than a table stays out of the cache unless the database shows a writer
	type pending struct {
		doubtful
		unlock func()
	}
	cases := map[string]pending{}
	for _, driver := range networkDrivers {
		if len(testdb.Available(t, driver.kind)) > 0 {
			one, other := newDoubtful(t, driver), newDoubtful(t, driver)
			cases[driver.name+" fluent"] = pending{one, one.abandon(t, fluentWrite)}
			cases[driver.name+" bun"] = pending{other, other.abandon(t, bunWrite)}
			if driver.kind == testdb.Postgres {
				third := newDoubtful(t, driver)
				cases[driver.name+" commit"] = pending{third, third.abandonCommit(t)}
			}
		}
	}
	if len(cases) == 0 {
		t.Skip("it needs PostgreSQL or MySQL")
	}
	time.Sleep(longWait)
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			authors := fluent.From[Author](c.writer).Cached(time.Hour)
			require.NoError(t, second(authors.Get(t.Context())))
			require.NoError(t, second(authors.Get(t.Context())))
			assert.EqualValues(t, 1, c.writer.CacheStats().Hits, "other tables are still cached")
			c.check(t, c.unlock)
		})
	}
	for _, c := range cases {
		awaitHit(t, c.writer, 99)
	}
}

func TestAWriteInDoubtOutlivesItsSession(t *testing.T) {
	for _, driver := range networkDrivers {
		t.Run(driver.name, func(t *testing.T) {
			d := newDoubtful(t, driver)
			unlock := d.abandon(t, fluentWrite)
			require.NoError(t, d.writer.Close())
			d.writer = d.reader
			d.check(t, unlock)
		})
	}
}

// giveUp cancels a write once the proxy is holding back the request that follows its call of delayNext.
func (d doubtful) giveUp(t *testing.T, write func(ctx context.Context, delayNext func()) error) (deliver func()) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	delaying, result := make(chan func(), 1), make(chan error, 1)
	go func() {
		result <- write(ctx, func() {
			d.proxy.Restore() // it counts requests from here
			delaying <- d.proxy.DelayNext()
		})
	}()
	select {
	case deliver = <-delaying:
	case err := <-result:
		require.FailNow(t, "the write ended early", "%v", err)
	}
	require.Eventually(t, func() bool { return d.proxy.Restore().Requests > 0 }, patience, tick)
	cancel()
	require.ErrorIs(t, <-result, context.Canceled)
	return deliver
}

func TestAWriteOrCommitThatArrivesAfterItsCallerHasLeftIsSeen(t *testing.T) {
	for _, driver := range networkDrivers {
		t.Run(driver.name+" write", func(t *testing.T) {
			d := newDoubtful(t, driver)
			d.check(t, d.giveUp(t, func(ctx context.Context, delayNext func()) error {
				delayNext()
				return fluentWrite(ctx, d.writer)
			}))
		})
		t.Run(driver.name+" commit", func(t *testing.T) {
			d := newDoubtful(t, driver)
			d.check(t, d.giveUp(t, func(ctx context.Context, delayNext func()) error {
				return d.writer.InTx(ctx, func(ctx context.Context) error {
					defer delayNext()
					return fluentWrite(ctx, d.writer)
				})
			}))
		})
	}
}

// The clock is fake, and a write that Sesame does not see stands for the one that was held up.
func TestAWriteInDoubtThatIsHeldUpForLongIsSeenInTheEnd(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		s := open(t, "sqlite::memory:", session.WithCache(cache.Memory(1<<20)))
		stock(t, s.DB())
		cachedPrice(t.Context(), t, s)
		ended, cancel := context.WithCancel(t.Context())
		cancel()
		require.Error(t, bunWrite(ended, s))
		time.Sleep(time.Minute)
		awaitHit(t, s, 10)
		execute(t, s, "UPDATE books SET price = 99")
		time.Sleep(time.Minute)
		assert.EqualValues(t, 99, cachedPrice(t.Context(), t, s))

		time.Sleep(5 * time.Minute)
		cachedPrice(t.Context(), t, s)
		misses := s.CacheStats().Misses
		time.Sleep(30 * time.Minute)
		cachedPrice(t.Context(), t, s)
		assert.Equal(t, misses, s.CacheStats().Misses, "the invalidations have stopped")
	})
}

func TestAWriteThatSurelyFailedLeavesItsTableInTheCache(t *testing.T) {
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		stock(t, db.Bun)
		s := db.Session(session.WithCache(cache.Memory(1 << 20)))
		ended, cancel := context.WithCancel(t.Context())
		cancel()
		cachedPrice(t.Context(), t, s)
		require.ErrorIs(t, fluentWrite(ended, s), context.Canceled)
		require.ErrorIs(t, fluent.Insert(t.Context(), s, &Book{ID: 1}), session.ErrDuplicateKey)
		cachedPrice(t.Context(), t, s)
		cachedPrice(t.Context(), t, s)
		assert.Positive(t, s.CacheStats().Hits)
	})
}
