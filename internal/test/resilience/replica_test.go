package resilience

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/cache"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testserver"
	"github.com/sesame-orm/sesame/session"
)

// The replica's replay is paused at a price of 10 while the primary has 11, so each answer shows where it came from.
const onReplica, onPrimary int64 = 10, 11

func awaitPrice(t *testing.T, s *session.Session, want int64) {
	t.Helper()
	require.Eventually(t, func() bool {
		b, err := firstBook(s).Single(t.Context())
		return err == nil && b.Price == want
	}, patience, tick)
}

func TestStreamingReplica(t *testing.T) {
	primary := testserver.Postgres(t)
	replica, direct := testserver.Replica(t, primary), open(t, primary.URL)
	stock(t, direct.DB())
	standby := open(t, replica.URL)
	awaitPrice(t, standby, onReplica)
	require.NoError(t, second(fluent.Exec(t.Context(), standby, "SELECT pg_wal_replay_pause()")))
	require.Eventually(t, func() bool {
		state, _ := fluent.RawScalar[string](t.Context(), standby, "SELECT pg_get_wal_replay_pause_state()")
		return state == "paused"
	}, patience, tick)
	require.NoError(t, setPrice(t.Context(), direct, onPrimary))

	t.Run("reads go to the replica", func(t *testing.T) {
		s, err := session.New(direct.DB(), session.WithReplicas(standby.DB()))
		require.NoError(t, err)
		defer s.Close()
		ctx := t.Context()
		for name, read := range terminals(ctx) {
			assert.Equal(t, read(fluent.From[Book](standby)), read(fluent.From[Book](s)), name)
		}
		streamed := 0
		for b, err := range firstBook(s).Stream(ctx) {
			streamed++
			assert.Equal(t, results(onReplica, nil), results(b.Price, err))
		}
		assert.Equal(t, 1, streamed)
		assert.Equal(t, results(onReplica, nil), results(fluent.Raw[int64](s, "SELECT price FROM books WHERE id = 1").OnReplica().First(ctx)))
	})

	t.Run("the rest goes to the primary", func(t *testing.T) {
		s, ctx := open(t, primary.URL, session.WithReplicaURLs(replica.URL), session.WithCache(cache.Memory(1<<20))), t.Context()
		assert.Equal(t, onPrimary, price(session.OnPrimary(ctx), t, firstBook(s)))
		assert.Equal(t, onPrimary, cachedPrice(ctx, t, s))
		assert.Equal(t, results(onPrimary, nil), results(fluent.RawScalar[int64](ctx, s, "SELECT price FROM books WHERE id = 1")))
		require.NoError(t, s.InTx(ctx, func(ctx context.Context) error {
			assert.Equal(t, onPrimary, price(ctx, t, firstBook(s).LockForUpdate()))
			return nil
		}))
		require.NoError(t, s.InTx(ctx, func(ctx context.Context) error {
			assert.Equal(t, onPrimary, price(ctx, t, firstBook(s)))
			return nil
		}, session.ReadOnly()))
		added := &Book{ID: 4}
		require.NoError(t, fluent.Insert(ctx, s, added))
		require.NoError(t, fluent.Upsert(ctx, s, added))
		require.NoError(t, fluent.Update(ctx, s, added))
		require.NoError(t, fluent.Delete(ctx, s, added))
		assert.Equal(t, onReplica, price(ctx, t, firstBook(s)))
	})

	t.Run("replicas take turns, and a query stays on one", func(t *testing.T) {
		s, seen := open(t, primary.URL, session.WithReplicaURLs(replica.URL, primary.URL)), map[int64]int{}
		for range 6 {
			b, err := firstBook(s).Include("Author.Books").Single(t.Context())
			require.NoError(t, err)
			assert.Equal(t, b.Price, b.Author.Books[0].Price)
			seen[b.Price]++
		}
		assert.Equal(t, map[int64]int{onReplica: 3, onPrimary: 3}, seen)
	})

	t.Run("a dead replica is passed over until it is back", func(t *testing.T) {
		checkGoroutines(t)
		proxy := testserver.NewProxy(t, replica.URL)
		proxy.Refuse()
		s := open(t, primary.URL, session.WithReplicaURLs(proxy.URL))
		both := open(t, primary.URL, session.WithReplicaURLs(proxy.URL, replica.URL))
		for range 2 {
			for range 4 {
				assert.Equal(t, onPrimary, price(t.Context(), t, firstBook(s)))
				assert.Equal(t, onReplica, price(t.Context(), t, firstBook(both)))
			}
			proxy.Restore()
			awaitPrice(t, s, onReplica)
			proxy.Refuse()
		}
	})

	t.Run("so is a silent one, by callers with a deadline", func(t *testing.T) {
		checkGoroutines(t)
		proxy := testserver.NewProxy(t, replica.URL)
		s := open(t, primary.URL, session.WithReplicaURLs(proxy.URL))
		awaitPrice(t, s, onReplica)
		proxy.Silence()
		defer proxy.Refuse()
		require.Eventually(t, func() bool {
			b, err := firstBook(s).WithTimeout(500 * time.Millisecond).Single(t.Context())
			return err == nil && b.Price == onPrimary
		}, patience, tick)
	})

	t.Run("a crashed replica catches up", func(t *testing.T) {
		s := open(t, primary.URL, session.WithReplicaURLs(replica.URL))
		awaitPrice(t, s, onReplica)
		replica.Stop()
		assert.Equal(t, onPrimary, price(t.Context(), t, firstBook(s)))
		require.NoError(t, setPrice(t.Context(), s, 12))
		replica.Start()
		require.Eventually(t, func() bool {
			b, err := firstBook(s).WhereRaw("pg_is_in_recovery()").Single(t.Context())
			return err == nil && b.Price == 12
		}, patience, tick)
	})
}
