package fluent_test

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/fluent"
)

// jsonOf returns a query's rows as JSON, after checking that Count and Exists agree with them.
func jsonOf[T any](t *testing.T, q fluent.Query[T]) string {
	t.Helper()
	rows := rowsOf(t, fluent.As[fluent.Row](q))
	count, err := q.Count(t.Context())
	require.NoError(t, err)
	require.Len(t, rows, int(count), "Count")
	exists, err := q.Exists(t.Context())
	require.NoError(t, err)
	require.Equal(t, count > 0, exists, "Exists")
	values := make([][]any, len(rows))
	for i, row := range rows {
		values[i] = row.Values()
	}
	text, err := json.Marshal(values)
	require.NoError(t, err)
	return string(text)
}

func TestJoinsAndGroups(t *testing.T) {
	a, b, mentor := anAuthor, aBook, fluent.Alias[author]("boss")
	wrote := fluent.Col(b.AuthorID).EqCol(fluent.Col(&a.ID))
	hundreds := func() fluent.NumExpr[int64] { return fluent.Num(&b.Pages).Div(100) }
	eachLibrary(t, func(t *testing.T, l library) {
		pairs := l.authors.Select(&a.ID, &b.ID).OrderBy(fluent.Col(&a.ID).NullsLast(), &b.ID)
		books := l.books
		for name, c := range map[string]struct {
			q    fluent.Query[author]
			want string
		}{
			"inner join by relation":     {pairs.Join(&a.Books), `[[1,1],[1,2],[2,3],[2,4]]`},
			"inner join by name":         {pairs.Join("books"), `[[1,1],[1,2],[2,3],[2,4]]`},
			"inner join by model":        {pairs.Join(b), `[[1,1],[1,2],[2,3],[2,4]]`},
			"inner join by condition":    {pairs.Join(b, fluent.Col(&b.Flags).EqCol(fluent.Col(&a.ID))), `[[1,1],[3,2]]`},
			"left join":                  {pairs.LeftJoin(&a.Books), `[[1,1],[1,2],[2,3],[2,4],[3,null]]`},
			"left join with a condition": {pairs.LeftJoin(&a.Books, fluent.Col(&b.Pages).Eq(100)), `[[1,1],[2,null],[3,null]]`},
			"right join":                 {pairs.RightJoin(b, wrote), `[[1,1],[1,2],[2,3],[2,4],[null,5]]`},
			"cross join":                 {pairs.CrossJoin(b).WhereIn(&b.ID, 5), `[[1,5],[2,5],[3,5]]`},
			"a path in a join's condition": {
				pairs.Join(b, wrote, fluent.Col(&a.Mentor.Name).Eq("Ann")), `[[2,3],[2,4]]`,
			},
			"a path from a joined table": {pairs.Join(&a.Books).Where(fluent.Col(&b.Author.Mentor.Name).Eq("Ann")), `[[2,3],[2,4]]`},
			"self-join": {
				l.authors.Join(mentor, fluent.Col(&mentor.ID).EqCol(fluent.Col(a.MentorID))).Select(&a.Name, &mentor.Name).OrderBy("boss.id"),
				`[["Bo","Ann"],["Cy","Bo"]]`,
			},
			"join to a named table": {
				l.authors.Join("book AS w", fluent.Named("w.author_id").EqCol(fluent.Named("author.id"))).Select("name", "w.title").WhereOp("w.id", "=", 3),
				`[["Bo","Cedar"]]`,
			},
			"table.*": {l.authors.Join(&a.Mentor).Select("mentor.*").WhereIn(&a.ID, 2), `[[1,"Ann","NO",null]]`},
			"a relation's count": {
				l.authors.Select(&a.ID, fluent.CountOf(&a.Books, fluent.Col(&b.Pages).Gt(0))).OrderBy(&a.ID), `[[1,2],[2,1],[3,0]]`,
			},
			"distinct rows of a join": {l.authors.Join(&a.Books).Distinct().OrderBy(&a.ID), `[[1,"Ann","NO",null],[2,"Bo",null,1]]`},
			"distinct column":         {fluent.As[author](books.Select(&b.Pages).Distinct().OrderBy("-Pages")), `[[250],[100],[75],[0]]`},
			"distinct with NULL":      {fluent.As[author](books.Select(&b.AuthorID).Distinct().OrderBy(fluent.Col(&b.AuthorID).NullsLast())), `[[1],[2],[null]]`},
			"distinct expression":     {fluent.As[author](books.Select(hundreds()).Distinct().OrderBy(hundreds())), `[[0],[1],[2]]`},
			"group": {
				l.authors.LeftJoin(&a.Books).GroupBy(&a.Name).Select(&a.Name, fluent.Col(&b.ID).Count(), fluent.Num(&b.Pages).Sum()).OrderBy(&a.Name),
				`[["Ann",2,350],["Bo",2,250],["Cy",0,null]]`,
			},
			"group by a path, with Having on an alias": {
				fluent.As[author](books.GroupBy(&b.Author.Name).Select(&b.Author.Name, fluent.Num(&b.Pages).Sum().As("pages")).Having(fluent.Named("pages").Gt(300))),
				`[["Ann",350]]`,
			},
			"group by an expression that is spelt again": {
				fluent.As[author](books.GroupBy(hundreds()).Select(hundreds().Mul(100), fluent.CountAll()).Having(hundreds().Gt(0)).OrderBy(hundreds().Desc())),
				`[[200,2],[100,1]]`,
			},
			"group with no match":   {fluent.As[author](books.GroupBy(&b.Pages).Having(fluent.CountAll().Gt(5))), `[]`},
			"aggregates of no rows": {fluent.As[author](books.WhereIn("id").Select(fluent.CountAll(), fluent.Col(&b.Pages).Max())), `[[0,null]]`},
			"SelectRaw":             {l.authors.SelectRaw("id + ? AS later", 10).OrderBy("ID"), `[[11],[12],[13]]`},
			"FromRaw":               {l.authors.FromRaw("(SELECT * FROM author WHERE id > ?) AS a", 1).Select(&a.Name).WhereOp("id", "<", 3), `[["Bo"]]`},
		} {
			t.Run(name, func(t *testing.T) { require.Equal(t, c.want, jsonOf(t, c.q)) })
		}
	})
}

