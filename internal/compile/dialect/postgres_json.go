package dialect

import (
	"fmt"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/value"
)

// jsonValue leaves the test of the type to the path. In strict mode that takes no key for an index, and no scalar for an array.
func (s postgres) jsonValue(p *printer, document *ir.Expr, read ir.JSONRead) {
	test, result := postgresJSONType(read)
	p.fill(result, func() {
		p.text("jsonb_path_query_first(")
		s.document(p, document)
		p.text(", ")
		p.param("strict " + jsonPath(read.Path) + " ? (" + test + ")")
		p.text("::jsonpath, '{}', true)")
	})
}

// postgresJSONType returns a path's test for a type, and the template that converts the value which passes it.
func postgresJSONType(read ir.JSONRead) (test, result string) {
	switch read.Type {
	case ir.JSONString:
		return `@.type() == "string"`, `((§ #>> '{}') COLLATE "C")`
	case ir.JSONTime: // the cast would round the fraction
		return `@ like_regex "^` + rfc3339 + `$"`, `regexp_replace(§ #>> '{}', '([.][0-9]{6})[0-9]+', E'\\1')::timestamptz`
	case ir.JSONBool:
		return `@.type() == "boolean"`, "§::boolean"
	case ir.JSONInteger:
		return fmt.Sprintf(`@.type() == "number" && @ == @.floor() && @ >= %d && @ <= %d`, read.Least, read.Most), "§::bigint"
	case ir.JSONFloat:
		return `@.type() == "number" && @.abs() <= ` + largest(read) + ` && (@ == 0 || @.abs() >= 5e-324)`, "§::float8"
	case ir.JSONArray:
		return `@.type() == "array"`, "§"
	case ir.JSONObject:
		return `@.type() == "object"`, "§"
	default:
		return `@.type() != "null"`, "§"
	}
}

// document prints an expression as jsonb, or as NULL where the cast would fail.
func (postgres) document(p *printer, e *ir.Expr) {
	sqlType := ""
	if e.Like != nil {
		var err error
		sqlType, err = p.facts.TypeOf(e.Like)
		p.fail(err)
	}
	isText := textType.MatchString(sqlType) || e.Kind == value.Text && sqlType == ""
	switch {
	case sqlType == "json": // it takes some escapes and exponents that jsonb refuses
		risky := p.numbered(`\\u(0000|[dD][89a-fA-F])|[0-9][eE][+-]?[0-9]{5}`)
		p.fill("CASE WHEN §::text !~ "+risky+" OR "+postgresIsJSON(p)+" THEN §::jsonb END", p.pieceOf(e))
	case isText:
		p.fill("CASE WHEN "+postgresIsJSON(p)+" THEN §::jsonb END", p.pieceOf(e))
	default:
		p.template("§::jsonb", e)
	}
}

// The grammar of what jsonb takes, for text whose strings have been emptied.
const (
	jsonbString = `"(?:[^"\\\u0001-\u001f]|\\["\\/bfnrt]|\\u(?!0000|[dD][89a-fA-F])[0-9a-fA-F]{4}` +
		`|\\u[dD][89abAB][0-9a-fA-F]{2}\\u[dD][c-fC-F][0-9a-fA-F]{2})*"`
	jsonSpace  = `[ \t\n\r]*`
	jsonScalar = jsonSpace + `(?:""|true|false|null|-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][+-]?[0-9]{1,4})?)` + jsonSpace
	jsonMember = jsonSpace + `""` + jsonSpace + `:` + jsonScalar
	// jsonFlat is an array or an object that holds only scalars.
	jsonFlat = `\[(?:` + jsonSpace + `|` + jsonScalar + `(?:,` + jsonScalar + `)*)\]|\{(?:` + jsonSpace + `|` + jsonMember + `(?:,` + jsonMember + `)*)\}`
)

// postgresIsJSON returns the template that tests text for JSON, which only PostgreSQL 16 and later have a function for.
// It replaces the innermost arrays and objects with null until nothing changes. JSON ends as one scalar.
func postgresIsJSON(p *printer) string {
	return "EXISTS (WITH RECURSIVE _json(_rest) AS (SELECT regexp_replace(§::text COLLATE \"C\", " + p.numbered(jsonbString) + `, '""', 'g') ` +
		"UNION SELECT regexp_replace(_rest, " + p.numbered(jsonFlat) + ", 'null', 'g') FROM _json) " +
		"SELECT FROM _json WHERE _rest ~ " + p.numbered("^"+jsonScalar+"$") + ")"
}
