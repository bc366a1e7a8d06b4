package fluent_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/relation"
)

// entry is a row that either a book or an author can fill.
type entry struct {
	Kind string
	ID   int64
	Name string
}

var anEntry = fluent.Fields[entry]()

type authorTotal struct {
	AuthorID *int64
	Pages    int64
	Books    int64
}

func byCursor[T any](t *testing.T, q fluent.Query[T]) []T {
	t.Helper()
	return allPages(t, q.Take(2))
}

func countOf[T any](t *testing.T, q fluent.Query[T]) int {
	t.Helper()
	n, err := q.Count(t.Context())
	require.NoError(t, err)
	return int(n)
}

func checkRefused[T any](t *testing.T, q fluent.Query[T], message string) {
	t.Helper()
	_, err := q.Get(t.Context())
	assert.ErrorIs(t, err, fluent.ErrInvalidQuery, message)
	assert.ErrorContains(t, err, message)
}

func TestSources(t *testing.T) {
	eachLibrary(t, func(t *testing.T, l library) {
		t.Run("set operations", func(t *testing.T) { testSetOperations(t, l) })
		t.Run("two tables", func(t *testing.T) { testUnionOfTwoTables(t, l) })
		t.Run("FromQuery", func(t *testing.T) { testFromQuery(t, l) })
		t.Run("joins", func(t *testing.T) { testJoinedSources(t, l) })
		t.Run("nested", func(t *testing.T) { testNestedSources(t, l) })
		t.Run("aggregates", func(t *testing.T) { testComputingOnAggregates(t, l) })
		t.Run("windows", func(t *testing.T) { testComputingOnWindows(t, l) })
		t.Run("mistakes", func(t *testing.T) { testSourceMistakes(t, l) })
		t.Run("writes", func(t *testing.T) { testSourceWrites(t, l) })
	})
}

func testSetOperations(t *testing.T, l library) {
	pages := fluent.Num(&aBook.Pages)
	long, inPrint := l.books.Where(pages.Gt(90)), l.books.Where(fluent.Col(&aBook.InPrint).Eq(true))
	either, both := fluent.Union(long, inPrint), fluent.UnionAll(long, inPrint)
	assert.Equal(t, []int{1, 2, 3, 4}, idsOf(t, either))
	assert.Equal(t, []int{1, 1, 2, 3, 4, 4}, idsOf(t, both))
	assert.Equal(t, []int{1, 4}, idsOf(t, fluent.Intersect(long, inPrint)))
	assert.Equal(t, []int{2}, idsOf(t, fluent.Except(long, inPrint)))
	assert.Equal(t, []int{5}, idsOf(t, fluent.Except(l.books, long, inPrint)))
	assert.Equal(t, []int{2, 3}, idsOf(t, fluent.Except(either, fluent.Intersect(long, inPrint))))
	assert.Equal(t, []int{2, 5}, idsOf(t, fluent.Union(l.books.OrderBy("-Price").Take(1), l.books.OrderBy("Published").Take(1))))
	assert.Equal(t, []int{1, 3}, idsOf(t, either.Where(pages.Eq(0)).OrWhere(pages.Eq(100))))
	assert.Equal(t, []int{3, 4}, idsOf(t, either.Where(fluent.Text(&aBook.Author.Name).Eq("Bo"))))
	assert.Equal(t, []int{1, 2}, idsOf(t, l.authors.Where(fluent.Col(&anAuthor.ID).InQuery(either.Select(&aBook.AuthorID)))))
	assert.Equal(t, 6, countOf(t, both))

	plain := l.books.Where(fluent.Col(&aBook.ID).Lt(5)).Include(&aBook.Author).OrderBy("-Published", "ID")
	assert.Equal(t, rowsOf(t, plain), rowsOf(t, either.Include(&aBook.Author).OrderBy("-Published", "ID")))
	assert.Equal(t, rowsOf(t, plain), byCursor(t, fluent.Union(long.Include(&aBook.Author), inPrint).OrderBy("-Published")))
	assert.Equal(t, rowsOf(t, both.OrderBy("Subtitle", "ID")), byCursor(t, both.OrderBy("Subtitle")))
	found, err := either.Find(t.Context(), 3)
	require.NoError(t, err)
	assert.Equal(t, "Cedar", found.Title)
	sum, err := fluent.Sum(t.Context(), both, pages)
	require.NoError(t, err)
	assert.EqualValues(t, 950, sum)

	lengths := fluent.As[int64](l.books.Select(pages))
	assert.Equal(t, []int64{0, 75, 100, 250}, rowsOf(t, fluent.Union(lengths).OrderBy("Pages")))
	assert.Equal(t, []int64{0, 1, 2, 3, 75, 100, 250}, byCursor(t, fluent.Union(lengths, fluent.As[int64](l.authors.Select("ID")))))
	mixed := fluent.Union(fluent.As[float64](l.books.Select(pages)), fluent.As[float64](l.books.Select(&aBook.Price)))
	assert.Equal(t, []float64{2.5, 7.25}, rowsOf(t, mixed.Where(fluent.Named("pages").Between(0.5, 9)).OrderBy("pages")))
	days := fluent.As[time.Time](l.books.Select(&aBook.Published))
	others := fluent.Except(days, fluent.As[time.Time](l.authors.Select(fluent.Value(newYear(2001)))))
	assert.Equal(t, []int{1960, 2003, 2005}, yearsOf(byCursor(t, others)))
}

