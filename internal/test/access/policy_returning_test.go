package access_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

func TestReturnedRowsPassThePolicies(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		seed(db)
		s := db.Session(policies()...)
		w, owner := world{db, t, s}, fluent.Col(&note.OwnerID)
		titles := func(s *session.Session) fluent.Query[string] {
			return fluent.As[string](fluent.From[Note](s).Select(&note.Title).AllRows())
		}
		gives := func(want ...string) func([]string, error) {
			return func(got []string, err error) {
				t.Helper()
				require.NoError(t, err)
				require.Equal(t, append([]string{}, want...), got)
			}
		}
		keep := fluent.SetExpr(&note.IsShared, fluent.Col(&note.IsShared))

		// Bob can read Ann's shared note, which comes first, but he cannot write it.
		gives("bob private")(fluent.UpdateReturning(as(t, bob), titles(s).Take(1), keep))
		gives("ann shared", "ann private")(fluent.UpdateReturning(as(t, ann), titles(s).OrderByDesc(&note.ID), owner.Set(ann)))
		_, err := fluent.UpdateReturning(as(t, ann), titles(s), owner.Set(bob))
		require.ErrorIs(t, err, session.ErrDenied)

		// The rules allow handing a note over, but Ann could not read it then.
		mine := by(owner.Eq)
		handsOver := db.Session(session.Policy[Note](session.Rules{Read: mine, Update: anyRow}))
		_, err = fluent.UpdateReturning(as(t, ann), titles(handsOver), owner.Set(bob))
		require.ErrorIs(t, err, session.ErrDenied)
		require.ElementsMatch(t, []int64{ann, ann, bob, eve}, stored[int64](w, "owner_id", "notes"))

		db.Seed(&Comment{Body: "x"})
		_, err = fluent.UpdateReturning(as(t, ann), fluent.From[Comment](s).AllRows(), fluent.Set(&comment.NoteID, new(bobsPrivate)))
		require.ErrorIs(t, err, session.ErrForeignKey)

		// A filter only chooses rows, so one that leaves it is still returned. The tenant holds too.
		filtered := db.Session(
			session.Tenant("org_id", func(context.Context) (int64, error) { return 1, nil }),
			session.Filter[Note]("shared", func(context.Context) (session.Cond, error) { return fluent.Col(&note.IsShared).Eq(true), nil }),
		)
		gives("ann shared")(fluent.UpdateReturning(t.Context(), titles(filtered).Take(5), fluent.Set(&note.IsShared, false)))

		gives("bob private")(fluent.DeleteReturning(as(t, bob), titles(s)))
		roles := fluent.As[string](fluent.From[Member](s).Select(&member.Role).AllRows().OrderBy(&member.UserID))
		gives()(fluent.DeleteReturning(as(t, bob), roles))
		gives("admin", "plain")(fluent.DeleteReturning(as(t, ann), roles))
		require.Equal(t, []int64{eve}, stored[int64](w, "user_id", "members"))
	})
}
