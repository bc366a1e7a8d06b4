package fluent_test

import (
	"fmt"
	"math/rand/v2"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

func allPages[T any](t *testing.T, q fluent.Query[T]) []T {
	t.Helper()
	rows, cursor := []T{}, ""
	for pages := 0; ; pages++ {
		require.Less(t, pages, 200, "the pages do not end")
		page, err := q.Page(t.Context(), cursor)
		require.NoError(t, err)
		require.True(t, cursor == "" || len(page.Items) > 0, "a cursor led to an empty page")
		rows, cursor = append(rows, page.Items...), page.Next
		if cursor == "" {
			return rows
		}
	}
}

func pagedIDs[T any](t *testing.T, q fluent.Query[T]) []int {
	t.Helper()
	return allPages(t, fluent.As[int](q.Select("ID")))
}

func sometimes[V any](random *rand.Rand, values ...V) *V {
	if i := random.IntN(len(values) + 1); i < len(values) {
		return &values[i]
	}
	return nil
}

func TestPagesHoldEachRowOnceInOrder(t *testing.T) {
	a, b := anAuthor, aBook
	keys := []fluent.Expr[any]{
		fluent.Named("Subtitle"), fluent.Named("Rating"), fluent.Named("Price"), fluent.Named("InPrint"), fluent.Named("Published"),
		fluent.Named("Author.Country"), fluent.Named("Author.Mentor.ID"), fluent.Named("ID"),
		fluent.ColOf[any](fluent.Text(b.Subtitle).Length()), fluent.ColOf[any](fluent.Num(&b.Price).Div(3)),
		fluent.ColOf[any](fluent.Num(b.Rating).Float().Div(7)), fluent.ColOf[any](fluent.CountOf("Author.Books")),
	}
	eachLibrary(t, func(t *testing.T, l library) {
		random := rand.New(rand.NewPCG(3, 4))
		more := make([]book, 20)
		for i := range more {
			more[i] = book{
				ID: int64(i + 6), Title: "Same", Subtitle: sometimes(random, "", "a", "A", "é", "b "), Rating: sometimes[int64](random, -1, 0, 9007199254740993),
				Price: float64(random.IntN(3)) / 10, InPrint: random.IntN(2) == 0, AuthorID: sometimes[int64](random, 1, 2, 3),
				Published: newYear(2020).Add(time.Duration(random.IntN(3)) * time.Second),
			}
		}
		l.Seed(&more)
		t.Run("one sort value, by offset", func(t *testing.T) {
			same := fluent.As[int](l.books.WhereOp("Title", "=", "Same").OrderBy("Title").Select("ID"))
			require.Equal(t, idsOf(t, same), append(rowsOf(t, same.ForPage(1, 10)), rowsOf(t, same.ForPage(2, 10))...))
		})
		t.Run("any order", func(t *testing.T) {
			for i := range 4 * len(keys) {
				q := l.books
				for k := range 1 + random.IntN(3) {
					key := keys[(i+k*random.IntN(len(keys)))%len(keys)]
					q = q.OrderBy([]fluent.Order{
						key.Asc(), key.Desc(), key.NullsFirst(), key.NullsLast(), key.Desc().NullsFirst(), key.Desc().NullsLast(),
					}[random.IntN(6)])
				}
				text, _, _ := q.ToSQL(t.Context())
				require.Equal(t, idsOf(t, q), pagedIDs(t, q.Take(3+random.IntN(5))), text)
			}
		})
		for name, q := range map[string]fluent.Query[fluent.Row]{
			"distinct":            fluent.As[fluent.Row](l.books.Select(&b.Rating, &b.InPrint).Distinct().OrderBy("-Rating")),
			"groups":              fluent.As[fluent.Row](l.books.GroupBy(&b.AuthorID).Select(&b.AuthorID, fluent.CountAll().As("n")).OrderBy("-n")),
			"groups by a mean":    fluent.As[fluent.Row](l.books.GroupBy(&b.Rating).Select(&b.Rating).OrderBy(fluent.Num(&b.ID).Avg())),
			"groups by a formula": fluent.As[fluent.Row](l.books.GroupBy(fluent.Num(&b.ID).Mod(7).As("rest"))),
			"groups by a time":    fluent.As[fluent.Row](l.books.GroupBy(&b.Published)),
			"a to-many join":      fluent.As[fluent.Row](l.authors.LeftJoin(&a.Books).Select(&a.Name, &b.ID).OrderBy("-Name")),
			"a table":             fluent.Table(l.s, "book").OrderBy("-published", "subtitle"),
		} {
			t.Run(name, func(t *testing.T) { require.Equal(t, rowsOf(t, q.Take(99)), allPages(t, q.Take(2))) })
		}
		t.Run("Skip applies to the first page only", func(t *testing.T) {
			q := l.books.OrderBy("-Rating")
			require.Equal(t, idsOf(t, q)[22:], pagedIDs(t, q.Skip(22).Take(2)))
		})
		t.Run("Take(0) is one empty page", func(t *testing.T) { require.Empty(t, allPages(t, l.books.Take(0))) })
		t.Run("includes", func(t *testing.T) {
			q := l.authors.OrderBy("-Country").Include(&a.Books)
			require.Equal(t, rowsOf(t, q), allPages(t, q.Take(1)))
		})
		t.Run("writes shift no page", func(t *testing.T) {
			first, err := l.books.Take(2).Page(t.Context(), "")
			require.NoError(t, err)
			l.Exec("DELETE FROM book WHERE id <= 2")
			second, err := l.books.Take(2).Page(t.Context(), first.Next)
			require.NoError(t, err)
			require.Equal(t, int64(3), second.Items[0].ID)
		})
	})
}

func TestBadCursors(t *testing.T) {
	l, ctx := openLibrary(testdb.New(t, testdb.SQLite)), t.Context()
	q := l.books.OrderBy("Title").Take(1)
	page, err := q.Page(ctx, "")
	require.NoError(t, err)
	l.Log.Take()
	for i := range len(page.Next) {
		for _, damaged := range []string{page.Next[:i] + "!", fmt.Sprintf("%s%c%s", page.Next[:i], page.Next[i]^1, page.Next[i+1:])} {
			_, err := q.Page(ctx, damaged)
			require.ErrorIs(t, err, fluent.ErrBadCursor, damaged)
		}
	}
	for _, other := range []fluent.Query[book]{l.books, l.books.OrderBy("-Title"), l.books.OrderBy("Subtitle"), fluent.As[book](l.authors.OrderBy("Name"))} {
		_, err := other.Page(ctx, page.Next)
		require.ErrorIs(t, err, fluent.ErrBadCursor)
	}
	_, err = l.books.OrderBy(fluent.Random()).Page(ctx, "")
	require.ErrorIs(t, err, fluent.ErrNoKeyset)
	require.Empty(t, l.Log.Take())
}

// Users store cursors. If this test fails, change the code and not the texts.
func TestCursorFormatIsPinned(t *testing.T) {
	pinned := map[string]string{
		testdb.SQLite:   "AWWpT2QHBUFtYmVyAAUAAAAAAAAEQAMBAAAAAAAAAAMA4Er9ILMDAAcDQW5uA2UAAAAAAAAAAwIAAAAAAAAAAwEAAAAAAAAACmJnmw",
		testdb.Postgres: "AWWpT2QHBUFtYmVyAAUAAAAAAAAEQAIJDwEAAAAOtaQmgAAAAAD__wcDQW5uA2UAAAAAAAAAAwIAAAAAAAAAAwEAAAAAAAAAZ4Ou6A",
		testdb.MySQL:    "AWWpT2QIBUFtYmVyAAUAAAAAAAAEQAMBAAAAAAAAAAgTMjAwMy0wMS0wMSAwMDowMDowMAgDQW5uA2UAAAAAAAAAAwIAAAAAAAAAAwEAAAAAAAAADf1O1g",
	}
	b := aBook
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		if db.Kind == testdb.SQLServer {
			t.Skip("no cursor has been recorded from SQL Server")
		}
		q := openLibrary(db).books.Take(1).OrderBy(&b.Title, fluent.Col(&b.Subtitle).Desc().NullsLast(), &b.Price, &b.InPrint,
			"-Published", &b.Author.Name, fluent.Num(&b.Pages).Add(1), fluent.CountOf(&b.Author.Books))
		page, err := q.Page(t.Context(), "")
		require.NoError(t, err)
		require.Equal(t, pinned[db.Kind], page.Next)
		page, err = q.Page(t.Context(), pinned[db.Kind])
		require.NoError(t, err)
		require.Equal(t, "Birch", page.Items[0].Title)
	})
}

func TestPagesOfATableWhoseKeyIsATime(t *testing.T) {
	type reading struct {
		At time.Time `bun:",pk"`
	}
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*reading)(nil))
		db.Seed(&[]reading{{newYear(2003)}, {newYear(2001)}, {newYear(2002)}})
		times := fluent.As[time.Time](fluent.From[reading](db.Session()).Select("At"))
		require.Equal(t, []int{2001, 2002, 2003}, yearsOf(allPages(t, times.Take(1))))
	})
}
