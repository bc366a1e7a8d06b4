package access_test

import (
	"context"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
	"github.com/sesame-orm/sesame/softdelete"
)

func TestRowByKeyIsHiddenOrDenied(t *testing.T) {
	eachWorld(t, func(t *testing.T, w world) {
		ctx := as(t, bob)
		for id, want := range map[int64]error{annsPrivate: session.ErrNotFound, missing: session.ErrNotFound, annsShared: session.ErrDenied} {
			require.ErrorIs(t, fluent.Update(ctx, w.s, &Note{ID: id, OrgID: 1, OwnerID: bob, Title: "taken"}), want)
			require.ErrorIs(t, fluent.Update(ctx, w.s, &noteTitle{ID: id, Title: "ann shared"}), want)
			require.ErrorIs(t, fluent.Delete(ctx, w.s, &Note{ID: id}), want)
		}
		require.Equal(t, seededTitles, w.titles())

		for range 2 { // the second changes nothing
			require.NoError(t, fluent.Update(ctx, w.s, &Note{ID: bobsPrivate, OrgID: 1, OwnerID: bob, Title: "mine"}))
		}
		require.ErrorIs(t, fluent.Update(ctx, w.s, &Note{ID: bobsPrivate, OrgID: 1, OwnerID: ann, Title: "planted"}), session.ErrDenied)
		require.Equal(t, "mine", w.titles()[2])
		require.NoError(t, fluent.Delete(ctx, w.s, &Note{ID: bobsPrivate}))
		require.Len(t, w.titles(), 3)
	})
}

func TestChainWritesTouchOnlyAllowedRows(t *testing.T) {
	eachWorld(t, func(t *testing.T, w world) {
		ctx, all := as(t, bob), fluent.From[Note](w.s).AllRows()
		require.EqualValues(t, 1, must(all.Update(ctx, fluent.Set(&note.Title, "mine"))))
		require.EqualValues(t, 1, must(all.OrderBy("id").Take(1).Update(ctx, fluent.Set(&note.Title, "first of mine"), fluent.Set(&note.OrgID, 1))))
		require.EqualValues(t, 1, must(all.Join("Org").Update(ctx, fluent.Set(&note.IsShared, true), fluent.Set(&note.OwnerID, bob))))
		require.ErrorIs(t, errorOf(all.Update(ctx, fluent.SetExpr(&note.OwnerID, fluent.Num(&note.OwnerID).Add(1)))), session.ErrDenied)
		require.Equal(t, []int64{ann, ann, bob, eve}, stored[int64](w, "owner_id", "notes ORDER BY id"))

		require.EqualValues(t, 1, must(all.Delete(ctx)))
		require.Zero(t, must(all.Restore(as(t, ann))))
		require.EqualValues(t, 1, must(all.Restore(ctx)))
		require.EqualValues(t, 1, must(fluent.Table(w.s, "notes").AllRows().ForceDelete(ctx)))
		require.Equal(t, []string{"ann private", "ann shared", "eve shared"}, w.titles())
	})
}

func TestNewRowsPassTheRuleOrNoneIsStored(t *testing.T) {
	eachWorld(t, func(t *testing.T, w world) {
		ctx := as(t, bob)
		good, bad := &Note{OrgID: 1, OwnerID: bob, Title: "good"}, &Note{OrgID: 1, OwnerID: ann, Title: "bad"}
		require.ErrorIs(t, fluent.Insert(ctx, w.s, good, bad), session.ErrDenied)
		require.Zero(t, good.ID)
		require.ErrorIs(t, fluent.Insert(ctx, w.s, &noteTitle{Title: "no owner"}), session.ErrDenied)
		require.ErrorIs(t, fluent.Insert(ctx, w.s, &Note{OrgID: 1, OwnerID: ann, Title: "ann private"}), session.ErrDenied, "and not a duplicate")
		require.Equal(t, seededTitles, w.titles())

		require.NoError(t, w.s.InTx(ctx, func(ctx context.Context) error {
			require.ErrorIs(t, fluent.Insert(ctx, w.s, bad), session.ErrDenied)
			return fluent.Insert(ctx, w.s, good)
		}))
		require.Equal(t, append(seededTitles[:4:4], "good"), w.titles())

		var row fluent.Row
		row.Set("org_id", 1)
		row.Set("owner_id", ann)
		require.ErrorIs(t, fluent.Table(w.s, "notes").Insert(ctx, &row), session.ErrDenied)
		row.Set("owner_id", bob)
		require.NoError(t, fluent.Table(w.s, "notes").Insert(ctx, &row))
	})
}

func TestManyRowsAreJudgedInFewStatements(t *testing.T) {
	eachWorld(t, func(t *testing.T, w world) {
		ctx := as(t, ann)
		members := make([]*Member, 3000)
		for i := range members {
			members[i] = &Member{OrgID: 1, UserID: int64(100 + i), Role: strconv.Itoa(i)}
		}
		require.NoError(t, fluent.Insert(ctx, w.s, members...))
		added := fluent.From[Member](w.s).Where(fluent.Col(&member.UserID).Gte(100))
		require.EqualValues(t, 3000, must(added.Update(ctx, fluent.Set(&member.Role, "plain"), fluent.Set(&member.OrgID, 1))))
		require.EqualValues(t, 3000, must(added.Delete(ctx)))
	})
}

