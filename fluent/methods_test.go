//go:build go1.27

package fluent_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

func Example_methods() {
	ctx, s := openMusic()
	defer s.Close()

	t := fluent.Fields[Track]()
	long, cheap := fluent.From[Track](s).WhereOp("Seconds", ">", 400), fluent.From[Track](s).WhereOp("Price", "<", 1)
	names, err := long.Union(cheap).OrderBy(&t.Name).Pluck(ctx, fluent.Col(&t.Name))
	fmt.Println(names, err)
	// Output: [Fog Horn Glove Box] <nil>
}

func TestEachMethodIsItsFunction(t *testing.T) {
	ctx, l := t.Context(), openLibrary(testdb.New(t, testdb.SQLite))
	pages, id := fluent.Num(&aBook.Pages), fluent.Col(&aBook.ID)
	long, first := l.books.Where(pages.Gt(90)), l.books.Where(id.Eq(1))
	results := func(values ...any) string { return fmt.Sprintln(values...) }

	assert.Equal(t, []int64{100}, rowsOf(t, first.Select(pages).As[int64]()))
	assert.Equal(t, "600 <nil>\n", results(long.Sum(ctx, pages)))
	assert.Equal(t, "200 true <nil>\n", results(long.Avg(ctx, pages)))
	assert.Equal(t, "100 true <nil>\n", results(long.Min(ctx, pages)))
	assert.Equal(t, "250 true <nil>\n", results(long.Max(ctx, pages)))
	assert.Contains(t, results(first.Explain(ctx)), "SEARCH book")
	assert.Equal(t, []int{1, 1, 2, 4}, idsOf(t, long.UnionAll(first)))
	assert.Equal(t, []int{1}, idsOf(t, long.Intersect(first).FromQuery()))
	assert.Equal(t, []int{2, 4}, idsOf(t, long.Except(first).With("others")))
	assert.Equal(t, []int{1, 2}, idsOf(t, l.authors.WhereIn("ID", 2).Recursive("Mentor")))

	assert.Equal(t, "1 <nil>\n", results(l.books.InsertNew(ctx, &book{ID: 1}, &book{ID: 6})))
	assert.Equal(t, "1 <nil>\n", results(l.books.InsertFrom(ctx, first.Select(id.As("Pages"), fluent.Value(7).As("ID")))))
	require.NoError(t, l.books.OnConflictSet(fluent.SetExpr(&aBook.Pages, pages.Add(1))).Upsert(ctx, &book{ID: 1}))
	updated, err := first.UpdateReturning(ctx, fluent.SetExpr(&aBook.Pages, pages.Add(1)))
	require.NoError(t, err)
	assert.EqualValues(t, 102, updated[0].Pages)
	deleted, err := first.DeleteReturning(ctx)
	require.NoError(t, err)
	assert.Equal(t, updated, deleted)

	l.Exec("CREATE UNIQUE INDEX long_titles ON book (title) WHERE pages > 90")
	require.NoError(t, l.books.OnConflict("Title").OnConflictWhere(pages.Gt(90)).Select("Pages").Upsert(ctx, &book{ID: 8, Title: "Birch", Pages: 99}))
	assert.Equal(t, []int{2}, idsOf(t, l.books.Where(pages.Eq(99))))
}
