package postgres_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

// From Go 1.27 these types are read in another way than before, which must not show.
func TestNullsEmptiesAndValuesFollowEachOther(t *testing.T) {
	const query = `SELECT small::int2, big::int8, ratio::float8, words::text, words::char(2) AS padded, words::bytea AS raw
		FROM (VALUES (1, -300, 9007199254740993, 0.1, '12'), (2, NULL, NULL, NULL, NULL), (3, 0, 0, 0, '')) v (n, small, big, ratio, words)
		ORDER BY n`
	db := testdb.New(t, testdb.Postgres)
	check := func(ctx context.Context, s *session.Session) {
		var got [][]any
		require.NoError(t, fluent.Read(ctx, s, func(r *fluent.Reader) error {
			nulls := 0
			for i := range r.Len() {
				if r.IsNull(i) {
					nulls++
				}
			}
			got = append(got, []any{
				nulls, r.Int(0), r.Float(0), r.Int(1), r.String(1), r.Float(2), string(r.Bytes(2)), r.String(3), r.String(4), string(r.Bytes(5)),
			})
			return nil
		}, query))
		require.Equal(t, [][]any{
			{0, int64(-300), -300.0, int64(9007199254740993), "9007199254740993", 0.1, "0.1", "12", "12", "12"},
			{6, int64(0), 0.0, int64(0), "", 0.0, "", "", "", ""},
			{0, int64(0), 0.0, int64(0), "0", 0.0, "0", "", "  ", ""},
		}, got)

		whole, err := fluent.Raw[fluent.Row](s, query).Get(ctx)
		require.NoError(t, err)
		parts, err := fluent.Split(ctx, fluent.Raw[fluent.Row2[int, fluent.Row]](s, query), "big")
		require.NoError(t, err)
		require.Len(t, parts, len(whole))
		for i, part := range parts {
			for _, column := range []string{"big", "ratio", "words", "padded", "raw"} {
				require.Equal(t, whole[i].Get(column), part.B.Get(column), "%s of row %d", column, i)
			}
		}
	}
	for _, s := range []*session.Session{db.Open(), db.Open(session.WithoutPreparedStatements())} {
		check(t.Context(), s)
		require.NoError(t, s.InTx(t.Context(), func(ctx context.Context) error {
			check(ctx, s)
			return nil
		}))
	}
}
