package fluent_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/relation"
)

// This file is the mixes of sources, windows and aggregates that some database needs help with.

func testNestedSources(t *testing.T, l library) {
	id, pages := fluent.Col(&aBook.ID), fluent.Num(&aBook.Pages)
	first := l.books.Where(id.Lte(2))

	thrice := fluent.UnionAll(fluent.FromQuery(fluent.UnionAll(first, first)), first)
	assert.Len(t, byCursor(t, thrice), 6, "cursors tell equal rows apart at any depth")

	longest := fluent.FromQuery(l.books.OrderBy("-Pages").Take(3))
	assert.Equal(t, []int64{2, 4, 1}, columnOf(t, longest, id), "a page keeps the order of its ties")

	named := fluent.With("book", l.authors.Where(fluent.Named("ID").Eq(2)))
	assert.Equal(t, []int{1, 2}, idsOf(t, fluent.Recursive(named, "Mentor")), "the name means no table")

	written := l.books.Where(fluent.Named("AuthorID").InQuery(fluent.FromQuery(l.authors.Take(1)).Where(fluent.CountOf("Books").Gt(1))))
	for range 2 {
		assert.Equal(t, []int{1, 2}, idsOf(t, written), "a statement can run again")
	}

	const noSuchAuthor = "Zed"
	renamed := fluent.FromQuery(l.authors.Select("ID", fluent.Value(noSuchAuthor).As("name")))
	assert.Equal(t, []int{2}, idsOf(t, renamed.Where(relation.Any("Books", fluent.Named("Author.Name").Eq("Bo")))), "a relation comes before an outer table")

	zone, err := time.LoadLocation("Asia/Kathmandu")
	require.NoError(t, err)
	afterFive := fluent.PartOf(fluent.Minute, &aBook.Published, zone).Eq(45)
	assert.Equal(t, []int{1, 2, 3, 4}, idsOf(t, fluent.Union(first, l.books.Where(pages.Lt(999))).Where(afterFive)))
}

func testComputingOnAggregates(t *testing.T, l library) {
	byAuthor := l.books.Where(fluent.Col(aBook.AuthorID).IsNotNull()).GroupBy(aBook.AuthorID)
	sum := fluent.Num(&aBook.Pages).Sum()
	assert.ElementsMatch(t, []int64{116, 83}, columnOf(t, byAuthor, sum.Div(3)))
	total := fluent.NumOf[int64]("total")
	assert.Equal(t, []int64{116}, columnOf(t, fluent.FromQuery(byAuthor.Select(sum.As("total"))).Where(total.HasAny(4)), total.Div(3)))

	allInPrint := fluent.Col(&aBook.InPrint).Min().Eq(true)
	assert.Equal(t, []int64{2}, columnOf(t, byAuthor.Having(allInPrint), fluent.Col(aBook.AuthorID)))

	twice := fluent.CountAll().AddCol(fluent.CountAll())
	assert.Equal(t, []int64{4}, columnOf(t, byAuthor.Distinct().OrderBy(twice.Desc().NullsFirst()), twice))

	latestYear := fluent.PartOf(fluent.Year, fluent.Col(&aBook.Published).Max(), time.FixedZone("", -3600)).Sub(2003)
	assert.ElementsMatch(t, []int64{-1, 1}, columnOf(t, byAuthor, latestYear))
	if l.Kind == testdb.SQLite {
		checkRefused(t, byAuthor.OrderBy(latestYear), "only in UTC")
	}

	length := fluent.Text(&aBook.Title).Length()
	assert.Equal(t, []int64{4, 6, 7}, columnOf(t, l.books.GroupBy(length).OrderBy(length), length.Add(1)))
}

func testComputingOnWindows(t *testing.T, l library) {
	place := fluent.DenseRank(fluent.Window{}.OrderBy(&aBook.Published))
	assert.Equal(t, []int64{1, 0, 2, 0, -1}, columnOf(t, l.books.OrderBy("ID"), place.Sub(2)))

	years := l.books.Select(&aBook.Published, place.As("place")).Distinct().OrderBy("place")
	assert.Equal(t, []int64{1, 2, 3, 4}, columnOf(t, fluent.FromQuery(years), place))
}
