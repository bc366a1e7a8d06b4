package resilience

import (
	"context"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/cache"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testserver"
	"github.com/sesame-orm/sesame/session"
)

// postgresPair starts a stocked primary and a standby that has the stock too.
func postgresPair(t *testing.T) (primary, standby *testserver.Server) {
	primary = testserver.Postgres(t)
	stock(t, open(t, primary.URL).DB())
	return primary, testserver.Replica(t, primary)
}

func isOnStandby(t *testing.T, s *session.Session) bool {
	t.Helper()
	answer, err := fluent.Raw[bool](s, "SELECT pg_is_in_recovery()").OnReplica().First(t.Context())
	require.NoError(t, err)
	return answer
}

// awaitWrite repeats a write that may meet the connections of a server which has gone.
func awaitWrite(t *testing.T, s *session.Session, to int64) {
	t.Helper()
	for deadline := time.Now().Add(patience); ; time.Sleep(tick) {
		err := setPrice(t.Context(), s, to)
		if err == nil {
			return
		}
		require.ErrorIs(t, err, session.ErrUnavailable)
		require.True(t, time.Now().Before(deadline), err)
	}
}

// tagLoad inserts tags through sessions that share a store, and counts them through the cache of each.
type tagLoad struct {
	t       *testing.T
	workers sync.WaitGroup
	stopped atomic.Bool
	lastID  atomic.Int64

	mu           sync.Mutex
	acknowledged []int64
	writtenBy    map[*session.Session]int
}

func (l *tagLoad) start(s *session.Session) {
	for _, step := range []func(){func() { l.insert(s, false) }, func() { l.insert(s, true) }, func() { l.count(s) }, func() { l.count(s) }} {
		l.workers.Go(func() {
			for ; !l.stopped.Load() && !l.t.Failed(); time.Sleep(3 * tick) {
				step()
			}
		})
	}
}

func (l *tagLoad) stop() {
	l.stopped.Store(true)
	l.workers.Wait()
}

// backOff keeps the workers' attempts to connect from taking the whole machine.
func (l *tagLoad) backOff(err error) {
	assert.ErrorIs(l.t, err, session.ErrUnavailable)
	time.Sleep(20 * tick)
}

