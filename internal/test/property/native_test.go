package property

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"modernc.org/sqlite"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

// These tests hold the ways behind database/sql equal to the way through it.

func plainDriver(c *engine.Config) error {
	c.PlainDriver = true
	return nil
}

// twoWays is two sessions on one database.
type twoWays struct {
	*testdb.DB
	t             *testing.T
	native, plain *session.Session
}

func eachNative(t *testing.T, test func(w twoWays)) {
	for _, kind := range []string{testdb.SQLite, testdb.Postgres} {
		t.Run(kind, func(t *testing.T) {
			db := testdb.New(t, kind)
			test(twoWays{db, t, db.Open(), db.Open(plainDriver)})
		})
	}
}

// agree runs something both ways, inside a transaction and outside, and returns the outcome as text.
// The native way runs twice, since a statement's first run on a connection may only prepare it.
func (w twoWays) agree(what string, run func(context.Context, *session.Session) (any, error)) string {
	outcome := func(ctx context.Context, s *session.Session) string {
		result, err := run(ctx, s)
		if driverErr, ok := errors.AsType[*sqlite.Error](err); ok {
			return fmt.Sprint("error ", driverErr.Code(), " ", err)
		}
		if err != nil {
			return "error " + err.Error()
		}
		return fmt.Sprintf("%#v", result)
	}
	want := outcome(w.t.Context(), w.plain)
	for range 2 {
		require.Equal(w.t, want, outcome(w.t.Context(), w.native), what)
	}
	ctx, tx, err := w.native.Begin(w.t.Context())
	require.NoError(w.t, err)
	defer func() { require.NoError(w.t, tx.Rollback()) }()
	require.Equal(w.t, want, outcome(ctx, w.native), "in a transaction: %s", what)
	return want
}

// asReturned keeps a driver's value with its type, and a time with its zone.
type asReturned struct{ text string }

func (a *asReturned) Scan(src any) error {
	a.text = fmt.Sprintf("%T %#v %v", src, src, src)
	return nil
}

func readAs[T any](query string) func(context.Context, *session.Session) (any, error) {
	return func(ctx context.Context, s *session.Session) (any, error) { return fluent.Raw[T](s, query).Get(ctx) }
}

func readPointersAs[T any](query string) func(context.Context, *session.Session) (any, error) {
	return func(ctx context.Context, s *session.Session) (any, error) {
		pointers, err := fluent.Raw[*T](s, query).Get(ctx)
		values := make([]sql.Null[T], len(pointers))
		for i, p := range pointers {
			if p != nil {
				values[i] = sql.Null[T]{V: *p, Valid: true}
			}
		}
		return values, err
	}
}

var readers = []func(string) func(context.Context, *session.Session) (any, error){
	readAs[int64], readAs[int8], readAs[uint32], readAs[float64], readAs[float32], readAs[string], readAs[bool], readAs[[]byte],
	readAs[time.Time], readAs[json.RawMessage], readAs[sql.NullString], readAs[any], readAs[fluent.Row],
	readPointersAs[int64], readPointersAs[int], readPointersAs[float64], readPointersAs[string],
}

// storedAnyhow returns a value for a SQLite column, which takes any.
func (d dice) storedAnyhow() any {
	layout := pick(d, time.RFC3339Nano, time.DateTime, time.DateOnly, "2006-01-02T15:04", "2006-01-02 15:04Z", "2006-01-02 15:04:05,000")
	return pick[any](d, nil, d.small(), pick(d, bigs...), d.ratio(), math.Inf(1), d.text(), "", []byte{}, []byte(d.text()),
		strings.Repeat(d.text(), 200), "a\x00b", "\xff", d.storedTime(d.time()), d.time().In(d.zone()).Format(layout),
		d.time().In(d.zone()).String(), " "+d.time().String()+" m=+0.5")
}