func TestMembershipCannotGrantItself(t *testing.T) {
	eachWorld(t, func(t *testing.T, w world) {
		ctx := as(t, bob)
		require.ErrorIs(t, fluent.Insert(ctx, w.s, &Member{2, bob, "admin"}), session.ErrDenied)
		require.ErrorIs(t, fluent.Upsert(ctx, w.s, &Member{2, bob, "admin"}), session.ErrDenied)
		require.ErrorIs(t, fluent.Update(ctx, w.s, &Member{1, bob, "admin"}), session.ErrDenied)
		require.ErrorIs(t, fluent.Upsert(ctx, w.s, &Member{1, bob, "admin"}), session.ErrDenied)
		mine := fluent.From[Member](w.s).Where(fluent.Col(&member.UserID).Eq(ann))
		require.ErrorIs(t, errorOf(mine.Update(as(t, ann), fluent.Set(&member.OrgID, 2))), session.ErrDenied)
		require.Equal(t, []string{"admin", "plain", "admin"}, w.roles())

		// The rule sees the admin that Ann was, in each of the rows.
		require.EqualValues(t, 2, must(fluent.From[Member](w.s).AllRows().Update(as(t, ann), fluent.Set(&member.Role, "guest"))))
	})
}

// The rule here lets anyone join as a guest, and lets members add others. It is asked in every way that it can be written.
func TestRowsOfOneWriteCannotGrantEachOther(t *testing.T) {
	eachWorld(t, func(t *testing.T, w world) {
		w.Exec("CREATE VIEW seats AS SELECT org_id, user_id FROM members")
		for name, isMember := range map[string]func(me int64) fluent.Cond{
			"subquery": func(me int64) fluent.Cond { return fluent.Col(&member.OrgID).InQuery(orgsOf(me)) },
			"raw": func(me int64) fluent.Cond {
				return fluent.SQL("org_id IN (SELECT m.org_id FROM members m WHERE m.user_id = ?)", me)
			},
			"view": func(me int64) fluent.Cond {
				return fluent.Col(&member.OrgID).InQuery(fluent.Table(nil, "seats").Select("org_id").WhereOp("user_id", "=", me))
			},
		} {
			rule := by(func(me int64) fluent.Cond { return fluent.Or(fluent.Col(&member.Role).Eq("guest"), isMember(me)) })
			s, ctx := w.Session(session.Policy[Member](session.Rules{Read: anyRow, Create: rule, Update: rule, Delete: anyRow})), as(t, bob)
			guest, friend := &Member{2, bob, "guest"}, &Member{2, ann, "admin"}
			require.ErrorIs(t, fluent.Insert(ctx, s, &Member{2, bob, "admin"}), session.ErrDenied, name)
			require.ErrorIs(t, fluent.Insert(ctx, s, guest, friend), session.ErrDenied, name)
			require.ErrorIs(t, fluent.Upsert(ctx, s, guest, friend), session.ErrDenied, name)
			require.NoError(t, fluent.Insert(ctx, s, guest), name)
			require.NoError(t, fluent.Insert(ctx, s, friend), name)
			require.NoError(t, fluent.Update(ctx, s, &Member{2, bob, "plain"}), name)
			w.Exec("DELETE FROM members WHERE org_id = 2 AND user_id <> 3")
		}
	})
}

func TestRuleJudgesWhatIsStored(t *testing.T) {
	eachWorld(t, func(t *testing.T, w world) {
		noAdmins := by(func(me int64) fluent.Cond {
			return fluent.And(fluent.Col(&member.Role).Ne("admin"), fluent.Col(&member.OrgID).InQuery(orgsOf(me)))
		})
		s, ctx := w.Session(session.Policy[Member](session.Rules{Read: anyRow, Create: noAdmins, Update: noAdmins})), as(t, bob)
		require.NoError(t, fluent.Insert(ctx, s, &Member{OrgID: 1, UserID: eve}), "the default is not NULL")
		if w.Kind != "sqlite" { // the others drop the spaces that do not fit
			require.ErrorIs(t, fluent.Insert(ctx, s, &Member{1, missing, "admin  "}), session.ErrDenied)
			require.ErrorIs(t, fluent.Update(ctx, s, &Member{1, bob, "admin  "}), session.ErrDenied)
		}
		require.Equal(t, []string{"admin", "plain", "plain", "admin"}, w.roles())
	})
}

