package statements

import (
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun/dialect/mssqldialect"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/relation"
	"github.com/sesame-orm/sesame/session"
)

// These cases follow Microsoft's reference for Transact-SQL. No server has run them.

type Entry struct {
	ID      int64 `bun:",pk,autoincrement"`
	Code    string
	Amount  string `bun:"type:decimal(38,18)"`
	Made    time.Time
	Exact   time.Time `bun:"type:datetime2"`
	Note    string    `bun:"type:nvarchar(max),nullzero,default:''"`
	Stamp   []byte    `bun:"type:rowversion,nullzero,default:0"`
	Balance float64   `bun:"type:money,nullzero,default:0"`
	Twins   []Entry   `bun:"rel:has-many,join:code=code,join:made=made"`
}

type sqlServerCases struct {
	*recorder
	t   *testing.T
	ids fluent.Query[Entry]
}

var entry = fluent.Fields[Entry]()

func onSQLServer(t *testing.T) sqlServerCases {
	r := newRecorder(t, serverless{Dialect: mssqldialect.New()})
	return sqlServerCases{r, t, fluent.From[Entry](r.plain).Select(&entry.ID)}
}

// where returns the query's condition, without the table's alias and quotes, and its arguments.
func (c sqlServerCases) where(q query) (string, []any) {
	c.t.Helper()
	text, args, err := q.ToSQL(c.ctx)
	require.NoError(c.t, err)
	_, text, _ = strings.Cut(text, " WHERE ")
	return strings.NewReplacer(`"entry".`, "", `"`, "").Replace(text), args
}

func (c sqlServerCases) condition(q query) string {
	c.t.Helper()
	text, _ := c.where(q)
	return text
}

// tried returns the statement that failed for want of a server.
func (c sqlServerCases) tried(err error) string {
	c.t.Helper()
	require.ErrorIs(c.t, err, errNoServer)
	return c.log.Take()[0]
}

func TestSQLServerListsOfTextYieldToTheColumnsCollation(t *testing.T) {
	c := onSQLServer(t)
	codes := slices.Repeat([]string{"a"}, 33)
	const list = " IN (SELECT CAST(CAST(value AS VARBINARY(MAX)) AS NVARCHAR(MAX)) FROM OPENJSON(@p1))"
	assert.Equal(t, "code"+list, c.condition(c.ids.WhereIn("code", codes)))
	assert.Contains(t, c.condition(c.ids.WhereRaw("code IN (?)", codes)), list)
	assert.Contains(t, c.tried(relation.Load(c.ctx, c.plain, []Entry{{Code: "a", Made: noon}}, &entry.Twins)),
		`"code" = CAST(CAST(JSON_VALUE(items.value, '$[0]') AS VARBINARY(MAX)) AS NVARCHAR(MAX))`)
}

func TestSQLServerInsertsOutputIntoAVariableForTheSakeOfTriggers(t *testing.T) {
	c := onSQLServer(t)
	assert.Equal(t, `DECLARE @inserted TABLE ("id" SQL_VARIANT, "note" NVARCHAR(MAX), "stamp" VARBINARY(MAX), "balance" SQL_VARIANT); `+
		`INSERT INTO "entries" ("code", "amount", "made", "exact") `+
		`OUTPUT INSERTED."id", INSERTED."note", INSERTED."stamp", INSERTED."balance" INTO @inserted VALUES (@p1, @p2, @p3, @p4); `+
		`SELECT * FROM @inserted`, c.tried(fluent.Insert(c.ctx, c.plain, &Entry{Amount: "1"})))
	assert.Regexp(t, `^DECLARE .*; SET IDENTITY_INSERT "entries" ON; INSERT .*; SET IDENTITY_INSERT "entries" OFF; SELECT \* FROM @inserted$`,
		c.tried(fluent.Insert(c.ctx, c.plain, &Entry{ID: 4, Amount: "1"})))
}

