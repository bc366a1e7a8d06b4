package manual

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestStatementsBelongToTheNearestHeading(t *testing.T) {
	page := strings.ReplaceAll(`# Title
~~~sh
# not a heading
~~~
~~~sql
SELECT 1; -- why
SELECT 2;
~~~
### Deeper
~~~sql
CREATE TABLE t (a INT);
INSERT INTO t VALUES (1)
~~~
~~~sql
-- first
SELECT 3
~~~
## None
`, "~", "`")
	assert.Equal(t, map[string][]string{"Title": {"SELECT 1", "SELECT 2"}, "Deeper": {"SELECT 3"}}, statementsByHeading(page))
}

func TestShownSQLMayLeaveOutOnlyWhatItMarks(t *testing.T) {
	sent := []string{"BEGIN", `SELECT "t"."a", "t"."b" FROM "t" WHERE "t"."a" > $2::bigint LIMIT 1`}
	for shown, want := range map[string]bool{
		"SELECT t.a, t.b FROM t\nWHERE t.a > $1 LIMIT 1": true,
		"SELECT … FROM t WHERE t.a > $1 …":               true,
		"SELECT … FROM t WHERE t.a > $1":                 false,
		"SELECT … FROM t WHERE t.a < $1 …":               false,
		"SELECT … FROM t WHERE t.a > LIMIT 1":            false,
		"WHERE t.a > $1 LIMIT 1":                         false,
	} {
		assert.Equal(t, want, isAmong(shown, sent), shown)
	}
}