func yearsOf(times []time.Time) (years []int) {
	for _, at := range times {
		years = append(years, at.UTC().Year())
	}
	return years
}

func testUnionOfTwoTables(t *testing.T, l library) {
	books := fluent.As[entry](l.books.Select(fluent.Value("book").As("kind"), "ID", fluent.Col(&aBook.Title).As("name")))
	authors := fluent.As[entry](l.authors.Select("Name", "ID", fluent.Value("author").As("kind")))
	want := []entry{{"book", 1, "Amber"}, {"author", 1, "Ann"}, {"book", 2, "Birch"}, {"author", 2, "Bo"}}
	for _, feed := range []fluent.Query[entry]{fluent.Union(books, authors), fluent.UnionAll(authors, books)} {
		assert.Equal(t, want, rowsOf(t, feed.Where(fluent.Col(&anEntry.ID).Lt(3)).OrderBy(&anEntry.Name)))
		assert.Equal(t, []int{1, 2, 3}, idsOf(t, feed.Where(fluent.Named("kind").Eq("author"))))
		assert.ElementsMatch(t, rowsOf(t, feed), byCursor(t, feed.OrderBy("-ID")))
		kinds := rowsOf(t, fluent.As[fluent.Row](feed.GroupBy("kind").Select("kind", fluent.CountAll().As("n")).OrderBy("kind")))
		assert.Equal(t, []any{"author", int64(3)}, kinds[0].Values())
		assert.Equal(t, []any{"book", int64(5)}, kinds[1].Values())
	}
	byPosition := fluent.UnionAll(fluent.Table(l.s, "author").Select("id", "name"), fluent.Table(l.s, "book").Select("id", "title"))
	rows := rowsOf(t, byPosition.Where(fluent.TextOf("name").StartsWith("C")).OrderBy("name"))
	assert.Equal(t, []string{"id", "name"}, rows[0].Columns())
	assert.Equal(t, []any{"Cedar", "Cy"}, []any{rows[0].Get("name"), rows[1].Get("name")})
}