func TestExpressionsWithValuesCanBeGroupedAndMadeDistinct(t *testing.T) {
	hundreds := fluent.Num(&aBook.Pages).Div(100)
	stars := fluent.Num(aBook.Rating).Div(2)
	eachLibrary(t, func(t *testing.T, l library) {
		require.Equal(t, `[[10,2],[11,1],[12,2]]`, jsonOf(t, l.books.Select(hundreds.Add(10), fluent.CountAll()).GroupBy(hundreds).OrderBy(hundreds)))
		require.Equal(t, `[[0],[1],[2],[null]]`, jsonOf(t, l.books.Select(stars).Distinct().OrderBy(stars.NullsLast())))
		require.Equal(t, `[[2],[1],[0]]`, jsonOf(t, l.books.Select(hundreds).Distinct().OrderBy(hundreds.Desc())))
		require.Equal(t, `[[2],[1],[0]]`, jsonOf(t, l.books.Select(hundreds).GroupBy(hundreds, &aBook.InPrint).Distinct().OrderBy(hundreds.Desc())))
	})
}

func TestAJoinFollowsARelationThatPointsBack(t *testing.T) {
	type writer struct {
		bun.BaseModel `bun:"table:author"`

		ID int64 `bun:",pk"`
	}
	type work struct {
		bun.BaseModel `bun:"table:book"`

		ID       int64 `bun:",pk"`
		AuthorID *int64
		Writer   *writer `bun:"rel:belongs-to,join:author_id=id"`
	}
	w, k := fluent.Fields[writer](), fluent.Fields[work]()
	eachLibrary(t, func(t *testing.T, l library) {
		pairs := fluent.From[writer](l.s).Select(&w.ID, &k.ID).OrderBy(&w.ID, &k.ID)
		require.Equal(t, `[[1,1],[1,2],[2,3],[2,4]]`, jsonOf(t, pairs.Join(k)))
		require.Equal(t, `[[1,1],[1,2],[2,3],[2,4],[3,null]]`, jsonOf(t, pairs.LeftJoin(k)))
		_, err := fluent.From[writer](l.s).Join(aBook).Get(t.Context())
		require.ErrorContains(t, err, "needs a condition")
	})
}

