package dialect

import (
	"regexp"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/compile/ir"
)

// jsonValue nests its tests, so that nothing is converted before it has passed them. In a write, a warning would be an error.
func (s mysql) jsonValue(p *printer, document *ir.Expr, read ir.JSONRead) {
	p.template("CASE WHEN JSON_VALID(§) THEN CASE WHEN ", document)
	for i, step := range read.Path {
		if _, isIndex := step.(int); isIndex { // [0] of anything else is that thing itself
			p.fill("JSON_TYPE(§) = 'ARRAY' AND ", s.extract(p, document, read.Path[:i]))
		}
	}
	found := s.extract(p, document, read.Path)
	p.fill("JSON_TYPE(§) "+mysqlJSONTypes[read.Type]+" THEN ", found)
	s.convertJSON(p, found, read)
	p.text(" END END")
}

// extract returns the JSON at a path.
//
// MariaDB's JSON_EXTRACT compares keys as they are spelled, so that "<" is not "\u003c", and finds none that starts with a minus.
// JSON_QUERY has neither fault, but returns only arrays and objects. So for such keys a scalar is first put in an array.
func (s mysql) extract(p *printer, document *ir.Expr, steps []any) piece {
	path := func() { p.param(jsonPath(steps)) }
	return func() {
		if !s.mariaDB || !slices.ContainsFunc(steps, isUnusualKey) {
			p.template("JSON_EXTRACT(§, ", document)
			p.fill("§)", path)
			return
		}
		p.template("COALESCE(JSON_QUERY(§, ", document)
		p.fill("§), ", path)
		p.template("JSON_EXTRACT(JSON_QUERY(JSON_ARRAY_APPEND(§, ", document)
		p.fill("§, 0), §), '$[0]'))", path)
	}
}

// usualKey is one that no encoder escapes.
var usualKey = regexp.MustCompile(`^\w[\w -]*$`)

func isUnusualKey(step any) bool {
	key, isKey := step.(string)
	return isKey && !usualKey.MatchString(key)
}

const mysqlJSONNumber = "IN ('INTEGER', 'UNSIGNED INTEGER', 'DOUBLE', 'DECIMAL')"

var mysqlJSONTypes = [...]string{
	ir.JSONAny: "<> 'NULL'", ir.JSONObject: "= 'OBJECT'", ir.JSONArray: "= 'ARRAY'", ir.JSONString: "= 'STRING'", ir.JSONTime: "= 'STRING'",
	ir.JSONBool: "= 'BOOLEAN'", ir.JSONInteger: mysqlJSONNumber, ir.JSONFloat: mysqlJSONNumber,
}

func (s mysql) convertJSON(p *printer, found piece, read ir.JSONRead) {
	text := p.around("JSON_UNQUOTE(§)", found)
	switch read.Type {
	case ir.JSONString:
		p.fill(s.byCodePoint(), text)
	case ir.JSONTime:
		s.timeInJSON(p, p.around(mysqlExact, text), read)
	case ir.JSONBool:
		p.fill("§ = 'true'", text)
	case ir.JSONInteger:
		const exact = "CAST(§ AS DECIMAL(65, 30))"
		p.fill("CASE WHEN ABS(§ + 0e0) < 1e19 THEN CASE WHEN "+exact+" = FLOOR("+exact+") AND "+exact+between(read)+" THEN CAST("+exact+" AS SIGNED) END END", text)
	case ir.JSONFloat:
		p.fill("CASE WHEN ABS(§ + 0e0) <= "+largest(read)+" THEN § + 0e0 END", text)
	default:
		p.fill(s.byCodePoint(), found)
	}
}

// byCodePoint is mysqlExact with a collation that also counts spaces at the end.
func (s mysql) byCodePoint() string {
	if s.mariaDB {
		return "CONVERT(§ USING utf8mb4) COLLATE utf8mb4_nopad_bin"
	}
	return "CONVERT(§ USING utf8mb4) COLLATE utf8mb4_0900_bin"
}

func (mysql) timeInJSON(p *printer, text piece, read ir.JSONRead) {
	const offset = "IF(RIGHT(§, 1) = 'Z', 0, CAST(TIME_TO_SEC(REPLACE(RIGHT(§, 6), '+', '')) AS SIGNED))"
	unix := p.around("("+strings.Replace(mysqlSeconds, "§", "LEFT(§, 19)", 1)+" - "+offset+")", text)
	p.fill("CASE WHEN § REGEXP ", text)
	p.param(`\A` + rfc3339 + `\z`)
	p.fill(" THEN "+mysqlClock, p.shift(unix, toClock(read.StoredZone)))
	p.fill(" + INTERVAL CAST(RPAD(REGEXP_REPLACE(§, '^.{19}[.]*|(Z|[+-].{5})$', ''), 6, '0') AS SIGNED) MICROSECOND END", text)
}
