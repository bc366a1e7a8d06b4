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

func byModel[T any](column *string) session.Option {
	return session.Filter[T]("tenant", func(ctx context.Context) (session.Cond, error) {
		tenant, err := forumTenant(ctx)
		return fluent.Col(column).Eq(tenant), err
	})
}

func TestFiltersReachEveryTableOfARead(t *testing.T) {
	u, p, tag := fluent.Fields[forumUser](), fluent.Fields[forumPost](), fluent.Fields[forumTag]()
	kinds := map[string][]session.Option{
		"Tenant": {byTenant()},
		"Filter": {
			byModel[forumUser](&u.TenantID), byModel[forumPost](&p.TenantID), byModel[forumTag](&tag.TenantID),
			byModel[forumLink](&fluent.Fields[forumLink]().TenantID),
		},
		"ColumnFilter": {session.ColumnFilter("tenant", "TenantID", func(ctx context.Context) (session.Cond, error) {
			tenant, err := forumTenant(ctx)
			return fluent.Or(fluent.Named("tenant_id").Eq(tenant), fluent.Named("tenant_id").IsNull()), err
		})},
	}
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		seedForum(db)
		for name, opts := range kinds {
			s := db.Session(opts...)
			t.Run(name+"/own table", func(t *testing.T) { checkOwnTable(t, s) })
			t.Run(name+"/other tables", func(t *testing.T) { checkOtherTables(t, s) })
			t.Run(name+"/includes", func(t *testing.T) { checkFilteredIncludes(t, s) })
			t.Run(name+"/a failing filter sends nothing", func(t *testing.T) {
				db.Log.Take()
				posts := fluent.From[forumPost](s)
				require.ErrorIs(t, failureOf(posts.Get(t.Context())), errNoForumTenant)
				require.ErrorIs(t, failureOf(posts.AllRows().Delete(t.Context())), errNoForumTenant)
				require.ErrorIs(t, failureOf(posts.WithoutFilter("tenent").Get(asTenant(t, "a"))), fluent.ErrUnknownName)
				require.Empty(t, db.Log.Take())
			})
		}
	})
}

func checkOwnTable(t *testing.T, s *session.Session) {
	ctx, p, posts := asTenant(t, "a"), fluent.Fields[forumPost](), fluent.From[forumPost](s)
	id := fluent.Col(&p.ID)
	for _, q := range []fluent.Query[forumPost]{
		posts.Where(fluent.Or(id.Eq(1), id.Eq(4), id.Eq(2))), posts.OrWhere(id.Eq(1)).OrWhere(id.Eq(4)).OrWhere(id.Eq(2)),
		posts.Where(fluent.SQL("id = 1 OR id = 4 OR id = 2")),
	} {
		require.Equal(t, []int64{2}, visibleIDs(ctx, t, q), "an OR must not get around a filter")
	}
	affects(t, 2)(posts.Count(ctx))
	affects(t, 3)(posts.Count(asTenant(t, "b")))
	affects(t, 110)(fluent.Sum(ctx, posts, fluent.Col(&p.Score)))
	found, err := posts.Where(id.Eq(4)).Exists(ctx)
	require.NoError(t, err)
	require.False(t, found)
	page, err := posts.Take(2).Page(ctx, "")
	require.NoError(t, err)
	require.Len(t, page.Items, 2)
	require.Empty(t, page.Next)

	require.Equal(t, []int64{1, 2, 3}, visibleIDs(ctx, t, posts.WithDeleted()))
	require.Equal(t, []int64{1}, visibleIDs(ctx, t, posts.OnlyDeleted()))
	require.Equal(t, []int64{2, 3, 4, 5, 6}, visibleIDs(t.Context(), t, posts.WithoutFilter("tenant")))
	require.Equal(t, []int64{2, 3, 4, 5, 6}, visibleIDs(s.WithoutFilter(ctx, "tenant"), t, posts))
	// Bun's soft_delete tag belongs to one struct. A filter belongs to the table.
	require.Equal(t, []int64{1, 2, 3}, visibleIDs(ctx, t, fluent.Table(s, "forum_posts")))
	require.Equal(t, []int64{1, 2, 3}, visibleIDs(ctx, t, fluent.From[postScore](s)))
	require.ErrorIs(t, failureOf(posts.FromRaw("forum_posts").Get(ctx)), fluent.ErrInvalidQuery)
}

