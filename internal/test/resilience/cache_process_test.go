package resilience

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"os"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/cache/rediscache"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/internal/test/testserver"
	"github.com/sesame-orm/sesame/relation"
	"github.com/sesame-orm/sesame/session"
)

const peerVariable = "SESAME_TEST_PEER"

// Two processes take turns to commit a higher price, and tell each other once the commit has returned.
// All the while, readers in both refill the cache, and check each price against the last that they had heard of.
func TestTwoProcessesNeverReadOlderThanACommit(t *testing.T) {
	if peer := strings.Split(os.Getenv(peerVariable), "\n"); len(peer) == 3 {
		takeTurns(t, peer, os.Stdin, os.Stdout)
		return
	}
	url, prefix := sharedRedis(t)
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		stock(t, db.Bun)
		settings := []string{db.URL, url, prefix}
		peer := testserver.Command(t, os.Args[0], "-test.run=^TestTwoProcessesNeverReadOlderThanACommit$")
		peer.Env = append(os.Environ(), peerVariable+"="+strings.Join(settings, "\n"))
		peer.Stderr = os.Stderr
		to, err := peer.StdinPipe()
		require.NoError(t, err)
		from, err := peer.StdoutPipe()
		require.NoError(t, err)
		require.NoError(t, peer.Start())
		fmt.Fprintln(to, 10)
		takeTurns(t, settings, from, to)
		require.NoError(t, to.Close())
		output, _ := io.ReadAll(from)
		require.NoError(t, peer.Wait(), "%s", output)
	})
}

func takeTurns(t *testing.T, settings []string, from io.Reader, to io.Writer) {
	const last = 110
	s := open(t, settings[0], session.WithCache(redisStore(t, settings[1], rediscache.WithPrefix(settings[2]))))
	var committed atomic.Int64
	check := func() {
		floor := committed.Load()
		ann, err := fluent.From[Author](s).Include(relation.Of(&author.Books).OrderBy(&book.ID)).Cached(time.Hour).Find(t.Context(), 1)
		if assert.NoError(t, err) {
			assert.GreaterOrEqual(t, ann.Books[0].Price, floor)
		}
	}
	var readers sync.WaitGroup
	var done atomic.Bool
	defer readers.Wait()
	defer done.Store(true)
	for range 3 {
		readers.Go(func() {
			for ; !done.Load() && !t.Failed(); time.Sleep(100 * time.Microsecond) {
				check()
			}
		})
	}
	for lines := bufio.NewScanner(from); committed.Load() < last; {
		require.True(t, lines.Scan(), "the other process has ended")
		heard, err := strconv.ParseInt(lines.Text(), 10, 64)
		require.NoError(t, err)
		committed.Store(heard)
		check()
		if heard == last {
			break
		}
		write := func(ctx context.Context) error { return setPrice(ctx, s, heard+1) }
		if heard%4 < 2 {
			require.NoError(t, write(t.Context()))
		} else {
			require.NoError(t, s.InTx(t.Context(), write))
		}
		committed.Store(heard + 1)
		fmt.Fprintln(to, heard+1)
	}
	assert.Positive(t, s.CacheStats().Hits)
	assert.Zero(t, s.CacheStats().Errors)
}
