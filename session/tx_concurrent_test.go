package session_test

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

func TestConcurrentTransactions(t *testing.T) {
	eachCase(t, 4, map[string]func(*testing.T, tallies){
		"goroutines share a context": sharedContext, "two sessions each read and then write": readThenWrite,
		"a deadlock is retried": deadlockIsRetried, "a timeout leaves no answer for the next statement": timeoutLeavesNoAnswer,
	})
}

func sharedContext(t *testing.T, s tallies) {
	var want []int64
	require.NoError(t, s.InTx(t.Context(), func(ctx context.Context) error {
		var workers errgroup.Group
		for id := range int64(10) {
			want = append(want, id, 100+id)
			workers.Go(func() error {
				_, err := fluent.From[tally](s.Session).Get(ctx)
				return errors.Join(err, s.add(ctx, id), fluent.Upsert(ctx, s.Session, &tally{ID: id}, &tally{ID: 100 + id}))
			})
		}
		return workers.Wait()
	}))
	s.requireIDs(want...)
}

func increment(ctx context.Context, s *session.Session) error {
	return s.InTx(ctx, func(ctx context.Context) error {
		row, err := fluent.From[tally](s).LockForUpdate(fluent.IgnoreOnSQLite).Find(ctx, 1)
		if err != nil {
			return err
		}
		row.Count++
		return fluent.Update(ctx, s, &row)
	})
}

func requireIncrements(t *testing.T, sessions ...*session.Session) {
	require.NoError(t, fluent.Insert(t.Context(), sessions[0], &tally{ID: 1}))
	var workers errgroup.Group
	for i := range 30 {
		workers.Go(func() error {
			s := sessions[i%len(sessions)]
			_, err := fluent.From[tally](s).Count(t.Context())
			return errors.Join(err, increment(t.Context(), s))
		})
	}
	require.NoError(t, workers.Wait())
	row, err := fluent.From[tally](sessions[0]).Single(t.Context())
	require.NoError(t, err)
	require.Equal(t, int64(30), row.Count)
}

func readThenWrite(t *testing.T, s tallies) { requireIncrements(t, s.Session, s.db.Session()) }

func deadlockIsRetried(t *testing.T, s tallies) {
	if s.db.Kind == testdb.SQLite {
		t.Skip("SQLite has one writer, so no deadlocks")
	}
	s.db.Exec("INSERT INTO tallies VALUES (0, 0), (1, 0)")
	var runs atomic.Int32
	var bothHoldOne sync.WaitGroup
	var workers errgroup.Group
	bothHoldOne.Add(2)
	for first := range 2 {
		meet := sync.OnceFunc(func() { bothHoldOne.Done(); bothHoldOne.Wait() })
		workers.Go(func() error {
			return s.InTx(t.Context(), func(ctx context.Context) error {
				runs.Add(1)
				const bump = "UPDATE tallies SET count = count + 1 WHERE id = ?"
				_, err := fluent.Exec(ctx, s.Session, bump, first)
				meet()
				if err == nil {
					_, err = s.Bun(ctx).ExecContext(ctx, bump, 1-first) // plain bun's errors count too
				}
				return err
			}, session.Retry(5))
		})
	}
	require.NoError(t, workers.Wait())
	require.Greater(t, runs.Load(), int32(2))
	rows, err := fluent.From[tally](s.Session).OrderBy("id").Get(t.Context())
	require.NoError(t, err)
	require.Equal(t, []tally{{0, 2}, {1, 2}}, rows)
}

func timeoutLeavesNoAnswer(t *testing.T, s tallies) {
	slow := map[string]string{testdb.Postgres: "SELECT 7 FROM pg_sleep(0.3)", testdb.MySQL: "SELECT 7 + SLEEP(0.3)"}[s.db.Kind]
	if slow == "" {
		t.Skip("this database cannot sleep")
	}
	timeOut := func(ctx context.Context) error {
		ctx, cancel := context.WithTimeout(ctx, 100*time.Millisecond)
		defer cancel()
		_, err := fluent.RawScalar[int](ctx, s.Session, slow)
		return err
	}
	for _, run := range []func() error{func() error { return timeOut(t.Context()) }, func() error { return s.InTx(t.Context(), timeOut) }} {
		require.ErrorIs(t, run(), context.DeadlineExceeded)
		for i := range 5 {
			got, err := fluent.RawScalar[int](t.Context(), s.Session, "SELECT ? + 100", i)
			require.NoError(t, err)
			require.Equal(t, i+100, got)
		}
	}
}
