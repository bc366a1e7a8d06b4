package fluent_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

func TestAFilterOnAQualifiedModelReachesTheTableInTheDefaultSchema(t *testing.T) {
	type Bill struct {
		bun.BaseModel `bun:"table:app.bills"`

		ID int64 `bun:",pk"`
	}
	db := testdb.New(t, testdb.Postgres)
	db.Exec("CREATE SCHEMA app", "CREATE TABLE app.bills AS SELECT generate_series(1, 3) AS id")
	s := db.Session(session.Filter[Bill]("first", func(context.Context) (session.Cond, error) { return fluent.Named("id").Eq(1), nil }))
	require.NoError(t, s.InTx(t.Context(), func(ctx context.Context) error {
		_, err := fluent.Exec(ctx, s, "SET LOCAL search_path = app")
		require.NoError(t, err)
		count, err := fluent.Table(s, "bills").Count(ctx)
		require.EqualValues(t, 1, count)
		return err
	}))
}
