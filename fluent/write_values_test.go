package fluent_test

import (
	"database/sql"
	"database/sql/driver"
	"encoding/json"
	"fmt"
	"math"
	"net"
	"net/netip"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

// pipeList is stored as text, and its Value returns bytes.
type pipeList []string

func (p pipeList) Value() (driver.Value, error) { return []byte(strings.Join(p, "|")), nil }

func (p *pipeList) Scan(src any) error {
	*p = strings.Split(fmt.Sprintf("%s", src), "|")
	return nil
}

// shouted has its methods on the pointer.
type shouted struct{ Text string }

func (s *shouted) Value() (driver.Value, error) { return strings.ToUpper(s.Text), nil }

func (s *shouted) Scan(src any) error {
	s.Text = strings.ToLower(fmt.Sprintf("%s", src))
	return nil
}

type parcelSize struct {
	Width int    `json:"w"`
	Unit  string `json:"unit"`
}

type parcel struct {
	bun.BaseModel `bun:"table:parcels"`
	ID            int64 `bun:",pk"`
	Flag          bool
	Small         int8
	Big           int64
	Unsigned      uint64
	Single        float32
	Double        float64
	Text          string
	Bytes         []byte
	Wait          time.Duration
	At            time.Time `bun:"type:timestamp(6)"`
	Price         string    `bun:"type:decimal(20,2)"`
	Digits        int64     `bun:"type:varchar(30)"`
	Optional      *string
	Zeroed        string `bun:",nullzero"`
	NullText      sql.NullString
	NullInt       sql.NullInt64
	NullAt        sql.NullTime
	BunAt         bun.NullTime
	Generic       sql.Null[int64] `bun:"type:bigint"`
	Size          parcelSize
	MaybeSize     *parcelSize
	Labels        map[string]any
	Tags          []string
	Document      json.RawMessage
	Packed        parcelSize `bun:",msgpack"`
	Inner         parcelSize `bun:"embed:inner_"`
	Route         pipeList   `bun:"type:bytea"`
	Loud          shouted    `bun:"type:varchar(30)"`
	IP            net.IP     `bun:"type:varchar(50)"`
	Addr          netip.Addr `bun:"type:varchar(50)"`
}

var oddZoneTime = time.Date(2024, 1, 31, 12, 30, 0, 123456000, time.FixedZone("", 3*3600+1800))

func fullParcel() parcel {
	size, whole := parcelSize{3, `c"m\'`}, oddZoneTime.Truncate(time.Second)
	return parcel{
		ID: 1, Flag: true, Small: -128, Big: 9007199254740993, Unsigned: math.MaxInt64, Single: 0.1, Double: 1e-300, Text: `it's \ "λ" ? 🙂`,
		Bytes: []byte{0, 0xff, '\\'}, Wait: time.Second, At: oddZoneTime, Price: "12.25", Digits: 42, Optional: new(""), Zeroed: "z",
		NullText: sql.NullString{Valid: true}, NullInt: sql.NullInt64{Valid: true}, NullAt: sql.NullTime{Time: whole, Valid: true},
		BunAt: bun.NullTime{Time: whole}, Generic: sql.Null[int64]{V: 5, Valid: true}, Size: size, MaybeSize: &size, Labels: map[string]any{"k": 1.5},
		Tags: []string{"a", "<b>"}, Document: json.RawMessage(`[true]`), Packed: size, Inner: size, Route: pipeList{"x", "y"}, Loud: shouted{"hey"},
		IP: net.ParseIP("192.0.2.1"), Addr: netip.MustParseAddr("2001:db8::1"),
	}
}

// createParcels has bun make the table, with the types that its tags cannot name for every database at once.
func createParcels(t *testing.T, db *testdb.DB) {
	create := db.Bun.NewCreateTable().Model((*parcel)(nil)).String()
	blob, instant := "BLOB", "timestamp"
	switch db.Kind {
	case testdb.Postgres:
		blob, instant = "bytea", "timestamptz"
	case testdb.MySQL:
		instant = "datetime(6)"
	case testdb.SQLServer:
		t.Skip("the table's types are not written for SQL Server")
	}
	packed := strings.Index(create, "packed") + len(`packed" `)
	create = create[:packed] + blob + create[packed+strings.Index(create[packed:], ","):]
	db.Exec(strings.NewReplacer("bytea", blob, "timestamp(6)", instant).Replace(create))
}

func requireSameParcel(t *testing.T, want, got parcel) {
	t.Helper()
	for _, p := range []*parcel{&want, &got} {
		p.At, p.NullAt.Time, p.BunAt.Time = p.At.UTC(), p.NullAt.Time.UTC(), p.BunAt.UTC()
	}
	require.Equal(t, want, got)
}

func TestBunReadsBackEveryTypeThatIsWritten(t *testing.T) {
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		createParcels(t, db)
		s, ctx := db.Session(), t.Context()
		sparse := parcel{ID: 1, Price: "0.25", Bytes: []byte{}, Route: pipeList{""}}
		for _, write := range []func(*parcel) error{
			func(p *parcel) error { db.Exec("DELETE FROM parcels"); return fluent.Insert(ctx, s, p) },
			func(p *parcel) error { return fluent.Update(ctx, s, p) },
			func(p *parcel) error { return fluent.Upsert(ctx, s, p) },
		} {
			for _, want := range []parcel{fullParcel(), sparse} {
				written := want
				require.NoError(t, write(&written))
				requireSameParcel(t, want, written)
				own, err := fluent.From[parcel](s).Single(ctx)
				require.NoError(t, err)
				requireSameParcel(t, want, own)
				byBun := storedRows[parcel](t, db)[0]
				if len(want.Bytes) == 0 && db.Kind == testdb.SQLite { // its driver gives bun a nil for an empty blob
					byBun.Bytes = want.Bytes
				}
				requireSameParcel(t, want, byBun)
			}
		}
	})
}

