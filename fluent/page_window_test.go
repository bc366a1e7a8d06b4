package fluent_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
)

func TestPagesOfAWindowFunctionAgreeWithGet(t *testing.T) {
	type ranked struct {
		ID, Pages, Place int64
		Author           *author
	}
	b := aBook
	rank := fluent.SQLExpr[int64]("RANK() OVER (ORDER BY ? DESC)", &b.Pages).As("place")
	share := fluent.SQLExpr[int64]("COUNT(*) over ()").As("place")
	eachLibrary(t, func(t *testing.T, l library) {
		books := fluent.As[ranked](l.books).Select(&b.ID, &b.Pages)
		for name, q := range map[string]fluent.Query[ranked]{
			"by a column":       books.Select(rank).OrderBy("-Pages", "ID"),
			"by the rank":       books.Select(rank).OrderBy("place", "ID"),
			"by an unselected":  books.OrderBy(rank.Desc(), "ID"),
			"by NULL and times": books.Select(share).OrderBy(fluent.Col(b.Rating).NullsLast(), "-Published", "ID"),
			"by a path":         books.Select(rank).WhereOp("ID", ">", 1).OrderBy("Author.Name", "ID").Include("Author"),
			"of groups":         fluent.As[ranked](l.books).Select(&b.Pages, rank).GroupBy(&b.Pages).OrderBy("Pages"),
		} {
			var paged []ranked
			for cursor := ""; ; {
				page, err := q.Take(1).Page(t.Context(), cursor)
				require.NoError(t, err, name)
				paged = append(paged, page.Items...)
				cursor = page.Next
				if cursor == "" || len(paged) > 5 {
					break
				}
			}
			require.Equal(t, rowsOf(t, q), paged, name)
		}
	})
}
