package render

import (
	"database/sql"
	"encoding/csv"
	"encoding/json"
	"math"
	"reflect"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"pgregory.net/rapid"

	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/value/record"
)

type level int

func (l *level) MarshalText() ([]byte, error) { return []byte("<" + strconv.Itoa(int(*l))), nil }

type plain struct {
	Bool      bool
	Int       int
	Int8      int8
	Int32     *int32
	Uint16    uint16
	Uint64    uint64
	Float32   float32
	Float64   *float64
	Text      string
	Bytes     []byte
	List      []string
	Map       map[string]int
	Level     level
	Null      sql.NullString
	Empty     string    `json:",omitempty"`
	EmptyList []int     `json:",omitempty"`
	EmptyPtr  *int      `json:",omitempty"`
	Zero      [1]bool   `json:",omitzero"`
	Quoted    *int64    `json:",string"`
	QuotedTwo string    `json:",string"`
	Never     level     `json:",string"`
	Twice     **float32 `json:",omitempty"`
}

type sample struct {
	Plain plain
	Time  time.Time `json:",omitzero"`
	Raw   string
}

func shapeOf(owner, t reflect.Type, index []int, path []string, s *Shape) *Shape {
	for f := range t.Fields() {
		index, path := append(index[:len(index):len(index)], f.Index...), append(path[:len(path):len(path)], f.Name)
		if f.Type == reflect.TypeFor[plain]() {
			shapeOf(owner, f.Type, index, path, s)
		} else {
			s.Add(StructField(owner, index, path), nil)
		}
	}
	return s
}

func TestRowsEqualEncodingJSON(t *testing.T) {
	typ := reflect.TypeFor[sample]()
	shape := shapeOf(typ, typ, nil, nil, new(Shape))
	samples := rapid.Custom(func(t *rapid.T) sample {
		row := sample{Plain: rapid.Make[plain]().Draw(t, "plain"), Raw: string(rapid.SliceOf(rapid.Byte()).Draw(t, "raw")) + "\u2028"}
		if rapid.Bool().Draw(t, "timed") {
			row.Time = time.Unix(0, rapid.Int64().Draw(t, "time")).In(time.FixedZone("", 1800*rapid.IntRange(-20, 20).Draw(t, "zone")))
		}
		return row
	})
	for seed := range 1000 {
		row := samples.Example(seed)
		want, err := json.Marshal(&row)
		require.NoError(t, err)
		e := Encoder{Budget: 1}
		require.Equal(t, string(want), string(e.Row(nil, shape, mem.Of(&row))))
		require.NoError(t, e.Err)
	}
}

func TestPlainRowsEqualEncodingJSON(t *testing.T) {
	type flat struct {
		Int    int64
		Text   *string
		Price  float64
		Level  level
		Quoted int `json:",string"`
	}
	typ := reflect.TypeFor[flat]()
	shape := shapeOf(typ, typ, nil, nil, new(Shape))
	require.True(t, shape.isPlain())
	for seed := range 300 {
		row := rapid.Make[flat]().Example(seed)
		want, err := json.Marshal(&row)
		require.NoError(t, err)
		e := Encoder{Budget: 1}
		require.Equal(t, string(want), string(e.Row(nil, shape, mem.Of(&row))))
		require.NoError(t, e.Err)
	}
}

func TestPricesAndTheirNeighbours(t *testing.T) {
	for _, start := range []int64{0, 1e9, 1e15 - 1500, 1 << 53} {
		for cents := start; cents < start+3000; cents++ {
			price := float64(cents) / 100
			for _, f := range []float64{price, -price, math.Nextafter(price, 1e99), math.Nextafter(price, -1), price / 10} {
				want, err := json.Marshal(f)
				require.NoError(t, err)
				require.Equal(t, string(want), string(appendFloat(nil, f, 64)))
			}
		}
	}
}

func TestFloatsAtTheEdges(t *testing.T) {
	for _, f := range []float64{1e-6, 9.99e-7, 1e-10, 1e21, 9.9e20, math.Copysign(0, -1), math.MaxFloat32} {
		want, err := json.Marshal([]any{f, float32(f)})
		require.NoError(t, err)
		assert.Equal(t, string(want), "["+string(appendFloat(nil, f, 64))+","+string(appendFloat(nil, float64(float32(f)), 32))+"]")
	}
	assert.Equal(t, `"NaN"`, string(appendFloat(nil, math.NaN(), 64)))
}

func cells(columns ...string) *Shape {
	s := new(Shape)
	for _, column := range columns {
		s.Add(Cell(column, []string{column}), nil)
	}
	return s
}

func TestOptionsAndBudget(t *testing.T) {
	child := record.New([]string{"n"}, []any{int64(1)})
	row := record.New([]string{"kids", "n", "zero", "null"}, []any{[]record.Row{child, child}, int64(5), json.Number("0.00"), nil})
	shape := cells("n", "zero", "null", "absent")
	shape.Add(Cell("kids", []string{"kids"}), cells("n"))

	e := Encoder{Budget: 3, DropZeros: true, QuoteInt64: true}
	assert.JSONEq(t, `{"n":"5","kids":[{"n":"1"},{"n":"1"}]}`, string(e.Row(nil, shape, mem.Of(&row))))
	require.NoError(t, e.Err)

	e = Encoder{Budget: 2}
	e.Row(nil, shape, mem.Of(&row))
	require.ErrorIs(t, e.Err, ErrTooManyRows)
}

func TestCSVQuotesAndDisarmsFormulas(t *testing.T) {
	columns := []string{"=a", "b", "c", "d", "e", "f", "g"}
	row := record.New(columns, []any{"=1+1", "x,\"y\"\n<", int64(-5), nil, "-5", json.RawMessage(`{"a":1}`), "\tx"})
	e := Encoder{QuoteInt64: true}
	text := e.Record(e.Header(nil, cells(columns...), strings.ToUpper), cells(columns...), mem.Of(&row))
	records, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
	require.NoError(t, err)
	assert.Equal(t, [][]string{
		{"'=A", "B", "C", "D", "E", "F", "G"},
		{"'=1+1", "x,\"y\"\n<", "-5", "", "'-5", `{"a":1}`, "'\tx"},
	}, records)
	assert.Equal(t, "\"\"\r\n", string(e.Record(nil, cells("d"), mem.Of(&row))))
}