func testFromQuery(t *testing.T, l library) {
	sum := fluent.Num(&aBook.Pages).Sum()
	grouped := l.books.GroupBy(&aBook.AuthorID).Select(&aBook.AuthorID, sum.As("pages"), fluent.CountAll().As("books"))
	totals := fluent.FromQuery(fluent.As[authorTotal](grouped))
	want := []authorTotal{{new(int64(1)), 350, 2}, {new(int64(2)), 250, 2}}
	total := fluent.Fields[authorTotal]()
	for _, pages := range []any{"pages", &total.Pages, &aBook.Pages, sum, sum.As("pages")} {
		n := fluent.NumOf[int64](pages)
		assert.Equal(t, want, rowsOf(t, totals.Where(n.Gt(100)).OrderBy(n.Desc())))
		assert.Equal(t, want, byCursor(t, totals.OrderBy(n.Desc()))[:2])
		all, err := fluent.Sum(t.Context(), totals, n)
		require.NoError(t, err)
		assert.EqualValues(t, 675, all)
	}
	assert.Equal(t, 3, countOf(t, totals))
	assert.Equal(t, []int64{3}, columnOf(t, totals, fluent.CountAll()))
	assert.Equal(t, []int64{75, 600}, columnOf(t, totals.GroupBy("books").OrderBy("books"), fluent.NumOf[int64]("pages").Sum().As("pages")))
	assert.Equal(t, []string{"Ann", "Bo"}, columnOf(t, totals.WhereOp("books", ">", 1).OrderBy("Author.Name"), fluent.Col(&aBook.Author.Name)))

	dearest := fluent.FromQuery(l.books.Select("Title").OrderBy("-Price").Take(4))
	titles := fluent.As[string](dearest.Where(fluent.Text(&aBook.Title).Ne("Amber")))
	assert.Equal(t, []string{"Birch", "Dune é", "Elm"}, rowsOf(t, titles), "the order is kept, though it is not selected")
	assert.Equal(t, []string{"Birch", "Dune é", "Elm"}, byCursor(t, fluent.FromQuery(titles)))

	type named struct{ Title, AuthorName string }
	withAuthor := fluent.FromQuery(fluent.As[named](l.books.Select("Title", &aBook.Author.Name)))
	assert.Equal(t, []named{{"Cedar", "Bo"}}, rowsOf(t, withAuthor.Where(fluent.Text(&aBook.Author.Name).Eq("Bo")).OrderBy("Title").Take(1)))
	loud := fluent.FromQuery(l.books.Select("*", fluent.Text(&aBook.Title).Upper().As("title")))
	assert.Equal(t, "ELM", rowsOf(t, loud.Where(fluent.Text(&aBook.Title).StartsWith("EL")))[0].Title)
	assert.Equal(t, []int{1, 2}, idsOf(t, fluent.FromQuery(l.authors).Where(relation.Any(&anAuthor.Books))))
}

func testJoinedSources(t *testing.T, l library) {
	total := fluent.Fields[authorTotal]()
	grouped := fluent.As[authorTotal](l.books.GroupBy(&aBook.AuthorID).Select(&aBook.AuthorID, fluent.Num(&aBook.Pages).Sum().As("pages")))
	own := fluent.Col(total.AuthorID).EqCol(fluent.Col(&anAuthor.ID))
	type length struct {
		Name  string
		Pages int64
	}
	want := []length{{"Ann", 350}, {"Bo", 250}, {"Cy", 0}}
	for _, totals := range []fluent.Query[authorTotal]{fluent.FromQuery(grouped), fluent.With("totals", grouped), fluent.With("author", grouped)} {
		lengths := fluent.As[length](l.authors.LeftJoin(totals, own)).OrderBy(&anAuthor.Name)
		assert.Equal(t, want, rowsOf(t, lengths))
		assert.Equal(t, want, byCursor(t, lengths.Select(&anAuthor.Name, &total.Pages)))
		assert.Equal(t, []int{2}, idsOf(t, l.authors.Join(totals.WhereOp("pages", "<", 300), own)))
		mean := fluent.Scalar[int64](totals.Select(fluent.Num(&total.Pages).Avg()))
		assert.Equal(t, 2, countOf(t, totals.Where(fluent.Col(&total.Pages).GtCol(mean))))
	}
	totals := fluent.With("totals", grouped)
	assert.Equal(t, []int{1}, idsOf(t, l.authors.Join(totals, own).WhereOp("totals.pages", ">", 300)))
	sql, _, err := totals.Where(fluent.Exists(totals)).ToSQL(t.Context())
	require.NoError(t, err)
	assert.Regexp(t, `^WITH .totals. AS \(`, sql)
	assert.NotRegexp(t, `GROUP BY.*GROUP BY`, sql)
}