func TestUpsertNeedsTheRuleOfWhatItIs(t *testing.T) {
	eachWorld(t, func(t *testing.T, w world) {
		ctx := as(t, bob)
		mine := func(id int64, title string) *Note { return &Note{ID: id, OrgID: 1, OwnerID: bob, Title: title} }
		require.ErrorIs(t, fluent.Upsert(ctx, w.s, mine(annsShared, "taken")), session.ErrDenied)
		hidden := mine(annsPrivate, "taken")
		require.ErrorIs(t, fluent.Upsert(ctx, w.s, hidden), session.ErrDuplicateKey)
		require.Equal(t, mine(annsPrivate, "taken"), hidden)
		require.ErrorIs(t, fluent.Upsert(ctx, w.s, mine(50, "new"), &Note{ID: bobsPrivate, OrgID: 1, OwnerID: ann}), session.ErrDenied)
		require.Equal(t, seededTitles, w.titles())
		require.NoError(t, fluent.Upsert(ctx, w.s, mine(50, "new"), mine(bobsPrivate, "changed")))

		creates := w.Session(session.Policy[Note](session.Rules{Read: anyRow, Create: anyRow}))
		require.NoError(t, fluent.Upsert(ctx, creates, mine(51, "created")))
		require.ErrorIs(t, fluent.Upsert(ctx, creates, mine(51, "created")), session.ErrDenied)
		updates := w.Session(session.Policy[Note](session.Rules{Read: anyRow, Update: anyRow}))
		require.NoError(t, fluent.Upsert(ctx, updates, mine(51, "updated")))
		require.ErrorIs(t, fluent.Upsert(ctx, updates, mine(52, "other")), session.ErrDenied)
		require.Equal(t, []string{"changed", "eve shared", "new", "updated"}, w.titles()[2:])
	})
}

func TestFilterOfAWriteMayReadItsOwnTable(t *testing.T) {
	eachWorld(t, func(t *testing.T, w world) {
		s := w.Session(session.Filter[Member]("peers", by(func(me int64) fluent.Cond { return fluent.Col(&member.OrgID).InQuery(orgsOf(me)) })))
		require.EqualValues(t, 2, must(fluent.From[Member](s).AllRows().Update(as(t, bob), fluent.Set(&member.Role, "guest"))))
		require.NoError(t, fluent.Delete(as(t, bob), s, &Member{OrgID: 1, UserID: ann}))
		require.Equal(t, []string{"guest", "admin"}, w.roles())
	})
}

type Draft struct {
	ID      int64 `bun:",pk"`
	OwnerID int64
	IsGone  bool `bun:",notnull"`
}

func TestUpdateThatSetsTheDeletedMarkNeedsTheDeleteRule(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*Draft)(nil))
		db.Seed(&[]Draft{{ID: 1, OwnerID: ann}, {ID: 2, OwnerID: bob}})
		draft, ctx := fluent.Fields[Draft](), as(t, bob)
		owns := by(func(me int64) fluent.Cond { return fluent.Col(&draft.OwnerID).Eq(me) })
		s := db.Session(softdelete.Flag(&draft.IsGone), session.Policy[Draft](session.Rules{Read: anyRow, Update: anyRow, Delete: owns}))
		require.ErrorIs(t, fluent.Upsert(ctx, s, &Draft{ID: 1, OwnerID: ann, IsGone: true}), session.ErrDenied)
		require.NoError(t, fluent.Upsert(ctx, s, &Draft{ID: 1, OwnerID: eve}))
		drafts := fluent.From[Draft](s)
		require.EqualValues(t, 1, must(drafts.AllRows().Update(ctx, fluent.Set(&draft.IsGone, true))))
		require.Equal(t, []Draft{{ID: 1, OwnerID: eve}}, must(drafts.Get(ctx)))
	})
}

func TestRuleThatLooksUpItsOwnRowSeesTheNewValues(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		seed(db)
		mine := by(func(me int64) fluent.Cond {
			return fluent.Col(&note.ID).InQuery(fluent.From[Note](nil).Select(&note.ID).Where(fluent.Col(&note.OwnerID).Eq(me)))
		})
		s, ctx := db.Session(session.Policy[Note](session.Rules{Read: anyRow, Update: mine})), as(t, bob)
		notes := fluent.From[Note](s).AllRows()
		given := Note{ID: bobsPrivate, OrgID: 1, OwnerID: ann, Title: "forged"}
		require.ErrorIs(t, errorOf(notes.Update(ctx, fluent.Set(&note.OwnerID, ann))), session.ErrDenied)
		require.ErrorIs(t, errorOf(fluent.UpdateReturning(ctx, notes, fluent.Set(&note.OwnerID, ann))), session.ErrDenied)
		require.ErrorIs(t, fluent.Update(ctx, s, &given), session.ErrDenied)
		require.ErrorIs(t, fluent.Upsert(ctx, s, &given), session.ErrDenied)
		require.Equal(t, []int64{ann, ann, bob, eve}, stored[int64](world{DB: db, t: t}, "owner_id", "notes ORDER BY id"))
		require.EqualValues(t, 1, must(notes.Update(ctx, fluent.Set(&note.Title, "still his"))))
	})
}
