package values

import (
	"context"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

// cell is a row of one value, with no tag to tell its column's type.
type cell[V any] struct {
	bun.BaseModel `bun:"table:cells"`

	ID int `bun:",pk"`
	V  V
}

// retyping is a change of a column's type, with a value for before and one that only the new type holds.
type retyping[V any] struct {
	postgres, mysql [2]string
	before, after   V
}

var (
	midnight = time.Date(2024, time.January, 31, 0, 0, 0, 0, time.UTC)
	morning  = midnight.Add(9*time.Hour + 30*time.Minute)
)

func TestAColumnChangesTypeUnderARunningSession(t *testing.T) {
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		if db.Kind != testdb.Postgres && db.Kind != testdb.MySQL {
			t.Skip("the database cannot change a column's type in place")
		}
		r := newRetyper(db)
		retype(t, r, retyping[float64]{[2]string{"integer", "numeric"}, [2]string{"integer", "decimal(9,2)"}, 19, 19.99})
		retype(t, r, retyping[float64]{[2]string{"real", "float8"}, [2]string{"float", "double"}, 0.5, 0.123456789012})
		retype(t, r, retyping[float64]{[2]string{"float8", "numeric"}, [2]string{"double", "decimal(30,20)"}, 0.5, 0.30000000000000004})
		retype(t, r, retyping[int64]{[2]string{"integer", "bigint"}, [2]string{"integer", "bigint"}, 7, 1 << 40})
		retype(t, r, retyping[time.Time]{[2]string{"date", "timestamptz"}, [2]string{"date", "datetime"}, midnight, morning})
		retype(t, r, retyping[time.Time]{[2]string{"timestamp", "timestamptz"}, [2]string{"datetime", "timestamp"}, midnight, morning})
		retype(t, r, retyping[string]{[2]string{"integer", "text"}, [2]string{"integer", "text"}, "7", "seven"})
		retype(t, r, retyping[string]{[2]string{"integer", "text"}, [2]string{"integer", "text"}, "7", "007"})
		retype(t, r, retyping[string]{[2]string{"uuid", "text"}, [2]string{"char(36)", "text"}, uuid.Max.String(), strings.ToUpper(uuid.Max.String())})
		retype(t, r, retyping[string]{[2]string{"date", "text"}, [2]string{"date", "text"}, "2024-01-31", "20240131"})
		retype(t, r, retyping[string]{[2]string{"real", "numeric"}, [2]string{"float", "decimal(20,12)"}, "0.5", "0.123456789012"})
		retype(t, r, retyping[string]{[2]string{"char(2)", "text"}, [2]string{"char(2)", "text"}, "ab", "c "})
	})
}

// retyper has sessions that keep statements in each way. Each has one connection, which must meet its old statements.
type retyper struct {
	db       *testdb.DB
	sessions map[string]*session.Session
}

func newRetyper(db *testdb.DB) retyper {
	if db.Kind == testdb.Postgres { // the zone decides what a timestamp becomes
		db.Exec("DO $$ BEGIN EXECUTE format('ALTER DATABASE %I SET timezone = ''Asia/Tokyo''', current_database()); END $$")
		db.Bun.SetMaxIdleConns(0)
	}
	one := session.WithMaxConnections(1)
	return retyper{db, map[string]*session.Session{"prepared": db.Session(one), "unprepared": db.Open(one, session.WithoutPreparedStatements())}}
}

// use stores a value in row 1 or finds it there, and fails unless the row then is found by that value and has it.
type use[V any] func(ctx context.Context, s *session.Session, v V) error

