package dialect

import (
	"slices"
	"strconv"
	"time"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/value"
)

func (s sqlite) in(p *printer, left *ir.Expr, values []any) {
	values = slices.Clip(values)
	for _, v := range values {
		if number := untypedNumber(left, v); number != nil {
			values = append(values, number)
		}
		if whole := wholeFloat(left.Column, v); whole != nil {
			values = append(values, whole)
		}
	}
	if s.byInstant(left.Kind) {
		s.inInstants(p, left, values)
	} else {
		s.inList(p, left, values)
	}
}

// inInstants compares times by their instants, and anything else as it is stored.
func (s sqlite) inInstants(p *printer, left *ir.Expr, values []any) {
	var times, others []any
	for _, v := range values {
		if _, isTime := v.(time.Time); isTime {
			times = append(times, v)
		} else {
			others = append(others, v)
		}
	}
	p.text("(")
	if len(times) > 0 {
		byTime := func(a, b any) int { return a.(time.Time).Compare(b.(time.Time)) }
		s.dayBounds(p, left, slices.MinFunc(times, byTime).(time.Time), slices.MaxFunc(times, byTime).(time.Time))
		s.inList(p, left, times)
	}
	if len(others) > 0 {
		p.separate(len(times), " OR ")
		p.expr(left)
		s.rawIn(p, others, false)
	}
	p.text(")")
}

func (s sqlite) inList(p *printer, left *ir.Expr, values []any) {
	s.comparable(p, left)
	p.text(" IN (")
	s.list(p, s.instants(left, values), left.Kind)
	p.text(")")
}

func (s sqlite) list(p *printer, values []any, kind value.Kind) {
	isBytes := func(v any) bool {
		_, ok := v.([]byte)
		return ok
	}
	// In JSON, bytes could not be told from the text beside them.
	mixed := slices.ContainsFunc(values, isBytes) && !allAre[[]byte](values)
	if len(values) <= longestInlineList || mixed {
		p.paddedList(len(values), func(i int) { s.typed(p, values[i], kind) })
		return
	}
	p.text("SELECT ", sqliteItem("value", values), " FROM json_each(")
	p.jsonList(values, 1)
	p.text(")")
}

// sqliteItem reads an item of a JSON list. The + lets the column's affinity apply, as it would to a parameter.
func sqliteItem(item string, values []any) string {
	if allAre[[]byte](values) {
		return "unhex(" + item + ")"
	}
	return "+(" + item + ")"
}

func (s sqlite) inTuples(p *printer, left []*ir.Expr, values []any) {
	p.tuple(left)
	p.text(" IN (SELECT ")
	values = slices.Clone(values)
	for i, e := range left {
		column := s.instants(e, tupleColumn(values, len(left), i))
		for row, v := range column {
			values[row*len(left)+i] = v
		}
		p.separate(i, ", ")
		p.text(sqliteItem("value ->> "+strconv.Itoa(i), column))
	}
	p.text(" FROM json_each(")
	p.jsonList(values, len(left))
	p.text("))")
}

func (s sqlite) rawIn(p *printer, values []any, negated bool) {
	p.text(inKeyword(negated))
	if len(values) > 0 {
		s.list(p, values, value.Other)
	}
	p.text(")")
}
