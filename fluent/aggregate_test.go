package fluent_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
)

type folded[V any] struct {
	value V
	ok    bool
	err   error
}

func foldedOf[V any](value V, ok bool, err error) folded[V] { return folded[V]{value, ok, err} }

func TestAggregates(t *testing.T) {
	b := aBook
	pages, price, rating := fluent.Num(&b.Pages), fluent.Num(&b.Price), fluent.Num(b.Rating)
	eachLibrary(t, func(t *testing.T, l library) {
		ctx, none := t.Context(), l.books.WhereIn("id", 9)
		sum := func(q fluent.Query[book], of fluent.Operand[int64]) int64 {
			total, err := fluent.Sum(ctx, q, of)
			require.NoError(t, err)
			return total
		}
		t.Run("Sum", func(t *testing.T) {
			require.Equal(t, int64(675), sum(l.books, pages))
			require.Equal(t, int64(675), sum(l.books.OrderBy("Title").Skip(1).Take(1), pages), "paging is ignored")
			require.Equal(t, int64(425), sum(l.books, pages.Distinct()))
			require.Equal(t, int64(425), sum(l.books.Select(&b.Pages).Distinct(), pages))
			require.Equal(t, int64(6), sum(l.books, fluent.Col(&b.Author.ID)))
			require.Zero(t, sum(none, pages))
			total, err := fluent.Sum(ctx, l.books, price)
			require.NoError(t, err)
			require.InDelta(t, 22.25, total, 0)
		})
		t.Run("Avg", func(t *testing.T) {
			require.Equal(t, folded[float64]{value: 3, ok: true}, foldedOf(fluent.Avg(ctx, l.books, rating)))
			require.InDelta(t, 350.0/3, foldedOf(fluent.Avg(ctx, l.books.WhereIn("id", 1, 2, 3), pages)).value, 1e-9)
			require.Zero(t, foldedOf(fluent.Avg(ctx, none, pages)))
		})
		t.Run("Min and Max", func(t *testing.T) {
			require.Equal(t, folded[int64]{ok: true}, foldedOf(fluent.Min(ctx, l.books, pages)))
			require.Equal(t, folded[string]{value: "Elm", ok: true}, foldedOf(fluent.Max(ctx, l.books, fluent.Col(&b.Title))))
			require.Equal(t, folded[bool]{value: true, ok: true}, foldedOf(fluent.Max(ctx, l.books, fluent.Col(&b.InPrint))))
			require.True(t, newYear(1960).Equal(foldedOf(fluent.Min(ctx, l.books, fluent.Col(&b.Published))).value))
			require.True(t, newYear(2005).Equal(foldedOf(fluent.Max(ctx, l.books, fluent.Col(&b.Published))).value))
			require.Zero(t, foldedOf(fluent.Max(ctx, none, fluent.Col(&b.Published))))
			require.Zero(t, foldedOf(fluent.Min(ctx, l.books.WhereNull("rating"), rating)))
		})
		t.Run("over groups", func(t *testing.T) {
			perAuthor := l.books.GroupBy(&b.AuthorID).Select(pages.Sum().As("total"))
			require.Equal(t, folded[int64]{value: 350, ok: true}, foldedOf(fluent.Max(ctx, perAuthor, fluent.ColOf[int64]("total"))))
		})
		t.Run("several in one statement", func(t *testing.T) {
			l.Log.Take()
			title := fluent.Col(&b.Title)
			row, err := l.books.OrderBy("-Pages").Aggregate(ctx, fluent.CountAll().As("n"), pages.Distinct().Count(), rating.Count(), title.First(), title.Last())
			require.NoError(t, err)
			require.Equal(t, []any{int64(5), int64(4), int64(3), "Birch", "Cedar"}, row.Values())
			require.Equal(t, int64(5), row.Get("n"))
			require.Len(t, l.Log.Take(), 1)
		})
	})
}
