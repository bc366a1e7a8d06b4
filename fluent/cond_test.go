package fluent_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
)

func TestConditions(t *testing.T) {
	b, all := aBook, []int{1, 2, 3, 4, 5}
	id, pages, rating, three := fluent.Col(&b.ID), fluent.Col(&b.Pages), fluent.Col(&b.Rating), new(int64(3))
	var many []fluent.Cond
	for n := range int64(1500) {
		many = append(many, id.Eq(n+4))
	}
	eachLibrary(t, func(t *testing.T, l library) {
		checkConds(t, l.books, []condCase{
			{"Eq", pages.Eq(250), []int{2, 4}},
			{"Ne", pages.Ne(250), []int{1, 3, 5}},
			{"Gt", pages.Gt(100), []int{2, 4}},
			{"Gte", pages.Gte(100), []int{1, 2, 4}},
			{"Lt", pages.Lt(75), []int{3}},
			{"Lte", pages.Lte(75), []int{3, 5}},
			{"Between includes both ends", pages.Between(75, 100), []int{1, 5}},
			{"zero is compared", pages.Eq(0), []int{3}},
			{"false is compared", fluent.Col(&b.InPrint).Eq(false), []int{2, 5}},
			{"empty text is compared", fluent.Col(b.Subtitle).Eq(""), []int{4}},
			{"float", fluent.Col(&b.Price).In(2.5, 7.25), []int{1, 4, 5}},
			{"time", fluent.Col(&b.Published).Between(newYear(1950), newYear(2001)), []int{2, 4, 5}},
			{"Eq(nil) is IS NULL", rating.Eq(nil), []int{3, 5}},
			{"Ne(nil) is IS NOT NULL", rating.Ne(nil), []int{1, 2, 4}},
			{"Ne leaves NULL out", rating.Ne(three), []int{1, 4}},
			{"Gt(nil) is unknown", fluent.Or(rating.Gt(nil), fluent.Not(rating.Gt(nil))), nil},
			{"IsNull", rating.IsNull(), []int{3, 5}},
			{"IsNotNull", rating.IsNotNull(), []int{1, 2, 4}},
			{"empty In matches none", id.In(), nil},
			{"empty NotIn matches all", id.NotIn(), all},
			{"Not of an empty In matches all", fluent.Not(id.In()), all},
			{"Not of an empty NotIn matches none", fluent.Not(id.NotIn()), nil},
			{"In with NULL", rating.In(nil, three), []int{2, 3, 5}},
			{"NotIn with NULL", rating.NotIn(nil, three), []int{1, 4}},
			{"In of NULL alone", rating.In(nil), []int{3, 5}},
			{"In of booleans", fluent.Col(&b.InPrint).In(false), []int{2, 5}},
			{"Or inside And keeps its grouping", fluent.And(fluent.Or(id.Eq(1), id.Eq(2)), pages.Eq(250)), []int{2}},
			{"Not covers the whole group", fluent.Not(fluent.Or(id.Eq(1), id.Eq(2))), []int{3, 4, 5}},
			{"empty And", fluent.And(), all},
			{"empty Or", fluent.Or(), nil},
			{"the zero Cond is left out", fluent.Or(fluent.Cond{}, id.Eq(2), fluent.Not(fluent.Cond{})), []int{2}},
			{"a wide Or", fluent.Or(many...), []int{4, 5}},
			{"raw SQL is bracketed", fluent.And(fluent.SQL("id = ? OR id = ?", 1, 2), pages.Eq(250)), []int{2}},
			{"raw SQL takes expressions", fluent.SQL("? > ? AND ?TableAlias.id < ?", pages, 99, 4), []int{1, 2}},
			{"raw SQL may end in a comment", fluent.SQL("id = ? -- why?", 1), []int{1}},
			{"Go name", fluent.Named("InPrint").Eq(false), []int{2, 5}},
			{"column name in any case", fluent.Named("IN_PRINT").Eq(false), []int{2, 5}},
			{"text for a number", fluent.Named("pages").Eq("75"), []int{5}},
			{"a fraction for an integer", fluent.Named("pages").Gt(74.5), []int{1, 2, 4, 5}},
			{"fractions in a list of integers", fluent.Named("pages").In(74.5, 100), []int{1}},
			{"an integer for a float", fluent.Named("price").Eq(10), []int{2}},
			{"one slice for a list", fluent.Named("id").In([]int{2, 3}), []int{2, 3}},
			{"path", fluent.Col(&b.Author.Name).Eq("Bo"), []int{3, 4}},
			{"path through a self-reference", fluent.Col(&b.Author.Mentor.Name).Eq("Ann"), []int{3, 4}},
			{"path by name", fluent.Named("author.mentor.name").Eq("Ann"), []int{3, 4}},
			{"a path is a left join", fluent.Or(fluent.Col(&b.Author.Name).Eq("Ann"), id.Eq(5)), []int{1, 2, 5}},
			{"column against column", fluent.Col(&b.Flags).GtCol(id), []int{2, 3, 5}},
			{"column against a nullable column", fluent.Col(&b.Title).EqCol(fluent.Col(b.Subtitle)), []int{5}},
			{"the other column comparisons", fluent.And(id.NeCol(pages), id.LtCol(pages), id.LteCol(id), id.GteCol(id)), []int{1, 2, 4, 5}},
		})
	})
}

