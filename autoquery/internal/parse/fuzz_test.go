package parse

import (
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/internal/value"
)

func addSeeds(f *testing.F, seeds ...string) {
	for _, seed := range seeds {
		f.Add(seed)
	}
}

// affixLikeColumns have names that also read as affixes and plurals.
type affixLikeColumns []string

func (cs affixLikeColumns) Find(name string) (string, bool) {
	return names.Fold(name), slices.Contains(cs, names.Fold(name))
}

func (cs affixLikeColumns) Key() (string, bool) { return cs[0], true }

func FuzzArgumentName(f *testing.F) {
	addSeeds(f, "age", "MIN_AGE", "ids", "agesNotIn", ">age", "age<", "<>to", "toTo", "inIn", "statuss", "größeÜber", "age>42", "", "_", "\xff")
	columns := affixLikeColumns{"key", "age", "to", "in", "status", "minage", "größe"}
	f.Fuzz(func(t *testing.T, name string) {
		if before, _, after, ok := CutComparison(name); ok {
			require.Contains(t, []string{before + "<" + after, before + ">" + after, before + "<>" + after}, name)
		}
		column, meaning, found := Resolve(Defaults, columns, name)
		if !found {
			suggestion := Defaults.Suggest(name, columns, nil)
			_, _, found = Resolve(Defaults, columns, suggestion)
			require.True(t, found, "the suggestion %q means nothing", suggestion)
			return
		}
		require.Contains(t, columns, column)
		require.Contains(t, Operators, meaning.Operator)
		var spellings []string
		for _, stem := range []string{column, column + "s", "ids"} {
			spellings = append(spellings, names.Fold(meaning.Around(stem)))
		}
		require.Contains(t, spellings, names.Fold(name), "a name is one column and at most one affix")
	})
}

func FuzzQueryString(f *testing.F) {
	addSeeds(f, "a=1&b=%20+&a=2", "a", "=", "&&a==", "a;b=c", "a=%", "%ff=1", "a=%00", "age>=42")
	f.Fuzz(func(t *testing.T, query string) {
		pairs := Split(query)
		require.Len(t, pairs, Count(query))
		if slices.ContainsFunc(pairs, func(p Pair) bool { return p.Err != nil }) {
			return
		}
		got := url.Values{}
		for _, pair := range pairs {
			require.NoError(t, value.CheckText(pair.Name+pair.Value))
			got.Add(pair.Name, pair.Value)
		}
		if want, err := url.ParseQuery(query); err == nil {
			require.Equal(t, want, got)
		}
		require.Equal(t, pairs, Split(Join(pairs)))
	})
}

func FuzzList(f *testing.F) {
	addSeeds(f, "a,b", "[1, 2]", `"a,b",c`, `"""",""`, `"a" b`, `"`, ",", " ", "[", "[[a]]", "a|[b]| |\"")
	f.Fuzz(func(t *testing.T, text string) {
		const limit = 8
		read, err := List(text, limit)
		require.LessOrEqual(t, len(read), limit)
		require.True(t, err == nil || read == nil)
		for _, items := range [][]string{read, strings.SplitN(text, "|", limit)} {
			again, err := List(JoinList(items), limit)
			require.NoError(t, err)
			require.Equal(t, items, again)
		}
	})
}

func FuzzInclude(f *testing.F) {
	addSeeds(f, "total,album.artist", "COUNT(DISTINCT a) as n, Sum(b) s", `[f('a,''b', "c)")]`, "f(", "f(,)", "f(a))", "f() as", "(a)", "a b c", "f('a'b)")
	f.Fuzz(func(t *testing.T, text string) {
		const limit = 8
		entries, _ := Include(text, limit)
		require.LessOrEqual(t, len(entries), limit)
		for _, entry := range entries {
			require.Contains(t, text, entry)
			call, err := CallOf(entry)
			if err != nil {
				continue
			}
			require.NotEmpty(t, call.Name)
			require.True(t, strings.HasPrefix(entry, call.Spelt) && strings.HasSuffix(entry, call.Alias), "%+v", call)
			again, err := CallOf(call.Spelt + " as n")
			require.NoError(t, err)
			call.Alias = "n"
			require.Equal(t, call, again)
		}
	})
}

func FuzzTime(f *testing.F) {
	addSeeds(f, "2024-01-31", "20240131", "2024/1/31 9:00", "2024-01-31T10:00:00.123456789+05:30", "2024-01-31T10:00:00 08:00", "2024-02-30",
		"/Date(-1+0100)/", `\/Date(999999999999999)\/`, "01/02/2024", "0001-01-01T00:00:00+01:00", "9999-12-31T23:59:60Z")
	f.Fuzz(func(t *testing.T, text string) {
		got, err := Time(text)
		// Go also reads a comma before the fraction, which RFC 3339 does not allow.
		if want, wrong := time.Parse(time.RFC3339Nano, text); wrong == nil && !strings.Contains(text, ",") && want.UTC().Year() > 0 && want.UTC().Year() <= 9999 {
			require.NoError(t, err)
			require.Equal(t, want.UTC(), got)
		}
		if err == nil {
			again, err := Time(got.Format(time.RFC3339Nano))
			require.NoError(t, err)
			require.Equal(t, got, again)
		}
	})
}

func FuzzTemplate(f *testing.F) {
	addSeeds(f, "{Field} = {Value}", "{field} IN ({Values})", "{Value2} < {Value1}", "'{a}' || \"{\" || {Value}", "'{Value}'", "{Value0}", "{Value255}",
		"{Values}{Value}", "{", "'", "max,column:Age,op:>=,or,format:%{}%,template:f({Field}, {Value})")
	f.Fuzz(func(t *testing.T, source string) {
		if tag, err := TagOf(source); err == nil {
			require.True(t, strings.HasSuffix(strings.TrimSpace(source), tag.Template))
		}
		template, err := TemplateOf(source)
		if err != nil {
			return
		}
		count := template.Values
		if count == AnyNumber {
			count = 2
		}
		sql, bound, err := template.Fill("field", slices.Repeat([]any{"value"}, count))
		require.NoError(t, err)
		require.Len(t, bound, strings.Count(sql, "?")-strings.Count(source, "?"))
		other, _, err := template.Fill("other", slices.Repeat([]any{"'; --"}, count))
		require.NoError(t, err)
		require.Equal(t, sql, other, "values never change the SQL")
	})
}
