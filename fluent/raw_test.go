package fluent_test

import (
	"database/sql"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

// discard is a destination that allocates nothing itself.
type discard struct{}

func (discard) Scan(any) error { return nil }

func TestRawSQL(t *testing.T) {
	eachLibrary(t, func(t *testing.T, l library) {
		ctx := t.Context()
		type filter struct {
			MinPages int
			IDs      []int `bun:"ids"`
		}
		for name, c := range map[string]struct {
			sql  string
			args []any
			want []int
		}{
			"positional":             {"pages = ? AND in_print = ?", []any{250, true}, []int{4}},
			"named, from a struct":   {"pages >= @min_pages AND id IN (@ids)", []any{filter{100, []int{1, 3, 4}}}, []int{1, 4}},
			"named twice, by a map":  {"id = @n OR flags = @N", []any{map[string]any{"n": 3}}, []int{2, 3}},
			"a slice of text":        {"title IN (?)", []any{[]string{"Elm", "Birch", "it's"}}, []int{2, 5}},
			"a slice in NOT IN":      {"id NOT IN (?) AND id > ?", []any{[]int{2, 3}, 1}, []int{4, 5}},
			"an empty slice":         {"id IN (?)", []any{[]int{}}, []int{}},
			"NOT IN an empty slice":  {"rating NOT IN (?)", []any{[]int{}}, []int{1, 2, 3, 4, 5}},
			"nil":                    {"COALESCE(?, rating) = 3", []any{nil}, []int{2}},
			"literals and comments":  {"title <> '? @x $1 ''?' /* ? @y */ AND id = ? -- ? $2\n", []any{2}, []int{2}},
			"minus a negative value": {"10-? = 11 AND id = 1", []any{-1}, []int{1}},
		} {
			t.Run(name, func(t *testing.T) {
				ids, err := fluent.Raw[int](l.s, "SELECT id FROM book WHERE "+c.sql+" ORDER BY id", c.args...).Get(ctx)
				require.NoError(t, err)
				require.Equal(t, c.want, ids)
			})
		}
		t.Run("a missing parameter is named", func(t *testing.T) {
			l.Log.Take()
			for want, args := range map[string][]any{"@pages has no value": {map[string]int{"page": 1}}, "@pages has no": {filter{}}, "@pages needs": nil} {
				_, err := fluent.Raw[int](l.s, "SELECT id FROM book WHERE pages = @pages", args...).Get(ctx)
				require.ErrorContains(t, err, want)
			}
			_, err := fluent.Exec(ctx, l.s, "DELETE FROM book WHERE id IN (?, ?)", 1)
			require.ErrorContains(t, err, "parameter number 2")
			require.Empty(t, l.Log.Take())
		})
		t.Run("mapping", func(t *testing.T) {
			type mapped struct {
				AuthorID int
				Heading  string `bun:"title"`
				Words    commaList
				Missing  string
			}
			row, err := fluent.Raw[mapped](l.s, `SELECT author_id AS "AUTHORID", title, 'a,b' AS words, pages FROM book WHERE id = 3`).Single(ctx)
			require.NoError(t, err)
			require.Equal(t, mapped{AuthorID: 2, Heading: "Cedar", Words: commaList{"a", "b"}}, row)
			pointers, err := fluent.Raw[*author](l.s, "SELECT id FROM author WHERE id = 1").Get(ctx)
			require.ErrorContains(t, err, "not a model")
			require.Nil(t, pointers)
		})
		t.Run("a Row keeps the order of its columns", func(t *testing.T) {
			row, err := fluent.Raw[fluent.Row](l.s, "SELECT title, rating, id FROM book WHERE id = 3").First(ctx)
			require.NoError(t, err)
			require.Equal(t, []string{"title", "rating", "id"}, row.Columns())
			require.Equal(t, []any{"Cedar", nil, int64(3)}, row.Values())
		})
		t.Run("terminals", func(t *testing.T) {
			all, none := fluent.Raw[int](l.s, "SELECT id FROM book ORDER BY id"), fluent.Raw[int](l.s, "SELECT id FROM book WHERE id < 0")
			first, err := all.FirstOrNil(ctx)
			require.NoError(t, err)
			require.Equal(t, 1, *first)
			_, err = all.Single(ctx)
			require.ErrorIs(t, err, session.ErrTooManyRows)
			_, err = none.First(ctx)
			require.ErrorIs(t, err, sql.ErrNoRows)
			missing, err := none.SingleOrNil(ctx)
			require.NoError(t, err)
			require.Nil(t, missing)
			require.Equal(t, []int{1, 2, 3, 4, 5}, streamed(t, all.Stream(ctx)))
			null, err := fluent.RawScalar[int](ctx, l.s, "SELECT rating FROM book WHERE id = ?", 3)
			require.NoError(t, err)
			require.Zero(t, null)
		})
		t.Run("Split", func(t *testing.T) {
			const from = " FROM book b LEFT JOIN author a ON a.id = b.author_id LEFT JOIN author m ON m.id = a.mentor_id WHERE b.id IN (3, 5) ORDER BY b.id"
			rows, err := fluent.Split(ctx, fluent.Raw[fluent.Row3[book, *author, author]](l.s, "SELECT b.id, b.title, a.id, a.name, m.id"+from), "ID")
			require.NoError(t, err)
			require.Equal(t, []fluent.Row3[book, *author, author]{
				{A: book{ID: 3, Title: "Cedar"}, B: &author{ID: 2, Name: "Bo"}, C: author{ID: 1}}, {A: book{ID: 5, Title: "Elm"}},
			}, rows)
			five := fluent.Raw[fluent.Row5[int, string, author, *int, fluent.Row]](l.s, "SELECT b.id, b.title, a.name, b.rating, b.pages"+from)
			wide, err := fluent.Split(ctx, five, "title", "name", "rating", "pages")
			require.NoError(t, err)
			require.Equal(t, []any{3, "Cedar", "Bo", (*int)(nil), int64(0)}, []any{wide[0].A, wide[0].B, wide[0].C.Name, wide[0].D, wide[0].E.Get("pages")})
			_, err = fluent.Split(ctx, five, "title", "nom", "rating", "pages")
			require.ErrorContains(t, err, `"nom"`)
		})
		t.Run("Reader", func(t *testing.T) {
			var got []any
			require.NoError(t, fluent.Read(ctx, l.s, func(r *fluent.Reader) error {
				got = []any{r.Len(), r.Name(1), r.Int(0), r.String(1), string(r.Bytes(1)), r.Float(2), r.Bool(3), r.Time(4).Unix(), r.IsNull(5), r.Int(5)}
				return nil
			}, "SELECT id, title, price, in_print, published, rating FROM book WHERE id = ?", 5))
			require.Equal(t, []any{6, "title", int64(5), "Elm", "Elm", 2.5, false, newYear(1960).Unix(), true, int64(0)}, got)
			for column, want := range map[int]string{0: "column title", 1: "no column 1", -1: "no column -1"} {
				require.ErrorContains(t, fluent.Read(ctx, l.s, func(r *fluent.Reader) error { r.Int(column); return nil }, "SELECT title FROM book"), want)
			}
			require.ErrorIs(t, fluent.Read(ctx, l.s, func(*fluent.Reader) error { return errComma }, "SELECT id FROM book"), errComma)
		})
		t.Run("Reader allocates no more per row than the driver", func(t *testing.T) {
			if testdb.Pooled() {
				t.Skip("the baseline is a prepared statement, which a pooler does not keep")
			}
			const query, count = "SELECT a.pages + 1000, b.title, c.price, d.rating FROM book a, book b, book c, book d WHERE a.id > ?", 625
			ours := testing.AllocsPerRun(3, func() {
				require.NoError(t, fluent.Read(ctx, l.s, func(r *fluent.Reader) error {
					_, _, _, _ = r.Int(0), r.Bytes(1), r.Float(2), r.IsNull(3)
					return nil
				}, query, 0))
			})
			statement, err := l.Bun.DB.PrepareContext(ctx, query[:len(query)-1]+"0")
			require.NoError(t, err)
			defer statement.Close()
			// Since Go 1.27 this driver decodes in Scan what it used to decode in Next. Unlike pgx, it has no destination
			// that takes both NULL and a number without an allocation.
			decodesInScan := l.Kind == testdb.MySQL
			discarded := []any{discard{}, discard{}, discard{}, discard{}}
			drivers := testing.AllocsPerRun(3, func() {
				rows, err := statement.QueryContext(ctx)
				require.NoError(t, err)
				defer rows.Close()
				for rows.Next() {
					if !decodesInScan {
						continue
					}
					if err := rows.Scan(discarded...); err != nil {
						t.Fatal(err)
					}
				}
				require.NoError(t, rows.Err())
			})
			require.Less(t, ours-drivers, float64(count/2))
		})
		t.Run("Exec", func(t *testing.T) {
			result, err := fluent.Exec(ctx, l.s, "UPDATE book SET pages = @pages WHERE id IN (@ids)", map[string]any{"pages": 9, "ids": []int{1, 2}})
			require.NoError(t, err)
			count, err := result.RowsAffected()
			require.NoError(t, err)
			require.Equal(t, int64(2), count)
			require.Equal(t, []int{1, 2}, idsOf(t, l.books.WhereIn("pages", 9)))
		})
	})
}
