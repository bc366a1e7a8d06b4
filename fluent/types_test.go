package fluent_test

import (
	"database/sql"
	"database/sql/driver"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"net"
	"net/netip"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

// suit is an enum that is stored as a number and named in text.
type suit int8

func (s *suit) UnmarshalText(text []byte) error {
	*s = suit(slices.Index([]string{"clubs", "hearts", "spades"}, string(text)))
	if *s < 0 {
		return fmt.Errorf("%q is no suit", text)
	}
	return nil
}

type mood string

// commaList is stored as text by its own converter.
type commaList []string

var errComma = errors.New("an item holds a comma")

func (l commaList) Value() (driver.Value, error) {
	if strings.Contains(strings.Join(l, ""), ",") {
		return nil, errComma
	}
	return strings.Join(l, ","), nil
}

func (l *commaList) Scan(src any) error {
	*l = nil
	if src != nil && fmt.Sprintf("%s", src) != "" {
		*l = strings.Split(fmt.Sprintf("%s", src), ",")
	}
	return nil
}

// cents is an integer in Go and text in the database.
type cents int64

func (c cents) Value() (driver.Value, error) { return fmt.Sprintf("%dc", int64(c)), nil }

func (c *cents) Scan(src any) error {
	_, err := fmt.Sscanf(fmt.Sprintf("%s", src), "%dc", (*int64)(c))
	return err
}

type corner struct{ X, Y int }

type Provenance struct{ Origin string }

type Specimen struct {
	bun.BaseModel `bun:"table:specimen"`
	*Provenance

	ID        int `bun:",pk"`
	Tiny      int8
	Byte      uint8 `bun:"type:smallint"`
	Large     int64
	Unsigned  uint64
	Single    float32
	Double    float64
	Flag      bool
	Order     string // a reserved word
	Spaced    string `bun:"two words"`
	Mood      mood
	Suit      suit
	Wait      time.Duration
	At        time.Time
	MaybeAt   *time.Time
	ZeroAt    time.Time `bun:",nullzero"`
	Zero      int       `bun:",nullzero"`
	Blob      []byte
	IP        net.IP
	Addr      netip.Addr `bun:",nullzero,type:varchar(50)"`
	List      commaList  `bun:"type:varchar(50)"`
	MaybeList *commaList `bun:"type:varchar(50)"`
	Cents     cents      `bun:"type:varchar(20)"`
	Amount    string     `bun:",nullzero,type:decimal(20,2)"`

	NullText  sql.NullString
	NullInt   sql.NullInt64
	NullFloat sql.NullFloat64
	NullBool  sql.NullBool
	NullTime  sql.NullTime
	Generic   sql.Null[int64] `bun:"type:bigint"`
	BunTime   bun.NullTime

	Object  map[string]any
	Struct  corner
	Pointer *corner
	Numbers []int
	Message json.RawMessage
	Top     corner  `bun:"embed:top_"`
	Bottom  *corner `bun:"embed:bottom_"`

	Computed int    `bun:",scanonly"`
	Ignored  string `bun:"-"`
}

func fullSpecimen() Specimen {
	at := time.Date(2024, time.January, 31, 9, 0, 0, 0, time.FixedZone("", 12600))
	return Specimen{
		Provenance: &Provenance{"here"}, ID: 1, Tiny: -128, Byte: 255, Large: 9007199254740993, Unsigned: math.MaxInt64, Single: 0.1, Double: 0.1,
		Flag: true, Order: `it's "é" \ ?`, Spaced: "x", Mood: "calm", Suit: 2, Wait: time.Hour, At: at, MaybeAt: &at, ZeroAt: at, Zero: 4,
		Blob: []byte{0, 0xff, '\''}, IP: net.ParseIP("192.0.2.1"), Addr: netip.MustParseAddr("2001:db8::1"),
		List: commaList{"a", "b"}, MaybeList: &commaList{"c"}, Cents: 250, Amount: "12.25",
		NullText: sql.NullString{String: "s", Valid: true}, NullInt: sql.NullInt64{Int64: 7, Valid: true},
		NullFloat: sql.NullFloat64{Float64: 1.5, Valid: true}, NullBool: sql.NullBool{Bool: true, Valid: true},
		NullTime: sql.NullTime{Time: at, Valid: true}, Generic: sql.Null[int64]{V: 8, Valid: true}, BunTime: bun.NullTime{Time: at},
		Object: map[string]any{"k": "<v'\\>"}, Struct: corner{1, 2}, Pointer: &corner{3, 4}, Numbers: []int{5, 6}, Message: json.RawMessage(`[1]`),
		Top: corner{9, 10}, Bottom: &corner{11, 12},
	}
}

// sameValue compares as JSON with times in UTC, because drivers choose the zone.
func sameValue(t *testing.T, want, got any, about ...any) {
	t.Helper()
	var texts [2]string
	for i, v := range []any{want, got} {
		held := reflect.New(reflect.TypeOf(v)).Elem()
		held.Set(reflect.ValueOf(v))
		toUTC(held)
		text, err := json.Marshal(held.Interface())
		require.NoError(t, err)
		texts[i] = string(text)
	}
	require.Equal(t, texts[0], texts[1], about...)
}

func toUTC(v reflect.Value) {
	if at, ok := v.Interface().(time.Time); ok {
		v.Set(reflect.ValueOf(at.UTC()))
	} else if v.Kind() == reflect.Pointer && !v.IsNil() {
		toUTC(v.Elem())
	} else if v.Kind() == reflect.Struct {
		for field, inner := range v.Fields() {
			if field.IsExported() {
				toUTC(inner)
			}
		}
	}
}

func TestEveryTypeThatBunWrites(t *testing.T) {
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		full := fullSpecimen()
		empty := Specimen{Provenance: &Provenance{}, ID: 2, At: newYear(2000), Bottom: &corner{}}
		db.Create((*Specimen)(nil))
		db.Seed(new(full), new(empty))
		specimens, f := fluent.From[Specimen](db.Session()), fluent.Fields[Specimen]()
		t.Run("reads back", func(t *testing.T) {
			rows := rowsOf(t, specimens.OrderBy("ID"))
			sameValue(t, full, rows[0])
			sameValue(t, empty, rows[1])
		})
		for field, v := range reflect.ValueOf(full).Fields() {
			if field.Anonymous || v.IsZero() || strings.Contains(field.Tag.Get("bun"), "embed:") {
				continue
			}
			t.Run(field.Name, func(t *testing.T) {
				column := fluent.ColOf[any](reflect.ValueOf(f).Elem().FieldByIndex(field.Index).Addr().Interface())
				require.Equal(t, []int{1}, idsOf(t, specimens.Where(column.Eq(v.Interface()))), "Eq")
				for _, length := range []int{2, 100} {
					require.Equal(t, []int{1}, idsOf(t, specimens.Where(column.In(slices.Repeat([]any{v.Interface()}, length)...))), "In of %d", length)
				}
				sameValue(t, v.Interface(), columnOf(t, specimens.WhereIn("id", 1), column)[0], "Pluck")
				require.Equal(t, idsOf(t, specimens.OrderBy(column)), pagedIDs(t, specimens.OrderBy(column).Take(1)), "Page")
			})
		}
		checkConds(t, specimens, []condCase{
			{"a field of an embedded pointer", fluent.Col(&f.Origin).Eq("here"), []int{1}},
			{"embed: with a prefix", fluent.And(fluent.Col(&f.Top.X).Eq(9), fluent.Col(&f.Bottom.X).Eq(11), fluent.Named("top_y").Eq(10)), []int{1}},
			{"nullzero is NULL", fluent.Col(&f.Zero).IsNull(), []int{2}},
			{"an invalid sql.Null is NULL", fluent.Col(&f.NullInt).Eq(sql.NullInt64{}), []int{2}},
			{"the value inside an sql.Null", fluent.Text(&f.NullText.String).StartsWith("s"), []int{1}},
			{"an enum by its name", fluent.Named("suit").In("spades", "hearts"), []int{1}},
			{"a text enum", fluent.Text(&f.Mood).Contains("al"), []int{1}},
			{"a large integer is exact", fluent.Col(&f.Large).In(9007199254740992, 9007199254740994), nil},
			{"a large integer as text is exact", fluent.Named("large").Gt("9007199254740992"), []int{1}},
			{"beyond int64", fluent.Col(&f.Unsigned).Lt(math.MaxUint64), []int{1, 2}},
			{"beyond int64, in a list", fluent.Col(&f.Unsigned).In(math.MaxUint64, 0), []int{2}},
			{"beyond the column's range", fluent.Named("tiny").Lt(1 << 40), []int{1, 2}},
			{"a decimal compares as a number", fluent.Col(&f.Amount).Gt("9.5"), []int{1}},
		})
		t.Run("a Valuer's error is returned and nothing is sent", func(t *testing.T) {
			bad := commaList{","}
			for _, cond := range []fluent.Cond{fluent.Col(&f.List).Eq(bad), fluent.Col(&f.List).In(nil, bad), fluent.SQL("list = ?", bad)} {
				db.Log.Take()
				_, err := specimens.Where(cond).Get(t.Context())
				require.ErrorIs(t, err, errComma)
				require.Empty(t, db.Log.Take())
			}
		})
		t.Run("an unknown enum name is an error", func(t *testing.T) {
			_, err := specimens.WhereOp("suit", "=", "cups").Get(t.Context())
			require.ErrorContains(t, err, `"cups" is no suit`)
		})
		t.Run("scanonly is filled by Select", func(t *testing.T) {
			rows := rowsOf(t, specimens.WhereIn("id", 1).Select("*", fluent.Num(&f.Zero).Mul(2).As("computed")))
			require.Equal(t, []int{4, 8}, []int{rows[0].Zero, rows[0].Computed})
		})
		t.Run("extend", func(t *testing.T) {
			type extended struct {
				Specimen `bun:",extend"`
				Twice    int `bun:",scanonly"`
			}
			e := fluent.Fields[extended]()
			rows := rowsOf(t, fluent.From[extended](db.Session()).Where(fluent.Col(&e.Zero).Eq(4)).Select("*", fluent.Num(&e.Zero).Mul(2).As("twice")))
			require.Equal(t, 8, rows[0].Twice)
			sameValue(t, full, rows[0].Specimen)
		})
		t.Run("raw SQL", func(t *testing.T) {
			row, err := fluent.Raw[Specimen](db.Session(), "SELECT * FROM specimen WHERE id = 1").Single(t.Context())
			require.NoError(t, err)
			sameValue(t, full, row)
		})
		t.Run("a value that does not fit names its column", func(t *testing.T) {
			_, err := fluent.As[struct{ Byte int8 }](specimens).Get(t.Context())
			require.ErrorContains(t, err, "column byte")
			require.ErrorContains(t, err, "255 does not fit int8")
			_, err = fluent.As[struct{ Tiny uint }](specimens).Get(t.Context())
			require.ErrorContains(t, err, "column tiny")
		})
	})
}

