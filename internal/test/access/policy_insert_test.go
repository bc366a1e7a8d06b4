package access_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

// Drawer refers to its own table.
type Drawer struct {
	ID       int64 `bun:",pk"`
	OwnerID  int64
	ParentID *int64
	Parent   *Drawer `bun:"rel:belongs-to,join:parent_id=id"`
}

func TestPoliciesHoldInEachKindOfInsert(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		seed(db)
		db.Create((*Drawer)(nil))
		db.Seed(&Drawer{ID: 1, OwnerID: ann})
		owns := by(func(me int64) fluent.Cond { return fluent.Named("owner_id").Eq(me) })
		w := world{db, t, db.Session(append(policies(), session.Policy[Drawer](session.Rules{Read: owns, Create: owns}))...)}
		ctx, notes := as(t, bob), fluent.From[Note](w.s)

		t.Run("InsertNew", func(t *testing.T) {
			mine := func(title string) *Note { return &Note{OrgID: 1, OwnerID: bob, Title: title} }
			for _, title := range []string{"ann private", "free"} { // the answer does not tell which is taken
				require.ErrorIs(t, errorOf(fluent.InsertNew(ctx, w.s, mine("undone"), &Note{OrgID: 1, OwnerID: ann, Title: title})), session.ErrDenied)
			}
			for _, user := range []int64{eve, ann} {
				require.ErrorIs(t, errorOf(fluent.InsertNew(ctx, w.s, &Member{OrgID: 1, UserID: user})), session.ErrDenied)
			}
			require.ErrorIs(t, errorOf(fluent.InsertNew(ctx, w.s, &Comment{NoteID: new(annsPrivate)})), session.ErrForeignKey)
			underHidden := []*Drawer{{ID: 1, OwnerID: bob}, {ID: 2, OwnerID: bob, ParentID: new(int64(1))}}
			require.ErrorIs(t, errorOf(fluent.InsertNew(ctx, w.s, underHidden...)), session.ErrForeignKey)
			require.Equal(t, seededTitles, w.titles())

			taken, free := mine("ann private"), mine("new")
			require.EqualValues(t, 1, must(fluent.InsertNew(ctx, w.s, taken, free)))
			require.Equal(t, mine("ann private"), taken)
			require.Equal(t, "new", must(notes.Find(ctx, free.ID)).Title)
			require.EqualValues(t, 1, must(fluent.InsertNew(as(t, ann), w.s, &Member{OrgID: 1, UserID: bob, Role: "admin"}, &Member{OrgID: 1, UserID: eve})))
			require.Equal(t, []string{"admin", "plain", "plain", "admin"}, w.roles())
		})

		t.Run("OnConflictSet", func(t *testing.T) {
			upsert := func(title string, set fluent.Assignment) error {
				return fluent.OnConflictSet(notes.OnConflict(&note.Title), set).Upsert(ctx, &Note{OrgID: 1, OwnerID: bob, Title: title, IsShared: true})
			}
			share := fluent.SetExpr(&note.IsShared, fluent.Excluded(&note.IsShared))
			require.ErrorIs(t, upsert("bob private", fluent.SetExpr(&note.OwnerID, fluent.Num(&note.OwnerID).SubCol(fluent.Excluded(&note.OrgID)))), session.ErrDenied)
			require.ErrorIs(t, upsert("ann shared", fluent.SetExpr(&note.OwnerID, fluent.Excluded(&note.OwnerID))), session.ErrDenied)
			require.ErrorIs(t, upsert("ann private", share), session.ErrDuplicateKey)
			require.NoError(t, upsert("bob private", share))
			require.Equal(t, []int64{ann, bob, eve}, stored[int64](w, "owner_id", "notes WHERE is_shared ORDER BY id"))
		})

		t.Run("InsertFrom", func(t *testing.T) {
			before := len(w.titles())
			copies := notes.Select("*", fluent.Concat("copy of ", &note.Title).As("title")).OrderBy(&note.ID)
			require.ErrorIs(t, errorOf(fluent.InsertFrom(ctx, notes, copies)), session.ErrDenied, "one is Ann's")
			require.EqualValues(t, 3, must(fluent.InsertFrom(ctx, notes, copies.Select(fluent.Value(bob).As("owner_id")))))
			require.Equal(t, []string{"copy of ann shared", "copy of bob private", "copy of new"}, w.titles()[before:])

			comments, onEach := fluent.From[Comment](w.s), notes.Select(fluent.Col(&note.ID).As("note_id"))
			require.ErrorIs(t, errorOf(fluent.InsertFrom(ctx, comments, onEach.WithoutFilter(session.PolicyFilter))), session.ErrForeignKey)
			require.EqualValues(t, 6, must(fluent.InsertFrom(ctx, comments.WithoutFilter(session.PolicyFilter), onEach)), "the query keeps its policy")
			require.ErrorIs(t, errorOf(fluent.InsertFrom(context.Background(), comments, onEach)), errSignedOut)
		})
	})
}
