package property

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

type reading struct {
	ID    int64 `bun:",pk"`
	Level float64
	Taken *time.Time
}

func TestValuesInExpressionsKeepTheirType(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*reading)(nil))
		db.Seed(&reading{ID: 3, Level: 5})
		r, noon := fluent.Fields[reading](), time.Date(2024, 1, 31, 12, 0, 0, 0, time.UTC)
		readings := fluent.From[reading](db.Session())
		for name, cond := range map[string]fluent.Cond{
			"an integer times a fraction":  fluent.NumOf[float64](&r.ID).Mul(0.5).Eq(1.5),
			"an integer over a fraction":   fluent.NumOf[float64](&r.ID).Div(0.5).Eq(6),
			"a float over a fraction":      fluent.Num(&r.Level).Div(2.5).Eq(2),
			"a time in the place of NULL":  fluent.Col(r.Taken).Coalesce(noon).Eq(noon),
			"and it is not after that one": fluent.Not(fluent.Col(r.Taken).Coalesce(noon).Gt(noon)),
		} {
			found, err := readings.Where(cond).Exists(t.Context())
			require.NoError(t, err, name)
			require.True(t, found, name)
		}
	})
}

func TestValuesThatATypeRefusesAreInvalid(t *testing.T) {
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		var statement string
		var refused []any
		switch db.Kind {
		case testdb.Postgres:
			statement = "SELECT CAST(? AS tsvector)"
			refused = []any{"a:b:'"}
		case testdb.MySQL:
			db.Exec("CREATE TABLE place (shape point)")
			statement = "INSERT INTO place VALUES (?)"
			refused = []any{"here", 1, time.Date(10_000, 1, 1, 0, 0, 0, 0, time.UTC)}
		default:
			t.Skip("this database has no such types")
		}
		s := db.Session()
		for _, v := range refused {
			_, err := fluent.Exec(t.Context(), s, statement, v)
			require.ErrorIs(t, err, session.ErrInvalidValue, "%v", v)
		}
		_, err := fluent.Exec(t.Context(), s, statement+" oops oops", refused[0])
		require.Error(t, err)
		require.NotErrorIs(t, err, session.ErrInvalidValue)
	})
}
