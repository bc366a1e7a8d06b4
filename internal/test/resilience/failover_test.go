package resilience

import (
	"context"
	"database/sql"
	"net/url"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/cache"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/internal/test/testserver"
	"github.com/sesame-orm/sesame/session"
)

// fillPool leaves several idle connections in a pool.
func fillPool(t *testing.T, db *bun.DB) {
	const connections = 4
	db.SetMaxIdleConns(connections)
	for range connections {
		conn, err := db.Conn(t.Context())
		require.NoError(t, err)
		defer conn.Close()
	}
}

// checkFailover moves an address from a server that refuses writes to one that takes them, under each way to write.
func checkFailover(t *testing.T, connect func(*testing.T, string) *bun.DB, demoted, promoted string) {
	proxy := testserver.NewProxy(t, demoted)
	db, ctx := connect(t, proxy.URL), t.Context()
	s := sessionOn(t, db)
	inTx := func() error { return s.InTx(ctx, func(ctx context.Context) error { return setPrice(ctx, s, 11) }) }
	for name, write := range map[string]func() error{
		"one statement": func() error { return setPrice(ctx, s, 11) },
		"raw SQL":       func() error { return second(fluent.Exec(ctx, s, "UPDATE books SET price = 11")) },
		"a transaction": inTx,
		"a lock": func() error {
			return s.InTx(ctx, func(ctx context.Context) error {
				if _, err := firstBook(s).LockForUpdate().Single(ctx); err != nil {
					return err
				}
				return setPrice(ctx, s, 11)
			}, session.Isolation(sql.LevelSerializable))
		},
	} {
		proxy.Redirect(demoted)
		db.SetMaxIdleConns(0)
		fillPool(t, db)
		proxy.Redirect(promoted)
		require.ErrorIs(t, write(), session.ErrUnavailable, name)
		require.NoError(t, write(), name)
		fillPool(t, db)
		assert.Equal(t, 4, db.Stats().Idle)
		require.NoError(t, inTx(), name)
	}

	// More writers than connections, so that none is ever idle.
	proxy.Redirect(demoted)
	db.SetMaxIdleConns(0)
	db.SetMaxOpenConns(4)
	fillPool(t, db)
	proxy.Redirect(promoted)
	var writers sync.WaitGroup
	var inARow atomic.Int64
	for deadline, i := time.Now().Add(patience), 0; i < 8; i++ {
		writers.Go(func() {
			for inARow.Load() < 100 && time.Now().Before(deadline) {
				if err := inTx(); err != nil {
					assert.ErrorIs(t, err, session.ErrUnavailable)
					inARow.Store(0)
				} else {
					inARow.Add(1)
				}
			}
		})
	}
	writers.Wait()
	assert.GreaterOrEqual(t, inARow.Load(), int64(100))
}

func TestPostgresFailsOver(t *testing.T) {
	primary := testserver.Postgres(t)
	stock(t, open(t, primary.URL).DB())
	standby := testserver.Replica(t, primary)
	for _, driver := range networkDrivers[:2] {
		t.Run(driver.name, func(t *testing.T) { checkFailover(t, driver.open, standby.URL, primary.URL) })
	}
	t.Run("a write that is sent to a replica is the caller's mistake", func(t *testing.T) {
		s := open(t, primary.URL, session.WithReplicaURLs(standby.URL))
		err := second(fluent.Raw[int64](s, "SELECT lo_create(0)::int8 FROM books FOR UPDATE").OnReplica().First(t.Context()))
		require.ErrorContains(t, err, "25006")
		assert.NotErrorIs(t, err, session.ErrUnavailable)
	})
}

// asUser returns a server's URL for another user.
func asUser(server *testserver.Server, user string) string {
	scheme, rest, _ := strings.Cut(server.URL, "//")
	_, address, _ := strings.Cut(rest, "@")
	return scheme + "//" + user + "@" + address
}

func execute(t *testing.T, s *session.Session, statements ...string) {
	t.Helper()
	for _, statement := range statements {
		require.NoError(t, second(s.DB().ExecContext(t.Context(), statement)), statement)
	}
}

