package values

import (
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

func exact(text string) decimal.Decimal { return decimal.RequireFromString(text) }

// Bun makes a VARCHAR for a decimal field with no tag.
func TestADecimalIsANumberInAColumnOfAnyType(t *testing.T) {
	eachDriverInParallel(t, func(t *testing.T, db *testdb.DB) {
		for _, sqlType := range []string{"varchar(60)", "decimal(27,18)"} {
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
		}
	})
}

func TestALongDecimalInTextIsFoundByAllItsDigits(t *testing.T) {
	eachDriverInParallel(t, func(t *testing.T, db *testdb.DB) {
		createCells(db, "varchar(60)")
		db.Exec("INSERT INTO cells VALUES (1, '12345678901234567890.01'), (2, '12345678901234567890.02')")
		rows, v := fluent.From[cell[decimal.Decimal]](db.Session()), fluent.Named("v")
		require.Equal(t, []int{2}, idsOf(t, rows.Where(v.Eq(exact("12345678901234567890.02")))))
		require.Equal(t, []int{1}, idsOf(t, rows.Where(v.In(exact("12345678901234567890.01"), exact("1")))))
		require.Equal(t, []int{1, 2}, pagedIDs(t, rows.OrderBy(v)))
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
