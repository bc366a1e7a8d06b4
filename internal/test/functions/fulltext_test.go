package functions

import (
	"context"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/cache"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/relation"
	"github.com/sesame-orm/sesame/session"
)

type Article struct {
	ID       int `bun:",pk"`
	Title    string
	Body     *string `bun:"type:text"`
	Draft    bool
	ParentID *int
	Parent   *Article `bun:"rel:belongs-to,join:parent_id=id"`
}

var indexes = map[string]string{
	testdb.Postgres: `CREATE INDEX articles_search ON articles
  USING gin (to_tsvector('english', coalesce(title, '') || ' ' || coalesce(body, '')))`,
	testdb.MySQL: `CREATE FULLTEXT INDEX articles_search ON articles (title, body)`,
	testdb.SQLite: `CREATE VIRTUAL TABLE articles_search USING fts5(title, body, content='articles', content_rowid='id');
CREATE TRIGGER articles_inserted AFTER INSERT ON articles BEGIN
  INSERT INTO articles_search (rowid, title, body) VALUES (new.id, new.title, new.body);
END;
CREATE TRIGGER articles_deleted AFTER DELETE ON articles BEGIN
  INSERT INTO articles_search (articles_search, rowid, title, body) VALUES ('delete', old.id, old.title, old.body);
END;
CREATE TRIGGER articles_updated AFTER UPDATE ON articles BEGIN
  INSERT INTO articles_search (articles_search, rowid, title, body) VALUES ('delete', old.id, old.title, old.body);
  INSERT INTO articles_search (rowid, title, body) VALUES (new.id, new.title, new.body);
END;
INSERT INTO articles_search (articles_search) VALUES ('rebuild')`,
}

func TestTheManualMakesTheIndexesThatAreTested(t *testing.T) {
	manual, err := os.ReadFile("../../../docs/functions.md")
	require.NoError(t, err)
	for _, statements := range indexes {
		assert.Contains(t, strings.ReplaceAll(string(manual), "\r", ""), statements)
	}
}

