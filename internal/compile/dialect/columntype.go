package dialect

import (
	"regexp"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/model"
)

// This file is for the few values whose SQL depends on a column's real type, which bun's guess from the field may not be.

var (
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

// asValue prints an expression so that it compares as its kind does. A decimal in a text column would compare as text.
func (p *printer) asValue(e *ir.Expr) {
	if p.isDecimalInText(e) {
		p.template(p.exactNumber, e)
	} else {
		p.expr(e)
	}
}

// isDecimalInText errs towards true. The cast is then needless, and only keeps an index from being used.
func (p *printer) isDecimalInText(e *ir.Expr) bool {
	return e.IsDecimalField() && !p.hasType(e.Column, numberType)
}
