package run_test

import (
	"context"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/run/cursor"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

type essay struct {
	ID    int64 `bun:",pk"`
	Shelf int64
	Body  *string
}

// essays makes a table with one row for each body. An empty one is NULL.
func essays(db *testdb.DB, bodies ...string) fluent.Query[essay] {
	text := map[string]string{testdb.MySQL: "MEDIUMTEXT", testdb.SQLServer: "NVARCHAR(MAX)"}[db.Kind]
	if text == "" {
		text = "TEXT"
	}
	db.Exec("DROP TABLE IF EXISTS essays", "CREATE TABLE essays (id BIGINT PRIMARY KEY, shelf BIGINT, body "+text+")")
	rows := make([]essay, len(bodies))
	for i, body := range bodies {
		rows[i] = essay{ID: int64(i + 1), Shelf: int64(i % 2)}
		if body != "" {
			rows[i].Body = &body
		}
	}
	db.Seed(&rows)
	return fluent.From[essay](db.Session())
}

func long(start string) string { return start + strings.Repeat("é_%", 1000) }

// pagesFrom follows cursors to the end, and checks that each is short.
func pagesFrom[T any](ctx context.Context, t *testing.T, q fluent.Query[T], next string) (rows []T) {
	t.Helper()
	for range 20 {
		page, err := q.Page(ctx, next)
		require.NoError(t, err)
		require.LessOrEqual(t, len(page.Next), 1024)
		rows, next = append(rows, page.Items...), page.Next
		if next == "" {
			return rows
		}
	}
	require.Fail(t, "the pages do not end")
	return nil
}

func TestLongSortValuesGiveShortCursors(t *testing.T) {
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		shared := strings.Repeat("s", 200)
		q := essays(db, long("b"), long("a"), "", long("a"), "b", long(shared+"2"), long(shared+"1"), "", strings.Repeat("z", 76_000), "zzzy")
		rows := fluent.As[fluent.Row](q)
		for name, q := range map[string]fluent.Query[fluent.Row]{
			"ascending":     rows.OrderBy(fluent.Named("Body").NullsLast()),
			"descending":    rows.OrderBy("-Body", "-ID"),
			"a second key":  rows.OrderBy("Shelf", "Body").Select("ID").WithRowLimit(1),
			"distinct":      rows.Select("Body").Distinct().OrderBy("-Body"),
			"groups":        rows.GroupBy("Body").Select("Body", fluent.CountAll().As("n")).OrderBy("n"),
			"a window":      rows.Select("ID", fluent.SQLExpr[int64]("RANK() OVER (ORDER BY id)").As("place")).OrderBy("Body"),
			"a table":       fluent.Table(db.Session(), "essays").OrderBy("body"),
			"an expression": rows.OrderBy(fluent.Text(fluent.Fields[essay]().Body).Upper()).Select("ID"),
		} {
			t.Run(name, func(t *testing.T) {
				want, err := q.Take(99).WithRowLimit(99).Get(t.Context())
				require.NoError(t, err)
				require.True(t, fmt.Sprint(want) == fmt.Sprint(pagesFrom(t.Context(), t, q.Take(1), ""))) //nolint:testifylint // too long to print
			})
		}
	})
}

func TestShortCursorsSurviveChangesOrSaySo(t *testing.T) {
	different, same := []string{long("a"), long("b1"), long("c"), long("d")}, []string{long("a"), long("a"), long("a"), long("a")}
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		for _, c := range []struct {
			bodies        []string
			order, change string
			want          []int64 // after a first page of two; nil if the place is lost
		}{
			{different, "Body", "INSERT INTO essays VALUES (5, 0, 'b2'), (6, 0, 'b')", []int64{5, 3, 4}},
			{different, "Body", "DELETE FROM essays WHERE id <= 2", []int64{3, 4}},
			{different, "Body", "DELETE FROM essays WHERE id IN (2, 3)", []int64{4}},
			{different, "-Body", "DELETE FROM essays WHERE id IN (2, 3)", []int64{1}},
			{different, "Body", "UPDATE essays SET body = 'z' WHERE id = 2", []int64{3, 4, 2}},
			{different, "Body", "UPDATE essays SET body = 'a' WHERE id = 2", []int64{3, 4}},
			{[]string{"a", long("b"), "c", "d"}, "Body", "DELETE FROM essays WHERE id IN (2, 3)", []int64{4}},
			{same, "Body", "DELETE FROM essays WHERE id = 2", []int64{3, 4}},
			{same, "-Body", "UPDATE essays SET body = 'z' WHERE id = 2", []int64{3, 4}},
			{same, "Body", "DELETE FROM essays WHERE id = 3", []int64{4}},
			{same, "Body", "DELETE FROM essays WHERE id IN (2, 3)", nil},
		} {
			first, err := essays(db, c.bodies...).OrderBy(c.order).Take(2).Page(t.Context(), "")
			require.NoError(t, err)
			db.Exec(c.change)
			elsewhere := fluent.As[int64](fluent.From[essay](db.Session()).Select("ID").OrderBy(c.order).Take(2))
			if c.want != nil {
				require.Equal(t, c.want, pagesFrom(t.Context(), t, elsewhere, first.Next), c.change)
				continue
			}
			_, err = elsewhere.Page(t.Context(), first.Next)
			require.ErrorIs(t, err, fluent.ErrBadCursor)
			require.ErrorContains(t, err, "start again")
		}
	})
}

