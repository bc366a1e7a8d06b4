package sqltext_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/compile/sqltext"
)

func TestWithoutValuesLeavesNone(t *testing.T) {
	postgres := sqltext.Lexing{EscapeStrings: true, DollarQuotes: true}
	mysql := sqltext.Lexing{BackslashEscapes: true, DoubleQuotedText: true, BacktickNames: true}
	require.Equal(t, `SELECT "t1"."a", ?, ?, ?, -?, ?, NULL  FROM t2`, postgres.WithoutValues(`SELECT "t1"."a", 'a\', E'\'b', $x$c$x$, -1.25, true, NULL/* d */ FROM t2`))
	require.Equal(t, "SET `a` = ?, b = ?, c = X?, d = ?", mysql.WithoutValues("SET `a` = 'it\\'s', b = \"x\", c = X'ff', d = 0xff"))
	require.Equal(t, "SELECT ?, …", postgres.WithoutValues("SELECT 1, 'never closed"))
}
