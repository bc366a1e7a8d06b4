package resilience

import (
	"context"
	"errors"
	"strconv"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/test/testserver"
	"github.com/sesame-orm/sesame/session"
)

func (g *galera) locksAreLocal(t *testing.T) {
	ctx, s := t.Context(), open(t, g.url(0, 1))
	lockOn := func(node int) error {
		other := open(t, g.url(node))
		return other.InTx(ctx, func(ctx context.Context) error {
			return second(firstBook(other).LockForUpdate(fluent.NoWait).Single(ctx))
		})
	}
	err := s.InTx(ctx, func(ctx context.Context) error {
		read := price(ctx, t, firstBook(s).LockForUpdate())
		assert.ErrorIs(t, lockOn(0), session.ErrLockNotAvailable)
		assert.NoError(t, lockOn(1), "another node gives the same lock")
		g.commitOn(t, 1, 0, 50) // nor does its write wait
		return setPrice(ctx, s, read+1)
	})
	require.ErrorIs(t, err, session.ErrSerialization)
	assert.EqualValues(t, 50, price(ctx, t, firstBook(s)))

	// Both lock an author and write other rows, so nothing conflicts. Changing the author makes one of them lose.
	for _, changes := range []bool{false, true} {
		var transactions []*session.Tx
		for node := range 2 {
			s := open(t, g.url(node))
			ctx, tx, err := s.Begin(ctx)
			require.NoError(t, err)
			defer func() { _ = tx.Rollback() }()
			ann := fluent.From[Author](s).WhereOp("id", "=", 1)
			require.NoError(t, second(ann.LockForUpdate().Single(ctx)))
			if changes {
				require.NoError(t, second(ann.Update(ctx, fluent.Set(&author.Name, "Ann "+strconv.Itoa(node)))))
			}
			require.NoError(t, second(fluent.Exec(ctx, s, "UPDATE books SET price = price + 1 WHERE id = "+strconv.Itoa(node+1))))
			transactions = append(transactions, tx)
		}
		require.NoError(t, transactions[0].Commit())
		if err := transactions[1].Commit(); changes {
			assert.ErrorIs(t, err, session.ErrSerialization)
		} else {
			assert.NoError(t, err)
		}
	}
}

func (g *galera) conflictsAreRetried(t *testing.T) {
	type rest func(ctx context.Context, s *session.Session, conflict func()) error
	read := func(ctx context.Context, s *session.Session) error { return second(fluent.From[Tag](s).Count(ctx)) }
	for name, rest := range map[string]rest{
		"at a statement": func(ctx context.Context, s *session.Session, conflict func()) error {
			require.NoError(t, read(ctx, s))
			conflict()
			return read(ctx, s)
		},
		"while a statement is prepared": func(ctx context.Context, s *session.Session, conflict func()) error {
			conflict()
			return read(ctx, s)
		},
		"at a statement whose error is dropped": func(ctx context.Context, s *session.Session, conflict func()) error {
			conflict()
			_ = read(ctx, s)
			return nil
		},
		"at a plain bun query whose error is dropped": func(ctx context.Context, s *session.Session, conflict func()) error {
			conflict()
			_, _ = s.Bun(ctx).NewSelect().Table("tags").Count(ctx)
			return nil
		},
		"at COMMIT": func(_ context.Context, _ *session.Session, conflict func()) error {
			conflict()
			return nil
		},
		"at SAVEPOINT": func(ctx context.Context, s *session.Session, conflict func()) error {
			conflict()
			return s.InTx(ctx, func(context.Context) error { return nil })
		},
		"in a savepoint": func(ctx context.Context, s *session.Session, conflict func()) error {
			_ = s.InTx(ctx, func(ctx context.Context) error {
				conflict()
				return read(ctx, s)
			})
			return nil
		},
		"at RELEASE": func(ctx context.Context, s *session.Session, conflict func()) error {
			return s.InTx(ctx, func(context.Context) error {
				conflict()
				return nil
			})
		},
		"at ROLLBACK TO": func(ctx context.Context, s *session.Session, conflict func()) error {
			_ = s.InTx(ctx, func(context.Context) error {
				conflict()
				return assert.AnError
			})
			return read(ctx, s)
		},
	} {
		for way, opts := range map[string][]session.Option{"prepared": nil, "unprepared": {session.WithoutPreparedStatements()}} {
			t.Run(name+" "+way, func(t *testing.T) {
				s, runs := open(t, g.url(0, 1), opts...), 0
				require.NoError(t, s.InTx(t.Context(), func(ctx context.Context) error {
					runs++
					require.NoError(t, second(fluent.Exec(ctx, s, "UPDATE books SET price = price + 1 WHERE id = 1")))
					return rest(ctx, s, func() {
						if runs == 1 {
							g.commitOn(t, 1, 0, 50)
						}
					})
				}, session.Retry(2)))
				assert.Equal(t, 2, runs)
				assert.EqualValues(t, 51, price(t.Context(), t, firstBook(g.admins[2])))
			})
		}
	}
}

// After an error, the engine asks whether the transaction goes on. The conflict comes just before that question.
func (g *galera) conflictBehindAnotherError(t *testing.T) {
	proxy, _ := g.proxy(t, 0)
	s := open(t, proxy.URL)
	ctx, tx, err := s.Begin(t.Context())
	require.NoError(t, err)
	defer func() { _ = tx.Rollback() }()
	require.NoError(t, setPrice(ctx, s, 11))
	stalled := proxy.Arm(testserver.Fault{Request: 2, At: testserver.BeforeRequest, Stall: true})
	failed := make(chan error, 1)
	go func() { failed <- second(s.Bun(ctx).ExecContext(ctx, "INSERT INTO tags (id) VALUES (1)")) }()
	<-stalled
	g.commitOn(t, 1, 0, 50)
	proxy.Restore()
	require.ErrorContains(t, <-failed, "Duplicate")

	assert.ErrorIs(t, setPrice(ctx, s, 12), session.ErrSerialization)
	assert.ErrorIs(t, tx.Commit(), session.ErrSerialization)
	assert.EqualValues(t, 50, price(t.Context(), t, firstBook(s)), "no statement ran outside the transaction")
}

