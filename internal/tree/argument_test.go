package tree_test

import (
	"database/sql"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/relation"
	"github.com/sesame-orm/sesame/session"
)

type Country struct {
	ID   int64 `bun:",pk"`
	Name string
}

type Author struct {
	ID        int64 `bun:",pk"`
	Name      string
	CountryID int64
	Country   *Country `bun:"rel:belongs-to,join:country_id=id"`
	Mentor    *Author
}

type Book struct {
	ID       int64 `bun:",pk"`
	Title    string
	Subtitle sql.NullString
	Draft    string `bun:"-"`
	AuthorID int64
	Author   *Author
	Editor   Author `bun:"-"`
	Readers  []Author
	Writer   *Author `bun:"rel:belongs-to,join:author_id=id"`
}

// internals matches the names of Sesame's own packages and types, which a user never wrote.
const internals = `\b(tree|record|standin|run|ir|compile|model|engine|reflect|value|fault)\.[A-Z]|internal/|stand-in|%!`

func TestAMistakeNamesTheMethodTheArgumentAndTheCure(t *testing.T) {
	db := testdb.New(t, testdb.SQLite)
	db.Create((*Book)(nil))
	s, b := db.Session(), fluent.Fields[Book]()
	books, cond := fluent.From[Book](s), fluent.Col(&b.ID).Eq(1)
	var local Book
	const relationTag, fields = `bun:"rel:`, "fluent.Fields"
	for _, c := range []struct {
		query fluent.Query[Book]
		want  []string
	}{
		{books.Select(cond), []string{"Select: ", "a condition", "Where", `fluent.SQLExpr[bool]("?", cond)`}},
		{books.OrderBy("Title", cond), []string{"OrderBy, argument 2: ", "a condition"}},
		{books.GroupBy(books), []string{"GroupBy: ", "a query", "fluent.Scalar"}},
		{books.Select(fluent.Set(&b.ID, 1)), []string{"Select: ", "an assignment", "Update"}},
		{books.Select(relation.Of(&b.Writer)), []string{"Select: ", "relation.Spec", "Include"}},
		{books.Select([]string{"ID"}), []string{"Select: ", "[]string", "..."}},
		{books.Select(b.ID), []string{"Select: ", "int64", "&"}},
		{books.OrderByDesc(b.Title), []string{"OrderByDesc: ", "empty", "&"}},
		{books.Select(nil), []string{"Select: ", "nil"}},
		{books.Include(cond), []string{"Include: ", "a condition", "relation.Of"}},
		{books.Join(cond), []string{"Join: ", "a condition", "after"}},
		{books.Join(&Author{}, cond), []string{"Join: ", "*tree_test.Author", fields}},

		{books.Select(&local.Title), []string{"Select: ", "*string", fields}},
		{books.Where(fluent.Col(&local.ID).Eq(1)), []string{"fluent.Col: ", "*int64", fields}},
		{books.Where(fluent.Text(&local.Title).Contains("")), []string{"fluent.Text: ", fields}},
		{books.Where(fluent.Num[int](nil).Gt(1)), []string{"fluent.Num: ", "nil", fields}},
		{books.WhereIn(&local.ID, 1), []string{"WhereIn: ", fields}},
		{books.WhereOp(&local.Title, "like", ""), []string{"WhereOp: ", fields}},
		{books.Include(relation.Of(&local.Writer)), []string{"relation.Of: ", fields}},
		{books.Select(new(fluent.Col(&b.ID))), []string{"Select: ", "an expression", "without &"}},
		{books.Select(&cond), []string{"Select: ", "a condition"}},

		{books.Where(fluent.Col(&b.Author.Name).Eq("")), []string{"fluent.Col: ", "Book.Author", relationTag}},
		{books.OrderBy(&b.Author.Country.Name), []string{"OrderBy: ", "Book.Author", relationTag}},
		{books.OrderBy(&b.Writer.Mentor.Mentor.Country.Name), []string{"OrderBy: ", "Author.Mentor", relationTag}},
		{books.Select(&b.Editor.Country.Name), []string{"Select: ", "Book.Editor", relationTag}},
		{books.WhereNull("Author.Name"), []string{`"Author.Name"`, "Book.Author", relationTag}},
		{books.Include(&b.Author), []string{"Include: ", "Book.Author", relationTag}},
		{books.Include(b.Author), []string{"Include: ", "Book.Author", relationTag}},
		{books.Include("Readers"), []string{"Include: ", "Book.Readers", `bun:"rel:has-many`}},
		{books.Include(&b.Editor), []string{"Include: ", "Book.Editor", relationTag}},
		{books.LeftJoin(&b.Author), []string{"Join: ", "Book.Author", relationTag}},
		{books.Where(relation.Any(&b.Readers)), []string{"relation.Any: ", "Book.Readers", relationTag}},
		{books.Select(&b.Draft), []string{"Book.Draft", `bun:"-"`}},
		{books.WhereNull(&b.Writer), []string{"Book.Writer", "Include"}},

		{books.Where(fluent.Col(&b.ID).EqCol(fluent.ColOf[int64](fluent.Row{}))), []string{"fluent.ColOf: ", "fluent.Row"}},
		{books.WhereOp("ID", "like", cond), []string{"like", "fluent.Cond"}},
		{books.WhereOp("ID", "=", fluent.Set(&b.ID, 1)), []string{"Book.ID"}},
	} {
		_, err := c.query.Get(t.Context())
		require.Error(t, err, c.want)
		assert.NotRegexp(t, internals, err.Error())
		for _, want := range c.want {
			assert.ErrorContains(t, err, want)
		}
	}
	_, err := fluent.From[fluent.Row](s).Get(t.Context())
	require.ErrorContains(t, err, "fluent.Table")
	assert.NotRegexp(t, internals, err.Error())
	assert.Empty(t, db.Log.Take())

	// The cure works, and a struct that is one column is still found.
	db.Seed(&Book{ID: 1})
	selected, err := fluent.As[bool](books.Select(fluent.SQLExpr[bool]("?", cond)).OrderBy(&b.Author, b.Author, &b.Subtitle.String)).Get(t.Context())
	require.NoError(t, err)
	assert.Equal(t, []bool{true}, selected)
}