func TestProjections(t *testing.T) {
	a, b := anAuthor, aBook
	eachLibrary(t, func(t *testing.T, l library) {
		birch := l.books.WhereIn("id", 2)
		t.Run("Select leaves the other fields zero", func(t *testing.T) {
			require.Equal(t, []book{{Title: "Birch", Pages: 250}}, rowsOf(t, birch.Select(&b.Title).Select("pages")))
		})
		t.Run("by name, then by table and field", func(t *testing.T) {
			type listing struct {
				ID, AuthorID      int64
				Name, AuthorName  string
				BookTitle, Absent string
			}
			want := []listing{{ID: 2, AuthorID: 1, Name: "Ann", AuthorName: "Ann", BookTitle: "Birch"}}
			require.Equal(t, want, rowsOf(t, fluent.As[listing](birch.Join(&b.Author))))
		})
		t.Run("aliases and paths", func(t *testing.T) {
			type listing struct {
				Heading, AuthorName string
				Sheets              int
			}
			q := birch.Select(fluent.Col(&b.Title).As("heading"), &b.Author.Name, fluent.Num(&b.Pages).Div(2).As("Sheets"))
			require.Equal(t, []listing{{"Birch", "Ann", 125}}, rowsOf(t, fluent.As[listing](q)))
		})
		t.Run("a struct that embeds the model", func(t *testing.T) {
			type counted struct {
				Artist author `bun:"embed:"`
				Total  int    `bun:",scanonly"`
			}
			rows := rowsOf(t, fluent.As[counted](l.authors.WhereIn("id", 2).Select("*", fluent.CountOf(&a.Books).As("total"))))
			require.Equal(t, "Bo", rows[0].Artist.Name)
			require.Equal(t, 2, rows[0].Total)
		})
		t.Run("a joined table into its own model", func(t *testing.T) {
			require.Equal(t, []author{{ID: 1, Name: "Ann", Country: new("NO")}}, rowsOf(t, fluent.As[author](birch.Join(&b.Author).Select("author.*"))))
		})
		t.Run("a joined table's ID does not replace the root's", func(t *testing.T) {
			require.Equal(t, int64(2), rowsOf(t, birch.Join(&b.Author).Select("author.*", "*"))[0].ID)
		})
		t.Run("includes go into other structs too", func(t *testing.T) {
			type heading struct{ Title string }
			type shelf struct {
				Name  string
				Books []heading
			}
			want := []shelf{{"Ann", []heading{{"Amber"}, {"Birch"}}}}
			require.Equal(t, want, rowsOf(t, fluent.As[shelf](l.authors.WhereIn("id", 1).Include(&a.Books))))
		})
		t.Run("one column", func(t *testing.T) {
			q := l.books.WhereIn("id", 2, 3).OrderBy("ID")
			require.Equal(t, []*int64{new(int64(3)), nil}, columnOf(t, q, fluent.Col(&b.Rating)))
			require.Equal(t, []int64{3, 0}, columnOf(t, q, fluent.Col(b.Rating)))
			require.Equal(t, []any{false, true}, columnOf(t, q, fluent.Named("InPrint")))
			require.Equal(t, []string{"Ann", "Bo"}, rowsOf(t, fluent.As[string](q.Select("Author.Name"))))
		})
		t.Run("a Row names repeated columns apart", func(t *testing.T) {
			rows := rowsOf(t, fluent.As[fluent.Row](birch.Select(&b.ID, &b.Author.ID)))
			require.Equal(t, []any{int64(2), int64(1)}, []any{rows[0].Get("id"), rows[0].Get("AuthorID")})
		})
	})
}