type Draft struct {
	ID      int64 `bun:",pk,autoincrement"`
	Text    string
	Version int64 `bun:",notnull" sesame:"version"`
}

func (g *galera) createTable(t *testing.T, model any) {
	db := g.admins[0].DB()
	require.NoError(t, second(db.NewDropTable().Model(model).IfExists().Exec(t.Context())))
	require.NoError(t, second(db.NewCreateTable().Model(model).Exec(t.Context())))
}

func (g *galera) versionsGuard(t *testing.T) {
	g.createTable(t, (*Draft)(nil))
	ctx, sessions := t.Context(), []*session.Session{open(t, g.url(0)), open(t, g.url(1))}
	for range 30 {
		draft := Draft{Text: "new"}
		require.NoError(t, fluent.Insert(ctx, sessions[0], &draft))
		results := make(chan error, len(sessions))
		for node, s := range sessions {
			mine := Draft{ID: draft.ID, Text: strconv.Itoa(node), Version: draft.Version}
			go func() { results <- fluent.Update(ctx, s, &mine) }()
		}
		first, last := <-results, <-results
		require.NotEqual(t, first == nil, last == nil, "one wins: %v, %v", first, last)
		if lost := errors.Join(first, last); !errors.Is(lost, session.ErrSerialization) {
			require.ErrorIs(t, lost, session.ErrStaleVersion)
		}
	}
}

// beforeQuery is a query hook.
type beforeQuery func(context.Context, *bun.QueryEvent)

func (f beforeQuery) BeforeQuery(ctx context.Context, event *bun.QueryEvent) context.Context {
	f(ctx, event)
	return ctx
}

func (beforeQuery) AfterQuery(context.Context, *bun.QueryEvent) {}

// withoutReturning makes a session insert as it does on MySQL, where the keys are counted from the first.
func withoutReturning(s *session.Session) *session.Session {
	(*engine.Engine)(s).Dialect().Returning = false
	return s
}

func newDrafts(prefix string) []*Draft {
	drafts := make([]*Draft, 20)
	for i := range drafts {
		drafts[i] = &Draft{Text: prefix + " " + strconv.Itoa(i)}
	}
	return drafts
}

func (g *galera) requireStored(t *testing.T, drafts []*Draft) {
	t.Helper()
	stored, err := fluent.From[Draft](g.admins[2]).Get(t.Context())
	require.NoError(t, err)
	texts := map[int64]string{}
	for _, draft := range stored {
		texts[draft.ID] = draft.Text
	}
	for _, draft := range drafts {
		require.Equal(t, draft.Text, texts[draft.ID])
	}
}

func (g *galera) keysAreRight(t *testing.T) {
	ctx := t.Context()
	g.createTable(t, (*Draft)(nil))
	for node := range g.nodes {
		for _, s := range []*session.Session{open(t, g.url(node)), withoutReturning(open(t, g.url(node)))} {
			drafts := newDrafts("node " + strconv.Itoa(node))
			require.NoError(t, fluent.Insert(ctx, s, drafts...))
			g.requireStored(t, drafts)
			assert.EqualValues(t, 3, drafts[1].ID-drafts[0].ID)
		}
	}

	// The step changes just before the insert, as when a node leaves. Another node then adds rows at the keys that were counted.
	g.createTable(t, (*Draft)(nil))
	g.set(t, 0, "wsrep_auto_increment_control", "OFF", "ON")
	var s *session.Session
	statements := 0
	meddle := beforeQuery(func(ctx context.Context, event *bun.QueryEvent) {
		switch {
		case statements == 0 && event.Operation() == "INSERT":
			statements++
			require.NoError(t, second(s.Bun(ctx).ExecContext(ctx, "SET auto_increment_increment = 1")))
		case statements == 1 && event.Operation() == "SELECT":
			statements++
			execute(t, g.admins[1], "INSERT INTO drafts SELECT seq, 'other', 1 FROM seq_22_to_99")
			require.NoError(t, second(fluent.From[Draft](g.admins[0]).Find(t.Context(), 99)))
		}
	})
	s = withoutReturning(open(t, g.url(0)+"?auto_increment_increment=3&auto_increment_offset=1", session.WithQueryHook(meddle)))
	drafts := newDrafts("mine")
	require.NoError(t, fluent.Insert(ctx, s, drafts...))
	require.Equal(t, 2, statements)
	g.requireStored(t, drafts)
}

func (g *galera) lostCommitIsNotRepeated(t *testing.T) {
	proxy, address := g.proxy(t, 0)
	s, runs := open(t, appURL(address, g.nodes[1].Addr)), 0
	err := s.InTx(t.Context(), func(ctx context.Context) error {
		runs++
		defer proxy.Arm(testserver.Fault{Request: 1, At: testserver.BeforeReply})
		return second(fluent.Exec(ctx, s, "UPDATE books SET price = price + 1 WHERE id = 1"))
	}, session.Retry(5))
	require.ErrorIs(t, err, session.ErrUnavailable)
	assert.Equal(t, 1, runs)
	assert.EqualValues(t, 11, price(t.Context(), t, firstBook(g.admins[2])))
}
