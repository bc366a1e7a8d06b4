package dialect

import (
	"time"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/value"
)

// longestAnyList is the longest list for = ANY. A prepared plan searches that list item by item for each row,
// so a longer one becomes a subquery, which is hashed.
const longestAnyList = 64

func (s postgres) in(p *printer, left *ir.Expr, values []any) {
	s.forEquality(p, left)
	cast := arrayCast(left, values)
	// A subquery's array must be given its type, where ANY takes it from the left side.
	typeIsKnown := cast != "" || left.Column != nil || left.Kind == value.Text
	switch {
	case left.Kind == value.Array: // there are no arrays of arrays
		p.text(" IN (")
		p.paddedList(len(values), func(i int) { p.param(values[i]) })
		p.text(")")
	case len(values) > longestAnyList && typeIsKnown:
		p.text(" IN (SELECT unnest(")
		s.array(p, left, values)
		p.text("))")
	default:
		p.text(" = ANY(")
		p.param(value.ArrayText(values))
		p.text(cast, ")")
	}
}

func arrayCast(left *ir.Expr, values []any) string {
	switch {
	case left.Kind == value.JSON:
		return "::jsonb[]"
	case left.Kind.IsInteger() && allAre[int64](values):
		return "::bigint[]"
	case left.Kind.IsInteger():
		return "::numeric[]"
	}
	return ""
}

// array binds an array of left's type. It hides the length from the planner, which would give up hashing a long one.
func (postgres) array(p *printer, left *ir.Expr, values []any) {
	cast := arrayCast(left, values)
	if cast == "" && left.Column == nil {
		cast = "::text[]"
	}
	if cast != "" {
		p.text("(SELECT ")
		p.param(value.ArrayText(values))
		p.text(cast, ")")
		return
	}
	// The model need not know the column's exact type: COALESCE gives the parameter that of an empty array of the column.
	column := left.Column
	p.text("(SELECT COALESCE(")
	p.param(value.ArrayText(values))
	p.text(", ARRAY(SELECT typed.", column.Quoted, column.Conversion, " FROM ", column.Model.QuotedSelect, " AS typed WHERE FALSE)))")
}

func (s postgres) inTuples(p *printer, left []*ir.Expr, values []any) {
	p.tuple(left)
	p.text(" IN (SELECT * FROM unnest(")
	for i, e := range left {
		p.separate(i, ", ")
		s.array(p, e, tupleColumn(values, len(left), i))
	}
	p.text("))")
}

func (postgres) rawIn(p *printer, values []any, negated bool) {
	areIntegers := len(values) > 0 && allAre[int64](values)
	if areIntegers && len(values) > longestAnyList {
		p.text(inKeyword(negated), "SELECT unnest((SELECT ")
		p.param(value.ArrayText(values))
		p.text("::bigint[])))")
		return
	}
	if negated {
		p.text(" <> ALL(")
	} else {
		p.text(" = ANY(")
	}
	p.param(value.ArrayText(values))
	if areIntegers {
		p.text("::bigint[]")
	}
	p.text(")")
}

// FitsArray reports whether an array spells an encoded value as a parameter for the column does.
func FitsArray(column *model.Column, v any) bool {
	switch x := v.(type) {
	case nil, string, float64, bool:
		return true
	case int64:
		return !column.HoldsDuration()
	case time.Time:
		return x.UTC().Year() >= 1
	}
	return false
}

// valuesByColumn prints the rows of an insert. The branch that is never taken gives each array its column's type, and needs
// no privilege. The statement is not kept, so that this is always the type that the column has now.
func (p *printer) valuesByColumn(in *ir.Insert) {
	p.oneShot = true
	p.text(" SELECT ") // in FROM, each array would first be copied
	for i, column := range in.Columns {
		p.separate(i, ", ")
		p.text("unnest(CASE WHEN FALSE THEN ARRAY(SELECT typed.", column.Quoted, " FROM ", in.Model.Quoted, " AS typed) ELSE ")
		p.param(value.ArrayText(tupleColumn(in.Values, len(in.Columns), i)))
		p.text(" END)")
	}
}
