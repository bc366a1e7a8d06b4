package resilience

import (
	"context"
	"errors"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
)

// A script is a call for a fault to strike.
type script struct {
	name string
	// begin, if there is one, starts a transaction around the call. It and its commit have no deadline, and meet no fault.
	begin beginFunc
	// run returns the error of its own commit, if it has one.
	run func(a *actor, ctx context.Context) error
}

type beginFunc func(ctx context.Context, t *testing.T, s *session.Session) (inside context.Context, commit func() error)

const joinedScript = "in a joined transaction"

var scripts = []script{
	{name: "two transactions", run: (*actor).twoTransactions},
	{name: "no transaction", run: (*actor).statements},
	{name: "in a longer transaction", run: (*actor).steps, begin: beginSesames},
	{name: joinedScript, run: (*actor).steps, begin: beginBuns},
}

func beginSesames(ctx context.Context, t *testing.T, s *session.Session) (context.Context, func() error) {
	inside, tx, err := s.Begin(ctx)
	require.NoError(t, err)
	return inside, tx.Commit
}

func beginBuns(ctx context.Context, t *testing.T, s *session.Session) (context.Context, func() error) {
	tx, err := s.DB().BeginTx(ctx, nil)
	require.NoError(t, err)
	inside, committed := s.JoinTx(ctx, tx)
	return inside, func() error {
		if err := tx.Commit(); err != nil {
			return err
		}
		committed()
		return nil
	}
}

// An actor runs a script on a book of its own. It carries on after each error, as careless code does.
type actor struct {
	s      *session.Session
	bookID int64

	added      int64 // to the price, by the steps that reported success
	firstError error
}

func (a *actor) book() fluent.Query[Book] {
	return fluent.From[Book](a.s).Where(fluent.Col(&book.ID).Eq(a.bookID))
}

func (a *actor) note(err error) (succeeded bool) {
	if a.firstError == nil && !errors.Is(err, errUndo) {
		a.firstError = err
	}
	return err == nil
}

func (a *actor) add(ctx context.Context, n int64) error {
	return second(a.book().Update(ctx, fluent.SetExpr(&book.Price, fluent.Num(&book.Price).Add(n))))
}

func (a *actor) addAndUndo(ctx context.Context) error {
	a.note(a.add(ctx, 100))
	return errUndo
}

// twoTransactions rolls back the first, so that the second starts with statements that are known and not yet prepared.
func (a *actor) twoTransactions(ctx context.Context) error {
	a.note(a.s.InTx(ctx, func(ctx context.Context) error {
		a.insertOnce(ctx)
		return a.addAndUndo(ctx)
	}))
	return a.s.InTx(ctx, func(ctx context.Context) error {
		_, _ = a.s.Bun(ctx).NewSelect().Model((*Author)(nil)).Count(ctx) // its errors are the driver's own
		return a.steps(ctx)
	})
}

func (a *actor) steps(ctx context.Context) error {
	if a.note(a.add(ctx, 1)) {
		a.added++
	}
	a.note(a.s.InTx(ctx, a.addAndUndo))
	if a.note(a.s.InTx(ctx, func(ctx context.Context) error { return a.add(ctx, 10) })) {
		a.added += 10
	}
	a.leaveStream(ctx)
	return nil
}

func (a *actor) statements(ctx context.Context) error {
	a.note(second(fluent.From[Author](a.s).Get(ctx)))
	a.leaveStream(ctx)
	a.note(second(fluent.Exec(ctx, a.s, "SELECT 1")))
	a.insertOnce(ctx)
	return nil
}

var lastID atomic.Int64

func newID() int64 { return 100 + lastID.Add(1) }

type Memo struct {
	ID   int64 `bun:",pk"`
	Body []byte
	Kind string `bun:",nullzero,default:'plain'"`
}

// insertOnce mixes a value and a default, so its statement is not kept prepared and is closed again.
func (a *actor) insertOnce(ctx context.Context) {
	a.note(fluent.Insert(ctx, a.s, &Memo{ID: newID(), Body: []byte{1}}, &Memo{ID: newID(), Kind: "other"}))
}

func (a *actor) leaveStream(ctx context.Context) {
	for _, err := range fluent.Raw[Author](a.s, "SELECT id, name FROM authors").Stream(ctx) {
		a.note(err)
		break
	}
}

// requireOwnRows fails on a connection that is an answer behind, or is still held.
func requireOwnRows(ctx context.Context, t *testing.T, s *session.Session, round string) {
	t.Helper()
	for id, want := range map[int64]string{1: "Ann", 2: "Bo"} {
		got, err := fluent.From[Author](s).Find(ctx, id)
		require.NoError(t, err, round)
		require.Equal(t, want, got.Name, round)
	}
}