var postgresValues = map[string]func(dice) any{
	"int2": func(d dice) any { return d.small() }, "int4": func(d dice) any { return pick(d, d.small(), math.MinInt32, 70000) },
	"int8": func(d dice) any { return pick(d, bigs...) }, "oid": func(d dice) any { return pick(d, "0", "4294967295") },
	"float4": func(d dice) any { return d.price() }, "float8": func(d dice) any { return pick[any](d, d.ratio(), "NaN", "-Infinity") },
	"numeric": func(d dice) any { return d.price() }, "bool": func(d dice) any { return d.oneIn(2) },
	"text": func(d dice) any { return pick(d, "", d.text(), strings.Repeat(d.text(), 200)) }, "char(4)": func(d dice) any { return pick(d, "", "7") },
	"bytea": func(d dice) any { return pick(d, []byte{}, []byte(d.text())) }, "xml": func(dice) any { return "<a/>" },
	"json": func(d dice) any { return pick(d, "null", `{"a": 1}`) }, "jsonb": func(d dice) any { return pick(d, `""`, "[1]") },
	"date":        func(d dice) any { return pick(d, "infinity", "0044-03-15 BC", d.time().Format(time.DateOnly)) },
	"timestamp":   func(d dice) any { return pick(d, "-infinity", d.time().Format(time.RFC3339Nano)) },
	"timestamptz": func(d dice) any { return pick(d, "infinity", d.time().Format(time.RFC3339Nano)) },
	"time":        func(dice) any { return "12:30:00.5" }, "interval": func(dice) any { return "1 day" }, "int8[]": func(dice) any { return "{1,NULL}" },
	"uuid": func(dice) any { return "6ba7b810-9dad-11d1-80b4-00c04fd430c8" }, "inet": func(dice) any { return "10.0.0.1" },
}

func TestNativeValuesEqualPlain(t *testing.T) {
	eachNative(t, func(w twoWays) {
		columns := postgresValues
		if w.Kind == testdb.SQLite {
			columns = map[string]func(dice) any{}
			for _, sqlType := range []string{"", "INTEGER", "TEXT", "REAL", "BLOB", "DATE", "datetime", "TimeStamp", "DATETIME(3)", "TIME", "DECIMAL"} {
				columns[sqlType] = dice.storedAnyhow
			}
		}
		for sqlType, draw := range columns {
			d, table := roll(len(sqlType), 0), "of_"+fmt.Sprintf("%x", sqlType)
			w.Exec("CREATE TABLE " + table + " (id bigint PRIMARY KEY, v " + sqlType + ")")
			insert := "INSERT INTO " + table + " VALUES ($1, $2)"
			tx, err := w.Bun.DB.BeginTx(t.Context(), nil)
			require.NoError(w.t, err)
			for id := range 120 {
				v := pick(d, draw(d), draw(d), nil)
				if _, isBytes := v.([]byte); w.Kind == testdb.Postgres && v != nil && !isBytes {
					v = fmt.Sprint(v)
				}
				_, err := tx.ExecContext(t.Context(), insert, id, v)
				require.NoError(w.t, err, sqlType)
			}
			require.NoError(w.t, tx.Commit())
			all := "SELECT v FROM " + table + " ORDER BY id"
			require.NotContains(w.t, w.agree(sqlType, readAs[asReturned](all)), "error ")
			for range 4 {
				from := d.IntN(120)
				query := pick(d, all, fmt.Sprintf("SELECT v FROM %s WHERE id BETWEEN %d AND %d ORDER BY id", table, from, from+d.IntN(3)))
				w.agree(sqlType+": "+query, pick(d, readers...)(query))
			}
			w.agree(sqlType+": cursors", func(ctx context.Context, s *session.Session) (any, error) {
				first, err := fluent.Table(s, table).OrderBy("v").Take(70).Page(ctx, "")
				if err != nil {
					return nil, err
				}
				second, err := fluent.Table(s, table).OrderBy("v").Take(20).Page(ctx, first.Next)
				seen := []string{first.Next, second.Next}
				for _, row := range second.Items {
					seen = append(seen, fmt.Sprintf("%v %#v", row.Get("id"), row.Get("v")))
				}
				return seen, err
			})
		}
	})
}

func TestNativeArgumentsEqualPlain(t *testing.T) {
	eachNative(t, func(w twoWays) {
		query := "SELECT CAST(? AS text) || CAST(? AS text)"
		if w.Kind == testdb.SQLite {
			query = "SELECT quote(?) || quote(?)"
		}
		d := roll(1, 0)
		for range 100 {
			draw := func() any {
				return pick[any](d, nil, "", d.text(), []byte{}, []byte("ab"), d.small(), d.ratio(), true, d.time(), uint64(1<<63))
			}
			args := []any{draw(), draw()}
			w.agree(fmt.Sprintf("%#v", args), func(ctx context.Context, s *session.Session) (any, error) {
				return fluent.Raw[asReturned](s, query, args...).Get(ctx)
			})
		}
	})
}

type Parcel struct {
	ID     int64 `bun:",pk,autoincrement"`
	Weight *int64
	Label  string `bun:",unique"`
	Note   *string
}