func TestSQLServerFindsADateTimeThatTheDriverRounded(t *testing.T) {
	c := onSQLServer(t)
	made := fluent.Col(&entry.Made)
	for _, rounded := range []time.Time{noon.Add(3 * time.Millisecond), noon.Add(997 * time.Millisecond)} {
		for want, condition := range map[string]session.Cond{
			"(made = @p1 OR made = CAST(@p2 AS DATETIME))":    made.Eq(rounded),
			"(made >= @p1 OR made = CAST(@p2 AS DATETIME))":   made.Gte(rounded),
			"(made <= @p1 OR made = CAST(@p2 AS DATETIME))":   made.Lte(rounded),
			"(made <> @p1 AND made <> CAST(@p2 AS DATETIME))": made.Ne(rounded),
			"(made > @p1 AND made <> CAST(@p2 AS DATETIME))":  made.Gt(rounded),
			"(made < @p1 AND made <> CAST(@p2 AS DATETIME))":  made.Lt(rounded),
		} {
			text, args := c.where(c.ids.Where(condition))
			assert.Equal(t, want, text)
			assert.Equal(t, []any{rounded, rounded}, args)
		}
		assert.Equal(t, "exact = @p1", c.condition(c.ids.Where(fluent.Col(&entry.Exact).Eq(rounded))))
	}
	beforeItsRange := time.Date(1700, 1, 1, 0, 0, 0, 3e6, time.UTC)
	for _, other := range []time.Time{noon.Add(10 * time.Millisecond), noon.Add(4 * time.Millisecond), noon.Add(3001 * time.Microsecond), beforeItsRange} {
		assert.Equal(t, "made = @p1", c.condition(c.ids.Where(made.Eq(other))))
	}

	rounded := noon.Add(7 * time.Millisecond)
	text, args := c.where(c.ids.Where(made.In(noon, rounded)))
	assert.Equal(t, "(made IN (@p1, @p2) OR made IN (SELECT CAST(CAST(value AS DATETIME2) AS DATETIME) FROM OPENJSON(@p3)))", text)
	assert.Equal(t, []any{noon, rounded, `["2020-02-29 12:00:00.007"]`}, args)
	assert.Contains(t, c.tried(relation.Load(c.ctx, c.plain, []Entry{{Code: "a", Made: rounded}}, &entry.Twins)),
		`"made" = TRY_CAST(CAST(JSON_VALUE(items.value, '$[1]') AS DATETIME2) AS DATETIME))`)
	assert.Contains(t, c.tried(errorOf(c.ids.OrderBy(made).Take(1).Page(c.ctx, ""))), `CONVERT(NVARCHAR(40), "entry"."made", 126)`)
}

func TestSQLServerCastsADecimalToItsOwnDigits(t *testing.T) {
	c := onSQLServer(t)
	for number, want := range map[string][2]string{
		"0.000000000000000001":  {"18, 18", "0.000000000000000001"},
		"-012.50":               {"3, 1", "-12.5"},
		"0":                     {"1, 0", "0"},
		"1.5e-13":               {"14, 14", "0.00000000000015"},
		"12E3":                  {"5, 0", "12000"},
		strings.Repeat("9", 38): {"38, 0", strings.Repeat("9", 38)},
	} {
		text, args := c.where(c.ids.WhereOp("amount", "=", number))
		assert.Equal(t, "amount = CAST(@p1 AS DECIMAL("+want[0]+"))", text)
		assert.Equal(t, []any{want[1]}, args)
	}
	text, args := c.where(c.ids.WhereIn("amount", append(slices.Repeat([]string{"100"}, 32), "1e-18")))
	assert.Equal(t, "amount IN (SELECT CAST(value AS DECIMAL(21, 18)) FROM OPENJSON(@p1))", text)
	assert.Equal(t, []any{"[" + strings.Repeat(`"100",`, 32) + `"0.000000000000000001"]`}, args)

	for _, tooFine := range []string{"1e-39", "1e38", "1e9999"} {
		_, _, err := c.ids.WhereOp("amount", "=", tooFine).ToSQL(c.ctx)
		assert.ErrorIs(t, err, session.ErrInvalidValue, tooFine)
	}
}

func TestSQLServer2016CanTrim(t *testing.T) {
	c := onSQLServer(t)
	assert.Equal(t, "LTRIM(RTRIM(code)) = @p1", c.condition(c.ids.Where(fluent.Text(&entry.Code).Trim().Eq("a"))))
}
