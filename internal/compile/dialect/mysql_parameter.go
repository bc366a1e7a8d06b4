package dialect

import (
	"math"
	"strings"
	"time"

	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/value"
)

// stored binds a float as text where a double would be stored otherwise than bun's digits are:
// with an exponent in a text column, or with a half rounded to even in an integer one.
func (s mysql) stored(p *printer, column *model.Column, v any) {
	switch x := v.(type) {
	case float64:
		_, fraction := math.Modf(math.Abs(x))
		hasExponent := x != 0 && (math.Abs(x) < 1e-4 || math.Abs(x) >= 1e15) && fitsDecimal(x)
		if fraction == 0.5 || hasExponent {
			v = value.FloatText(x)
		}
	case time.Time:
		if isMidnightInText(p, column, x) {
			p.cast(v, "DATETIME")
			return
		}
	}
	s.bind(p, v)
}

func (s mysql) literal(p *printer, v any) {
	switch v.(type) {
	case int64, uint64: // it may stand where a cast cannot, as after LIMIT
		p.param(v)
	default:
		s.bind(p, v)
	}
}

// mostExactInteger is the last that a double tells from its neighbours.
const mostExactInteger = 1 << 53

// bind gives a value its own type where another could change it. Unlike MariaDB, MySQL converts each value to the type
// that its parameter had before: that of the column when the statement was prepared, or of an earlier value.
// So "007" would be stored as "7" in a text column that was once an integer.
func (s mysql) bind(p *printer, v any) {
	before, after := "", ""
	if !s.mariaDB {
		before, after = ownType(v)
	}
	p.text(before)
	p.param(v)
	p.text(after)
}

// ownType returns the SQL around a parameter that needs it. CONCAT leaves the collation to the column, as a cast would not.
func ownType(v any) (before, after string) {
	switch x := v.(type) {
	case string:
		if looksLikeNumberOrTime(x) {
			return "CONCAT(", ")"
		}
	case []byte:
		text := string(x)
		if value.CheckText(text) != nil {
			return "CAST(", " AS BINARY)"
		}
		return ownType(text)
	case int64:
		if x > mostExactInteger || x < -mostExactInteger {
			return "CAST(", " AS SIGNED)"
		}
	case uint64:
		return "CAST(", " AS UNSIGNED)"
	}
	return "", ""
}

func looksLikeNumberOrTime(text string) bool {
	return strings.Trim(text, "0123456789+-.:/eET ") == "" && strings.ContainsAny(text, "0123456789")
}