func (w twoWays) seedParcels(n int) {
	w.Create((*Parcel)(nil))
	parcels := make([]Parcel, n)
	for i := range parcels {
		parcels[i] = Parcel{Weight: new(int64(1000 + i)), Label: fmt.Sprint("parcel ", i), Note: new("fragile")}
	}
	w.Seed(&parcels)
}

func TestNativeErrorsEqualPlain(t *testing.T) {
	eachNative(t, func(w twoWays) {
		w.seedParcels(10)
		for _, row := range []int{1, 2, 10} { // the row at which the statement fails
			query := fmt.Sprintf("SELECT abs(id - %d - 9223372036854775807 - 1) FROM parcels WHERE id >= %d OR id = 0 ORDER BY id DESC", row, row)
			require.Contains(w.t, w.agree(query, readAs[int64](query)), "error ")
		}
		require.Contains(w.t, w.agree("a duplicate", func(ctx context.Context, s *session.Session) (any, error) {
			return nil, fluent.Insert(ctx, s, &Parcel{Label: "parcel 1"})
		}), "duplicate key")
		require.Contains(w.t, w.agree("a row limit", func(ctx context.Context, s *session.Session) (any, error) {
			return fluent.From[Parcel](s).WithRowLimit(3).Get(ctx)
		}), "more than 3 rows")
		require.Equal(w.t, "4", w.agree("an update", func(ctx context.Context, s *session.Session) (any, error) {
			return fluent.From[Parcel](s).WhereOp("id", "<", 5).Update(ctx, fluent.Named("note").Set(""))
		}))
	})
}

func TestNativeStatementsEndWithTheirContext(t *testing.T) {
	const counting = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < ?) SELECT i FROM n WHERE i < ?"
	eachNative(t, func(w twoWays) {
		d := roll(2, 0)
		for range 12 {
			count := func(ctx context.Context, upTo, shown int64) error {
				_, err := fluent.Raw[int64](w.native, strings.ReplaceAll(counting, "SELECT 1", "SELECT CAST(1 AS bigint)"), upTo, shown).Get(ctx)
				return err
			}
			require.NoError(w.t, count(t.Context(), 5, 5))
			ctx, cancel := context.WithTimeout(t.Context(), time.Duration(d.IntN(5000))*time.Microsecond)
			// It searches for its first row, or for a later one, or returns them without end.
			require.ErrorIs(w.t, count(ctx, math.MaxInt64, pick[int64](d, 0, 3, math.MaxInt64)), context.DeadlineExceeded)
			cancel()
		}
	})
}

func TestNativeWriteWaitsForALockUntilItsContextEnds(t *testing.T) {
	eachNative(t, func(w twoWays) {
		w.seedParcels(1)
		write := func(ctx context.Context, s *session.Session) error {
			_, err := fluent.From[Parcel](s).AllRows().Update(ctx, fluent.Named("note").Set("mine"))
			return err
		}
		require.NoError(w.t, write(t.Context(), w.native))
		holding, tx, err := w.plain.Begin(t.Context())
		require.NoError(w.t, err)
		require.NoError(w.t, write(holding, w.plain))
		ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
		defer cancel()
		require.ErrorIs(w.t, write(ctx, w.native), context.DeadlineExceeded)

		waited := make(chan error)
		go func() { waited <- write(t.Context(), w.native) }()
		require.NoError(w.t, tx.Commit())
		require.NoError(w.t, <-waited)
	})
}

// A private field of a driver that has moved shows here, since every statement then goes through database/sql.
func TestNativeReadsAllocateLittle(t *testing.T) {
	eachNative(t, func(w twoWays) {
		w.seedParcels(100)
		allocations := func(s *session.Session) float64 {
			return testing.AllocsPerRun(20, func() {
				parcels, err := fluent.From[Parcel](s).Get(t.Context())
				require.NoError(w.t, err)
				require.Len(w.t, parcels, 100)
			})
		}
		require.Less(w.t, allocations(w.native), 100.0)
		require.Greater(w.t, allocations(w.plain), 300.0)
	})
}

type panicking struct{}

func (*panicking) BeforeScanRow(context.Context) error { panic("in a hook") }

type panickingParcel struct {
	panicking `bun:"-"`

	ID int64
}

func TestPanicWhileReadingNativelyLeavesTheConnectionUsable(t *testing.T) {
	eachNative(t, func(w twoWays) {
		w.seedParcels(3)
		w.agree("a panic", func(ctx context.Context, s *session.Session) (any, error) {
			require.PanicsWithValue(w.t, "in a hook", func() { _, _ = fluent.As[panickingParcel](fluent.From[Parcel](s)).Get(ctx) })
			return fluent.From[Parcel](s).Count(ctx)
		})
	})
}