func usesOf[V any]() map[string]use[V] {
	f := fluent.Fields[cell[V]]()
	counts := func(query func(s *session.Session, v V) fluent.Query[cell[V]]) use[V] {
		return func(ctx context.Context, s *session.Session, v V) error {
			return exactlyOne(query(s, v).Count(ctx))
		}
	}
	return map[string]use[V]{
		"insert": func(ctx context.Context, s *session.Session, v V) error {
			return fluent.Insert(ctx, s, &cell[V]{ID: 1, V: v})
		},
		"upsert": func(ctx context.Context, s *session.Session, v V) error {
			return fluent.Upsert(ctx, s, &cell[V]{ID: 1, V: v})
		},
		"update": func(ctx context.Context, s *session.Session, v V) error {
			return fluent.Update(ctx, s, &cell[V]{ID: 1, V: v})
		},
		"raw update": func(ctx context.Context, s *session.Session, v V) error {
			_, err := fluent.Exec(ctx, s, "UPDATE cells SET v = ?", v)
			return err
		},
		"find by Eq": counts(func(s *session.Session, v V) fluent.Query[cell[V]] {
			return fluent.From[cell[V]](s).Where(fluent.Col(&f.V).Eq(v))
		}),
		"find by In": counts(func(s *session.Session, v V) fluent.Query[cell[V]] {
			return fluent.From[cell[V]](s).Where(fluent.Col(&f.V).In(v, v))
		}),
		"find by a fragment": counts(func(s *session.Session, v V) fluent.Query[cell[V]] {
			return fluent.From[cell[V]](s).Where(fluent.SQL("v = ?", v))
		}),
		"find by raw SQL": func(ctx context.Context, s *session.Session, v V) error {
			return exactlyOne(fluent.Raw[int64](s, "SELECT count(*) FROM cells WHERE v = ?", v).Single(ctx))
		},
		"find by key": func(ctx context.Context, s *session.Session, _ V) error {
			_, err := fluent.From[cell[V]](s).Find(ctx, 1)
			return err
		},
	}
}

func exactlyOne[N int | int64](n N, err error) error {
	if err == nil && n != 1 {
		return fmt.Errorf("%d rows", n)
	}
	return err
}

// settings are where a statement may run. Only after another statement does a transaction need Retry.
var settings = map[string]func(ctx context.Context, s *session.Session, statement func(context.Context) error) error{
	"alone": func(ctx context.Context, _ *session.Session, statement func(context.Context) error) error {
		return statement(ctx)
	},
	"first in a transaction": func(ctx context.Context, s *session.Session, statement func(context.Context) error) error {
		return s.InTx(ctx, statement)
	},
	"later in a transaction": func(ctx context.Context, s *session.Session, statement func(context.Context) error) error {
		return s.InTx(ctx, func(ctx context.Context) error {
			_, err := fluent.Raw[int](s, "SELECT 1").Single(ctx)
			return errors.Join(err, statement(ctx))
		}, session.Retry(2))
	},
}

func retype[V any](t *testing.T, r retyper, change retyping[V]) {
	types, alter := change.mysql, "ALTER TABLE cells MODIFY v "
	if r.db.Kind == testdb.Postgres {
		types, alter = change.postgres, "ALTER TABLE cells ALTER v TYPE "
	}
	t.Run(fmt.Sprintf("%T from %s to %s", change.after, types[0], types[1]), func(t *testing.T) {
		createCells(r.db, types[0])
		for name, use := range usesOf[V]() {
			for where, setting := range settings {
				if r.db.Kind == testdb.MySQL && where != "alone" {
					continue // no error fails its transactions, and it changes a table slowly
				}
				for _, step := range []struct {
					sqlType string
					v       V
				}{{types[0], change.before}, {types[1], change.after}} {
					r.db.Exec("DELETE FROM cells", alter+step.sqlType+r.using(step.sqlType))
					for kept, s := range r.sessions {
						about := fmt.Sprintf("%s, %s, %s, as %s", name, where, kept, step.sqlType)
						want := arrange(t, r.db, name, step.v)
						require.NoError(t, setting(t.Context(), s, func(ctx context.Context) error { return use(ctx, s, step.v) }), about)
						require.Equal(t, want, storedText(t, r.db), about)
					}
				}
			}
		}
	})
}

func (r retyper) using(sqlType string) string {
	if r.db.Kind == testdb.Postgres {
		return " USING v::" + sqlType
	}
	return ""
}

// arrange leaves the table as a use needs it, and returns what bun stores for the value.
func arrange[V any](t *testing.T, db *testdb.DB, use string, v V) []string {
	t.Helper()
	db.Exec("DELETE FROM cells")
	db.Seed(&cell[V]{ID: 1, V: v})
	want := storedText(t, db)
	switch use {
	case "insert", "upsert":
		db.Exec("DELETE FROM cells")
	case "update", "raw update":
		db.Exec("UPDATE cells SET v = NULL")
	}
	return want
}