// Stored data outlives any release, so these spellings must never change.
func TestStoredFormOfEachTypeIsFixed(t *testing.T) {
	db := testdb.New(t, testdb.SQLite)
	createParcels(t, db)
	require.NoError(t, fluent.Insert(t.Context(), db.Session(), new(fullParcel()), &parcel{ID: 2}))
	const size = `'{"w":3,"unit":"c\"m\\''"}'`
	for column, want := range map[string][]string{
		"flag": {"1", "0"}, "big": {"9007199254740993", "0"}, "unsigned": {"9223372036854775807", "0"}, "single": {"0.1", "0.0"},
		"text": {`'it''s \ "λ" ? 🙂'`, "''"}, "bytes": {"X'00FF5C'", "NULL"}, "wait": {"1000000000", "0"},
		"at":       {"'2024-01-31 09:00:00.123456+00:00'", "'0001-01-01 00:00:00+00:00'"},
		"optional": {"''", "NULL"}, "zeroed": {"'z'", "NULL"}, "null_text": {"''", "NULL"}, "null_int": {"0", "NULL"}, "generic": {"5", "NULL"},
		"null_at": {"'2024-01-31 09:00:00+00:00'", "NULL"}, "bun_at": {"'2024-01-31 09:00:00+00:00'", "NULL"},
		"size": {size, `'{"w":0,"unit":""}'`}, "maybe_size": {size, "NULL"}, "labels": {`'{"k":1.5}'`, "'null'"},
		"tags": {`'["a","\u003cb\u003e"]'`, "'null'"}, "document": {"'[true]'", "NULL"}, "inner_width": {"3", "0"},
		"packed": {"X'82A5576964746803A4556E6974A563226D5C27'", "X'82A5576964746800A4556E6974A0'"},
		"route":  {"X'787C79'", "X''"}, "loud": {"'HEY'", "''"}, "ip": {"'192.0.2.1'", "NULL"}, "addr": {"'2001:db8::1'", "NULL"},
	} {
		require.Equal(t, want, storedColumn[string](t, db, `SELECT quote("`+column+`") FROM parcels ORDER BY id`), column)
	}
}

func TestPostgresTypesAreWrittenAsBunWritesThem(t *testing.T) {
	type crate struct {
		ID      int64             `bun:",pk"`
		Words   []string          `bun:",array"`
		Numbers []int64           `bun:",array"`
		Ratios  []float64         `bun:",array"`
		Times   []time.Time       `bun:",array"`
		Blobs   [][]byte          `bun:",array"`
		Key     string            `bun:"type:uuid,nullzero"`
		Huge    uint64            `bun:"type:numeric(20)"`
		Doc     map[string]string `bun:"type:json"`
		IP      net.IP            `bun:",nullzero"`
		Whole   float64           `bun:"type:numeric(10,2)"`
		Truth   bool              `bun:"type:text"`
	}
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		if db.Kind != testdb.Postgres {
			t.Skip("arrays are PostgreSQL's")
		}
		db.Create((*crate)(nil))
		for _, row := range []crate{{}, {Words: []string{}}, {
			Words: []string{"", "NULL", `a,"b'\{}`}, Numbers: []int64{math.MinInt64}, Ratios: []float64{0.1}, Times: []time.Time{oddZoneTime},
			Blobs: [][]byte{{0, '\\'}}, Key: "0190f7a0-0000-7000-8000-000000000001", Huge: math.MaxUint64, Doc: map[string]string{"a": `\n"'`},
			IP: net.ParseIP("2001:db8::1"), Whole: 0.1, Truth: true,
		}} {
			db.Exec("DELETE FROM crates")
			db.Seed(new(row))
			row.ID = 1
			require.NoError(t, fluent.Insert(t.Context(), db.Session(), &row))
			stored := storedColumn[string](t, db, "SELECT (to_jsonb(c) - 'id')::text FROM crates c ORDER BY id")
			require.Equal(t, stored[0], stored[1])
		}
	})
}

func TestValueThatAColumnCannotHoldIsAnError(t *testing.T) {
	type gauge struct {
		ID    int64 `bun:",pk"`
		Count uint64
		Level float64
	}
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*gauge)(nil))
		for _, row := range []gauge{{ID: 1, Count: math.MaxUint64}, {ID: 2, Level: math.NaN()}, {ID: 3, Level: math.Inf(1)}} {
			db.Exec("DELETE FROM gauges")
			if err := fluent.Insert(t.Context(), db.Session(), new(row)); err != nil {
				require.ErrorContains(t, err, "sesame: ")
				require.Empty(t, storedRows[gauge](t, db))
				continue
			}
			stored, err := fluent.From[gauge](db.Session()).Single(t.Context())
			require.NoError(t, err)
			require.Equal(t, fmt.Sprint(row), fmt.Sprint(stored), "it was accepted, so it must be kept")
		}
	})
}