func TestMariaDBFailsOver(t *testing.T) {
	demoted, promoted := testserver.MariaDB(t), testserver.MariaDB(t)
	for _, server := range []*testserver.Server{demoted, promoted} {
		admin := open(t, server.URL)
		stock(t, admin.DB())
		execute(t, admin, "CREATE USER app@localhost", "GRANT SELECT, UPDATE ON test.* TO app@localhost")
	}
	execute(t, open(t, demoted.URL), "SET GLOBAL read_only = 1")
	t.Run("Open", func(t *testing.T) {
		checkFailover(t, networkDrivers[0].open, asUser(demoted, "app"), asUser(promoted, "app"))
	})
	t.Run("New", func(t *testing.T) { checkFailover(t, onMySQLDriver, asUser(demoted, "app"), asUser(promoted, "app")) })

	t.Run("a user who only reads learns of cascades", func(t *testing.T) {
		store := session.WithCache(cache.Memory(1 << 20))
		admin := open(t, promoted.URL, store)
		execute(t, admin, "CREATE DATABASE shop", "CREATE USER guest@localhost", "GRANT SELECT ON shop.* TO guest@localhost",
			"CREATE TABLE shop.notes (id bigint PRIMARY KEY, FOREIGN KEY (id) REFERENCES test.books (id) ON DELETE CASCADE)",
			"INSERT INTO shop.notes VALUES (3)")
		guest, notes := open(t, strings.TrimSuffix(asUser(promoted, "guest"), "test")+"shop", store), []string{"notes"}
		assert.Equal(t, notes, changedBy(t, guest, notes, func() error { return fluent.Delete(t.Context(), admin, &Book{ID: 3}) }))
	})
}

func TestAWriteInAReadOnlyTransactionIsNoFailover(t *testing.T) {
	for _, driver := range networkDrivers {
		t.Run(driver.name, func(t *testing.T) {
			db, ctx := testdb.New(t, driver.kind), t.Context()
			stock(t, db.Bun)
			s := sessionOn(t, driver.open(t, db.URL))
			fillPool(t, s.DB())
			lock := func(ctx context.Context) error { return second(firstBook(s).LockForUpdate().Single(ctx)) }
			err := s.InTx(ctx, lock, session.ReadOnly())
			require.Error(t, err)
			assert.NotErrorIs(t, err, session.ErrUnavailable)
			require.NoError(t, setPrice(ctx, s, 11))
			assert.Equal(t, 4, s.DB().Stats().Idle)

			tx, err := s.DB().BeginTx(ctx, &sql.TxOptions{ReadOnly: true})
			require.NoError(t, err)
			joined, _ := s.JoinTx(ctx, tx)
			err = setPrice(joined, s, 12)
			require.NoError(t, tx.Rollback())
			require.Error(t, err)
			assert.NotErrorIs(t, err, session.ErrUnavailable)
		})
	}
}

func TestAServerThatWasDownWhenBunStartedIsRecognizedLater(t *testing.T) {
	db, ctx := testdb.New(t, testdb.MySQL), t.Context()
	stock(t, db.Bun)
	use := func(s *session.Session) []string {
		require.NoError(t, s.InTx(ctx, func(ctx context.Context) error {
			return second(firstBook(s).Include(&book.Author).LockForUpdate().Single(ctx))
		}))
		require.NoError(t, fluent.Insert(ctx, s, &Tag{ID: 3}, &Tag{ID: 4}))
		require.NoError(t, second(fluent.From[Tag](s).WhereOp("id", ">", 2).Delete(ctx)))
		return db.Log.Take()
	}
	want := use(db.Session())

	proxy := testserver.NewProxy(t, db.URL)
	proxy.Refuse()
	s := sessionOn(t, onMySQLDriver(t, proxy.URL), session.WithQueryHook(db.Log))
	require.ErrorIs(t, second(firstBook(s).Single(ctx)), session.ErrUnavailable)
	db.Log.Take()
	proxy.Restore()
	assert.Equal(t, want, use(s))
}

func TestAReplicaThatRefusesTheLoginIsPassedOver(t *testing.T) {
	for _, driver := range networkDrivers {
		t.Run(driver.name, func(t *testing.T) {
			db := testdb.New(t, driver.kind)
			stock(t, db.Bun)
			for name, spoil := range map[string]func(*url.URL){
				"the user":     func(u *url.URL) { u.User = url.UserPassword("sesame_nobody", "wrong") },
				"the database": func(u *url.URL) { u.Path = "/sesame_nowhere" },
			} {
				u, err := url.Parse(db.URL)
				require.NoError(t, err)
				spoil(u)
				var s *session.Session
				if driver.name == "pgx" {
					s = db.Open(session.WithReplicaURLs(u.String()), junction)
				} else {
					s = db.Session(session.WithReplicas(driver.open(t, u.String())))
				}
				for range 3 {
					assert.NoError(t, second(firstBook(s).Single(t.Context())), name)
				}
			}
		})
	}
}