func TestAShortCursorTellsNothingOfRowsOutOfSight(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		q := essays(db, long("a"), long("a"), long("a"), long("a")).OrderBy("Body").Take(1)
		page, err := q.Page(t.Context(), "")
		require.NoError(t, err)
		given, err := cursor.Decode(page.Next)
		require.NoError(t, err)
		shelf := session.Tenant("shelf", func(context.Context) (int64, error) { return 0, nil })
		guess := func(q fluent.Query[essay], id int64, body string) error {
			at := cursor.Abridge(compile.Position{Order: given.Position.Order, Values: []any{body, id}})
			text, err := cursor.Encode(cursor.Cursor{Position: at, Fallback: at})
			require.NoError(t, err)
			_, err = q.Page(t.Context(), text)
			return err
		}
		for _, q := range []fluent.Query[essay]{q.WhereOp("Shelf", "=", 0), fluent.From[essay](db.Session(shelf)).OrderBy("Body")} {
			require.NoError(t, guess(q, 1, long("a")))
			missing := guess(q, 9, long("a"))
			require.ErrorIs(t, missing, fluent.ErrBadCursor)
			require.Equal(t, missing, guess(q, 2, long("a")))
			require.Equal(t, missing, guess(q, 2, long("b")))
		}
	})
}

func TestLongValuesThatCannotBeCutLeaveATransactionUsable(t *testing.T) {
	db := testdb.New(t, testdb.Postgres)
	db.Exec("CREATE TABLE essays (id BIGINT PRIMARY KEY, shelf BIGINT, body JSONB)",
		"INSERT INTO essays SELECT i, 0, to_jsonb(i || repeat('x', 3000)) FROM generate_series(1, 3) i")
	s := db.Session()
	require.NoError(t, s.InTx(t.Context(), func(ctx context.Context) error {
		require.Len(t, pagesFrom(ctx, t, fluent.From[essay](s).OrderBy("Body").Take(1), ""), 3)
		require.Len(t, pagesFrom(ctx, t, fluent.Table(s, "essays").OrderBy("body").Take(1), ""), 3)
		return nil
	}))
}

// Users store cursors. If this test fails, change the code and not the texts.
func TestLongCursorsArePinned(t *testing.T) {
	const abridged = "AhK-CrMC_weAAWHDqV8lw6lfJcOpXyXDqV8lw6lfJcOpXyXDqV8lw6lfJcOpXyXDqV8lw6lfJcOpXyXDqV8lw6lfJcOpXyXDqV8lw6lfJ" +
		"cOpXyXDqV8lw6lfJcOpXyXDqV8lw6lfJcOpXyXDqV8lw6lfJcOpXyXDqV8lw6lfJcOpXyXDqV8lw6lfAqSgFnk3uafxXZ8TN-69VQMBAA" +
		"AAAAAAAP8HgAFhw6lfJcOpXyXDqV8lw6lfJcOpXyXDqV8lw6lfJcOpXyXDqV8lw6lfJcOpXyXDqV8lw6lfJcOpXyXDqV8lw6lfJcOpXyX" +
		"DqV8lw6lfJcOpXyXDqV8lw6lfJcOpXyXDqV8lw6lfJcOpXyXDqV8lw6lfJcOpXyXDqV8lw6lfJcOpXwKkoBZ5N7mn8V2fEzfuvVUDAgAA" +
		"AAAAAAAPdzd-"
	q := essays(testdb.New(t, testdb.SQLite), long("a"), long("a"), long("a")).OrderBy("Body").Take(1)
	page, err := q.Page(t.Context(), "")
	require.NoError(t, err)
	require.Equal(t, abridged, page.Next)

	given, err := cursor.Decode(abridged)
	require.NoError(t, err)
	whole, err := cursor.Encode(cursor.Cursor{Position: &compile.Position{Order: given.Position.Order, Values: []any{long("a"), int64(1)}}})
	require.NoError(t, err)
	for _, text := range []string{abridged, whole} {
		page, err = q.Page(t.Context(), text)
		require.NoError(t, err)
		require.Equal(t, int64(2), page.Items[0].ID)
	}
}
