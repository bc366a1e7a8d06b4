package fluent

import (
	"math"
	"strings"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

var operators = map[string]tree.Op{
	"=": tree.Eq, "<>": tree.Ne, "!=": tree.Ne, ">": tree.Gt, ">=": tree.Gte, "<": tree.Lt, "<=": tree.Lte,
}

// WhereOp compares a column with a value. The operator is one of =, <>, !=, >, >=, <, <=, like and not like;
// any other is an error, so it may come from users.
func (q Query[T]) WhereOp(column any, operator string, v any) Query[T] {
	name := strings.ToLower(strings.TrimSpace(operator))
	if op, ok := operators[name]; ok {
		return q.Where(columnOf[any]("WhereOp", column).compare(op, v))
	}
	pattern, isText := v.(string)
	switch {
	case name != "like" && name != "not like":
		q.edit().Fail(fault.Invalid("%q is not an operator; use =, <>, !=, >, >=, <, <=, like or not like", operator))
	case !isText:
		q.edit().Fail(fault.Invalid("the operator %s needs a string, and got a %T", name, v))
	case name == "like":
		return q.Where(textOf("WhereOp", column).Like(pattern))
	default:
		return q.Where(Not(textOf("WhereOp", column).Like(pattern)))
	}
	return q
}

// WhereIn is Where with In. The values are given one by one, or as one slice.
func (q Query[T]) WhereIn(column any, values ...any) Query[T] {
	return q.Where(columnOf[any]("WhereIn", column).In(value.Spread(values)...))
}

// WhereNotIn is Where with NotIn. The values are given one by one, or as one slice.
func (q Query[T]) WhereNotIn(column any, values ...any) Query[T] {
	return q.Where(columnOf[any]("WhereNotIn", column).NotIn(value.Spread(values)...))
}

// WhereNull is Where with IsNull.
func (q Query[T]) WhereNull(column any) Query[T] {
	return q.Where(columnOf[any]("WhereNull", column).IsNull())
}

// WhereNotNull is Where with IsNotNull.
func (q Query[T]) WhereNotNull(column any) Query[T] {
	return q.Where(columnOf[any]("WhereNotNull", column).IsNotNull())
}

// WhereBetween is Where with Between.
func (q Query[T]) WhereBetween(column, low, high any) Query[T] {
	return q.Where(columnOf[any]("WhereBetween", column).Between(low, high))
}

// WhereLike is Where with [TextExpr.Like].
func (q Query[T]) WhereLike(column any, pattern string) Query[T] {
	return q.Where(textOf("WhereLike", column).Like(pattern))
}

// WhereContains is Where with [TextExpr.Contains].
func (q Query[T]) WhereContains(column any, text string) Query[T] {
	return q.Where(textOf("WhereContains", column).Contains(text))
}

// WhereStartsWith is Where with [TextExpr.StartsWith].
func (q Query[T]) WhereStartsWith(column any, text string) Query[T] {
	return q.Where(textOf("WhereStartsWith", column).StartsWith(text))
}

// WhereEndsWith is Where with [TextExpr.EndsWith].
func (q Query[T]) WhereEndsWith(column any, text string) Query[T] {
	return q.Where(textOf("WhereEndsWith", column).EndsWith(text))
}

// WhereRaw is Where with [SQL].
func (q Query[T]) WhereRaw(fragment string, args ...any) Query[T] {
	return q.Where(SQL(fragment, args...))
}

// ForPage is Skip and Take for a page number, counted from 1.
func (q Query[T]) ForPage(page, size int) Query[T] {
	if page < 1 || size < 1 || page-1 > math.MaxInt/size {
		q.edit().Fail(fault.Invalid("ForPage(%d, %d): the page and its size count from 1, and their product must fit an int", page, size))
		return q
	}
	return q.Skip((page - 1) * size).Take(size)
}
