package recipes

import (
	"bytes"
	"fmt"
	"log/slog"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/relation"
	"github.com/sesame-orm/sesame/session"
)

func titlesOf(articles []Article) (titles []string) {
	for _, a := range articles {
		titles = append(titles, a.Title)
	}
	return titles
}

func favoritedByMe(t *testing.T, db *testdb.DB) {
	ctx, s, me := t.Context(), db.Session(), User{ID: 2}

	byMe := relation.Any(&article.Favorites, fluent.Col(&favorite.UserID).Eq(me.ID))
	articles, err := fluent.From[Article](s).Select("*", fluent.Bool(byMe).As("favorited")).OrderBy(&article.ID).Get(ctx)

	require.NoError(t, err)
	assert.Equal(t, []string{"Gardens", "Dragon", "Soup"}, titlesOf(articles))
	assert.Equal(t, []bool{true, false, false}, []bool{articles[0].Favorited, articles[1].Favorited, articles[2].Favorited})
}

func commentTree(t *testing.T, db *testdb.DB) {
	ctx, s, topID := t.Context(), db.Session(), int64(1)

	top := fluent.From[Comment](s).Where(fluent.Col(&comment.ID).Eq(topID))
	thread, err := fluent.Recursive(top, &comment.Replies).OrderBy(&comment.CreatedAt).Get(ctx)
	byID := map[int64]*Comment{}
	for i := range thread {
		byID[thread[i].ID] = &thread[i]
	}
	for i, c := range thread {
		if c.ID != topID {
			byID[*c.ParentID].Replies = append(byID[*c.ParentID].Replies, &thread[i])
		}
	}
	tree := byID[topID]

	require.NoError(t, err)
	assert.Equal(t, "A[B[C[]] D[]]", outline(tree))
}

func outline(c *Comment) string {
	var replies []string
	for _, reply := range c.Replies {
		replies = append(replies, outline(reply))
	}
	return fmt.Sprintf("%s%v", c.Body, replies)
}

func rankedSearch(t *testing.T, db *testdb.DB) {
	ctx, s, text := t.Context(), db.Session(), "dragon"

	best, err := fluent.From[Article](s).
		Where(fluent.FullText(text, &article.Title, &article.Body)).
		OrderByDesc(fluent.Relevance(text, &article.Title, &article.Body)).
		Take(20).Get(ctx)

	require.NoError(t, err)
	assert.Equal(t, []string{"Dragon", "Gardens"}, titlesOf(best))
}

func filterOnJSON(t *testing.T, db *testdb.DB) {
	ctx, s := t.Context(), db.Session()

	language := fluent.JSON[string](&article.Meta, "language")
	norwegian, err := fluent.From[Article](s).Where(language.Eq("no")).Get(ctx)

	require.NoError(t, err)
	assert.Equal(t, []string{"Dragon"}, titlesOf(norwegian))
}

func countsByMonth(t *testing.T, db *testdb.DB) {
	ctx, s := t.Context(), db.Session()
	oslo, err := time.LoadLocation("Europe/Oslo")
	require.NoError(t, err)

	type Monthly struct {
		Month    time.Time
		Articles int
	}
	month := fluent.StartOf(fluent.Month, &article.CreatedAt, oslo)
	byMonth := fluent.From[Article](s).GroupBy(month).Select(month.As("month"), fluent.CountAll().As("articles"))
	counts, err := fluent.As[Monthly](byMonth).OrderBy(month).Get(ctx)

	require.NoError(t, err)
	assert.Equal(t, "[{2024-01-01 00:00:00 +0100 CET 2} {2024-02-01 00:00:00 +0100 CET 1}]", fmt.Sprint(counts))
}

func topThree(t *testing.T, db *testdb.DB) {
	ctx, s := t.Context(), db.Session()

	type Standing struct {
		Username string
		Rank     int
	}
	rank := fluent.Rank(fluent.Window{}.OrderBy("-Karma")).As("rank")
	board := fluent.As[Standing](fluent.From[User](s).Select(&user.Username, rank))
	top, err := fluent.FromQuery(board).Where(rank.Lte(3)).OrderBy(rank, &user.Username).Get(ctx)

	require.NoError(t, err)
	assert.Equal(t, []Standing{{"b", 1}, {"e", 1}, {"a", 3}, {"c", 3}}, top)
}

func feed(t *testing.T, db *testdb.DB) {
	ctx, s, cursor := t.Context(), db.Session(), ""

	type Event struct {
		Kind, Body string
		ID         int64
		CreatedAt  time.Time
	}
	articles := fluent.From[Article](s).Select(fluent.Value("article").As("kind"), "Body", "ID", "CreatedAt")
	comments := fluent.From[Comment](s).Select(fluent.Value("comment").As("kind"), "Body", "ID", "CreatedAt")
	events := fluent.UnionAll(fluent.As[Event](articles), fluent.As[Event](comments))
	page, err := events.OrderBy("-CreatedAt").Take(5).Page(ctx, cursor)

	require.NoError(t, err)
	rest, err := events.OrderBy("-CreatedAt").Take(5).Page(ctx, page.Next)
	require.NoError(t, err)
	var seen string
	for _, e := range append(page.Items, rest.Items...) {
		seen += fmt.Sprintf("%.1s%d ", e.Kind, e.ID)
	}
	assert.Equal(t, "a3 c5 c4 a2 c3 c2 c1 a1 ", seen)
}

func logAndExplain(t *testing.T, db *testdb.DB) {
	var logged bytes.Buffer
	ctx, logger, threshold := t.Context(), slog.New(slog.NewTextHandler(&logged, nil)), time.Nanosecond

	logSlow := session.WithQueryLog(session.QueryLog{Logger: logger, Slow: threshold})

	s := db.Session(logSlow)

	byAuthor := fluent.From[Article](s).Where(fluent.Col(&article.AuthorID).Eq(424242))
	plan, err := fluent.Explain(ctx, byAuthor)

	require.NoError(t, err)
	assert.Contains(t, plan, "article")
	logged.Reset()
	_, err = byAuthor.Get(ctx)
	require.NoError(t, err)
	assert.Regexp(t, `WARN.*slow statement.*author_id.*reads_test.go`, logged.String())
	assert.NotContains(t, logged.String(), "=424242")
}
