package catalog

import (
	"math"
	"regexp"
	"strconv"
	"time"

	"github.com/sesame-orm/sesame/internal/value"
)

// This file reads the values that a column may hold and its Go type may not, as responses show them. See model.Column.Unusual.

var nonFinite = map[string]float64{"NaN": math.NaN(), "Infinity": math.Inf(1), "-Infinity": math.Inf(-1)}

func postgresNumber(text string) (any, bool) {
	f, ok := nonFinite[text]
	return f, ok
}

func sqliteNumber(text string) (any, bool) {
	f, ok := nonFinite[text]
	return f, ok && !math.IsNaN(f)
}

var anyYear = regexp.MustCompile(`^(-?\d{4,7})(-\d\d-\d\dT.*)$`)

// postgresTime reads the infinities, and the years that RFC 3339 has no place for.
func postgresTime(text string) (any, bool) {
	if text == "infinity" || text == "-infinity" {
		return text, true
	}
	parts := anyYear.FindStringSubmatch(text)
	if parts == nil {
		return nil, false
	}
	year, _ := strconv.Atoi(parts[1]) // 7 digits fit
	return value.WithYear(year, parts[2], func(s string) (time.Time, error) { return time.Parse(time.RFC3339, s) })
}

var dateWithZeroPart = regexp.MustCompile(`^\d{4}-(00-[0-3]\d|[01]\d-00)( \d\d:\d\d:\d\d(\.\d{1,6})?)?$`)

func mysqlTime(text string) (any, bool) { return text, dateWithZeroPart.MatchString(text) }

// mysqlFlag reads the other numbers of a TINYINT(1).
func mysqlFlag(text string) (any, bool) {
	n, err := strconv.ParseInt(text, 10, 8)
	return n, err == nil
}
