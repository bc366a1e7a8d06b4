package fluent_test

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"
	"github.com/uptrace/bun/dialect/mssqldialect"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/relation"
	"github.com/sesame-orm/sesame/session"
)

// noServer never connects. Query hooks still see each statement that is tried.
type noServer struct{}

var errNoServer = errors.New("no server")

func (noServer) Connect(context.Context) (driver.Conn, error) { return nil, errNoServer }
func (noServer) Open(string) (driver.Conn, error)             { return nil, errNoServer }
func (noServer) Driver() driver.Driver                        { return noServer{} }

func TestSQLServerStatements(t *testing.T) {
	log, ctx := new(testdb.Log), t.Context()
	db := bun.NewDB(sql.OpenDB(noServer{}), mssqldialect.New())
	t.Cleanup(func() { require.NoError(t, db.Close()) })
	s, err := session.New(db, session.WithQueryHook(log))
	require.NoError(t, err)
	a, b := anAuthor, aBook
	books := fluent.From[book](s)
	ids, third := books.Select(&b.ID), books.Where(fluent.Col(&b.ID).Eq(3))
	text := func(q fluent.Query[book]) string {
		text, _, err := q.ToSQL(ctx)
		require.NoError(t, err)
		return text
	}
	sent := func(results ...any) string {
		require.ErrorIs(t, results[len(results)-1].(error), errNoServer)
		return log.Take()[0]
	}
	type counter struct {
		ID int64 `bun:",pk,autoincrement"`
		N  int64
	}
	for _, c := range []struct{ name, got, want string }{
		{"parameters are numbered", text(ids.WhereBetween("pages", 1, 2)), `WHERE ("book"."pages" >= @p1 AND "book"."pages" <= @p2)`},
		{"paging has an order", text(ids.Skip(2).Take(3)), `ORDER BY "book"."id" OFFSET @p1 ROWS FETCH NEXT @p2 ROWS ONLY`},
		{"Take(0) does not fetch zero", text(ids.Take(0)), `OFFSET 9223372036854775807 ROWS`},
		{"NULL last is emulated", text(ids.OrderBy(fluent.Col(b.Rating).NullsLast())), `ORDER BY CASE WHEN "book"."rating" IS NULL THEN 1 ELSE 0 END, "book"."rating"`},
		{"a sort key is never repeated", text(ids.OrderBy("-ID", "ID").Take(1)), `ORDER BY "book"."id" DESC OFFSET`},
		{"random order", text(ids.OrderBy(fluent.Random())), `ORDER BY NEWID()`},
		{"a boolean is compared", text(ids.WhereOp("InPrint", "=", true)), `WHERE "book"."in_print" = @p1`},
		{"an empty list", text(ids.WhereNotIn("id")), `WHERE NOT (1 = 0)`},
		{"a long list is one parameter", text(ids.WhereIn("id", slices.Repeat([]int{1}, 3000))), `IN (SELECT CAST(value AS BIGINT) FROM OPENJSON(@p1))`},
		{"a long list of times", text(ids.WhereIn("published", make([]time.Time, 99))), `CAST(value AS DATETIME2)`},
		{"matching respects case", text(ids.WhereContains("title", "x")), `COLLATE Latin1_General_100_BIN2 LIKE @p1`},
		{"Length counts trailing spaces", text(fluent.As[book](books.Select(fluent.Text(&b.Title).Length().As("pages")))), `LEN(("book"."title" + N'.')`},
		{"All is no boolean value", text(ids.Where(relation.All("Author", fluent.Col(&a.Name).Eq("x")))), `CASE WHEN "author"."name" = @p1 THEN 1 ELSE 0 END = 0`},
		{"a subquery drops a needless order", text(ids.Where(fluent.Col(&b.ID).InQuery(ids.OrderBy("Title")))), `FROM "book" AS "t1")`},
		{"a lock is a table hint", text(ids.LockForUpdate(fluent.SkipLocked)), `FROM "book" AS "book" WITH (UPDLOCK, ROWLOCK, READPAST)`},
		{"Exists", sent(books.Exists(ctx)), `ORDER BY 1 OFFSET @p1 ROWS FETCH NEXT @p2 ROWS ONLY`},
		{"a derived table names its columns", sent(books.GroupBy("Pages").OrderBy("Pages").Count(ctx)), `AS c0 FROM "book" AS "book" GROUP BY "book"."pages") AS unpaged`},
		{"a mean of integers keeps its fraction", sent(fluent.Avg(ctx, books, fluent.Col(&b.Pages))), `AVG(CAST("book"."pages" AS FLOAT))`},
		{"Take for each parent", sent(relation.Load(ctx, s, []author{{ID: 1}}, relation.Of(&a.Books).Take(2))), `ROW_NUMBER() OVER (PARTITION BY "book"."author_id" ORDER BY "book"."id") AS n`},
		{"raw SQL", sent(fluent.RawScalar[int](ctx, s, `SELECT [a?] + @@ROWCOUNT + ?`, 1)), `SELECT [a?] + @@ROWCOUNT + @p1`},
		{"update", sent(third.Update(ctx, fluent.Set(&b.Pages, 1))), `UPDATE "book" SET "pages" = @p1 FROM "book" AS "book" WHERE "book"."id" = @p2`},
		{"NULL is stored as a literal", sent(third.Update(ctx, fluent.Set(&b.Rating, nil))), `SET "rating" = NULL`},
		{"delete", sent(third.Delete(ctx)), `DELETE "book" FROM "book" AS "book" WHERE "book"."id" = @p1`},
		{"a paged delete", sent(third.Take(1).Delete(ctx)), `AS chosen_keys WHERE "book"."id" = chosen_keys.c0)`},
		{"an insert returns its key", sent(fluent.Insert(ctx, s, &counter{N: 1})), `INSERT INTO "counters" ("n") OUTPUT INSERTED."id" INTO @inserted VALUES (@p1)`},
		{"an insert with its own key", sent(fluent.Insert(ctx, s, &counter{ID: 4})), `SET IDENTITY_INSERT "counters" ON; INSERT`},
	} {
		t.Run(c.name, func(t *testing.T) { assert.Contains(t, c.got, c.want) })
	}
	_, args, err := ids.Where(fluent.Text(&b.Title).ContainsFold("é%[_")).ToSQL(ctx)
	require.NoError(t, err)
	require.Equal(t, []any{"%[éÉ][%][[][_]%"}, args)
}
