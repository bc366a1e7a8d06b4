package fluent_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/relation"
	"github.com/sesame-orm/sesame/session"
)

func TestFiltersReachEveryTableOfAWrite(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		seedForum(db)
		s, ctx, u, p := db.Session(byTenant()), asTenant(t, "a"), fluent.Fields[forumUser](), fluent.Fields[forumPost]()
		posts, users := fluent.From[forumPost](s), fluent.From[forumUser](s)
		require.ErrorIs(t, failureOf(posts.Delete(ctx)), fluent.ErrNoCondition, "a filter is not the caller's condition")
		affects(t, 2)(posts.AllRows().Update(ctx, fluent.Set(&p.Score, 5)))
		affects(t, 1)(posts.Join(&p.User).AllRows().Update(ctx, fluent.Set(&p.Score, 6)))
		affects(t, 0)(posts.Where(fluent.Col(&p.User.ID).Eq(3)).Delete(ctx))
		affects(t, 3)(fluent.Table(s, "forum_posts").AllRows().Update(ctx, fluent.Named("score").Set(7)))
		affects(t, 3)(fluent.From[postScore](s).AllRows().Update(ctx, fluent.Named("score").Set(8)))
		affects(t, 1)(users.Where(relation.Any(&u.Posts)).Delete(ctx))
		affects(t, 1)(posts.AllRows().OrderByDesc(&p.ID).Take(1).Delete(ctx))
		affects(t, 2)(posts.AllRows().Restore(ctx))
		affects(t, 3)(posts.AllRows().Delete(ctx))
		affects(t, 3)(posts.AllRows().ForceDelete(ctx))
		require.Equal(t, []int{1000, 1000, 1000}, storedColumn[int](t, db, "SELECT score FROM forum_posts WHERE deleted_at IS NULL"))
	})
}

func TestTenantStampsAndGuardsWrites(t *testing.T) {
	eachWriter(t, func(t *testing.T, db *testdb.DB) {
		seedForum(db)
		s, ctx, p := db.Session(byTenant()), asTenant(t, "a"), fluent.Fields[forumPost]()
		posts, table, before := fluent.From[forumPost](s), fluent.Table(s, "forum_posts"), storedRows[forumPost](t, db)
		for i, err := range []error{
			fluent.Insert(ctx, s, &forumPost{ID: 7}, &forumPost{ID: 8, TenantID: "b"}),
			fluent.Upsert(ctx, s, &forumPost{ID: 4}),
			fluent.Upsert(ctx, s, &forumPost{ID: 7}, &forumPost{ID: 4, TenantID: "a"}),
			fluent.Upsert(ctx, s, &forumPost{ID: 2, TenantID: "b"}),
			fluent.Upsert(ctx, s, &postScore{ID: 4}),
			fluent.Update(ctx, s, &forumPost{ID: 2, TenantID: "b"}),
			table.Insert(ctx, newRow("id", 7, "TenantID", "b")),
			failureOf(posts.AllRows().Update(ctx, fluent.Set(&p.TenantID, "b"))),
			failureOf(posts.AllRows().Update(ctx, fluent.SetExpr(&p.TenantID, fluent.SQLExpr[string]("'b'")))),
			failureOf(table.AllRows().Update(ctx, fluent.Named("tenant_id").Set(nil))),
		} {
			require.ErrorIs(t, err, session.ErrCrossTenant, "case %d", i)
		}
		require.ErrorIs(t, fluent.Update(ctx, s, &forumPost{ID: 4}), session.ErrNotFound)
		require.ErrorIs(t, fluent.Delete(ctx, s, &postScore{ID: 4}), session.ErrNotFound)
		require.ErrorIs(t, fluent.Insert(t.Context(), s, &forumPost{ID: 7}), errNoForumTenant)
		require.Equal(t, before, storedRows[forumPost](t, db))

		stamped := &forumPost{ID: 7}
		require.NoError(t, fluent.Insert(ctx, s, stamped))
		require.Equal(t, "a", stamped.TenantID)
		require.NoError(t, fluent.Insert(ctx, s, &postScore{ID: 8}, &postScore{ID: 9}))
		require.NoError(t, table.Upsert(ctx, newRow("id", 10)))
		require.NoError(t, posts.WithoutFilter(session.TenantFilter).Insert(t.Context(), &forumPost{ID: 11, TenantID: "c"}))
		require.Equal(t, []string{"a", "a", "a", "a", "c"}, storedColumn[string](t, db, "SELECT tenant_id FROM forum_posts WHERE id > 6 ORDER BY id"))
	})
}

func TestWriteMayMoveARowOutOfAFilter(t *testing.T) {
	few := session.Filter[gadget]("few", func(context.Context) (session.Cond, error) { return fluent.Named("spare").Lt(5), nil })
	eachInserter(t, func(t *testing.T, db *testdb.DB, s *session.Session) {
		db.Create((*gadget)(nil))
		require.NoError(t, fluent.Insert(t.Context(), s, &gadget{Code: "hidden", Spare: 9}, &gadget{Code: "seen"}))
		require.NoError(t, fluent.Upsert(t.Context(), s, &gadget{ID: 2, Code: "seen", Spare: 8}))
		require.ErrorIs(t, fluent.Upsert(t.Context(), s, &gadget{ID: 1, Code: "hidden"}), session.ErrDuplicateKey)
		require.Equal(t, []int{9, 8}, storedColumn[int](t, db, "SELECT spare FROM gadgets ORDER BY id"))
	}, few)
}