func TestAColumnMayHaveAnEmptyName(t *testing.T) {
	db := testdb.New(t, testdb.SQLite)
	db.Exec(`CREATE TABLE imported ("" INTEGER)`, "INSERT INTO imported VALUES (1), (2)")
	count, err := fluent.Table(db.Session(), "imported").WhereOp("", "=", 2).Count(t.Context())
	require.NoError(t, err)
	assert.EqualValues(t, 1, count)
}

func TestAnUnregisteredJunctionNamesItsRelationAndTheOption(t *testing.T) {
	type Post struct {
		ID        int64     `bun:",pk"`
		Countries []Country `bun:"m2m:post_countries,join:Post=Country"`
	}
	type Blog struct {
		ID     int64 `bun:",pk"`
		PostID int64
		Pinned *Post `bun:"rel:belongs-to,join:post_id=id"`
	}
	_, direct := fluent.From[Post](testdb.New(t, testdb.SQLite).Session()).Get(t.Context())
	_, related := fluent.From[Blog](testdb.New(t, testdb.SQLite).Session()).Include("Pinned").Get(t.Context())
	_, opening := session.Open(t.Context(), "sqlite::memory:", session.WithModels((*Post)(nil)))
	for _, err := range []error{direct, related, opening} {
		require.ErrorIs(t, err, fluent.ErrInvalidQuery)
		assert.Regexp(t, `Post\.Countries .*"post_countries".*session\.WithModels`, err.Error())
		assert.NotRegexp(t, `RegisterModel|not a model`, err.Error())
	}
}
