package functions

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

// TestFunctions has one database of each kind for all its parts, since making one takes longer than they do.
func TestFunctions(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		if db.Kind == testdb.SQLServer {
			t.Skip("SQL Server has only some of these functions; its SQL is recorded in package statements")
		}
		t.Parallel()
		for name, test := range map[string]func(*testing.T, *testdb.DB){
			"search": testSearch, "full text": testFullText,
			"JSON types": testJSONTypes, "JSON keys": testJSONKeys, "JSON in clauses": testJSONInClauses,
			"calendar": testCalendar, "calendar in clauses": testCalendarInClauses,
		} {
			t.Run(name, func(t *testing.T) { test(t, db) })
		}
	})
}

func rowsOf[T any](t *testing.T, q fluent.Query[T]) []T {
	t.Helper()
	rows, err := q.Get(t.Context())
	require.NoError(t, err)
	return rows
}

func pluck[V, T any](t *testing.T, q fluent.Query[T], column fluent.Operand[V]) []V {
	t.Helper()
	values, err := fluent.Pluck(t.Context(), q, column)
	require.NoError(t, err)
	return values
}

var id = fluent.ColOf[int]("id")

// finds checks the ids of the rows that meet a condition.
func finds[T any](t *testing.T, q fluent.Query[T], cond fluent.Cond, want ...int) {
	t.Helper()
	got, err := fluent.Pluck(t.Context(), q.Where(cond).OrderBy(id), id)
	if assert.NoError(t, err) {
		assert.Equal(t, append([]int{}, want...), got)
	}
}

func refuses[T any](t *testing.T, q fluent.Query[T], kind error, says string) {
	t.Helper()
	_, err := q.Get(t.Context())
	assert.ErrorIs(t, err, kind)
	assert.ErrorContains(t, err, says)
}

// paged reads a query by keyset pages of one row.
func paged[T any](t *testing.T, q fluent.Query[T]) (rows []T) {
	t.Helper()
	for cursor := ""; ; {
		page, err := q.Take(1).Page(t.Context(), cursor)
		require.NoError(t, err)
		rows, cursor = append(rows, page.Items...), page.Next
		require.Less(t, len(rows), 100, "the pages do not end")
		if cursor == "" {
			return rows
		}
	}
}