func testSourceMistakes(t *testing.T, l library) {
	titles := l.books.Select("ID", "Title")
	checkRefused(t, fluent.Union(titles, titles).WhereOp("Pages", ">", 1), `the rows of Union have no column "Pages", only id, title`)
	checkRefused(t, fluent.FromQuery(titles).OrderBy(&aBook.Price), `no column "price"`)
	checkRefused(t, fluent.FromQuery(titles).Include("Author"), `no column "author_id"`)
	checkRefused(t, fluent.Union(titles, l.books.Select("ID", "Subtitle")), `query 2 selects "subtitle", and query 1 does not`)
	checkRefused(t, fluent.Union(titles, l.books.Select("ID")), `query 1 selects "title", and query 2 does not`)
	checkRefused(t, fluent.Union(titles, l.books.Select("ID", fluent.Col(&aBook.Pages).As("title"))), "of kind text in query 1")
	checkRefused(t, fluent.Union(titles, fluent.From[book](l.Session()).Select("ID", "Title")), "one session")
	checkRefused(t, fluent.Union(titles, fluent.Query[book]{}), "zero value")
	checkRefused(t, fluent.FromQuery(fluent.Query[book]{}), "zero value")
	checkRefused(t, fluent.Union(titles, titles.WhereOp("Nope", "=", 1)), "Nope")
	checkRefused(t, fluent.FromQuery(titles).LockForUpdate(fluent.IgnoreOnSQLite), "LockForUpdate")
	checkRefused(t, fluent.FromQuery(titles.SelectRaw("1")), "SelectRaw")
	checkRefused(t, fluent.With(`a"b`, titles), "the name must be")
	checkRefused(t, l.authors.Join(titles, fluent.And()), "wrap it in fluent.FromQuery")
	checkRefused(t, l.authors.Join(fluent.FromQuery(titles)), "needs a condition")
}

func testSourceWrites(t *testing.T, l library) {
	ctx, id := t.Context(), fluent.Col(&aBook.ID)
	ends := fluent.Union(l.books.Where(id.Eq(1)), l.books.Where(id.Gt(3)))
	n, err := ends.Where(id.Ne(4)).Update(ctx, fluent.Set(&aBook.Pages, 7))
	require.NoError(t, err)
	assert.EqualValues(t, 2, n)
	assert.Equal(t, []int{1, 5}, idsOf(t, l.books.WhereOp("Pages", "=", 7)))

	changed, err := fluent.UpdateReturning(ctx, fluent.Union(l.books.WhereOp("Pages", "=", 7), l.books.Where(id.Eq(3))).Where(id.Gt(1)).OrderBy("-ID"), fluent.Set(&aBook.Pages, 8))
	require.NoError(t, err)
	assert.Equal(t, rowsOf(t, l.books.WhereOp("Pages", "=", 8).OrderBy("-ID")), changed)
	assert.Len(t, changed, 2)
	n, err = fluent.InsertFrom(ctx, l.authors, ends.Select(fluent.Num(&aBook.ID).Add(10).As("ID"), fluent.Col(&aBook.Title).As("Name")))
	require.NoError(t, err)
	assert.EqualValues(t, 3, n)

	_, err = fluent.DeleteReturning(ctx, fluent.Union(l.books, ends))
	require.ErrorIs(t, err, fluent.ErrNoCondition)
	_, err = fluent.Union(l.books, ends).Delete(ctx)
	require.ErrorIs(t, err, fluent.ErrNoCondition)
	_, err = fluent.Union(l.books.Select("ID"), fluent.As[book](l.authors.Select("ID"))).AllRows().Delete(ctx)
	require.ErrorContains(t, err, "must read that table")

	number := fluent.RowNumber(fluent.Window{}.PartitionBy(&aBook.Published)).As("n")
	n, err = fluent.FromQuery(l.books.Select("*", number)).Where(number.Gt(1)).Delete(ctx)
	require.NoError(t, err)
	assert.EqualValues(t, 1, n)
	assert.Equal(t, []int{1, 2, 3, 5}, idsOf(t, l.books))
}
