package sqltext

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun/dialect"
)

func FuzzParameters(f *testing.F) {
	for _, sql := range []string{
		"a = ? AND b IN (@name) OR ?TableAlias.c", `'?''@a' "?" [?] ` + "`?`", `E'\'?' $x$ ? $x$ $$?$$`, "/* ? /* ? */ */ -- ?", "# ?\n--?",
		`a ?? b \? c ?| d ?& e @> f <@ g @@h \@i`, "$1", "?1", `'\`, "/*/", "(a))", "/*! ; */", "",
	} {
		f.Add(sql)
	}
	f.Fuzz(func(t *testing.T, sql string) {
		for _, d := range []dialect.Name{dialect.SQLite, dialect.PG, dialect.MySQL, dialect.MSSQL} {
			tokens, err := Split(sql, d)
			if err != nil {
				continue
			}
			requireNothingLost(t, sql, tokens)
			if CheckFragment(tokens) != nil {
				continue
			}
			// What follows a fragment in a statement, such as a tenant's filter, must stay outside it.
			sent := sql
			if last := len(tokens) - 1; last >= 0 && tokens[last].Kind == Comment && !strings.HasSuffix(sql, tokens[last].Text) {
				sent += "\n"
			}
			whole, err := Split("("+sent+")?", d)
			require.NoError(t, err)
			require.Equal(t, slices.Concat([]Token{{Other, "("}}, tokens, []Token{{Other, ")"}, {Kind: Positional}}), whole)
		}
	})
}

// requireNothingLost checks that the tokens spell the SQL, apart from escapes and the end of a last comment.
func requireNothingLost(t *testing.T, sql string, tokens []Token) {
	for _, token := range tokens {
		spellings := []string{token.Text}
		switch {
		case token.Kind == Positional:
			spellings = []string{"?"}
		case token.Kind == Named:
			spellings = []string{"@" + token.Text}
		case token.Kind == TableAlias:
			spellings = []string{"?TableAlias"}
		case token.Kind == Comment:
			spellings = append(spellings, strings.TrimSuffix(token.Text, "\n"))
		case token == Token{Other, "?"}:
			spellings = []string{"??", `\?`}
		case token == Token{Other, "@"}:
			spellings = append(spellings, `\@`)
		}
		i := slices.IndexFunc(spellings, func(spelling string) bool { return spelling != "" && strings.HasPrefix(sql, spelling) })
		require.GreaterOrEqual(t, i, 0, "%+v does not start %q", token, sql)
		sql = sql[len(spellings[i]):]
	}
	require.Empty(t, sql)
}
