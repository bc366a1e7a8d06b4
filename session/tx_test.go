package session_test

import (
	"context"
	"database/sql"
	"errors"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

type tally struct {
	ID    int64 `bun:",pk"`
	Count int64
}

var errGiveUp = errors.New("give up")

// tallies is a session with an empty table.
type tallies struct {
	*session.Session
	t  *testing.T
	db *testdb.DB
}

func (s tallies) add(ctx context.Context, id int64) error {
	return fluent.Insert(ctx, s.Session, &tally{ID: id})
}

func (s tallies) mustAdd(ctx context.Context, id int64) {
	s.t.Helper()
	require.NoError(s.t, s.add(ctx, id))
}

func (s tallies) requireIDs(want ...int64) {
	s.t.Helper()
	var ids []int64
	require.NoError(s.t, s.db.Bun.NewRaw("SELECT id FROM tallies").Scan(s.t.Context(), &ids))
	require.ElementsMatch(s.t, want, ids)
}

// eachCase runs each case on every driver, with a pool of that size.
func eachCase(t *testing.T, connections int, cases map[string]func(*testing.T, tallies)) {
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*tally)(nil))
		s := db.Session(session.WithMaxConnections(connections))
		for name, test := range cases {
			db.Exec("DELETE FROM tallies")
			t.Run(name, func(t *testing.T) { test(t, tallies{s, t, db}) })
		}
	})
}

func TestTransactionsOnAPoolOfOne(t *testing.T) {
	eachCase(t, 1, map[string]func(*testing.T, tallies){
		"the middle of three levels fails": middleLevelFails, "a panic rolls back and goes on": panicRollsBack,
		"an ended context is an error": endedContextFails, "cancelling rolls back": cancellingRollsBack,
		"a savepoint survives a failed statement": savepointSurvives, "read-only refuses writes": readOnlyRefuses,
		"manual": manualTransaction, "joined": joinedTransaction, "a swallowed failure is no commit": swallowedFailure,
		"retry is asked for, capped and outermost": retryIsCapped,
	})
}

func middleLevelFails(t *testing.T, s tallies) {
	var committed []int64
	var level func(ctx context.Context, n int64) error
	level = func(ctx context.Context, n int64) error {
		return s.InTx(ctx, func(ctx context.Context) error {
			s.mustAdd(ctx, n)
			require.NoError(t, s.AfterCommit(ctx, func(outside context.Context) {
				committed = append(committed, n)
				s.mustAdd(outside, 10*n)
			}))
			switch n {
			case 1:
				require.ErrorIs(t, level(ctx, 2), errGiveUp)
				require.NoError(t, level(ctx, 4))
				require.Empty(t, committed)
			case 2:
				require.NoError(t, level(ctx, 3))
				return errGiveUp
			}
			return nil
		})
	}
	require.NoError(t, level(t.Context(), 1))
	require.Equal(t, []int64{1, 4}, committed)
	s.requireIDs(1, 4, 10, 40)
}

func panicRollsBack(t *testing.T, s tallies) {
	panicking := func(ctx context.Context) {
		require.PanicsWithValue(t, "boom", func() {
			_ = s.InTx(ctx, func(ctx context.Context) error { s.mustAdd(ctx, 1); panic("boom") })
		})
	}
	panicking(t.Context())
	require.NoError(t, s.InTx(t.Context(), func(ctx context.Context) error { panicking(ctx); return s.add(ctx, 2) }))
	s.requireIDs(2)
}

func endedContextFails(t *testing.T, s tallies) {
	for _, outcome := range []error{nil, errGiveUp} {
		var ended context.Context
		require.Equal(t, outcome, s.InTx(t.Context(), func(ctx context.Context) error { ended = ctx; return outcome }))
		require.ErrorIs(t, s.add(ended, 1), session.ErrTxDone)
		require.ErrorIs(t, s.InTx(ended, func(context.Context) error { return nil }), session.ErrTxDone)
		require.ErrorIs(t, s.AfterCommit(ended, func(context.Context) {}), session.ErrTxDone)
		_, err := s.Bun(ended).NewInsert().Model(&tally{ID: 1}).Exec(ended)
		require.ErrorIs(t, err, session.ErrTxDone)
	}
	s.requireIDs()
}

