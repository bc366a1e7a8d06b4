package dialect

import (
	"strings"

	"github.com/sesame-orm/sesame/internal/compile/ir"
)

var sqliteJSONTypes = [...]string{
	ir.JSONAny: "<> 'null'", ir.JSONObject: "= 'object'", ir.JSONArray: "= 'array'", ir.JSONString: "= 'text'", ir.JSONTime: "= 'text'",
	ir.JSONBool: "IN ('true', 'false')", ir.JSONInteger: "IN ('integer', 'real')", ir.JSONFloat: "IN ('integer', 'real')",
}

func (sqlite) jsonValue(p *printer, document *ir.Expr, read ir.JSONRead) {
	path := jsonPath(read.Path)
	at := func(separator string) piece {
		return func() {
			p.template("(§"+separator, document)
			p.param(path)
			p.text(")")
		}
	}
	p.template("CASE WHEN json_valid(§) THEN ", document)
	p.fill("CASE WHEN json_type§ "+sqliteJSONTypes[read.Type]+" THEN ", at(", "))
	switch scalar := at(" ->> "); read.Type {
	case ir.JSONString, ir.JSONBool:
		scalar()
	case ir.JSONTime:
		p.fill(sqliteTimeInJSON, scalar)
	case ir.JSONInteger:
		p.fill("CASE WHEN § = CAST(§ AS INTEGER) AND §"+between(read)+" THEN CAST(§ AS INTEGER) END", scalar)
	case ir.JSONFloat:
		p.fill("CASE WHEN abs(§ * 1.0) <= "+largest(read)+" THEN § * 1.0 END", scalar)
	default:
		at(" -> ")()
	}
	p.text(" END END")
}

// sqliteTimeInJSON takes what rfc3339 does, and gives it bun's spelling. A day that does not exist changes when 0 days are added.
var sqliteTimeInJSON = strings.NewReplacer(
	"_clock", "substr(_t, 1, 19)",
	"_fraction", "substr(_t, 20, length(_t) - 19 - length(ltrim(substr(_t, 20), '.0123456789')))",
	"_zone", "ltrim(substr(_t, 20), '.0123456789')",
).Replace("(SELECT datetime(_clock || _zone) || rtrim(rtrim(substr(_fraction, 1, 7), '0'), '.') || '+00:00' FROM (SELECT § AS _t) " +
	"WHERE _t >= '0001' AND strftime('%Y-%m-%dT%H:%M:%S', _clock, '+0 days') = _clock " +
	"AND (_fraction = '' OR _fraction GLOB '.[0-9]*' AND _fraction NOT GLOB '.*.*') " +
	"AND (_zone = 'Z' OR _zone GLOB '[+-][01][0-9]:[0-5][0-9]'))")