func (l *tagLoad) insert(s *session.Session, inTx bool) {
	tag := &Tag{ID: 100 + l.lastID.Add(1), Name: "load"}
	write := func(ctx context.Context) error { return fluent.Insert(ctx, s, tag) }
	var err error
	if inTx {
		err = s.InTx(l.t.Context(), write)
	} else {
		err = write(l.t.Context())
	}
	if err != nil {
		l.backOff(err)
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	l.acknowledged = append(l.acknowledged, tag.ID)
	l.writtenBy[s]++
}

func loadedTags(s *session.Session) fluent.Query[Tag] {
	return fluent.From[Tag](s).WhereOp("name", "=", "load")
}

func (l *tagLoad) count(s *session.Session) {
	l.mu.Lock()
	floor := len(l.acknowledged)
	l.mu.Unlock()
	n, err := loadedTags(s).Cached(time.Hour).Count(l.t.Context())
	if err != nil {
		l.backOff(err)
		return
	}
	assert.GreaterOrEqual(l.t, int(n), floor, "a cached read is stale")
}

// awaitProgress waits until each session has committed 30 more rows.
func (l *tagLoad) awaitProgress(sessions ...*session.Session) {
	l.t.Helper()
	written := func(s *session.Session) int {
		l.mu.Lock()
		defer l.mu.Unlock()
		return l.writtenBy[s]
	}
	for _, s := range sessions {
		before := written(s)
		require.Eventually(l.t, func() bool { return written(s) >= before+30 || l.t.Failed() }, patience, tick)
	}
}

func TestPostgresFailoverUnderLoad(t *testing.T) {
	a, b := postgresPair(t)
	a.WaitForStandby()
	redis := testserver.Redis(t)
	on := func(url string) *session.Session { return open(t, url, session.WithCache(redisStore(t, redis.URL))) }
	all := []*session.Session{
		on(testserver.PostgresURL(a.URL, b.URL)),
		on(testserver.PostgresURL(b.URL, a.URL)),
		on(testserver.PostgresURL(b.URL, a.URL) + "&target_session_attrs=read-write"),
	}
	load := &tagLoad{t: t, writtenBy: map[*session.Session]int{}}
	defer load.stop()
	for _, s := range all {
		load.start(s)
	}
	failOver := func(from, to *testserver.Server) {
		load.awaitProgress(all...)
		from.Stop()
		for _, s := range all {
			for range 25 { // more than it has connections
				require.ErrorIs(t, setPrice(t.Context(), s, 11), session.ErrUnavailable)
			}
			require.ErrorIs(t, second(firstBook(s).Single(t.Context())), session.ErrUnavailable, "a standby may lag")
		}
		to.Promote()
		load.awaitProgress(all...)
	}
	failOver(a, b)

	a.Follow(b)
	b.WaitForStandby()
	later := on(testserver.PostgresURL(a.URL, b.URL))
	require.False(t, isOnStandby(t, later))
	all = append(all, later)
	load.start(later)
	execute(t, open(t, b.URL), "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE query LIKE '%\"tags\"%' AND pid <> pg_backend_pid()")
	failOver(b, a)

	load.stop()
	tags, err := loadedTags(open(t, a.URL)).Get(t.Context())
	require.NoError(t, err)
	var stored []int64
	for _, tag := range tags {
		stored = append(stored, tag.ID)
	}
	assert.Subset(t, stored, load.acknowledged, "an acknowledged commit is lost")
	for _, s := range all {
		for hits, deadline := s.CacheStats().Hits, time.Now().Add(patience); s.CacheStats().Hits == hits; time.Sleep(tick) {
			n, err := loadedTags(s).Cached(time.Hour).Count(t.Context())
			require.NoError(t, err)
			require.Len(t, stored, int(n))
			require.True(t, time.Now().Before(deadline), "the cache is still not used")
		}
	}
	t.Logf("%d inserts: %d acknowledged, %d stored", load.lastID.Load(), len(load.acknowledged), len(stored))
}

// The standby is not synchronous here, and misses a commit that the cache has seen.
func TestPostgresFailoverLeavesNoLostCommitInTheCache(t *testing.T) {
	primary, standby := postgresPair(t)
	url, store := testserver.PostgresURL(primary.URL, standby.URL), session.WithCache(cache.Memory(1<<20))
	address := testserver.NewProxy(t, primary.URL)
	s, onlyReads := open(t, url, store), open(t, url, store)
	byAddress := open(t, address.URL, session.WithCache(cache.Memory(1<<20)))
	standby.Stop()
	require.NoError(t, setPrice(t.Context(), s, 11))
	for _, s := range []*session.Session{s, onlyReads, byAddress} {
		awaitHit(t, s, 11)
	}
	primary.Stop()
	standby.Start()
	standby.Promote()
	address.Redirect(standby.URL)

	for _, s := range []*session.Session{s, byAddress} {
		awaitPrice(t, s, 10) // not cached, so it reaches the new primary
		awaitHit(t, s, 10)
	}
	require.Eventually(t, func() bool {
		b, err := firstBook(onlyReads).Cached(time.Hour).Single(t.Context())
		return err == nil && b.Price == 10
	}, patience, tick, "a session with only hits learns of it through the store")

	t.Run("a session that is opened afterwards shares entries and invalidations", func(t *testing.T) {
		awaitHit(t, onlyReads, 10) // its own invalidation is over
		later, ctx := open(t, url, store), t.Context()
		for i, pair := range [][2]*session.Session{{s, later}, {later, s}} {
			writer, reader, want := pair[0], pair[1], int64(20+i)
			require.NoError(t, setPrice(ctx, writer, want))
			assert.Equal(t, want, cachedPrice(ctx, t, reader))
			hits := writer.CacheStats().Hits
			assert.Equal(t, want, cachedPrice(ctx, t, writer))
			assert.Equal(t, hits+1, writer.CacheStats().Hits)
		}
	})
}

func TestPostgresFailoverChoosesAHost(t *testing.T) {
	primary, standby := postgresPair(t)
	other := testserver.Replica(t, primary)
	standbyFirst, standbys := testserver.PostgresURL(standby.URL, primary.URL), testserver.PostgresURL(standby.URL, other.URL)

	t.Run("by what the URL asks for", func(t *testing.T) {
		checkGoroutines(t)
		for url, wantsStandby := range map[string]bool{
			standbyFirst: false,
			standbyFirst + "&target_session_attrs=any":                                                true,
			standbyFirst + "&default_transaction_read_only=on":                                        true,
			testserver.PostgresURL(primary.URL, standby.URL) + "&target_session_attrs=prefer-standby": true,
			standbys: true,
			testserver.PostgresURL("postgres://postgres@"+testserver.FreeAddr(t), standby.URL): true,
		} {
			s := open(t, url)
			fillPool(t, s.DB())
			assert.Equal(t, wantsStandby, isOnStandby(t, s), url)
		}
		assert.True(t, isOnStandby(t, open(t, primary.URL, session.WithReplicaURLs(standbyFirst))), "a replica's URL")
		_, err := session.Open(t.Context(), standbys+"&target_session_attrs=primary")
		assert.ErrorIs(t, err, session.ErrUnavailable)
	})

	t.Run("and no standby while the primary is only full", func(t *testing.T) {
		execute(t, open(t, primary.URL), "CREATE USER limited CONNECTION LIMIT 1")
		asLimited := func(url string) string { return strings.Replace(url, "//postgres@", "//limited@", 1) }
		require.Eventually(t, func() bool { // the standby must know the user
			s, err := session.Open(t.Context(), asLimited(standby.URL))
			return err == nil && s.Close() == nil
		}, patience, tick)
		open(t, asLimited(primary.URL))
		_, err := session.Open(t.Context(), asLimited(standbyFirst))
		assert.ErrorIs(t, err, session.ErrUnavailable)
		assert.ErrorContains(t, err, "too many connections")
	})

	t.Run("past a silent one", func(t *testing.T) {
		checkGoroutines(t)
		silent := testserver.NewProxy(t, primary.URL)
		silent.Silence()
		defer silent.Refuse()
		const neverGivesUp = "&connect_timeout=3600"
		for url, wantsStandby := range map[string]bool{
			testserver.PostgresURL(silent.URL, primary.URL):                                      false,
			testserver.PostgresURL(silent.URL, primary.URL) + "&target_session_attrs=read-write": false,
			testserver.PostgresURL(standby.URL, silent.URL):                                      true,
		} {
			ctx, cancel := context.WithTimeout(t.Context(), patience)
			s, err := session.Open(ctx, url+neverGivesUp)
			cancel()
			require.NoError(t, err, url)
			assert.Equal(t, wantsStandby, isOnStandby(t, s), url)
			require.NoError(t, s.Close())
		}
	})

	t.Run("when the primary goes silent, and when a session is opened before the promotion", func(t *testing.T) {
		front := testserver.NewProxy(t, primary.URL)
		defer front.Refuse()
		writer := open(t, testserver.PostgresURL(front.URL, standby.URL, other.URL)+"&connect_timeout=3600")
		fillPool(t, writer.DB())
		front.Silence()
		primary.Stop()
		reader := open(t, standbys, session.WithCache(cache.Memory(1<<20)))
		awaitHit(t, reader, 10)
		other.Promote()
		require.Eventually(t, func() bool {
			ctx, cancel := context.WithTimeout(t.Context(), 1500*time.Millisecond)
			defer cancel()
			return setPrice(ctx, writer, 11) == nil
		}, patience, tick)
		awaitPrice(t, reader, 11)
		awaitHit(t, reader, 11)
	})
}

// With its synchronous standby gone, the primary commits and then keeps the caller waiting.
func TestPostgresFailoverAcknowledgesNoCommitThatTheStandbyLacks(t *testing.T) {
	primary, standby := postgresPair(t)
	primary.WaitForStandby()
	url, store := testserver.PostgresURL(primary.URL, standby.URL), session.WithCache(cache.Memory(1<<20))
	admin, s, reader := open(t, primary.URL), open(t, url, store), open(t, url, store)
	awaitHit(t, reader, 10)
	standby.Stop()

	const waiting = " FROM pg_stat_activity WHERE wait_event = 'SyncRep'"
	awaitWaiters := func(want int) {
		require.Eventually(t, func() bool {
			n, err := fluent.RawScalar[int](t.Context(), admin, "SELECT count(*)"+waiting)
			return err == nil && n == want
		}, patience, tick)
	}
	interrupted := func(write func(context.Context) error, interrupt func(cancel func())) error {
		awaitWaiters(0)
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		result := make(chan error, 1)
		go func() { result <- write(ctx) }()
		awaitWaiters(1)
		interrupt(cancel)
		return <-result
	}
	oneStatement := func(ctx context.Context) error { return setPrice(ctx, s, 11) }
	for name, write := range map[string]func(context.Context) error{
		"one statement": oneStatement,
		"with rows": func(ctx context.Context) error {
			return second(fluent.Raw[int64](s, "UPDATE tags SET name = name || '.' RETURNING id").Get(ctx))
		},
		"plain bun": func(ctx context.Context) error { return second(raise(s.Bun(ctx)).Table("books").Exec(ctx)) },
		"a transaction": func(ctx context.Context) error {
			return s.InTx(ctx, func(ctx context.Context) error {
				assert.NoError(t, s.AfterCommit(ctx, func(context.Context) { t.Error("AfterCommit ran") }))
				return oneStatement(ctx)
			}, session.Retry(3))
		},
	} {
		assert.ErrorIs(t, interrupted(write, func(cancel func()) { cancel() }), context.Canceled, name)
		err := interrupted(write, func(func()) { execute(t, admin, "SELECT pg_cancel_backend(pid)"+waiting) })
		assert.Error(t, err, name)
		if name != "plain bun" { // its errors are the driver's own
			assert.ErrorIs(t, err, session.ErrUnavailable, name)
		}
		assert.Equal(t, price(t.Context(), t, firstBook(admin)), cachedPrice(t.Context(), t, reader), name)
	}
	tag, err := fluent.From[Tag](admin).Find(t.Context(), 1)
	require.NoError(t, err)
	assert.Equal(t, "old..", tag.Name, "each write happened once")

	require.ErrorIs(t, interrupted(oneStatement, func(func()) { primary.Stop() }), session.ErrUnavailable)
	standby.Start()
	standby.Promote()
	awaitPrice(t, reader, 10)
	awaitHit(t, reader, 10)
	awaitWrite(t, s, 12)
	assert.EqualValues(t, 12, cachedPrice(t.Context(), t, reader))
}
