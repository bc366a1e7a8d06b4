package fluent_test

import (
	"fmt"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

type listed struct {
	bun.BaseModel `bun:"table:listed"`

	ID   int64 `bun:",pk"`
	N    int64
	Word string
	Data []byte
	At   time.Time
}

func listedRow(n int) listed {
	return listed{ID: int64(n), N: int64(n), Word: fmt.Sprintf(`é"\%d`, n), Data: fmt.Appendf(nil, "\x00\xff%d", n), At: time.Unix(1e9+int64(n), 0)}
}

// longList returns In with the values of the 100,000 even rows.
func longList[V any](field *V, of func(listed) V) fluent.Cond {
	values := make([]V, 100_000)
	for i := range values {
		values[i] = of(listedRow(2 * i))
	}
	return fluent.Col(field).In(values...)
}

// No column but the key has an index, so a list that was searched item by item would take minutes.
func TestListsOfAnyLength(t *testing.T) {
	f, rows := fluent.Fields[listed](), make([]listed, 3000)
	for i := range rows {
		rows[i] = listedRow(198_001 + i)
	}
	conds := map[string]fluent.Cond{
		"integers": longList(&f.N, func(r listed) int64 { return r.N }),
		"text":     longList(&f.Word, func(r listed) string { return r.Word }),
		"bytes":    longList(&f.Data, func(r listed) []byte { return r.Data }),
		"times":    longList(&f.At, func(r listed) time.Time { return r.At }),
	}
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*listed)(nil))
		db.Seed(&rows)
		q := fluent.From[listed](db.Session())
		for name, in := range conds {
			t.Run(name, func(t *testing.T) {
				for want, cond := range map[int64]fluent.Cond{999: in, 2001: fluent.Not(in)} {
					count, err := q.Where(cond).Count(t.Context())
					require.NoError(t, err)
					require.Equal(t, want, count)
				}
			})
		}
		t.Run("few statements serve all lengths", func(t *testing.T) {
			statements := map[string]bool{}
			for length := 1; length < 1000; length += 7 {
				text, _, err := q.Where(fluent.Col(&f.N).In(slices.Repeat([]int64{1}, length)...)).ToSQL(t.Context())
				require.NoError(t, err)
				statements[text] = true
			}
			require.LessOrEqual(t, len(statements), 11)
		})
	})
}