func testFullText(t *testing.T, db *testdb.DB) {
	db.Create((*Article)(nil))
	db.Seed(&[]Article{
		{ID: 1, Title: "Harbour", Body: new("One dragon sleeps in the quiet harbour, far from every busy road")},
		{ID: 2, Title: "Dragon", Body: new("dragon meets dragon"), ParentID: new(1)},
		{ID: 3, Title: "Go and Éclair"},
		{ID: 4, Title: "Dragon draft", Body: new("dragon, good plans, more plans"), Draft: true},
		{ID: 5, Title: "Tea"}, {ID: 6, Title: "Coffee"}, {ID: 7, Title: "Water", Body: new("हिन्दी isn't snake_case v1.25 well-known")},
	})
	s, a := db.Session(), fluent.Fields[Article]()
	articles := fluent.From[Article](s)
	match := func(text string) fluent.Cond { return fluent.FullText(text, &a.Title, a.Body) }
	refuses(t, articles.Where(match("dragon")), fluent.ErrInvalidQuery, "articles has no full-text index on exactly (title, body)")
	db.Exec(indexes[db.Kind])

	t.Run("every word", func(t *testing.T) {
		finds(t, articles, match("DRAGON"), 1, 2, 4)
		finds(t, articles, match("harbour dragon"), 1)
		if db.Kind == testdb.Postgres { // in English it ignores the word
			finds(t, articles, match("the dragon"), 1, 2, 4)
		} else {
			finds(t, articles, match("the dragon"), 1)
		}
		finds(t, articles, match("go"), 3)
		finds(t, articles, match("go Éclair"), 3)
		finds(t, articles, match("go dragon"))
		finds(t, articles, match("drag"))
		for _, text := range []string{"हिन्दी", "water isn't", "snake_case", "v1.25", "well-known"} {
			t.Run(text, func(t *testing.T) { finds(t, articles, match(text), 7) })
		}
		for _, text := range []string{"²²²", "𝒳𝒴𝒵", "日本語", "dragon ½½½ x"} {
			t.Run(text, func(t *testing.T) { finds(t, articles, match(text)) })
		}
		finds(t, articles, match(" "), 1, 2, 3, 4, 5, 6, 7)
		finds(t, articles, match(`*** "`))
		finds(t, articles, match(numberedWords(200)))
		finds(t, articles, match("dragon "+strings.Repeat("x", 1000)))
		finds(t, articles, fluent.Not(match("dragon")), 3, 5, 6, 7)
		finds(t, articles, fluent.Or(match("tea"), id.Eq(1)), 1, 5)
	})
	t.Run("no operators", func(t *testing.T) {
		for _, text := range []string{`dragon -harbour`, `"dragon harbour`, `(dragon* +harbour`, `dragon & !harbour:`, `^dragon ~harbour @ '\`} {
			finds(t, articles, match(text), 1)
		}
		finds(t, articles, match("tea OR coffee"))
		finds(t, articles, match("title:dragon"))
	})
	t.Run("relevance", func(t *testing.T) {
		rank := fluent.Relevance("dragon", a.Body, &a.Title)
		ranked := articles.Where(match("dragon")).OrderBy(rank.Desc())
		assert.Equal(t, []int{2, 4, 1}, pluck(t, ranked, id))
		assert.Equal(t, []int{2, 4, 1, 3, 5, 6, 7}, paged(t, fluent.As[int](articles.Select(id).OrderBy(rank.Desc(), id))))
		finds(t, articles, rank.Gt(0), 1, 2, 4)
		for _, text := range []string{"", "?", "zz"} {
			rank := fluent.Relevance(text, &a.Title, a.Body)
			assert.Equal(t, []float64{0, 0}, pluck(t, articles.OrderBy(rank.Desc()).Take(2), rank))
			assert.Len(t, paged(t, articles.OrderBy(rank.Desc())), 7)
		}
		plan := planOf(t, db, ranked)
		assert.Contains(t, plan, "articles_search")
		if db.Kind == testdb.SQLite {
			assert.NotContains(t, plan, "SCAN article ")
			assert.NotContains(t, plan, "SCAN _ranked")
		}
	})
	t.Run("other tables", func(t *testing.T) {
		finds(t, fluent.Table(s, "articles"), fluent.FullText("harbour", "title", "body"), 1)
		finds(t, articles, fluent.FullText("harbour", "Parent.Title", "Parent.Body"), 2)
		finds(t, articles, fluent.Not(fluent.FullText("harbour", "Parent.Title", "Parent.Body")), 1, 3, 4, 5, 6, 7)
		finds(t, articles, relation.Any(&a.Parent, fluent.FullText("harbour", "Title", "Body")), 2)
		finds(t, fluent.Union(articles.Where(match("tea")), articles.Where(match("coffee"))), fluent.And(), 5, 6)
		refuses(t, fluent.FromQuery(articles).Where(match("tea")), fluent.ErrInvalidQuery, "search inside that query")
		refuses(t, articles.Where(fluent.FullText("x", "Title", "Parent.Body")), fluent.ErrInvalidQuery, "of one table")
		refuses(t, articles.Where(fluent.FullText("x", fluent.Text(&a.Title).Lower())), fluent.ErrInvalidQuery, "columns of a table")
		refuses(t, articles.Where(fluent.FullText("", "Title")), fluent.ErrInvalidQuery, "no full-text index")
		refuses(t, articles.Where(match(numberedWords(201))), session.ErrInvalidValue, "the limit is 200")
	})
	t.Run("a policy and the cache", func(t *testing.T) {
		published := func(context.Context) (session.Cond, error) { return fluent.Col(&a.Draft).Eq(false), nil }
		guarded := fluent.From[Article](db.Session(
			session.WithCache(cache.Memory(1<<20)), session.Policy[Article](session.Rules{Read: published, Update: published})))
		finds(t, guarded.Cached(time.Hour), match("dragon"), 1, 2)
		changed, err := guarded.Where(match("tea")).Update(t.Context(), fluent.Set(&a.Title, "Dragon tea"))
		require.NoError(t, err)
		require.EqualValues(t, 1, changed)
		finds(t, guarded.Cached(time.Hour), match("dragon"), 1, 2, 5)
	})
	if db.Kind == testdb.Postgres {
		db.Exec(`DROP INDEX articles_search`, `ALTER TABLE articles ADD "Text" tsvector GENERATED ALWAYS AS `+
			`(setweight(to_tsvector('simple', title), 'A') || to_tsvector('simple', body)) STORED`,
			`CREATE INDEX articles_search ON articles USING gin ("Text")`)
		generated := fluent.From[Article](db.Session())
		finds(t, generated, match("the dragon"), 1)
		finds(t, generated, fluent.Not(match("dragon")), 3, 5, 6, 7)
		assert.Contains(t, planOf(t, db, generated.Where(match("dragon"))), "articles_search")
	}
}

func planOf(t *testing.T, db *testdb.DB, q fluent.Query[Article]) string {
	t.Helper()
	query, args, err := q.ToSQL(t.Context())
	require.NoError(t, err)
	tx, err := db.Bun.DB.BeginTx(t.Context(), nil)
	require.NoError(t, err)
	defer func() { require.NoError(t, tx.Rollback()) }()
	explain := "EXPLAIN "
	switch db.Kind {
	case testdb.SQLite:
		explain += "QUERY PLAN "
	case testdb.Postgres: // a table this small is quicker to read whole
		_, err = tx.ExecContext(t.Context(), "SET LOCAL enable_seqscan = off")
		require.NoError(t, err)
	}
	rows, err := tx.QueryContext(t.Context(), explain+query, args...)
	require.NoError(t, err)
	defer rows.Close()
	var plan []map[string]any
	require.NoError(t, db.Bun.ScanRows(t.Context(), rows, &plan))
	return fmt.Sprintf("%s", plan)
}