func TestMsgpackAndByteArrays(t *testing.T) {
	type parcel struct {
		bun.BaseModel `bun:"table:parcel"`

		ID     int    `bun:",pk"`
		Packed corner `bun:",msgpack"`
		Digest [4]byte
	}
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		binary := map[string]string{testdb.SQLite: "BLOB", testdb.Postgres: "BYTEA", testdb.MySQL: "BLOB", testdb.SQLServer: "VARBINARY(99)"}[db.Kind]
		db.Exec(fmt.Sprintf("CREATE TABLE parcel (id INTEGER PRIMARY KEY, packed %s, digest %[1]s)", binary))
		s, p := db.Session(), fluent.Fields[parcel]()
		want := []parcel{{ID: 1, Packed: corner{7, 8}, Digest: [4]byte{1, 0, 2, 0xfe}}}
		require.NoError(t, fluent.Insert(t.Context(), s, new(want[0])))
		if db.Kind == testdb.SQLite || db.Kind == testdb.Postgres { // elsewhere bun's msgpack literal loses its backslash
			want = append(want, parcel{ID: 2, Packed: corner{9, 10}})
			db.Seed(new(want[1]))
		}
		parcels := fluent.From[parcel](s)
		require.Equal(t, want, rowsOf(t, parcels.OrderBy("ID")))
		require.Equal(t, []int{1}, idsOf(t, parcels.Where(fluent.Col(&p.Packed).Eq(want[0].Packed), fluent.Col(&p.Digest).In(want[0].Digest))))
	})
}