func checkOtherTables(t *testing.T, s *session.Session) {
	ctx, u, p, tag := asTenant(t, "a"), fluent.Fields[forumUser](), fluent.Fields[forumPost](), fluent.Fields[forumTag]()
	users, posts := fluent.From[forumUser](s), fluent.From[forumPost](s)
	byAuthor := fluent.Col(&p.UserID).EqCol(fluent.Col(&u.ID))
	for i, q := range []fluent.Query[forumUser]{
		users.Join(&u.Posts), users.Join(p, byAuthor), users.CrossJoin(p).Where(byAuthor),
		users.LeftJoin(&u.Posts).Where(fluent.Col(&p.ID).IsNotNull()), users.Where(relation.Any(&u.Posts)), users.Where(relation.Any("Posts.Tags")),
		users.Where(fluent.CountOf(&u.Posts).Eq(1)), users.Where(fluent.Exists(posts.Where(byAuthor))),
		users.Where(fluent.Col(&u.ID).InQuery(posts.Select(&p.UserID))),
		users.Where(fluent.Scalar[int64](posts.Where(byAuthor).Select(fluent.Num(&p.Score).Sum())).Lt(999)),
		users.Where(fluent.SQL("EXISTS ?", posts.Where(byAuthor))),
	} {
		require.Equal(t, []int64{1}, visibleIDs(ctx, t, q), "case %d", i)
	}
	require.Equal(t, []int64{4}, visibleIDs(ctx, t, users.Where(relation.None(&u.Posts))), "its only post is deleted")
	require.Equal(t, []int64{1, 4}, visibleIDs(ctx, t, users.Where(relation.All(&u.Posts, fluent.Col(&p.Score).Eq(10)))))
	require.Equal(t, []int64{1, 4}, visibleIDs(ctx, t, users.LeftJoin(&u.Posts)), "the filter is in ON, so root rows stay")
	require.Equal(t, []int64{3}, visibleIDs(ctx, t, posts.Where(fluent.Col(&p.User.ID).IsNull())))
	require.Equal(t, []int64{2}, visibleIDs(ctx, t, posts.Join(&p.Tags)))
	require.Equal(t, []int64{3}, visibleIDs(ctx, t, posts.LeftJoin(&p.Tags).Where(fluent.Col(&tag.ID).IsNull())))
	affects(t, 2)(users.RightJoin(&u.Posts).Count(ctx))
	affects(t, 1)(users.RightJoin(&u.Posts).Where(fluent.Col(&u.ID).IsNull()).Count(ctx))
	affects(t, 3)(posts.RightJoin(&p.Tags).Count(ctx))
	affects(t, 6)(users.CrossJoin("forum_tags").Count(ctx))
}

func checkFilteredIncludes(t *testing.T, s *session.Session) {
	ctx, u, p := asTenant(t, "a"), fluent.Fields[forumUser](), fluent.Fields[forumPost]()
	posts, err := fluent.From[forumPost](s).Include(&p.User, &p.Tags).OrderBy(&p.ID).Get(ctx)
	require.NoError(t, err)
	require.Len(t, posts, 2)
	require.Equal(t, int64(1), posts[0].User.ID)
	require.Equal(t, []forumTag{{1, "a"}}, posts[0].Tags)
	require.Nil(t, posts[1].User, "another tenant's")
	require.Empty(t, posts[1].Tags, "a deleted link, another tenant's link, and another tenant's tag")

	users, err := fluent.From[forumUser](s).Include(relation.Of(&u.Posts).WithDeleted().Take(5)).OrderBy(&u.ID).Get(ctx)
	require.NoError(t, err)
	require.Len(t, users, 2, "WithDeleted on an include changes only that level")
	require.Equal(t, []int{1, 1}, []int{len(users[0].Posts), len(users[1].Posts)})
	require.NoError(t, relation.Load(ctx, s, users, &u.Posts))
	require.Equal(t, []int{1, 0}, []int{len(users[0].Posts), len(users[1].Posts)})
}
