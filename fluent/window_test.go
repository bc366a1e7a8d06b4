package fluent_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/relation"
)

func TestComputedColumns(t *testing.T) {
	eachLibrary(t, func(t *testing.T, l library) {
		t.Run("windows", func(t *testing.T) { testWindows(t, l) })
		t.Run("windows in other steps", func(t *testing.T) { testWindowsInSteps(t, l) })
		t.Run("conditions and values", func(t *testing.T) { testConditionsAndValues(t, l) })
		t.Run("CASE", func(t *testing.T) { testCase(t, l) })
	})
}

func testWindows(t *testing.T, l library) {
	books, pages := l.books.OrderBy("ID"), fluent.Num(&aBook.Pages)
	var all fluent.Window
	longest := all.OrderBy(pages.Desc())
	for name, c := range map[string]struct {
		expr fluent.Operand[int64]
		want []int64
	}{
		"RowNumber":          {fluent.RowNumber(longest), []int64{3, 1, 5, 2, 4}},
		"RowNumber, by key":  {fluent.RowNumber(all), []int64{1, 2, 3, 4, 5}},
		"Rank":               {fluent.Rank(longest), []int64{3, 1, 5, 1, 4}},
		"DenseRank":          {fluent.DenseRank(longest), []int64{2, 1, 4, 1, 3}},
		"in a partition":     {fluent.Rank(longest.PartitionBy("Author.Name")), []int64{2, 1, 2, 1, 1}},
		"NULL last":          {fluent.Rank(all.OrderBy(fluent.Col(aBook.Rating).NullsLast())), []int64{1, 2, 4, 3, 4}},
		"NTile":              {fluent.NTile(2, longest), []int64{1, 1, 2, 1, 2}},
		"Lag":                {fluent.Lag(pages, 1, all).Coalesce(-1), []int64{-1, 100, 250, 0, 250}},
		"Lead":               {fluent.Lead(pages, 2, all).Coalesce(-1), []int64{0, 250, 75, -1, -1}},
		"a total":            {fluent.Over(pages.Sum(), all.PartitionBy(&aBook.AuthorID)), []int64{350, 350, 250, 250, 75}},
		"a running total":    {fluent.Over(pages.Sum(), longest), []int64{600, 500, 675, 500, 675}},
		"row by row":         {fluent.Over(pages.Sum(), longest.Rows(-1, 0)), []int64{600, 250, 675, 500, 675}},
		"a moving count":     {fluent.Over(fluent.CountAll(), all.Rows(1, 1)), []int64{2, 3, 3, 3, 2}},
		"the first and last": {pages.SubCol(fluent.Over(pages.Last(), longest)).AddCol(fluent.Over(pages.First(), longest)), []int64{350, 500, 250, 500, 325}},
	} {
		assert.Equal(t, c.want, columnOf(t, books, c.expr), name)
	}
	byAuthor := all.PartitionBy(&aBook.AuthorID)
	assert.Equal(t, []float64{175, 175, 125, 125, 75}, columnOf(t, books, fluent.Over(pages.Avg(), byAuthor)))
	assert.Equal(t, []int{2003, 2003, 2005, 2005, 1960}, yearsOf(columnOf(t, books, fluent.Over(fluent.Col(&aBook.Published).Max(), byAuthor))))

	// Over groups, one of whose keys is computed.
	size := pages.Div(100).As("size")
	sizes := l.books.GroupBy(size).Select(size, fluent.CountAll().As("n")).OrderBy("size")
	assert.Equal(t, []int64{1, 3, 1}, columnOf(t, sizes, fluent.Rank(all.OrderBy(fluent.CountAll().Desc()))))
	assert.Equal(t, []int64{2, 3, 5}, columnOf(t, sizes, fluent.Over(fluent.CountAll().Sum(), all.OrderBy(size))))
	assert.Equal(t, []int64{2, 1, 3}, columnOf(t, sizes, fluent.RowNumber(all.OrderBy(fluent.CountAll()))))
}

func testWindowsInSteps(t *testing.T, l library) {
	type ranked struct{ ID, Rank int64 }
	rank := fluent.Rank(fluent.Window{}.OrderBy("-Pages"))
	board := fluent.As[ranked](l.books.Select("ID", rank.As("rank")))
	want := []ranked{{2, 1}, {4, 1}, {1, 3}, {5, 4}, {3, 5}}
	assert.Equal(t, want, byCursor(t, board.OrderBy("rank")), "a page sees the rows of earlier ones")
	assert.Equal(t, want[2:], byCursor(t, fluent.FromQuery(board).Where(rank.Gte(3)).OrderBy(rank)))
	assert.Equal(t, 5, countOf(t, board))

	top := fluent.FromQuery(l.books.Select("*", rank.As("rank"))).WhereOp("rank", "<=", 2).Include("Author").OrderBy("ID")
	assert.Equal(t, rowsOf(t, l.books.WhereIn("ID", 2, 4).Include("Author").OrderBy("ID")), rowsOf(t, top))

	checkRefused(t, board.Where(rank.Lte(3)), "fluent.FromQuery")
	checkRefused(t, board.WhereOp("rank", "<=", 3), "fluent.FromQuery")
	checkRefused(t, board.GroupBy("rank"), "GroupBy or Having cannot hold a window function")
	checkRefused(t, l.books.OrderBy(rank.Sum()), "an aggregate cannot hold")
	checkRefused(t, l.books.OrderBy(fluent.Rank(fluent.Window{})), "needs a window with OrderBy")
	checkRefused(t, l.books.OrderBy(fluent.Over(rank, fluent.Window{})), "Over needs an aggregate")
	checkRefused(t, l.books.OrderBy(fluent.Over(fluent.Col(&aBook.Pages).Distinct().Count(), fluent.Window{})), "Distinct")
	checkRefused(t, l.books.OrderBy(fluent.NTile(0, fluent.Window{})), "must be positive")
	checkRefused(t, l.authors.Include(relation.Of("Books").OrderBy(rank)), "cannot be part of an include")
	_, err := l.books.AllRows().Update(t.Context(), fluent.SetExpr(&aBook.Pages, rank))
	assert.ErrorContains(t, err, "an assignment cannot hold")
}

