package resilience

import (
	"context"
	"errors"
	"fmt"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/cache"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

// A trial is one fault.
type trial interface {
	fmt.Stringer
	// start returns the context of the call that the fault is to strike.
	start(parent context.Context) (context.Context, context.CancelFunc)
	// returned follows the call. A fault that has not struck by then never does.
	returned()
	// mend ends the fault, and delivers what it has held up. It may be called again.
	mend()
}

// A search runs one script again and again, with a fault at another point each time.
type search struct {
	script   script
	sessions sessions
	direct   *session.Session // meets no fault
	bookID   int64            // no other search writes it
}

func newSearch(t *testing.T, direct *session.Session, script script, sessions sessions) search {
	id := newID()
	require.NoError(t, fluent.Insert(t.Context(), direct, &Book{ID: id}))
	return search{script: script, sessions: sessions, direct: direct, bookID: id}
}

// round runs the script on a new session with one connection, and checks what it leaves behind.
// It reports whether every step worked.
func (s search) round(t *testing.T, fault trial) (flawless bool) {
	name := fault.String()
	ctx, cancel := context.WithTimeout(t.Context(), patience)
	defer cancel()
	under, err := s.sessions(session.WithMaxConnections(1), session.WithCache(cache.Memory(1<<20)), junction)
	require.NoError(t, err, name)
	defer under.Close()
	defer fault.mend()
	a := &actor{s: under, bookID: s.bookID}
	cached := a.book().Cached(time.Hour)
	before := price(ctx, t, cached)

	inside := ctx
	var commit func() error
	if s.script.begin != nil {
		inside, commit = s.script.begin(ctx, t, under)
	}
	call, endCall := fault.start(inside)
	defer endCall()
	commitErr := returned(call, t, name, func(ctx context.Context) error { return s.script.run(a, ctx) })
	fault.returned()
	a.note(commitErr)
	if err := a.firstError; err != nil {
		told := errors.Is(err, session.ErrUnavailable) || errors.Is(err, context.DeadlineExceeded) || errors.Is(err, context.Canceled)
		require.True(t, told, "%s: %v", name, err)
	}
	if commit != nil {
		fault.mend()
		commitErr = commit()
	}

	requireOwnRows(ctx, t, under, name)
	price(ctx, t, cached) // before a commit that was held up arrives
	fault.mend()
	after := s.settledPrice(ctx, t)
	if commitErr == nil {
		require.Equal(t, a.added, after-before, "%s: the commit succeeded", name)
	} else {
		require.Contains(t, []int64{0, a.added}, after-before, "%s: %v", name, commitErr)
	}
	require.Equal(t, after, price(ctx, t, cached), "%s: the cache", name)
	requireOwnRows(ctx, t, under, name)
	return a.firstError == nil && commitErr == nil
}

// settledPrice waits for the book's lock, which is free once the database has ended the script's transaction.
func (s search) settledPrice(ctx context.Context, t *testing.T) (settled int64) {
	direct := &actor{s: s.direct, bookID: s.bookID}
	require.NoError(t, s.direct.InTx(ctx, func(ctx context.Context) error {
		settled = price(ctx, t, direct.book().LockForUpdate(fluent.IgnoreOnSQLite))
		return nil
	}))
	return settled
}

// endingTrial ends the call's context when that is consulted for the nth time, so at each point that can notice.
type endingTrial struct {
	context.Context
	n      int32
	left   atomic.Int32
	cancel context.CancelFunc
}

func (e *endingTrial) String() string { return fmt.Sprintf("cancelled at look %d", e.n) }

func (e *endingTrial) start(parent context.Context) (context.Context, context.CancelFunc) {
	e.left.Store(e.n)
	e.Context, e.cancel = context.WithCancel(parent)
	return e, e.cancel
}

func (e *endingTrial) Done() <-chan struct{} {
	e.look()
	return e.Context.Done()
}

func (e *endingTrial) Err() error {
	e.look()
	return e.Context.Err()
}

func (e *endingTrial) look() {
	if e.left.Add(-1) == 0 {
		go e.cancel() // the caller may hold a lock that cancelling takes
		<-e.Context.Done()
	}
}

func (*endingTrial) returned() {}

func (*endingTrial) mend() {}

// SQLite has no network to break.
func TestACancellationAtEachPointOfATransactionOnSQLite(t *testing.T) {
	eachSQLite(t, func(t *testing.T, db *testdb.DB, sessions sessions) {
		db.Create((*Memo)(nil))
		direct := open(t, db.URL)
		for _, script := range scripts {
			t.Run(script.name, func(t *testing.T) {
				s := newSearch(t, direct, script, sessions)
				for n, struck := int32(1), true; struck; n++ {
					fault := &endingTrial{n: n}
					flawless := s.round(t, fault)
					struck = fault.left.Load() <= 0
					require.True(t, struck || flawless && n > 3, "the script fails, or is short, without a fault")
				}
			})
		}
	})
}
