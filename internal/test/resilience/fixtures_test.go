package resilience

import (
	"context"
	"crypto/rand"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/redis/go-redis/v9"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/cache"
	"github.com/sesame-orm/sesame/cache/rediscache"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/needs"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

type Author struct {
	ID    int64 `bun:",pk"`
	Name  string
	Books []Book `bun:"rel:has-many,join:id=author_id"`
}

type Book struct {
	ID       int64 `bun:",pk"`
	AuthorID int64
	Title    string
	Price    int64
	Cover    []byte
	Author   *Author `bun:"rel:belongs-to,join:author_id=id"`
	Tags     []Tag   `bun:"m2m:book_tags,join:Book=Tag"`
}

type Tag struct {
	ID   int64 `bun:",pk"`
	Name string
}

type BookTag struct {
	BookID int64 `bun:",pk"`
	TagID  int64 `bun:",pk"`
	Book   *Book `bun:"rel:belongs-to,join:book_id=id"`
	Tag    *Tag  `bun:"rel:belongs-to,join:tag_id=id"`
}

var (
	author   = fluent.Fields[Author]()
	book     = fluent.Fields[Book]()
	junction = session.WithModels((*BookTag)(nil))
)

// patience bounds every wait, and is never what a test measures.
const patience, tick = time.Minute, 5 * time.Millisecond

func stock(t testing.TB, db *bun.DB) {
	t.Helper()
	db.RegisterModel((*BookTag)(nil))
	for _, rows := range []any{
		&[]Author{{ID: 1, Name: "Ann"}, {ID: 2, Name: "Bo"}},
		&[]Book{{ID: 1, AuthorID: 1, Title: "One", Price: 10, Cover: []byte{1, 2}}, {ID: 2, AuthorID: 1, Title: "Two", Price: 20}, {ID: 3, AuthorID: 2, Title: "Three", Price: 30}},
		&[]Tag{{ID: 1, Name: "old"}, {ID: 2, Name: "new"}},
		&[]BookTag{{BookID: 1, TagID: 1}},
	} {
		_, err := db.NewCreateTable().Model(rows).Exec(t.Context())
		require.NoError(t, err)
		_, err = db.NewInsert().Model(rows).Exec(t.Context())
		require.NoError(t, err)
	}
}

func open(t testing.TB, url string, opts ...session.Option) *session.Session {
	t.Helper()
	s, err := session.Open(t.Context(), url, append(opts, junction)...)
	require.NoError(t, err)
	t.Cleanup(func() { assert.NoError(t, s.Close()) })
	return s
}

func firstBook(s *session.Session) fluent.Query[Book] {
	return fluent.From[Book](s).Where(fluent.Col(&book.ID).Eq(1))
}

func price(ctx context.Context, t testing.TB, q fluent.Query[Book]) int64 {
	t.Helper()
	b, err := q.Single(ctx)
	require.NoError(t, err)
	return b.Price
}

func cachedPrice(ctx context.Context, t testing.TB, s *session.Session) int64 {
	t.Helper()
	return price(ctx, t, firstBook(s).Cached(time.Hour))
}

func setPrice(ctx context.Context, s *session.Session, to int64) error {
	_, err := firstBook(s).Update(ctx, fluent.Set(&book.Price, to))
	return err
}

// eachStore runs a test on each database, stocked, with each store.
func eachStore(t *testing.T, test func(t *testing.T, db *testdb.DB, store cache.Store)) {
	t.Run("memory", func(t *testing.T) {
		testdb.Each(t, func(t *testing.T, db *testdb.DB) {
			stock(t, db.Bun)
			test(t, db, cache.Memory(1<<20))
		})
	})
	t.Run("redis", func(t *testing.T) {
		url, prefix := sharedRedis(t)
		testdb.Each(t, func(t *testing.T, db *testdb.DB) {
			stock(t, db.Bun)
			test(t, db, redisStore(t, url, rediscache.WithPrefix(prefix)))
		})
	})
}

// sharedRedis returns the environment's Redis, and a prefix whose keys are deleted afterwards.
func sharedRedis(t *testing.T) (url, prefix string) {
	url = needs.Variable(t, "SESAME_TEST_REDIS")
	prefix, client := "sesame-test-"+rand.Text()+":", redisClient(t, url)
	require.NoError(t, client.Ping(t.Context()).Err(), "SESAME_TEST_REDIS is set, so its server must answer")
	t.Cleanup(func() {
		ctx := context.Background()
		for _, key := range client.Keys(ctx, prefix+"*").Val() {
			assert.NoError(t, client.Del(ctx, key).Err())
		}
	})
	return url, prefix
}

func redisClient(t testing.TB, url string) *redis.Client {
	options, err := redis.ParseURL(url)
	require.NoError(t, err)
	client := redis.NewClient(options)
	t.Cleanup(func() { _ = client.Close() })
	return client
}

func redisStore(t testing.TB, url string, opts ...rediscache.Option) cache.Store {
	store, err := rediscache.New(redisClient(t, url), append([]rediscache.Option{rediscache.WithTimeout(patience)}, opts...)...)
	require.NoError(t, err)
	return store
}

// gate is a query hook that holds the first statement after it has run, until it is opened or its context ends.
type gate struct {
	once             sync.Once
	reached, release chan struct{}
	before           bool // hold it before it runs
}

func newGate(before bool) *gate {
	return &gate{reached: make(chan struct{}), release: make(chan struct{}), before: before}
}

func (g *gate) BeforeQuery(ctx context.Context, _ *bun.QueryEvent) context.Context {
	if g.before {
		g.hold(ctx)
	}
	return ctx
}

func (g *gate) AfterQuery(ctx context.Context, _ *bun.QueryEvent) { g.hold(ctx) }

func (g *gate) hold(ctx context.Context) {
	first := false
	g.once.Do(func() { first = true })
	if first {
		close(g.reached)
		select {
		case <-g.release:
		case <-ctx.Done():
		}
	}
}

// checkGoroutines fails the test if one that started after this call outlives the cleanups that were added after it.
func checkGoroutines(t *testing.T) {
	before := goroutines()
	t.Cleanup(func() {
		var left []string
		for deadline := time.Now().Add(patience); time.Now().Before(deadline); time.Sleep(4 * tick) {
			left = nil
			for id, stack := range goroutines() {
				if before[id] == "" {
					left = append(left, stack)
				}
			}
			if left == nil {
				return
			}
		}
		t.Errorf("goroutines leaked:\n%s", strings.Join(left, "\n\n"))
	})
}

func goroutines() map[string]string {
	text, stacks := make([]byte, 4<<20), map[string]string{}
	for stack := range strings.SplitSeq(string(text[:runtime.Stack(text, true)]), "\n\n") {
		id, _, _ := strings.Cut(stack, " [")
		stacks[id] = stack
	}
	return stacks
}