func TestWithoutRetryATransactionThatMeetsAChangedTableSaysItMayBeRunAgain(t *testing.T) {
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		if db.Kind != testdb.Postgres {
			t.Skip("the database prepares again by itself")
		}
		createCells(db, "date")
		s := db.Session(session.WithMaxConnections(1))
		transaction := func(at time.Time) error {
			return s.InTx(t.Context(), func(ctx context.Context) error {
				if _, err := fluent.From[cell[time.Time]](s).AllRows().Delete(ctx); err != nil {
					return err
				}
				if err := fluent.Insert(ctx, s, &cell[time.Time]{ID: 1, V: at}); err != nil {
					return err
				}
				row, err := fluent.From[cell[time.Time]](s).Find(ctx, 1)
				require.True(t, err != nil || row.V.Equal(at), "read %s", row.V)
				return err
			})
		}
		require.NoError(t, errors.Join(transaction(midnight), transaction(midnight)))
		db.Exec("ALTER TABLE cells ALTER v TYPE timestamptz")
		require.ErrorIs(t, transaction(morning), session.ErrSerialization)
		require.NoError(t, transaction(morning), "one failure must renew every statement")
	})
}

func TestTheCheckOfTypesNeedsNoPrivilegeAndSuitsRules(t *testing.T) {
	db := testdb.New(t, testdb.Postgres)
	role := "writer_" + strings.ToLower(rand.Text()[:8])
	createCells(db, "timestamptz")
	db.Exec("CREATE TABLE copies (v timestamptz)", "CREATE RULE copy AS ON INSERT TO cells DO ALSO INSERT INTO copies VALUES (NEW.v)",
		"CREATE ROLE "+role, "GRANT INSERT, UPDATE ON cells TO "+role)
	defer db.Exec("DROP OWNED BY "+role, "DROP ROLE "+role)
	s := db.Session()
	require.NoError(t, s.InTx(t.Context(), func(ctx context.Context) error {
		_, err := fluent.Exec(ctx, s, "SET LOCAL ROLE "+role)
		require.NoError(t, err)
		require.NoError(t, fluent.Insert(ctx, s, &cell[time.Time]{ID: 1, V: midnight}))
		return exactlyOne(fluent.From[cell[time.Time]](s).AllRows().Update(ctx, fluent.Named("v").Set(morning)))
	}))
	stored, err := fluent.Raw[time.Time](s, "SELECT v FROM copies UNION ALL SELECT v FROM cells ORDER BY v").Get(t.Context())
	require.NoError(t, err)
	require.Len(t, stored, 2)
	require.True(t, stored[0].Equal(midnight) && stored[1].Equal(morning), stored)
}

func TestATableWithNoStructFollowsItsColumnsType(t *testing.T) {
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		alter := map[string]string{testdb.Postgres: "ALTER TABLE cells ALTER v TYPE ", testdb.MySQL: "ALTER TABLE cells MODIFY v "}[db.Kind]
		if alter == "" {
			t.Skip("the database cannot change a column's type in place")
		}
		table := cells(db.Session())
		for name, write := range map[string]func(context.Context, *fluent.Row) error{
			"Upsert":    func(ctx context.Context, row *fluent.Row) error { return table.Upsert(ctx, row) },
			"UpdateRow": table.UpdateRow,
			"Update": func(ctx context.Context, row *fluent.Row) error {
				return exactlyOne(table.AllRows().Update(ctx, fluent.Named("v").Set(row.Get("v"))))
			},
		} {
			createCells(db, "integer")
			db.Exec("INSERT INTO cells VALUES (1, 0)")
			_, err := table.WhereNull("missing").Get(t.Context()) // has the catalog read again
			require.ErrorIs(t, err, fluent.ErrInvalidQuery)
			var row fluent.Row
			row.Set("id", 1)
			row.Set("v", 19.99)
			require.ErrorIs(t, write(t.Context(), &row), session.ErrInvalidValue, name)
			db.Exec(alter + "decimal(9,2)")
			require.NoError(t, write(t.Context(), &row), name)
			stored, err := table.WhereOp("v", "=", 19.99).Single(t.Context())
			require.NoError(t, err, name)
			require.Equal(t, json.Number("19.99"), stored.Get("v"), name)
		}
	})
}
