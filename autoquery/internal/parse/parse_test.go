package parse

import (
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/internal/value"
)

type columnNames []string

func (c columnNames) Find(name string) (string, bool) {
	for _, column := range c {
		if names.Fold(column) == names.Fold(name) {
			return column, true
		}
	}
	return "", false
}

func (c columnNames) Key() (string, bool) { return c[0], true }

func TestResolveFollowsTheConventionTable(t *testing.T) {
	columns := columnNames{"trackId", "age", "name", "names", "minAge", "total"}
	for want, spellings := range map[string]string{
		"age eq":          "age AGE a_g_e ageEqualTo",
		"age gt":          "aboveAge ageAbove beyondAge ageBeyond overAge ageOver afterAge ageAfter greaterThanAge age_greater_than beginAge ageOlderThan age>",
		"age gte":         "fromAge ageFrom higherAge ageHigher ageGreaterThanOrEqualTo greaterThanOrEqualToAge onOrAfterAge ageOnOrAfter sinceAge startAge minimumAge >age",
		"age lt":          "belowAge ageBelow underAge ageUnder lowerAge ageLower beforeAge ageBefore lessThanAge ageLessThan behindAge <age ageYoungerThan",
		"age lte":         "ageLessThanOrEqualTo lessThanOrEqualToAge onOrBeforeAge ageOnOrBefore endAge stopAge toAge untilAge maxAge maximumAge age<",
		"age ne":          "ageNotEqualTo age! <>age",
		"age in":          "ages ageIn ageIds agesIn",
		"age notIn":       "ageNotIn ages!",
		"age between":     "ageBetween betweenAge agesBetween",
		"age isNotNull":   "ageIsNotNull",
		"name like":       "likeName nameLike",
		"names eq":        "names",
		"minAge eq":       "minAge",
		"total lte":       "toTotal",
		"trackId in":      "ids trackIds",
		"trackId between": "IdsBetween",
	} {
		for name := range strings.FieldsSeq(spellings) {
			column, c, ok := Resolve(Defaults, columns, name)
			assert.True(t, ok, name)
			assert.Equal(t, want, column+" "+string(c.Operator), name)
		}
	}
	for name := range strings.FieldsSeq("id ageMin olderThanAge containsName maxAgeBelow ageBelowBelow >age> In s") {
		_, _, ok := Resolve(Defaults, columns, name)
		assert.False(t, ok, name)
	}
}

func TestSuggestKeepsTheAffix(t *testing.T) {
	columns := []string{"name", "composer", "milliseconds"}
	for name, want := range map[string]string{
		"nam": "name", "nameContians": "nameContains", "composrStartsWith": "composerStartsWith",
		"minMiliseconds": "minMilliseconds", "tke": "take",
	} {
		assert.Equal(t, want, Defaults.Suggest(name, columns, []string{"take"}))
	}
}

func TestSplit(t *testing.T) {
	assert.Equal(t, []Pair{{Name: "age>", Value: "4=2"}, {Name: "a", Value: "x; y"}, {Name: "b"}}, Split("age>=4=2&&a=x;+y&b"))
	for _, bad := range []string{"a=%zz", "a=%00", "a=%ff", "%ff=1"} {
		assert.Error(t, Split(bad)[0].Err, bad)
	}
}

func TestList(t *testing.T) {
	for text, want := range map[string][]string{
		"": nil, "[]": nil, "[1,2]": {"1", "2"}, "a, b": {"a", " b"}, `"a,b", "c""d",e"f`: {"a,b", `c"d`, `e"f`},
		`""`: {""}, "[a": {"[a"},
	} {
		got, err := List(text, 5)
		require.NoError(t, err, text)
		assert.Equal(t, want, got, text)
		again, err := List(JoinList(got), 5)
		require.NoError(t, err, text)
		assert.Equal(t, want, again, text)
	}
	for _, bad := range []string{`"a`, `"a"b`, "1,2,3,4,5,6"} {
		_, err := List(bad, 5)
		assert.Error(t, err, bad)
	}
}

func TestTime(t *testing.T) {
	for want, spellings := range map[string][]string{
		"2024-01-31T00:00:00Z": {"2024-01-31", " 20240131 ", "2024/01/31", "/Date(1706659200000)/", "/Date(1706659200000-0500)/"},
		"2024-01-31T10:00:00Z": {
			"2024-01-31 10:00", "2024-01-31T10:00:00Z", "2024-01-31T13:30:00+03:30", "2024-01-31T13:30:00 03:30",
			"2024-01-31 05:00:00-05", "2024-01-31t10:00:00z",
			"Wed Jan 31 2024 15:30:00 GMT+0530 (India Standard Time)", "Wed Jan 31 2024 11:00:00 GMT 0100", "Wed Jan 31 2024 05:00:00 GMT-0500 (東部標準時)",
		},
		"2024-01-31T10:00:00.123456789Z": {"2024-01-31T10:00:00.123456789"},
	} {
		for _, text := range spellings {
			got, err := Time(text)
			require.NoError(t, err, text)
			assert.Equal(t, want, got.Format(time.RFC3339Nano), text)
		}
	}
	_, err := Time("01/02/2024")
	require.ErrorContains(t, err, "ambiguous")
	for _, bad := range []string{"2024-02-30", "2024", "2024-01-31 25:00", "/Date(999999999999999)/", "now"} {
		_, err := Time(bad)
		assert.Error(t, err, bad)
	}
}

