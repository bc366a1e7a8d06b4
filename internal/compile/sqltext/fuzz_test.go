package sqltext_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun/dialect/mssqldialect"
	"github.com/uptrace/bun/dialect/mysqldialect"
	"github.com/uptrace/bun/dialect/pgdialect"
	"github.com/uptrace/bun/dialect/sqlitedialect"
	"github.com/uptrace/bun/schema"

	"github.com/sesame-orm/sesame/internal/compile/dialect"
	"github.com/sesame-orm/sesame/internal/compile/sqltext"
)

func FuzzParameters(f *testing.F) {
	for _, sql := range []string{
		"a = ? AND b IN (@name) OR ?TableAlias.c", `'?''@a' "?" [?] ` + "`?`", `E'\'?' $x$ ? $x$ $$?$$`, "/* ? /* ? */ */ -- ?", "# ?\n--?",
		`a ?? b \? c ?| d ?& e @> f <@ g @@h \@i`, "$1", "?1", `'\`, "/*/", "(a))", "/*! ; */", "",
	} {
		f.Add(sql)
	}
	var lexings []sqltext.Lexing
	for _, of := range []schema.Dialect{sqlitedialect.New(), pgdialect.New(), mysqldialect.New(), mssqldialect.New()} {
		d, err := dialect.New(of, dialect.Times{})
		require.NoError(f, err)
		lexings = append(lexings, d.Lexing)
	}
	f.Fuzz(func(t *testing.T, sql string) {
		for _, lexing := range lexings {
			tokens, err := lexing.Split(sql)
			if err != nil {
				continue
			}
			requireNothingLost(t, sql, tokens)
			if sqltext.CheckFragment(tokens) != nil {
				continue
			}
			// What follows a fragment in a statement, such as a tenant's filter, must stay outside it.
			sent := sql
			if last := len(tokens) - 1; last >= 0 && tokens[last].Kind == sqltext.Comment && !strings.HasSuffix(sql, tokens[last].Text) {
				sent += "\n"
			}
			whole, err := lexing.Split("(" + sent + ")?")
			require.NoError(t, err)
			require.Equal(t, slices.Concat([]sqltext.Token{{Kind: sqltext.Other, Text: "("}}, tokens, []sqltext.Token{{Kind: sqltext.Other, Text: ")"}, {Kind: sqltext.Positional}}), whole)
		}
	})
}

// requireNothingLost checks that the tokens spell the SQL, apart from escapes and the end of a last comment.
func requireNothingLost(t *testing.T, sql string, tokens []sqltext.Token) {
	for _, token := range tokens {
		spellings := []string{token.Text}
		switch {
		case token.Kind == sqltext.Positional:
			spellings = []string{"?"}
		case token.Kind == sqltext.Named:
			spellings = []string{"@" + token.Text}
		case token.Kind == sqltext.TableAlias:
			spellings = []string{"?TableAlias"}
		case token.Kind == sqltext.Comment:
			spellings = append(spellings, strings.TrimSuffix(token.Text, "\n"))
		case token == sqltext.Token{Kind: sqltext.Other, Text: "?"}:
			spellings = []string{"??", `\?`}
		case token == sqltext.Token{Kind: sqltext.Other, Text: "@"}:
			spellings = append(spellings, `\@`)
		}
		i := slices.IndexFunc(spellings, func(spelling string) bool { return spelling != "" && strings.HasPrefix(sql, spelling) })
		require.GreaterOrEqual(t, i, 0, "%+v does not start %q", token, sql)
		sql = sql[len(spellings[i]):]
	}
	require.Empty(t, sql)
}