func TestSubqueries(t *testing.T) {
	a, b := anAuthor, aBook
	eachLibrary(t, func(t *testing.T, l library) {
		id, own := fluent.Col(&a.ID), l.books.Where(fluent.Col(b.AuthorID).EqCol(fluent.Col(&a.ID)))
		checkConds(t, l.authors, []condCase{
			{"IN", id.InQuery(l.books.Select(&b.AuthorID).WhereOp("pages", "<", 50)), []int{2}},
			{"IN means the primary key by default", id.InQuery(l.books.WhereOp("pages", "=", 250)), []int{2}},
			{"NOT IN", id.NotInQuery(l.books.Select(&b.AuthorID).WhereNotNull(&b.AuthorID)), []int{3}},
			{"IN with order and paging", id.InQuery(l.books.Select(&b.AuthorID).OrderBy("-Price").Take(1)), []int{1}},
			{"IN with groups", id.InQuery(l.books.GroupBy(&b.AuthorID).Having(fluent.Num(&b.Pages).Sum().Gt(300))), []int{1}},
			{"IN on the same model", id.InQuery(l.authors.Select(&a.MentorID)), []int{1, 2}},
			{"correlated EXISTS", fluent.Exists(own), []int{1, 2}},
			{"NOT EXISTS", fluent.Not(fluent.Exists(own.WhereNull("Rating"))), []int{1, 3}},
			{"an outer path", fluent.Exists(l.books.Where(fluent.Col(b.AuthorID).EqCol(fluent.Col(&a.Mentor.ID)), fluent.Col(&b.Pages).Eq(100))), []int{2}},
			{"scalar", fluent.Scalar[int64](own.Select(fluent.Num(&b.Pages).Sum())).Eq(250), []int{2}},
			{"inside raw SQL", fluent.SQL("? > ?", own.Select(fluent.CountAll()), 1), []int{1, 2}},
			{"a table with no struct", id.InQuery(fluent.Table(l.s, "book").Select("author_id").WhereOp("id", "=", 3)), []int{2}},
		})
	})
}

func TestShorthands(t *testing.T) {
	b := aBook
	eachLibrary(t, func(t *testing.T, l library) {
		long := func(q fluent.Query[book]) fluent.Query[book] { return q.WhereOp(&b.Pages, ">=", 100) }
		inPrint := func(q fluent.Query[book]) fluent.Query[book] { return q.WhereOp("InPrint", "=", true) }
		for name, c := range map[string]struct {
			q    fluent.Query[book]
			want []int
		}{
			"WhereOp":                  {l.books.WhereOp("pages", "!=", 250).WhereOp(&b.Pages, " > ", 0), []int{1, 5}},
			"WhereOp with like":        {l.books.WhereOp("title", "LIKE", "%r").WhereOp("title", "not like", "A%"), []int{3}},
			"WhereOp with nil":         {l.books.WhereOp("rating", "=", nil), []int{3, 5}},
			"WhereIn":                  {l.books.WhereIn("id", 1, 3), []int{1, 3}},
			"WhereIn with a slice":     {l.books.WhereIn(&b.Title, []string{"Elm", "Oak"}), []int{5}},
			"WhereIn with no items":    {l.books.WhereIn("id", []int(nil)), []int{}},
			"WhereNotIn":               {l.books.WhereNotIn("id", []int64{1, 3}), []int{2, 4, 5}},
			"WhereNull":                {l.books.WhereNull("Author.Country"), []int{3, 4, 5}},
			"WhereNotNull":             {l.books.WhereNotNull(&b.Subtitle), []int{2, 4, 5}},
			"WhereBetween":             {l.books.WhereBetween("price", 2.5, 8), []int{1, 4, 5}},
			"WhereLike":                {l.books.WhereLike("title", "_l_"), []int{5}},
			"WhereContains":            {l.books.WhereContains("title", "r"), []int{1, 2, 3}},
			"WhereStartsWith":          {l.books.WhereStartsWith("title", "Bi"), []int{2}},
			"WhereEndsWith":            {l.books.WhereEndsWith("title", "é"), []int{4}},
			"WhereRaw":                 {l.books.WhereRaw("id IN (?)", []int{2, 4}), []int{2, 4}},
			"ForPage":                  {l.books.ForPage(2, 2), []int{3, 4}},
			"Scope":                    {l.books.Scope(long, inPrint), []int{1, 4}},
			"When":                     {l.books.When(true, long).When(false, inPrint), []int{1, 2, 4}},
			"OrWhere takes all so far": {l.books.Scope(long, inPrint).OrWhere(fluent.Col(&b.ID).Gt(1), fluent.Col(&b.ID).Lt(3)), []int{1, 2, 4}},
			"Where after OrWhere":      {l.books.WhereIn("id", 1).OrWhere(fluent.Col(&b.ID).Eq(2)).Scope(inPrint), []int{1}},
			"OrWhere first":            {l.books.OrWhere(fluent.Col(&b.ID).Eq(2)), []int{2}},
		} {
			t.Run(name, func(t *testing.T) { require.Equal(t, c.want, idsOf(t, c.q)) })
		}
	})
}
