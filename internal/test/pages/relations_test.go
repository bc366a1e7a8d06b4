package pages

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/manual"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/relation"
)

type Article struct {
	ID       int64 `bun:",pk,autoincrement"`
	Title    string
	Sections []Section `bun:"rel:has-many"`
	Tags     []Tag     `bun:"m2m:article_tags,join:Article=Tag"`
}

type Section struct {
	ID        int64 `bun:",pk,autoincrement"`
	ArticleID int64 `bun:",notnull"`
	Text      string
}

type Tag struct {
	ID   int64 `bun:",pk,autoincrement"`
	Name string
}

type ArticleTag struct {
	ArticleID int64    `bun:",pk"`
	TagID     int64    `bun:",pk"`
	Article   *Article `bun:"rel:belongs-to,join:article_id=id"`
	Tag       *Tag     `bun:"rel:belongs-to,join:tag_id=id"`
}

func seedMusicAndBlog(db *testdb.DB) {
	seedMusic(db)
	db.Bun.RegisterModel((*ArticleTag)(nil))
	db.Create((*Article)(nil), (*Section)(nil), (*Tag)(nil), (*ArticleTag)(nil))
	db.Seed(&[]Tag{{Name: "go"}, {Name: "sql"}, {Name: "web"}})
}

func TestRelations(t *testing.T) {
	manual.RunExamples(t, "relations.md", seedMusicAndBlog, []manual.Example{
		{Heading: "Including", Run: include},
		{Heading: "Shaping an include", Run: shapeInclude},
		{Heading: "Conditions on related rows", Run: relatedRows},
		{Heading: "Saving a row with its relations", Run: save},
		{Heading: "Linking and unlinking", Run: link},
	})
}

func include(t *testing.T, db *testdb.DB) {
	ctx, s := t.Context(), db.Session()

	artists, err := fluent.From[Artist](s).Include(&artist.Albums).ThenInclude(&album.Tracks).Get(ctx)

	require.NoError(t, err)
	assert.Equal(t, []string{"Fog Horn", "Glove Box"}, namesOf(artists[0].Albums[1].Tracks))
	assert.Equal(t, []Album{}, artists[2].Albums)
}

func shapeInclude(t *testing.T, db *testdb.DB) {
	ctx, s := t.Context(), db.Session()

	longest := relation.Of(&album.Tracks).OrderByDesc(&track.Seconds).Take(2)
	albums, err := fluent.From[Album](s).Include(longest).Get(ctx)

	require.NoError(t, err)
	assert.Equal(t, []string{"Love at Sea", "Salt"}, namesOf(albums[0].Tracks))
	assert.Equal(t, []string{"Fog Horn", "Glove Box"}, namesOf(albums[1].Tracks))
}

func relatedRows(t *testing.T, db *testdb.DB) {
	s := db.Session()

	withLong := fluent.From[Album](s).Where(relation.Any(&album.Tracks, fluent.Col(&track.Seconds).Gt(300)))

	assert.ElementsMatch(t, []string{"Low Tide", "North Pier"}, titlesOf(rowsOf(t, withLong)))

	busiest := fluent.From[Artist](s).OrderByDesc(fluent.CountOf(&artist.Albums))

	assert.Equal(t, "Quiet Engine", rowsOf(t, busiest)[2].Name)
}

func save(t *testing.T, db *testdb.DB) {
	ctx, s := t.Context(), db.Session()

	article := Article{
		Title:    "Joins",
		Sections: []Section{{Text: "Inner"}, {Text: "Outer"}},
		Tags:     []Tag{{ID: 2}, {Name: "theory"}},
	}
	err := relation.Save(ctx, s, &article, "Sections", "Tags")

	require.NoError(t, err)
	assert.Equal(t, []Section{{1, 1, "Inner"}, {2, 1, "Outer"}}, article.Sections)
	assert.Equal(t, []Tag{{2, "sql"}, {4, "theory"}}, article.Tags)
}

func link(t *testing.T, db *testdb.DB) {
	ctx, s, article := t.Context(), db.Session(), Article{ID: 1}

	err := relation.Sync(ctx, s, &article, &article.Tags, Tag{ID: 2}, Tag{ID: 3})

	require.NoError(t, err)
	stored := []Article{{ID: 1}}
	require.NoError(t, relation.Load(ctx, s, stored, "Tags"))
	assert.Equal(t, []Tag{{2, "sql"}, {3, "web"}}, stored[0].Tags)
}