func cancellingRollsBack(t *testing.T, s tallies) {
	ctx, cancel := context.WithCancel(t.Context())
	require.ErrorIs(t, s.InTx(ctx, func(ctx context.Context) error {
		s.mustAdd(ctx, 1)
		cancel()
		s.mustAdd(t.Context(), 2) // gets the only connection, although this function has not returned
		require.Error(t, s.add(context.WithoutCancel(ctx), 3))
		return nil
	}), context.Canceled)
	require.ErrorIs(t, s.InTx(ctx, func(context.Context) error { panic("must not run") }), context.Canceled)
	s.requireIDs(2)
}

func savepointSurvives(t *testing.T, s tallies) {
	require.NoError(t, s.InTx(t.Context(), func(outer context.Context) error {
		s.mustAdd(outer, 1)
		require.ErrorIs(t, s.InTx(outer, func(ctx context.Context) error {
			require.ErrorIs(t, s.add(outer, 5), session.ErrTxBusy)
			return s.add(ctx, 1)
		}), session.ErrDuplicateKey)
		return s.add(outer, 2)
	}, session.Isolation(sql.LevelSerializable)))
	s.requireIDs(1, 2)
}

func readOnlyRefuses(t *testing.T, s tallies) {
	require.Error(t, s.InTx(t.Context(), func(ctx context.Context) error {
		require.ErrorContains(t, s.add(ctx, 1), "read-only")
		_, err := s.Bun(ctx).NewInsert().Model(&tally{ID: 1}).Exec(ctx)
		return err
	}, session.ReadOnly()))
	s.mustAdd(t.Context(), 2)
	s.requireIDs(2)
}

func manualTransaction(t *testing.T, s tallies) {
	ctx, tx, err := s.Begin(t.Context())
	require.NoError(t, err)
	s.mustAdd(ctx, 1)
	inner, savepoint, err := s.Begin(ctx)
	require.NoError(t, err)
	s.mustAdd(inner, 2)
	require.NoError(t, savepoint.Rollback())
	require.ErrorIs(t, savepoint.Commit(), session.ErrTxDone)
	require.NoError(t, tx.Commit())
	require.NoError(t, tx.Rollback())
	require.ErrorIs(t, tx.Commit(), session.ErrTxDone)
	s.requireIDs(1)
}

func joinedTransaction(t *testing.T, s tallies) {
	for _, commit := range []bool{false, true} {
		tx, err := s.DB().BeginTx(t.Context(), nil)
		require.NoError(t, err)
		ctx, committed := s.JoinTx(t.Context(), tx)
		require.NoError(t, s.InTx(ctx, func(ctx context.Context) error { return s.add(ctx, 1) }), "InTx ends only what it began")
		require.NoError(t, s.AfterCommit(ctx, func(outside context.Context) { s.mustAdd(outside, 2) }))
		if commit {
			require.NoError(t, tx.Commit())
			committed()
		} else {
			require.NoError(t, tx.Rollback())
		}
		require.ErrorIs(t, s.add(ctx, 3), session.ErrTxDone)
	}
	s.requireIDs(1, 2)
}

// On PostgreSQL a failed statement fails the transaction. Everywhere, InTx must tell what became of it.
func swallowedFailure(t *testing.T, s tallies) {
	for _, fail := range []func(context.Context){
		func(ctx context.Context) { _ = s.add(ctx, 1) },
		func(ctx context.Context) { _, _ = s.Bun(ctx).NewInsert().Model(&tally{ID: 1}).Exec(ctx) },
	} {
		s.db.Exec("DELETE FROM tallies")
		err := s.InTx(t.Context(), func(ctx context.Context) error { s.mustAdd(ctx, 1); fail(ctx); return nil })
		if s.db.Kind == testdb.Postgres {
			require.Error(t, err)
			s.requireIDs()
		} else {
			require.NoError(t, err)
			s.requireIDs(1)
		}
	}
}

func retryIsCapped(t *testing.T, s tallies) {
	runs := 0
	failing := func(ctx context.Context) error { runs++; s.mustAdd(ctx, 1); return session.ErrSerialization }
	require.ErrorIs(t, s.InTx(t.Context(), failing), session.ErrSerialization)
	require.Equal(t, 1, runs)
	nested := func(ctx context.Context) error { return s.InTx(ctx, failing, session.Retry(10)) }
	require.ErrorIs(t, s.InTx(t.Context(), nested, session.Retry(3)), session.ErrSerialization)
	require.Equal(t, 1+3, runs)
	require.ErrorIs(t, s.InTx(t.Context(), func(context.Context) error { runs++; return errGiveUp }, session.Retry(3)), errGiveUp)
	require.Equal(t, 1+3+1, runs)
	s.requireIDs()
}
