package dialect

import (
	"strconv"
	"strings"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/tree"
)

const (
	sqlServerEpoch = "CAST('1970-01-01' AS DATETIME2)"
	// sqlServerClock adds days first, because DATEADD takes no BIGINT.
	sqlServerClock = "DATEADD(SECOND, § % 86400, DATEADD(DAY, § / 86400, " + sqlServerEpoch + "))"
)

// toSeconds is right for a DATETIMEOFFSET too, which DATEDIFF compares in UTC.
func (sqlServer) toSeconds(*printer, *ir.Expr) string {
	return "DATEDIFF_BIG(SECOND, " + sqlServerEpoch + ", §)"
}

func (sqlServer) fromSeconds(bool) string { return sqlServerClock }

// shifted repeats the seconds for each step, so it takes only as many as a fixed zone has.
// GROUP BY takes no subquery to look an offset up in, and AT TIME ZONE knows only Windows' names.
func (sqlServer) shifted(p *printer, seconds piece, s shift) {
	const mostSteps = 3
	if len(s.from) > mostSteps {
		p.invalid("on SQL Server, StartOf and PartOf need a zone whose offset does not change, such as time.UTC or a time.FixedZone")
		return
	}
	sql := "(§ + CASE"
	for i, from := range s.from {
		sql += " WHEN § < " + digits(from) + " THEN " + digits(s.by[i])
	}
	p.fill(sql+" ELSE "+digits(s.by[len(s.from)])+" END)", seconds)
}

func (s sqlServer) monthStart(unit tree.TimeUnit) string {
	name := strings.ToUpper(string(unit))
	start := "DATEADD(" + name + ", DATEDIFF(" + name + ", " + sqlServerEpoch + ", " + sqlServerClock + "), " + sqlServerEpoch + ")"
	return strings.Replace(s.toSeconds(nil, nil), "§", start, 1)
}

func (sqlServer) datePart(unit tree.TimeUnit) string {
	return "DATEPART(" + strings.ToUpper(string(unit)) + ", " + sqlServerClock + ")"
}

func (sqlServer) dayOfYear() string { return "DATEPART(DAYOFYEAR, " + sqlServerClock + ")" }

// jsonValue lists the members of the value's parent with OPENJSON, as no other function tells a value's type.
func (sqlServer) jsonValue(p *printer, document *ir.Expr, read ir.JSONRead) {
	// In an array of its own, the document has a parent too.
	path := append([]any{0}, read.Path...)
	last := len(path) - 1
	name, isKey := path[last].(string)
	opening := "{"
	if !isKey {
		name, opening = strconv.Itoa(path[last].(int)), "["
	}
	p.text("(SELECT TOP 1 ", sqlServerJSONValue(read), " FROM (SELECT JSON_QUERY(")
	p.template("CASE WHEN ISJSON(§) = 1 THEN CONCAT(N'[', §, N']') END, ", document)
	p.param(jsonPath(path[:last]))
	p.text(") AS parent) AS found CROSS APPLY OPENJSON(parent) WHERE LEFT(parent, 1) = '", opening, "' AND [key] = ")
	p.param(name)
	p.text(")")
}

func sqlServerJSONValue(read ir.JSONRead) string {
	const float = "TRY_CAST([value] AS FLOAT)"
	switch read.Type {
	case ir.JSONString:
		return "CASE [type] WHEN 1 THEN [value] END COLLATE Latin1_General_100_BIN2"
	case ir.JSONTime:
		return "CASE WHEN [type] = 1 AND [value] LIKE '____-__-__T__:__:__%[Z+-]%' THEN TRY_CAST([value] AS DATETIMEOFFSET(6)) END"
	case ir.JSONBool:
		return "CASE [type] WHEN 3 THEN TRY_CAST([value] AS BIT) END"
	case ir.JSONInteger:
		const whole = "COALESCE(TRY_CAST([value] AS BIGINT), TRY_CAST(" + float + " AS BIGINT))"
		return "CASE WHEN [type] = 2 AND " + float + " = FLOOR(" + float + ") AND " + whole + between(read) + " THEN " + whole + " END"
	case ir.JSONFloat:
		return "CASE WHEN [type] = 2 AND ABS(" + float + ") <= " + largest(read) + " THEN " + float + " END"
	case ir.JSONArray:
		return "CASE [type] WHEN 4 THEN [value] END"
	case ir.JSONObject:
		return "CASE [type] WHEN 5 THEN [value] END"
	default:
		return `CASE [type] WHEN 1 THEN N'"' + STRING_ESCAPE([value], 'json') + N'"' ELSE [value] END`
	}
}

// The resolver refuses a full-text search on SQL Server, which has no Queries.FullTextIndex.

func (sqlServer) fullTextMatch(*printer, []*ir.Expr, ir.FullText) {}

func (sqlServer) relevance(*printer, []*ir.Expr, ir.FullText) {}
