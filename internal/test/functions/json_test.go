package functions

import (
	"database/sql"
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

// documents makes a table whose columns plain, parsed and loose have the types json, jsonb and text where those exist.
// Row n has the nth document in each. One that is no JSON is only in loose.
func documents(t *testing.T, db *testdb.DB, table string, docs ...string) fluent.Query[fluent.Row] {
	t.Helper()
	parsed := "json"
	if db.Kind == testdb.Postgres {
		parsed = "jsonb"
	}
	db.Exec("CREATE TABLE " + table + " (id int PRIMARY KEY, plain json, parsed " + parsed + ", loose text)")
	var rows []string
	var args []any
	for i, doc := range docs {
		valid := sql.NullString{String: doc, Valid: json.Valid([]byte(doc))}
		rows, args = append(rows, "(?, ?, ?, ?)"), append(args, i+1, valid, valid, doc)
	}
	_, err := db.Bun.ExecContext(t.Context(), "INSERT INTO "+table+" VALUES "+strings.Join(rows, ", "), args...)
	require.NoError(t, err)
	return fluent.Table(db.Session(), table)
}

var documentColumns = []string{"plain", "parsed", "loose"}

// readsAs checks the value of the key v in each row, by the JSON that it has there. The other rows must give NULL.
func readsAs[V any](t *testing.T, q fluent.Query[fluent.Row], values []string, want map[string]V) {
	t.Helper()
	for _, column := range documentColumns {
		read, err := fluent.Pluck(t.Context(), q.OrderBy(id), fluent.JSON[*V](column, "v"))
		if !assert.NoError(t, err, "%s as %T", column, want) {
			continue
		}
		got := map[string]V{}
		for i, v := range read {
			if v != nil {
				got[values[i]] = *v
			}
		}
		if times, ok := any(got).(map[string]time.Time); ok {
			for text, instant := range times {
				times[text] = instant.UTC()
			}
		}
		assert.Equal(t, want, got, column)
	}
}

func testJSONTypes(t *testing.T, db *testdb.DB) {
	values := []string{
		`null`, `true`, `false`, `5`, `-5`, `2.0`, `1e2`, `0.1`, `300`, `9007199254740993`, `9223372036854775807`, `9223372036854775808`, `1e300`,
		`"5"`, `"true"`, `"null"`, `""`, `"é\"\\\n\u003c\ud83d\ude00"`, `[1, 2]`, `{"x": 1}`,
		`"2024-02-29T23:30:00.1234567-05:45"`, `"2024-01-01T00:00:00+05:30"`, `"0001-01-01T00:00:00Z"`,
		`"2023-02-29T00:00:00Z"`, `"2024-01-01T24:00:00Z"`, `"2024-01-01T00:00:00.Z"`, `"2024-01-01T00:00:00"`, `"2024-01-01T00:00:00+25:00"`,
	}
	docs := make([]string, len(values))
	texts, anything := map[string]string{}, map[string]any{}
	for i, v := range values {
		docs[i] = `{"v": ` + v + `}`
		var decoded any
		require.NoError(t, json.Unmarshal([]byte(v), &decoded))
		if text, isText := decoded.(string); isText {
			texts[v] = text
		}
		if decoded != nil {
			anything[v] = decoded
		}
	}
	others := []string{`{}`, `7`, `"v"`, `[{"v": 1}]`, `null`, ``, `v`, `{"v": 1`, `{"v": 1}}`, `{"v": 1,}`, `{"v": [1 2]}`, `{"v": 01}`, "{\"v\": \"\n\"}"}
	values = append(values, others...)
	q := documents(t, db, "typed", append(docs, others...)...)

	readsAs(t, q, values, texts)
	readsAs(t, q, values, map[string]bool{"true": true, "false": false})
	readsAs(t, q, values, map[string]int8{"5": 5, "-5": -5, "2.0": 2, "1e2": 100})
	readsAs(t, q, values, map[string]uint16{"5": 5, "2.0": 2, "1e2": 100, "300": 300})
	readsAs(t, q, values, map[string]int64{
		"5": 5, "-5": -5, "2.0": 2, "1e2": 100, "300": 300, "9007199254740993": 1<<53 + 1, "9223372036854775807": math.MaxInt64,
	})
	readsAs(t, q, values, map[string]float64{
		"5": 5, "-5": -5, "2.0": 2, "1e2": 100, "0.1": 0.1, "300": 300, "1e300": 1e300,
		"9007199254740993": 1 << 53, "9223372036854775807": 1 << 63, "9223372036854775808": 1 << 63,
	})
	instant := time.Date(2024, 3, 1, 5, 15, 0, 123456000, time.UTC)
	readsAs(t, q, values, map[string]time.Time{
		`"2024-02-29T23:30:00.1234567-05:45"`: instant, `"0001-01-01T00:00:00Z"`: {},
		`"2024-01-01T00:00:00+05:30"`: time.Date(2023, 12, 31, 18, 30, 0, 0, time.UTC),
	})
	readsAs(t, q, values, map[string][]int{`[1, 2]`: {1, 2}})
	readsAs(t, q, values, map[string]map[string]int{`{"x": 1}`: {"x": 1}})
	readsAs(t, q, values, map[string]struct{ X int }{`{"x": 1}`: {1}})

	for _, column := range documentColumns {
		read := pluck(t, q.OrderBy(id), fluent.JSON[any](column, "v"))
		for i, raw := range pluck(t, q.OrderBy(id), fluent.JSON[json.RawMessage](column, "v")) {
			assert.Equal(t, anything[values[i]], read[i], values[i])
			if anything[values[i]] == nil {
				assert.Empty(t, raw, values[i])
			} else {
				assert.JSONEq(t, values[i], string(raw))
			}
		}
		finds(t, q, fluent.JSON[time.Time](column, "v").Eq(instant), 21)
		finds(t, q, fluent.JSON[bool](column, "v").Eq(false), 3)
		finds(t, q, fluent.JSON[float64](column, "v").In(0.1, 5), 4, 8)
		finds(t, q, fluent.JSON[[]int](column, "v").Eq([]int{1, 2}), 19)
		finds(t, q, fluent.JSON[int](column).Eq(7), len(docs)+2)

		v := fluent.JSON[any](column, "v")
		finds(t, q, v.Eq(5), 4)
		finds(t, q, v.Eq("5"), 14)
		finds(t, q, v.Eq(1<<53+1), 10)
		finds(t, q, v.Between(0, 2), 6, 8)
		finds(t, q, v.In(true, "null", 2, 100, map[string]int{"x": 1}), 2, 6, 7, 16, 20)
		finds(t, q, fluent.TextOf(v).ContainsFold("TRU"), 15)
		finds(t, q.Where(id.Lte(len(docs)+1)), v.IsNull(), 1, len(docs)+1)

		// In a write, MySQL makes an error of any warning.
		none := fluent.Or(fluent.JSON[int](column, "v").Eq(7), v.Eq(7.5), v.Eq("x"), v.Eq(time.Now()))
		_, err := q.Where(none).Update(t.Context(), fluent.Named("loose").Set("x"))
		assert.NoError(t, err)
	}
}

func testJSONKeys(t *testing.T, db *testdb.DB) {
	keys := []string{
		"a", "A", "a ", "a.b", "$", "*", "**", "[0]", "0", "-1", "", " ", `"`, `a"b`, `a"."b`, `\`, `\\`, `\u0061`, `'`, "?", "§", "%", "<&>",
		"é", "e", "😀", "\n", "last", "a-b c", "{a,b}", "a/b",
	}
	doc := map[string]int{}
	for i, key := range keys {
		doc[key] = i
	}
	text, err := json.Marshal(map[string]any{"keys": doc, "list": []any{"first", []string{"inner"}}, "one": "alone", "<": map[string]any{"é": []any{nil, true, "1"}}, "other": map[string]int{"z": 1}})
	require.NoError(t, err)
	q := documents(t, db, "keyed", string(text)).Where(id.Eq(1)) // for more rows PostgreSQL would compile all these expressions
	for _, column := range documentColumns {
		var found, missing []any
		for _, key := range keys {
			found = append(found, fluent.JSON[int](column, "keys", key))
			missing = append(missing, fluent.JSON[any](column, "other", key), fluent.JSON[any](column, "list", key))
		}
		for _, path := range [][]any{{"keys", 0}, {"one", 0}, {0}, {0, "one"}, {"list", 2}, {"<", 0}, {"<", "é", 0}, {"<", "é", 3}, {"<", "é", 1, 0}, {"list", 0, 0}, {"list", uint64(1 << 63)}} {
			missing = append(missing, fluent.JSON[any](column, path...))
		}
		for i, v := range rowsOf(t, q.Select(found...))[0].Values() {
			assert.Equal(t, int64(i), v, "%s, key %q", column, keys[i])
		}
		for i, v := range rowsOf(t, q.Select(missing...))[0].Values() {
			assert.Nil(t, v, "%s, path %d", column, i)
		}
		finds(t, q, fluent.JSON[bool](column, "<", "é", 1).Eq(true), 1)
		finds(t, q, fluent.And(fluent.JSON[string](column, "<", "é", 2).Eq("1"), fluent.JSON[int](column, "<", "é", 2).IsNull()), 1)
		one := fluent.JSON[string](column, "one")
		assert.Equal(t, []string{"alone"}, pluck(t, q.GroupBy(one).Having(one.Ne("")).OrderBy(one), one))
		finds(t, q, fluent.JSON[string](column, "list", 1, uint8(0)).Eq("inner"), 1)
		finds(t, q, fluent.JSON[string](fluent.JSON[any](column, "list"), 0).Eq("first"), 1)
	}
	refuses(t, q.Select(fluent.JSON[int]("plain", -1)), session.ErrInvalidValue, "negative")
	refuses(t, q.Select(fluent.JSON[int]("plain", "a\x00")), session.ErrInvalidValue, "NUL")
	refuses(t, q.Select(fluent.JSON[int]("plain", nil)), fluent.ErrInvalidQuery, "a step of the path")
	refuses(t, q.Select(fluent.JSON[int]("id", "a")), fluent.ErrInvalidQuery, "JSON or text")
	refuses(t, q.Select(fluent.JSON[[]byte]("plain", "a")), fluent.ErrInvalidQuery, "cannot read")
}

type Product struct {
	ID         int `bun:",pk"`
	Attributes map[string]any
}

func testJSONInClauses(t *testing.T, db *testdb.DB) {
	db.Create((*Product)(nil))
	day := func(n int) time.Time { return time.Date(2024, 1, n, 0, 0, 0, 0, time.FixedZone("", n*3600)) }
	db.Seed(&[]Product{
		{1, map[string]any{"color": "red", "size": 10, "sale": true, "made": day(3)}},
		{2, map[string]any{"color": "Red", "size": 9, "sale": false, "made": day(1)}},
		{3, map[string]any{"color": "red ", "size": 100, "made": day(2)}},
		{4, map[string]any{"color": "éclat", "size": "big"}},
		{5, map[string]any{"color": "red", "size": 9, "sale": true}},
		{6, nil},
	})
	products, attributes := fluent.From[Product](db.Session()), &fluent.Fields[Product]().Attributes
	color, size := fluent.JSON[string](attributes, "color"), fluent.NumOf[int](fluent.JSON[int](attributes, "size"))
	anySize := fluent.JSON[any](attributes, "size")

	finds(t, products, color.Eq("red"), 1, 5)
	finds(t, products, color.Ne("red"), 2, 3, 4)
	finds(t, products, color.In("Red", "eclat"), 2)
	finds(t, products, color.In(append(strings.Fields(numberedWords(70)), "Red")...), 2)
	finds(t, products, color.Gt("red"), 3, 4)
	finds(t, products, fluent.TextOf(color).StartsWith("red"), 1, 3, 5)
	finds(t, products, fluent.Search("ÉCL", color), 4)
	finds(t, products, size.Add(1).Gt(10), 1, 3)
	finds(t, products, size.IsNull(), 4, 6)
	finds(t, products, anySize.Coalesce("big").Eq("big"), 4, 6)
	assert.Equal(t, []any{10.0, 9.0, 100.0, "big", 9.0, "none"}, pluck(t, products.OrderBy(id), anySize.Coalesce("none")))
	refuses(t, fluent.As[any](products.Select(anySize.Max())), fluent.ErrInvalidQuery, "this aggregate needs")

	ids := fluent.As[int](products.Select(id))
	for want, key := range map[string]fluent.Order{
		"[2 1 5 3 4 6]": color.NullsLast(),
		"[4 6 2 5 1 3]": size.NullsFirst(),
		"[2 5 1 3 4 6]": anySize.NullsLast(),
		"[3 4 6 2 1 5]": fluent.JSON[bool](attributes, "sale").NullsFirst(),
		"[3 1 2 5 4 6]": fluent.JSON[float64](attributes, "size").Desc().NullsLast(),
		"[2 3 1 4 5 6]": fluent.JSON[time.Time](attributes, "made").NullsLast(),
	} {
		assert.Equal(t, want, fmt.Sprint(paged(t, ids.OrderBy(key, id))))
	}

	type group struct {
		Color string
		Total int
	}
	groups := fluent.As[group](products.GroupBy(color).Select(color.As("color"), size.Sum().As("total")).Having(color.Ne("éclat")).OrderBy(color))
	assert.Equal(t, []group{{"Red", 9}, {"red", 19}, {"red ", 100}}, paged(t, groups))
	assert.Equal(t, []string{"Red", "red", "red ", "éclat"}, pluck(t, products.Where(color.IsNotNull()).Distinct().OrderBy(color), color))

	type sized struct {
		Size any
		N    int
	}
	bySize := products.GroupBy(anySize).Select(anySize.As("size"), fluent.CountAll().As("n")).Having(anySize.Lt(50)).OrderBy(anySize)
	assert.Equal(t, []sized{{9.0, 2}, {10.0, 1}}, paged(t, fluent.As[sized](bySize)))

	inner := fluent.FromQuery(products.Select(id, anySize.As("size"), color.As("color")))
	finds(t, inner, fluent.And(fluent.Named("size").Gt(9), fluent.Named("color").Eq("red")), 1)
	finds(t, fluent.Union(products.Where(id.Eq(1)), products.Where(size.Eq(9))), color.Eq("red"), 1, 5)
	assert.Equal(t, []any{9.0, 9.0, 10.0, 100.0}, pluck(t, inner.Where(id.NotIn(4, 6)).OrderBy("size"), fluent.Named("size")))
	assert.Equal(t, []string{"red:10"}, pluck(t, products.Where(id.Eq(1)), fluent.Concat(color, ":", size)))

	row, err := products.Aggregate(t.Context(), size.Max(), size.Avg(), color.Min(), color.Distinct().Count())
	require.NoError(t, err)
	assert.Equal(t, []any{int64(100), 32.0, "Red", int64(4)}, row.Values())
	first, _, err := fluent.Min(t.Context(), products, fluent.JSON[time.Time](attributes, "made"))
	require.NoError(t, err)
	assert.WithinDuration(t, day(1), first, 0)

	page, err := products.OrderBy(color).Take(1).Page(t.Context(), "")
	require.NoError(t, err)
	_, err = products.OrderBy(fluent.JSON[string](attributes, "size")).Take(1).Page(t.Context(), page.Next)
	assert.ErrorIs(t, err, fluent.ErrBadCursor)
}
