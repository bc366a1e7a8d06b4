package resilience

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"net/http"
	"os"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/internal/test/testserver"
)

// randomRequest has far more shapes than a session keeps statements.
func randomRequest(random *rand.Rand) string {
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	arguments := []string{fmt.Sprintf("take=%d", 1+random.IntN(30)), "orderBy=" + pick("id", "-id", "name", "-price,name", "shelf.name")}
	for range 1 + random.IntN(5) {
		arguments = append(arguments, pick(
			fmt.Sprintf("%s%s=%d", pick("id", "price", "shelfId"), pick("Above", "Below", "From", "NotEqualTo"), random.IntN(80)),
			fmt.Sprintf("%s%s=%c", pick("name", "shelf.name"), pick("Contains", "StartsWith", "EndsWith"), 'a'+random.IntN(10)),
			fmt.Sprintf("priceNotIn=%s%d", strings.Repeat("7,", random.IntN(40)), random.IntN(80)),
		))
	}
	return "/item" + pick("", "", "", ".csv", ".jsonl") + "?" + strings.Join(arguments, "&") +
		pick("", "&include=total", "&include=shelf", "&fields=id,name", "&include=sum(price)")
}

// SESAME_TEST_LOAD sets how long the load lasts on each database, such as 1m.
func TestTwoHundredClients(t *testing.T) {
	const clients, connections, samples = 200, 20, 20
	duration, err := time.ParseDuration(cmp.Or(os.Getenv("SESAME_TEST_LOAD"), "3s"))
	require.NoError(t, err)
	if os.Getenv("SESAME_TEST_MYSQL") != "" { // it counts statements for the whole server, so no other test may share it
		t.Setenv("SESAME_TEST_MYSQL", testserver.MariaDB(t).URL)
	}
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		shelve(db)
		if db.Kind == testdb.Postgres {
			db.Exec("CREATE VIEW prepared AS SELECT count(*) AS n FROM pg_prepared_statements")
		}
		s := serve(t, db.URL)
		ctx, stop := context.WithCancel(t.Context())
		var answered atomic.Int64
		var running sync.WaitGroup
		defer running.Wait()
		defer stop()
		for client := range uint64(clients) {
			running.Go(func() {
				for random := rand.New(rand.NewPCG(1, client)); ctx.Err() == nil && !t.Failed(); answered.Add(1) {
					path := randomRequest(random)
					if status, answer, err := s.send(path, ""); err != nil || status != http.StatusOK {
						t.Errorf("%s: %d %s %v", path, status, answer, err)
					}
				}
			})
		}
		var memory []int
		statements := 0
		for start := time.Now(); len(memory) < samples; {
			time.Sleep(time.Until(start.Add(duration * time.Duration(len(memory)+1) / samples)))
			memory = append(memory, s.mebibytes(t, "VmRSS"))
			if len(memory)%5 == 0 {
				statements = max(statements, preparedStatements(t, db, s, connections))
			}
		}
		stop()
		running.Wait()
		t.Logf("%d requests in %s; at most %d prepared statements; memory in MiB: %v", answered.Load(), duration, statements, memory)
		assert.GreaterOrEqual(t, answered.Load(), int64(clients))
		// Each request under way may hold one statement that the session has let go.
		assert.LessOrEqual(t, statements, connections*engine.DefaultStatements+clients)
		assert.Less(t, s.mebibytes(t, "VmHWM"), 300)
		t.Run("memory is flat", func(t *testing.T) {
			if duration < time.Minute {
				t.Skip("a short load is all warm-up; set SESAME_TEST_LOAD to 1m or more")
			}
			firstHalf, lastQuarter := memory[:samples/2], memory[3*samples/4:]
			assert.LessOrEqual(t, slices.Max(lastQuarter), slices.Max(firstHalf)*5/4)
		})
	})
}

// preparedStatements returns how many the server holds. PostgreSQL tells only of the connection that asks, so that is scaled up.
func preparedStatements(t *testing.T, db *testdb.DB, s *served, connections int) int {
	switch db.Kind {
	case testdb.MySQL:
		return preparedOnMariaDB(t, db.Session())
	case testdb.Postgres:
		_, answer, err := s.send("/prepared.jsonl", "")
		require.NoError(t, err)
		var row struct{ N int }
		require.NoError(t, json.Unmarshal([]byte(answer), &row), answer)
		require.Positive(t, row.N)
		return row.N * connections
	}
	return 0
}