func TestParseIsExact(t *testing.T) {
	small := TypeOf(reflect.TypeFor[*int8](), value.Int)
	for _, c := range []struct {
		typ  Type
		text string
		want any
	}{
		{Type{Kind: value.Int}, " 9007199254740993 ", int64(9007199254740993)},
		{Type{Kind: value.Uint}, "18446744073709551615", uint64(18446744073709551615)},
		{Type{Kind: value.Decimal}, "0.10", "0.10"},
		{Type{Kind: value.Bool}, "OFF", false},
		{Type{Kind: value.Text}, " a ", " a "},
		{Type{Kind: value.Text, Enum: []string{"Sad"}}, "sad", "Sad"},
		{Type{Kind: value.Bytes}, " /8=", []byte{0xfb, 0xff}},
		{small, "-128", int64(-128)},
		{small, "300", nil},
		{Type{Kind: value.Int}, "9223372036854775808", nil},
		{Type{Kind: value.Int}, "1.5", nil},
		{Type{Kind: value.Uint}, "-1", nil},
		{Type{Kind: value.Float}, "NaN", nil},
		{Type{Kind: value.Float}, "1e999", nil},
		{Type{Kind: value.UUID}, "nope", nil},
	} {
		got, err := c.typ.Parse(c.text)
		assert.Equal(t, c.want == nil, err != nil, c.text)
		if c.want != nil {
			assert.Equal(t, c.want, got, c.text)
		}
	}
}

func TestInclude(t *testing.T) {
	entries, err := Include("Total, COUNT(DISTINCT Status) as n,,F('a,)''b', 2) x, album.artist", 4)
	require.NoError(t, err)
	var calls []Call
	for _, entry := range entries {
		call, err := CallOf(entry)
		require.NoError(t, err)
		calls = append(calls, call)
	}
	assert.Equal(t, []Call{
		{Name: "Total", Spelt: "Total"},
		{Name: "COUNT", Brackets: true, Distinct: true, Args: []CallArg{{Text: "Status"}}, Alias: "n", Spelt: "COUNT(DISTINCT Status)"},
		{Name: "F", Brackets: true, Args: []CallArg{{"a,)'b", true}, {Text: "2"}}, Alias: "x", Spelt: "F('a,)''b', 2)"},
		{Name: "album.artist", Spelt: "album.artist"},
	}, calls)
	for _, bad := range []string{"MAX(a", "MAX('a)", "MAX(a) b c", "(a)", "MAX(a,)", "MAX(a);x", "MAX(a) as"} {
		_, err := CallOf(bad)
		assert.Error(t, err, bad)
	}
}

func TestTemplate(t *testing.T) {
	template, err := TemplateOf("{Field} BETWEEN {Value2} AND {Value1} OR {Field} = '{a}'")
	require.NoError(t, err)
	text, bound, err := template.Fill("f", []any{1, 2})
	require.NoError(t, err)
	assert.Equal(t, "? BETWEEN ? AND ? OR ? = '{a}'", text)
	assert.Equal(t, []any{"f", 2, 1, "f"}, bound)
	for _, bad := range []string{"{Field} LIKE '%{Value}%'", "{Colum} = 1", "{Values} {Value}", "{Value", "'"} {
		_, err := TemplateOf(bad)
		assert.Error(t, err, bad)
	}
}

func TestParseTag(t *testing.T) {
	tag, err := TagOf("first_name,column:Name,op:>=,or,format:%{}%,template:IFNULL({Field}, 0) = {Value}")
	require.NoError(t, err)
	assert.Equal(t, Tag{Name: "first_name", Column: "Name", Operator: Gte, Or: true, Format: "%{}%", Template: "IFNULL({Field}, 0) = {Value}"}, tag)
	_, err = TagOf("op:bigger")
	require.ErrorContains(t, err, "op:bigger")
}

func TestCamel(t *testing.T) {
	for name, want := range map[string]string{
		"TrackID": "trackId", "ID": "id", "track_id": "trackId", "Unit Price": "unitPrice", "HTTPServer": "httpServer",
		"NSomeEnum": "nSomeEnum", "ImdbIDs": "imdbIds", "FIRST_NAME": "firstName", "Address2": "address2", "名前": "名前", "#": "#",
	} {
		assert.Equal(t, want, Camel(name))
	}
}
