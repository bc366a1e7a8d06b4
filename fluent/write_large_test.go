package fluent_test

import (
	"context"
	"errors"
	"math"
	"strconv"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

// A large insert may bind its values, and find its keys, in other ways than a small one. The result must be the same.

const largeInsert = 300

type Shipment struct {
	ID     int64 `bun:",pk,autoincrement"`
	Text   string
	Short  string `bun:",type:varchar(4)"`
	Note   *string
	Ratio  float64
	Price  string `bun:",type:decimal(12,3)"`
	Small  int16
	IsOn   bool
	At     time.Time
	Labels map[string]string
	Shelf  string `bun:",type:varchar(9),notnull,default:'low'"`
}

func shipments() []*Shipment {
	texts := []string{"", "NULL", "null", `"`, `\`, `\"`, "{a,b}", " a ", "'", "a\nb\t", "é😀", "007", "$1 ?"}
	ratios := []float64{0, 0.1, -1e300, 1e-300, math.MaxInt64}
	rows := make([]*Shipment, largeInsert)
	for i := range rows {
		text := texts[i%len(texts)]
		rows[i] = &Shipment{
			Text: text, Short: "ab ", Ratio: ratios[i%len(ratios)], Price: strconv.Itoa(i) + ".125", Small: int16(-i), IsOn: i%2 == 0,
			At: time.Date(1999, 12, 31, 23, 59, i, 0, time.FixedZone("", 3600)), Labels: map[string]string{"key": text},
		}
		if i%3 == 0 {
			rows[i].Note = &text
		}
	}
	return rows
}

func TestLargeInsertStoresWhatSingleOnesDo(t *testing.T) {
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*Shipment)(nil))
		s, ctx, together := db.Session(), t.Context(), shipments()
		require.NoError(t, fluent.Insert(ctx, s, together...))
		require.LessOrEqual(t, len(db.Log.Take()), 8)
		require.NoError(t, s.InTx(ctx, func(ctx context.Context) error {
			var err error
			for _, row := range shipments() {
				err = errors.Join(err, fluent.Insert(ctx, s, row))
			}
			return err
		}))
		stored, err := fluent.From[Shipment](s).OrderBy("id").Get(ctx)
		require.NoError(t, err)
		for i, row := range together {
			require.Equal(t, stored[i].ID, row.ID)
			require.Equal(t, "low", row.Shelf)
			alone := stored[largeInsert+i]
			alone.ID = row.ID
			require.Equal(t, alone, stored[i])
		}
	})
}

func TestLargeInsertNamesTheColumnThatRefusesAValue(t *testing.T) {
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		if db.Kind == testdb.SQLite {
			t.Skip("SQLite's columns take any value")
		}
		db.Create((*Shipment)(nil))
		s := db.Session()
		for column, spoil := range map[string]func(*Shipment){
			"short": func(row *Shipment) { row.Short = "too long" },
			"price": func(row *Shipment) { row.Price = "1e30" },
		} {
			rows := shipments()
			spoil(rows[200])
			alone, together := fluent.Insert(t.Context(), s, rows[200]), fluent.Insert(t.Context(), s, rows...)
			want, _ := errors.AsType[*session.ConstraintError](alone)
			got, _ := errors.AsType[*session.ConstraintError](together)
			require.NotNil(t, got, "%s: %v", column, together)
			require.Equal(t, want.Columns, got.Columns, column)
			require.Zero(t, rows[0].ID)
		}
	})
}

type Stub struct {
	ID   int64 `bun:",pk,autoincrement"`
	Text string
}

func stubs() []*Stub {
	rows := make([]*Stub, largeInsert)
	for i := range rows {
		rows[i] = &Stub{Text: "{" + strconv.Itoa(i) + "}"}
	}
	return rows
}

func requireStoredAsWrittenBack(t *testing.T, s *session.Session, rows []*Stub) {
	t.Helper()
	stored, err := fluent.From[Stub](s).Get(t.Context())
	require.NoError(t, err)
	want := make([]Stub, len(rows))
	for i, row := range rows {
		want[i] = *row
	}
	require.ElementsMatch(t, want, stored)
}

func TestLargeInsertOnPostgresFollowsTheColumnsType(t *testing.T) {
	db := testdb.New(t, testdb.Postgres)
	db.Create((*Stub)(nil))
	s := db.Session()
	for _, sqlType := range []string{"text[]", "text"} {
		db.Exec("TRUNCATE stubs", "ALTER TABLE stubs ALTER text TYPE "+sqlType+" USING NULL")
		rows := stubs()
		require.NoError(t, fluent.Insert(t.Context(), s, rows...))
		requireStoredAsWrittenBack(t, s, rows)
	}
}

func TestLargeInsertOnPostgresKeepsToTheServersSettings(t *testing.T) {
	if testdb.Pooled() {
		t.Skip("a pooler takes no settings in the URL")
	}
	type stamp struct {
		ID   int64 `bun:",pk,autoincrement"`
		Note *string
		At   time.Time `bun:",nullzero,notnull,default:current_timestamp"`
	}
	for _, setting := range []string{"&datestyle=German", "&array_nulls=off"} {
		db := testdb.New(t, testdb.Postgres)
		db.Create((*stamp)(nil))
		db.URL += setting
		s, rows := db.Open(), make([]*stamp, largeInsert)
		for i := range rows {
			rows[i] = new(stamp)
		}
		rows[0].Note = new("one")
		require.NoError(t, fluent.Insert(t.Context(), s, rows...), setting)
		noted, err := fluent.From[stamp](s).Where(fluent.Named("note").IsNotNull()).Count(t.Context())
		require.NoError(t, err)
		require.EqualValues(t, 1, noted, setting)
	}
}

func TestLargeInsertOnMySQLGetsKeysThatATriggerSets(t *testing.T) {
	// The second trigger sets the same keys as would be counted from the last row's, but in the other order.
	for _, key := range []string{"IF(NEW.text = '{7}', 5000, NEW.id)", "300 - REPLACE(REPLACE(NEW.text, '{', ''), '}', '')"} {
		db := testdb.New(t, testdb.MySQL)
		db.Create((*Stub)(nil))
		s, rows := db.Open(), stubs()
		s.DB().SetMaxOpenConns(1)
		require.NoError(t, fluent.Insert(t.Context(), s, &Stub{Text: "leaves the connection with 1 as its last key"}))
		db.Exec("TRUNCATE stubs", "CREATE TRIGGER own_key BEFORE INSERT ON stubs FOR EACH ROW SET NEW.id = "+key)
		require.NoError(t, fluent.Insert(t.Context(), s, rows...))
		requireStoredAsWrittenBack(t, s, rows)
	}
}
