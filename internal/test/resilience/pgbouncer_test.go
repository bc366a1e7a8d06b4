package resilience

import (
	"context"
	"os"
	"os/exec"
	"strings"
	"sync"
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

func TestPgBouncerInTransactionMode(t *testing.T) {
	db := testdb.New(t, testdb.Postgres)
	stock(t, db.Bun)
	pooler := testserver.PgBouncer(t, db.URL, 2)
	adopt := func(db *bun.DB) *session.Session {
		s, err := session.New(db, session.WithoutPreparedStatements(), junction)
		require.NoError(t, err)
		return s
	}
	sessions := map[string]*session.Session{
		"Open":            open(t, pooler.URL, session.WithoutPreparedStatements(), session.WithCache(cache.Memory(1<<20))),
		"New on pgx":      adopt(open(t, pooler.URL+"&default_query_exec_mode=cache_describe").DB()),
		"New on pgdriver": adopt(onPgdriver(t, pooler.URL)),
	}

	t.Run("the option is needed", func(t *testing.T) {
		assert.ErrorContains(t, second(firstBook(open(t, pooler.URL)).Single(t.Context())), "prepared statement")
	})
	for name, s := range sessions {
		t.Run(name, func(t *testing.T) {
			ctx, direct := t.Context(), db.Session()
			for name, read := range terminals(ctx) {
				assert.Equal(t, read(fluent.From[Book](direct)), read(fluent.From[Book](s)), name)
			}
			many := make([]*Tag, 1700) // the last statement is one that is never kept prepared
			for i := range many {
				many[i] = &Tag{ID: int64(100 + i), Name: "it's"}
			}
			require.NoError(t, fluent.Insert(ctx, s, many...))
			assert.Equal(t, results(int64(len(many)), nil), results(fluent.From[Tag](s).WhereOp("name", "=", "it's").Delete(ctx)))

			before := price(ctx, t, firstBook(s))
			var clients sync.WaitGroup
			for range 20 {
				clients.Go(func() {
					assert.NoError(t, s.InTx(ctx, func(ctx context.Context) error {
						b, err := firstBook(s).LockForUpdate().Include(&book.Author).Single(ctx)
						if err != nil {
							return err
						}
						return s.InTx(ctx, func(ctx context.Context) error { return setPrice(ctx, s, b.Price+1) })
					}))
					assert.NoError(t, second(firstBook(s).Single(ctx)))
				})
			}
			clients.Wait()
			assert.Equal(t, before+20, price(ctx, t, firstBook(s)))
		})
	}
	t.Run("a table changes", func(t *testing.T) {
		s, ctx := sessions["Open"], t.Context()
		assert.Equal(t, price(ctx, t, firstBook(s)), price(ctx, t, firstBook(s).Cached(time.Hour)))
		db.Exec("CREATE TABLE changing AS SELECT 1 AS id")
		for columns, change := range []string{"ALTER TABLE changing ADD note text", "ALTER TABLE changing ALTER id TYPE text, ADD more text", "SELECT 1"} {
			row, err := fluent.Raw[fluent.Row](s, "SELECT * FROM changing WHERE id = ?", "1").Single(ctx)
			require.NoError(t, err)
			assert.Len(t, row.Columns(), columns+1)
			db.Exec(change)
		}
	})
}

// SESAME_TEST_THROUGH_PGBOUNCER holds the arguments of a go test, such as "./fluent ./relation ./session".
func TestSuitesThroughPgBouncer(t *testing.T) {
	arguments := strings.Fields(os.Getenv("SESAME_TEST_THROUGH_PGBOUNCER"))
	if len(arguments) == 0 {
		t.Skip("SESAME_TEST_THROUGH_PGBOUNCER is not set; .ci/pgbouncer sets it")
	}
	server := os.Getenv("SESAME_TEST_POSTGRES")
	require.NotEmpty(t, server, "SESAME_TEST_POSTGRES")
	pooler := testserver.PgBouncer(t, server, 20)
	suites := exec.CommandContext(t.Context(), "go", append([]string{"test", "-count=1"}, arguments...)...)
	suites.Dir, suites.Stdout, suites.Stderr = "../../..", os.Stdout, os.Stderr
	suites.Env = append(os.Environ(), testdb.PoolerVariable+"="+pooler.Addr, "SESAME_TEST_THROUGH_PGBOUNCER=")
	require.NoError(t, suites.Run())
}
