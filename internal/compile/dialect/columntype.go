package dialect

import (
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/sesame-orm/sesame/internal/model"
)

// This file is for the few values whose SQL depends on a column's real type, which bun's guess from the field may not be.

var (
	floatType     = regexp.MustCompile(`^float`)
	flagType      = regexp.MustCompile(`tinyint`)
	jsonType      = regexp.MustCompile(`^json`)
	numberType    = regexp.MustCompile(`dec|num|int|real|float|double|money|serial`)
	textType      = regexp.MustCompile(`char|text|blob|bytea|binary`)
	bitType       = regexp.MustCompile(`^bit\b`)
	timeOfDayType = regexp.MustCompile(`^time\b`)
)

// hasType reports whether a column's type has a pattern. A nil column has none.
func (p *printer) hasType(column *model.Column, pattern *regexp.Regexp) bool {
	if column == nil {
		return false
	}
	sqlType, err := p.facts.TypeOf(column)
	p.fail(err)
	return pattern.MatchString(sqlType)
}

// TimeStep returns a step whose multiples a column keeps exactly. Its type has any scale in brackets, and is "" if unknown.
func (*Dialect) TimeStep(sqlType string) time.Duration {
	name, scale, _ := strings.Cut(strings.TrimSuffix(sqlType, ")"), "(")
	digits, err := strconv.Atoi(scale)
	switch {
	case name == "":
		return time.Second
	case name == "date":
		return 24 * time.Hour
	case name == "smalldatetime":
		return time.Minute
	case err == nil && digits >= 0 && digits < 6:
		return time.Second / time.Duration(math.Pow10(digits))
	case err != nil && name == "datetime": // SQL Server's, which counts 300ths of a second
		return 10 * time.Millisecond
	}
	return time.Microsecond
}
