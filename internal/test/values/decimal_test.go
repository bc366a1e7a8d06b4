package values

import (
	"net/http"
	"strings"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

func exact(text string) decimal.Decimal { return decimal.RequireFromString(text) }

// Bun makes a VARCHAR or a JSONB for a decimal field with no tag.
func TestADecimalIsANumberInAColumnOfAnyType(t *testing.T) {
	eachDriverInParallel(t, func(t *testing.T, db *testdb.DB) {
		sqlTypes := []string{"varchar(60)", "decimal(27,18)"}
		if db.Kind == testdb.Postgres {
			sqlTypes = append(sqlTypes, "jsonb")
		}
		for _, sqlType := range sqlTypes {
			createCells(db, sqlType)
			db.Exec("INSERT INTO cells VALUES (1, '9.5'), (2, '100'), (3, '5.00'), (4, '-20')")
			rows := fluent.From[cell[decimal.Decimal]](db.Session())
			v := fluent.NumOf[decimal.Decimal](&fluent.Fields[cell[decimal.Decimal]]().V)
			require.Equal(t, []int{2}, idsOf(t, rows.Where(v.Gt(exact("20")))), sqlType)
			require.Equal(t, []int{1, 3}, idsOf(t, rows.Where(v.Between(exact("5"), exact("10")))), sqlType)
			require.Equal(t, []int{3}, idsOf(t, rows.Where(v.Eq(exact("5")))), sqlType)
			require.Equal(t, []int{2, 3}, idsOf(t, rows.Where(v.In(exact("5"), exact("100.0")))), sqlType)
			require.Equal(t, []int{4, 3, 1, 2}, pagedIDs(t, rows.OrderBy(v)), sqlType)
			require.Equal(t, []int{4, 3, 1, 2}, pagedIDs(t, rows.OrderBy(v, fluent.SQLExpr[int]("ROW_NUMBER() OVER (ORDER BY id)"))), sqlType)

			first := func(q fluent.Query[cell[decimal.Decimal]], e any) string {
				got, err := fluent.As[decimal.Decimal](q.Select(e)).Get(t.Context())
				require.NoError(t, err, sqlType)
				return got[0].String()
			}
			require.Equal(t, "2.5", first(rows.WhereIn("id", 3), v.Div(exact("2"))), sqlType)
			require.Equal(t, "100", first(rows, v.Max()), sqlType)
			require.Equal(t, "94.5", first(rows, v.Sum()), sqlType)
			require.Equal(t, "100", first(rows.Distinct().OrderByDesc(v), v), sqlType)
			require.Equal(t, "100", first(rows.GroupBy(v).OrderByDesc(v), v), sqlType)
			require.Equal(t, []int{3}, idsOf(t, rows.Where(v.InQuery(rows.WhereIn("id", 3).Select(v)))), sqlType)
			require.Equal(t, []int{2}, idsOf(t, rows.Where(v.Coalesce(exact("0")).Gt(exact("20")))), sqlType)
			for _, set := range []fluent.Assignment{v.SetExpr(v.Add(exact("0.5"))), v.SetExpr(v.Coalesce(exact("0")))} {
				require.NoError(t, exactlyOne(rows.WhereIn("id", 1).Update(t.Context(), set)), sqlType)
				require.Equal(t, []int{1}, idsOf(t, rows.Where(v.Eq(exact("10")))), sqlType)
			}
		}
	})
}

func TestADecimalInTextKeepsAllItsDigitsAsAKey(t *testing.T) {
	type account struct {
		bun.BaseModel `bun:"table:accounts"`

		Number decimal.Decimal `bun:",pk"`
		N      int
	}
	eachDriverInParallel(t, func(t *testing.T, db *testdb.DB) {
		db.Exec("CREATE TABLE accounts (number varchar(60) NOT NULL PRIMARY KEY, n int)")
		s := db.Session()
		accounts, number := fluent.From[account](s), fluent.Named("number")
		numbers := []string{"1", "1.000000000000000001", strings.Repeat("9", 39) + "1", strings.Repeat("9", 39) + "2"}
		for i, text := range numbers {
			require.NoError(t, fluent.Insert(t.Context(), s, &account{Number: exact(text), N: i}))
		}
		for i, text := range numbers {
			require.NoError(t, fluent.Update(t.Context(), s, &account{Number: exact(text), N: i}))
			found, err := accounts.Where(number.In(exact(text), exact("7"))).Single(t.Context())
			require.NoError(t, err)
			require.Equal(t, i, found.N)
			others, err := accounts.Where(number.Ne(exact(text))).Count(t.Context())
			require.NoError(t, err)
			require.EqualValues(t, len(numbers)-1, others)
		}
		var paged []int
		for next := ""; next != "" || paged == nil; {
			page, err := accounts.Take(1).Page(t.Context(), next)
			require.NoError(t, err)
			paged = append(paged, page.Items[0].N)
			next = page.Next
		}
		require.Equal(t, []int{0, 1, 2, 3}, paged)
		require.Contains(t, send(t, expose[account](t, db, "/accounts"), http.MethodGet, "/accounts?numberEndsWith=92", "", http.StatusOK), `"n":3`)
	})
}

func TestArithmeticOnADecimalColumnIsExact(t *testing.T) {
	eachDriverInParallel(t, func(t *testing.T, db *testdb.DB) {
		if db.Kind == testdb.SQLite {
			t.Skip("SQLite computes with floats")
		}
		createCells(db, "decimal(27,18)")
		s := db.Session()
		for name, add := range map[string]func() (int64, error){
			"a decimal": func() (int64, error) { return addTo(t, fluent.From[cell[decimal.Decimal]](s), exact("1.123")) },
			"a float":   func() (int64, error) { return addTo(t, fluent.From[cell[float64]](s), 1.123) },
			"text":      func() (int64, error) { return addTo(t, fluent.From[cell[string]](s), "1.123") },
			"no struct": func() (int64, error) { return addTo(t, fluent.Table(s, "cells"), exact("1.123")) },
		} {
			db.Exec("DELETE FROM cells", "INSERT INTO cells VALUES (1, 0)")
			for range 3 {
				require.NoError(t, exactlyOne(add()), name)
			}
			stored, err := fluent.Raw[string](s, "SELECT v FROM cells").Single(t.Context())
			require.NoError(t, err)
			require.Equal(t, "3.369000000000000000", stored, name)
		}
	})
}

func addTo[T, N any](t *testing.T, q fluent.Query[T], n N) (int64, error) {
	t.Helper()
	v := fluent.NumOf[N]("v")
	return q.AllRows().Update(t.Context(), v.SetExpr(v.Add(n)))
}