func testConditionsAndValues(t *testing.T, l library) {
	books := l.books.OrderBy("ID")
	isGood := fluent.Bool(fluent.Col(aBook.Rating).Gt(2))
	assert.Equal(t, []bool{false, true, false, true, false}, columnOf(t, books, isGood))
	assert.Equal(t, []int{2, 4, 1, 3, 5}, idsOf(t, l.books.OrderBy(isGood.Desc())))
	assert.Equal(t, []int{1, 3, 5}, idsOf(t, l.books.Where(isGood.Eq(false))))
	assert.Equal(t, []int64{3, 2}, columnOf(t, l.books.GroupBy(isGood).OrderBy(isGood), fluent.CountAll()))
	assert.Equal(t, []bool{true, true, false}, columnOf(t, l.authors.OrderBy("ID"), fluent.Bool(relation.Any("Books"))))

	at := time.Date(2020, 2, 29, 1, 2, 3, 456789000, time.UTC)
	row, err := fluent.As[fluent.Row](books).Select(
		isGood, fluent.Value("007"), fluent.Value(1<<40), fluent.Value(0.1), fluent.Value(true), fluent.Value([]byte{0, 255}),
		fluent.Value[*int64](nil), fluent.Value(at)).First(t.Context())
	require.NoError(t, err)
	assert.Equal(t, []any{false, "007", int64(1 << 40), 0.1, true, []byte{0, 255}, nil}, row.Values()[:7])
	assert.WithinDuration(t, at, row.Values()[7].(time.Time), 0)
	assert.Equal(t, []int{5, 4, 3, 2, 1}, idsOf(t, l.books.OrderBy(fluent.Value(1), "-ID")), "a value is no column's number")

	label := fluent.Concat(&aBook.Title, ": '?'", &aBook.Subtitle, "#", fluent.Num(&aBook.Pages).Add(1), 0)
	assert.Equal(t, []string{"Amber: '?'#1010", "Birch: '?' Bark #2510"}, columnOf(t, books.Take(2), label))
	assert.Equal(t, []int{3, 4}, idsOf(t, l.books.Where(fluent.Concat(&aBook.Author.Name, "/").ContainsFold("bo/"))))
	checkRefused(t, l.books.OrderBy(fluent.Concat("$", &aBook.Price)), "part 2 is of kind float")
}

func testCase(t *testing.T, l library) {
	books, pages := l.books.OrderBy("ID"), fluent.Num(&aBook.Pages)
	size := fluent.Case(fluent.When(pages.Gt(200), "long"), fluent.When(pages.Gt(80), "fair"), fluent.Else("short"))
	assert.Equal(t, []string{"fair", "long", "short", "long", "short"}, columnOf(t, books, size))
	assert.Equal(t, []int64{1, 2, 2}, columnOf(t, l.books.GroupBy(size).OrderBy(size), fluent.CountAll()))
	assert.Equal(t, []string{"short", "long", "fair"}, byCursor(t, fluent.As[string](l.books.Select(size).Distinct().OrderBy(size.Desc()))))
	assert.Equal(t, []int{2, 4}, idsOf(t, l.books.Where(size.Eq("long"))))
	assert.Equal(t, []int{1, 3, 5}, idsOf(t, l.books.Where(fluent.Case(fluent.When(pages.Gt(200), 1)).IsNull())))

	n, err := fluent.Sum(t.Context(), l.books, fluent.Case(fluent.When(pages.Gt(80), 1), fluent.Else(0)))
	require.NoError(t, err)
	assert.Equal(t, 3, n)
	half := fluent.Case(fluent.WhenCol(pages.Gt(200), fluent.Named("Pages")), fluent.Else[any](0.5))
	assert.Equal(t, []float64{0.5, 250}, columnOf(t, books.Take(2), fluent.ColOf[float64](half)))
	day := fluent.Case(fluent.When(pages.Eq(0), newYear(1999)), fluent.ElseCol(fluent.Col(&aBook.Published)))
	assert.Equal(t, []int{1960, 1999, 2001, 2001, 2003}, yearsOf(columnOf(t, l.books.OrderBy(day), day)))
	checkRefused(t, l.books.OrderBy(fluent.Case(fluent.Else(1), fluent.When(pages.Eq(0), 2))), "Else must be the last")
	checkRefused(t, l.books.OrderBy(fluent.Case[int]()), "at least one When")

	isLong := pages.Gt(200)
	_, err = l.books.AllRows().Update(t.Context(),
		fluent.SetExpr(&aBook.Title, size),
		fluent.SetExpr(&aBook.InPrint, fluent.Bool(isLong)),
		fluent.SetExpr(&aBook.Pages, fluent.Case(fluent.When(isLong, int64(1)), fluent.Else(int64(2)))),
		fluent.SetExpr(&aBook.Published, fluent.Case(fluent.When(isLong, newYear(2010)), fluent.Else(newYear(2020)))))
	require.NoError(t, err)
	changed := rowsOf(t, books)[1]
	assert.Equal(t, []any{"long", true, int64(1), 2010}, []any{changed.Title, changed.InPrint, changed.Pages, changed.Published.UTC().Year()})
}
