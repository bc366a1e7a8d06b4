package recipes

import (
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/relation"
	"github.com/sesame-orm/sesame/session"
)

func stored(t *testing.T, s *session.Session, id int64) Article {
	t.Helper()
	found, err := fluent.From[Article](s).Include(&article.Tags).Find(t.Context(), id)
	require.NoError(t, err)
	return found
}

func saveWithTags(t *testing.T, db *testdb.DB) {
	ctx, s := t.Context(), db.Session()
	require.NoError(t, fluent.Insert(ctx, s, &Tag{Name: "go"}))

	post := Article{Title: "Joins", Tags: []Tag{{Name: "go"}, {Name: "sql"}}}
	err := relation.Save(ctx, s, &post, &article.Tags)

	require.NoError(t, err)
	assert.Equal(t, []Tag{{"go"}, {"sql"}}, stored(t, s, post.ID).Tags)
}

func replaceTags(t *testing.T, db *testdb.DB) {
	ctx, s := t.Context(), db.Session()
	post := Article{Title: "Indexes", Tags: []Tag{{"old"}, {"sql"}}}
	require.NoError(t, relation.Save(ctx, s, &post, &article.Tags))

	sql, theory := Tag{Name: "sql"}, Tag{Name: "theory"}
	_, err := fluent.InsertNew(ctx, s, &sql, &theory)
	if err == nil {
		err = relation.Sync(ctx, s, &post, &post.Tags, sql, theory)
	}

	require.NoError(t, err)
	assert.Equal(t, []Tag{{"sql"}, {"theory"}}, stored(t, s, post.ID).Tags)
}

func favoriteOnce(t *testing.T, db *testdb.DB) {
	ctx, s, me, post := t.Context(), db.Session(), User{ID: 2}, Article{ID: 1}
	for _, want := range []int64{1, 0} {
		added, err := fluent.InsertNew(ctx, s, &Favorite{UserID: me.ID, ArticleID: post.ID})

		require.NoError(t, err)
		assert.Equal(t, want, added)
	}
}

func claimJob(t *testing.T, db *testdb.DB) {
	ctx, s := t.Context(), db.Session()
	for _, want := range [][]Job{{{2, "running"}}, {}} {
		queued := fluent.From[Job](s).Where(fluent.Col(&job.State).Eq("queued"))
		next := queued.OrderBy(&job.ID).Take(1).LockForUpdate(fluent.SkipLocked)
		claimed, err := fluent.UpdateReturning(ctx, next, fluent.Set(&job.State, "running"))

		require.NoError(t, err)
		assert.Equal(t, want, claimed)
	}
}

func copyRows(t *testing.T, db *testdb.DB) {
	ctx, s, from, to := t.Context(), db.Session(), User{ID: 2}, User{ID: 5}

	favorites := fluent.From[Favorite](s)
	theirs := favorites.Where(fluent.Col(&favorite.UserID).Eq(from.ID))
	copied, err := fluent.InsertFrom(ctx, favorites, theirs.Select(fluent.Value(to.ID).As("UserID"), &favorite.ArticleID))

	require.NoError(t, err)
	assert.EqualValues(t, 1, copied)
	all, err := favorites.OrderBy(&favorite.UserID).Get(ctx)
	require.NoError(t, err)
	assert.Equal(t, []Favorite{{2, 1}, {5, 1}}, all)
}

func addToCounter(t *testing.T, db *testdb.DB) {
	ctx, s := t.Context(), db.Session()
	for want := range int64(3) {
		add := fluent.SetExpr(&pageView.Views, fluent.Num(&pageView.Views).AddCol(fluent.Excluded(&pageView.Views)))
		seen := PageView{Path: "/about", Views: 1}
		err := fluent.OnConflictSet(fluent.From[PageView](s), add).Upsert(ctx, &seen)

		require.NoError(t, err)
		assert.Equal(t, want+1, seen.Views)
	}
}

func whichFieldIsTaken(t *testing.T, db *testdb.DB) {
	ctx, s := t.Context(), db.Session()
	for want, newcomer := range map[string]User{"Username": {Username: "a", Email: "new@example.com"}, "Email": {Username: "new", Email: "a@example.com"}} {
		var taken []string

		err := fluent.Insert(ctx, s, &newcomer)
		if refused, ok := errors.AsType[*session.ConstraintError](err); ok && errors.Is(err, session.ErrDuplicateKey) {
			taken = refused.Fields
		}

		assert.Equal(t, []string{want}, taken)
	}
}

func keepTimes(t *testing.T, db *testdb.DB) {
	ctx, s, post := t.Context(), db.Session(), Article{ID: 3}

	_, err := fluent.From[Article](s).Where(fluent.Col(&article.ID).Eq(post.ID)).Update(ctx, fluent.Set(&article.Title, "Stew"))

	require.NoError(t, err)
	post = stored(t, s, post.ID)
	assert.WithinDuration(t, january(31, 23), post.CreatedAt, 0)
	assert.WithinDuration(t, time.Now(), post.UpdatedAt, time.Hour)
}
