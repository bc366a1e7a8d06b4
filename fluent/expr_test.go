package fluent_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
)

func TestExpressions(t *testing.T) {
	b := aBook
	id, pages, price, flags := fluent.Num(&b.ID), fluent.Num(&b.Pages), fluent.Num(&b.Price), fluent.Num(&b.Flags)
	title, subtitle := fluent.Text(&b.Title), fluent.Text(b.Subtitle)
	eachLibrary(t, func(t *testing.T, l library) {
		books := l.books.OrderBy(&b.ID)
		for name, c := range map[string]struct {
			expr fluent.Operand[int64]
			want []int64
		}{
			"arithmetic keeps its grouping": {pages.Add(1).Mul(2).SubCol(id.Sub(1)), []int64{202, 501, 0, 499, 148}},
			"integers divide as in Go":      {pages.Mul(-1).Div(40), []int64{-2, -6, 0, -6, -1}},
			"a remainder has Go's sign":     {pages.Mul(-1).Mod(40), []int64{-20, -10, 0, -10, -35}},
			"dividing by zero is NULL":      {pages.DivCol(flags).Coalesce(-1), []int64{100, 83, 0, -1, 10}},
			"column with column":            {id.MulCol(id).AddCol(flags), []int64{2, 7, 15, 16, 32}},
			"Length counts characters":      {title.Length(), []int64{5, 5, 5, 6, 3}},
			"Length counts spaces":          {subtitle.Length().Coalesce(-1), []int64{-1, 6, -1, 0, 3}},
			"CoalesceCol":                   {fluent.Col(b.Rating).CoalesceCol(pages), []int64{1, 3, 0, 5, 75}},
			"Func":                          {fluent.Func[int64]("abs", pages.Sub(100)), []int64{0, 150, 100, 150, 25}},
			"SQLExpr":                       {fluent.SQLExpr[int64]("CASE WHEN ? THEN ? ELSE ? END", pages.Gt(99), 1, id), []int64{1, 1, 3, 1, 5}},
		} {
			t.Run(name, func(t *testing.T) { require.Equal(t, c.want, columnOf(t, books, c.expr)) })
		}
		for name, c := range map[string]struct {
			expr fluent.Operand[float64]
			want []float64
		}{
			"a float divided by a fraction": {price.Div(2.5), []float64{1, 4, 0, 2.9, 1}},
			"a float divided by an integer": {price.Div(4), []float64{0.625, 2.5, 0, 1.8125, 0.625}},
			"an integer times a fraction":   {fluent.NumOf[float64](&b.Pages).Mul(0.5), []float64{50, 125, 0, 125, 37.5}},
			"integers divided as floats":    {flags.Float().DivCol(id.Float()), []float64{1, 1.5, 2, 0, 1.4}},
			"a float divided by zero":       {price.Div(0).Coalesce(0.5), []float64{0.5, 0.5, 0.5, 0.5, 0.5}},
		} {
			t.Run(name, func(t *testing.T) { require.InDeltaSlice(t, c.want, columnOf(t, books, c.expr), 1e-9) })
		}
		t.Run("text functions", func(t *testing.T) {
			require.Equal(t, []string{"AMBER", "BIRCH"}, columnOf(t, books.Take(2), title.Upper()))
			require.Equal(t, []string{"none", "bark"}, columnOf(t, books.Take(2), subtitle.Trim().Lower().Coalesce("none")))
		})
		checkConds(t, l.books, []condCase{
			{"HasAll", flags.HasAll(3), []int{2, 5}},
			{"HasAny", flags.HasAny(5), []int{1, 2, 3, 5}},
			{"HasAll of a negative number", flags.Mul(-1).HasAll(-2), []int{1}},
			{"a computed value", pages.Div(100).Eq(2), []int{2, 4}},
			{"a computed value in a list", pages.Add(1).In(1, 76), []int{3, 5}},
			{"a computed float", price.Mul(2).Gt(14.25), []int{2, 4}},
			{"an integer computed with a fraction", pages.Float().Mul(0.5).Eq(37.5), []int{5}},
			{"computed text", title.Lower().In("elm", "amber"), []int{1, 5}},
			{"a match on computed text", subtitle.Trim().StartsWith("B"), []int{2}},
			{"a time with a fallback", fluent.Col(&b.Published).Coalesce(time.Now()).Lt(newYear(2000)), []int{5}},
		})
	})
}

func TestOrder(t *testing.T) {
	b := aBook
	rating := fluent.Col(b.Rating)
	eachLibrary(t, func(t *testing.T, l library) {
		for name, c := range map[string]struct {
			q    fluent.Query[book]
			want []int
		}{
			"field":                   {l.books.OrderBy(&b.Pages), []int{3, 5, 1, 2, 4}},
			"name with a minus":       {l.books.OrderBy("-pages", "-ID"), []int{4, 2, 1, 5, 3}},
			"OrderByDesc":             {l.books.OrderByDesc(&b.Pages).OrderBy(&b.Price), []int{4, 2, 1, 5, 3}},
			"OrderByDesc of a minus":  {l.books.OrderByDesc("-pages"), []int{3, 5, 1, 2, 4}},
			"time":                    {l.books.OrderBy(&b.Published), []int{5, 2, 4, 1, 3}},
			"expression":              {l.books.OrderBy(fluent.Text(&b.Title).Length().Desc()), []int{4, 1, 2, 3, 5}},
			"path":                    {l.books.OrderBy(fluent.Col(&b.Author.Name).Desc().NullsLast()), []int{3, 4, 1, 2, 5}},
			"NULL first":              {l.books.OrderBy(rating.NullsFirst()), []int{3, 5, 1, 2, 4}},
			"NULL last":               {l.books.OrderBy(rating.NullsLast()), []int{1, 2, 4, 3, 5}},
			"descending, NULL first":  {l.books.OrderBy(rating.Desc().NullsFirst()), []int{3, 5, 4, 2, 1}},
			"descending, NULL last":   {l.books.OrderByDesc(rating.NullsLast()), []int{4, 2, 1, 3, 5}},
			"an alias from Select":    {l.books.Select(fluent.Num(&b.Pages).Mul(-1).As("less")).OrderBy("less"), []int{2, 4, 1, 5, 3}},
			"the first mention holds": {l.books.OrderBy("-ID", "ID"), []int{5, 4, 3, 2, 1}},
		} {
			t.Run(name, func(t *testing.T) { require.Equal(t, c.want, idsOf(t, c.q)) })
		}
		t.Run("random", func(t *testing.T) {
			firsts := map[int]bool{}
			for range 30 {
				ids := idsOf(t, l.books.OrderBy(fluent.Random()))
				require.ElementsMatch(t, []int{1, 2, 3, 4, 5}, ids)
				firsts[ids[0]] = true
			}
			require.Greater(t, len(firsts), 1)
		})
	})
}
