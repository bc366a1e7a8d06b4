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

func (c chain) and(cond Cond) chain { return c.where([]Cond{cond}) }

// WhereOp compares a column with a value. The operator is one of =, <>, !=, >, >=, <, <=, like and not like;
// any other is an error, so it may come from users.
//
//go:noinline
func (q Query[T]) WhereOp(column any, operator string, v any) Query[T] {
	return Query[T](chain(q).whereOp(column, operator, v))
}

//go:noinline
func (c chain) whereOp(column any, operator string, v any) chain {
	name := strings.ToLower(strings.TrimSpace(operator))
	if op, ok := operators[name]; ok {
		return c.and(term(columnOf[any]("WhereOp", column)).compare(op, v))
	}
	pattern, isText := v.(string)
	switch {
	case name != "like" && name != "not like":
		c.edit().Fail(fault.Invalid("%q is not an operator; use =, <>, !=, >, >=, <, <=, like or not like", operator))
	case !isText:
		c.edit().Fail(fault.Invalid("the operator %s needs a string, and got a %T", name, v))
	case name == "like":
		return c.and(textOf("WhereOp", column).Like(pattern))
	default:
		return c.and(Not(textOf("WhereOp", column).Like(pattern)))
	}
	return c
}

// WhereIn is Where with In. The values are given one by one, or as one slice.
//
//go:noinline
func (q Query[T]) WhereIn(column any, values ...any) Query[T] {
	return Query[T](chain(q).whereIn(column, values))
}

//go:noinline
func (c chain) whereIn(column any, values []any) chain {
	return c.and(columnOf[any]("WhereIn", column).In(value.Spread(values)...))
}

// WhereNotIn is Where with NotIn. The values are given one by one, or as one slice.
//
//go:noinline
func (q Query[T]) WhereNotIn(column any, values ...any) Query[T] {
	return Query[T](chain(q).whereNotIn(column, values))
}

//go:noinline
func (c chain) whereNotIn(column any, values []any) chain {
	return c.and(columnOf[any]("WhereNotIn", column).NotIn(value.Spread(values)...))
}

// WhereNull is Where with IsNull.
//
//go:noinline
func (q Query[T]) WhereNull(column any) Query[T] { return Query[T](chain(q).whereNull(column)) }

//go:noinline
func (c chain) whereNull(column any) chain {
	return c.and(columnOf[any]("WhereNull", column).IsNull())
}

// WhereNotNull is Where with IsNotNull.
//
//go:noinline
func (q Query[T]) WhereNotNull(column any) Query[T] { return Query[T](chain(q).whereNotNull(column)) }

//go:noinline
func (c chain) whereNotNull(column any) chain {
	return c.and(columnOf[any]("WhereNotNull", column).IsNotNull())
}

// WhereBetween is Where with Between.
//
//go:noinline
func (q Query[T]) WhereBetween(column, low, high any) Query[T] {
	return Query[T](chain(q).whereBetween(column, low, high))
}

//go:noinline
func (c chain) whereBetween(column, low, high any) chain {
	return c.and(columnOf[any]("WhereBetween", column).Between(low, high))
}

// WhereLike is Where with [TextExpr.Like].
//
//go:noinline
func (q Query[T]) WhereLike(column any, pattern string) Query[T] {
	return Query[T](chain(q).whereLike(column, pattern))
}

//go:noinline
func (c chain) whereLike(column any, pattern string) chain {
	return c.and(textOf("WhereLike", column).Like(pattern))
}

// WhereContains is Where with [TextExpr.Contains].
//
//go:noinline
func (q Query[T]) WhereContains(column any, text string) Query[T] {
	return Query[T](chain(q).whereContains(column, text))
}

//go:noinline
func (c chain) whereContains(column any, text string) chain {
	return c.and(textOf("WhereContains", column).Contains(text))
}

// WhereStartsWith is Where with [TextExpr.StartsWith].
//
//go:noinline
func (q Query[T]) WhereStartsWith(column any, text string) Query[T] {
	return Query[T](chain(q).whereStartsWith(column, text))
}

//go:noinline
func (c chain) whereStartsWith(column any, text string) chain {
	return c.and(textOf("WhereStartsWith", column).StartsWith(text))
}

// WhereEndsWith is Where with [TextExpr.EndsWith].
//
//go:noinline
func (q Query[T]) WhereEndsWith(column any, text string) Query[T] {
	return Query[T](chain(q).whereEndsWith(column, text))
}

//go:noinline
func (c chain) whereEndsWith(column any, text string) chain {
	return c.and(textOf("WhereEndsWith", column).EndsWith(text))
}

// WhereRaw is Where with [SQL].
//
//go:noinline
func (q Query[T]) WhereRaw(fragment string, args ...any) Query[T] {
	return Query[T](chain(q).whereRaw(fragment, args))
}

//go:noinline
func (c chain) whereRaw(fragment string, args []any) chain {
	return c.and(SQL(fragment, args...))
}

// ForPage is Skip and Take for a page number, counted from 1.
//
//go:noinline
func (q Query[T]) ForPage(page, size int) Query[T] { return Query[T](chain(q).forPage(page, size)) }

//go:noinline
func (c chain) forPage(page, size int) chain {
	if page < 1 || size < 1 || page-1 > math.MaxInt/size {
		c.edit().Fail(fault.Invalid("ForPage(%d, %d): the page and its size count from 1, and their product must fit an int", page, size))
		return c
	}
	return c.skip((page - 1) * size).take(size)
}
