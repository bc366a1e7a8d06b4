package fluent_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

func TestNoRowGetsTheKeyOfAnotherWhenOneIsDropped(t *testing.T) {
	type sprout struct {
		ID   int64 `bun:",pk,autoincrement"`
		Name string
	}
	dropsA := map[string][]string{
		testdb.SQLite: {"CREATE TRIGGER drop_a BEFORE INSERT ON sprouts WHEN NEW.name = 'a' BEGIN SELECT RAISE(IGNORE); END"},
		testdb.Postgres: {
			"CREATE FUNCTION drop_a() RETURNS trigger LANGUAGE plpgsql AS 'BEGIN RETURN NULL; END'",
			"CREATE TRIGGER drop_a BEFORE INSERT ON sprouts FOR EACH ROW WHEN (NEW.name = 'a') EXECUTE FUNCTION drop_a()",
		},
	}
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		if dropsA[db.Kind] == nil {
			t.Skip("a trigger cannot drop a row here")
		}
		db.Create((*sprout)(nil))
		db.Exec(dropsA[db.Kind]...)
		s, log := db.Session(), captureLog(t)

		a, b, c := &sprout{Name: "a"}, &sprout{Name: "b"}, &sprout{Name: "c"}
		require.NoError(t, fluent.Insert(t.Context(), s, a, b, c))
		assert.Equal(t, []sprout{{0, "a"}, {0, "b"}, {0, "c"}}, []sprout{*a, *b, *c})
		assert.Contains(t, log.String(), "dropped some rows of an insert into sprout")

		require.NoError(t, fluent.Insert(t.Context(), s, a))
		assert.Zero(t, a.ID, "a lone row that is dropped")

		var first, second fluent.Row
		first.Set("name", "a")
		second.Set("name", "d")
		require.NoError(t, fluent.Table(s, "sprouts").Insert(t.Context(), &first, &second))
		assert.Equal(t, []any{nil, "a", nil, "d"}, []any{first.Get("id"), first.Get("name"), second.Get("id"), second.Get("name")})
		assert.Len(t, rowsOf(t, fluent.From[sprout](s)), 3)
	})
}
