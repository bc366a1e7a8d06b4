package dialect

import (
	"regexp"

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
