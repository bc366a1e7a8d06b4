package resilience

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/cache"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

// checkHandledFailure adds a tag, handles the failure of a statement, and adds another. Either both tags are committed
// or the commit fails, whoever began the transaction and whoever ran the statement.
func checkHandledFailure(t *testing.T, s *session.Session, statement string, survives bool) {
	t.Helper()
	for runner, fail := range map[string]func(context.Context) error{
		"Sesame":    func(ctx context.Context) error { return second(fluent.Exec(ctx, s, statement)) },
		"plain bun": func(ctx context.Context) error { return second(s.Bun(ctx).ExecContext(ctx, statement)) },
	} {
		for owner, begin := range map[string]beginFunc{"Sesame": beginSesames, "bun": beginBuns} {
			name := statement + ", run by " + runner + " in a transaction of " + owner
			first, last := newID(), newID()
			inside, commit := begin(t.Context(), t, s)
			require.NoError(t, fluent.Insert(inside, s, &Tag{ID: first}))
			require.Error(t, fail(inside), name)
			lastErr := fluent.Insert(inside, s, &Tag{ID: last})
			commitErr := commit()
			stored, err := fluent.From[Tag](s).WhereOp("id", ">=", first).Count(t.Context())
			require.NoError(t, err)
			if survives {
				require.Equal(t, results(nil, nil), results(lastErr, commitErr), name)
				require.EqualValues(t, 2, stored, name)
				continue
			}
			require.ErrorIs(t, lastErr, session.ErrTxDone, name)
			require.ErrorIs(t, commitErr, session.ErrTxDone, name)
			require.Zero(t, stored, name)
		}
	}
}

func checkLockFailure(t *testing.T, url string, survives bool) {
	s := open(t, url)
	inside, holder, err := s.Begin(t.Context())
	require.NoError(t, err)
	price(inside, t, firstBook(s).LockForUpdate())
	checkHandledFailure(t, s, "SELECT id FROM books WHERE id = 1 FOR UPDATE NOWAIT", survives)
	require.NoError(t, holder.Rollback())
}

func TestAnErrorThatEndsTheTransactionOnMySQL(t *testing.T) {
	db := testdb.New(t, testdb.MySQL)
	stock(t, db.Bun)
	db.Exec("CREATE PROCEDURE give_up() BEGIN ROLLBACK; SIGNAL SQLSTATE '23000' SET MYSQL_ERRNO = 1062; END")
	s := db.Open(session.WithCache(cache.Memory(1<<20)), junction)
	checkHandledFailure(t, s, "CALL give_up()", false)
	checkHandledFailure(t, s, "INSERT INTO tags VALUES (1, '')", true)
	checkLockFailure(t, db.URL, true)

	// The server commits before it changes a table, so here the first half stays.
	require.EqualValues(t, 10, cachedPrice(t.Context(), t, s))
	require.ErrorIs(t, s.InTx(t.Context(), func(ctx context.Context) error {
		require.NoError(t, setPrice(ctx, s, 11))
		require.Error(t, second(fluent.Exec(ctx, s, "ALTER TABLE books ADD UNIQUE (author_id)")))
		return setPrice(ctx, s, 12)
	}), session.ErrTxDone)
	require.EqualValues(t, 11, cachedPrice(t.Context(), t, s))
}

func TestAnErrorThatEndsTheTransactionOnSQLite(t *testing.T) {
	eachSQLite(t, func(t *testing.T, db *testdb.DB, sessions sessions) {
		db.Exec("CREATE TRIGGER keep BEFORE DELETE ON authors BEGIN SELECT RAISE(ROLLBACK, 'kept'); END")
		s := sessions.ofOne(t)
		checkHandledFailure(t, s, "DELETE FROM authors", false)
		checkHandledFailure(t, s, "INSERT OR ROLLBACK INTO tags VALUES (1, '')", false)
		checkHandledFailure(t, s, "INSERT INTO tags VALUES (1, '')", true)
	})
}
