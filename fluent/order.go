package fluent

import "github.com/sesame-orm/sesame/internal/tree"

// Order is a sort key with a direction and a place for NULL. By default NULL goes where the database puts it:
// after all values on PostgreSQL, and before them on the others.
type Order struct{ handle }

// Random is a sort key that shuffles the rows.
func Random() Order { return Order{tree.Hold(&tree.Node{Op: tree.Random})} }

// Asc sorts by the expression, smallest first.
//
//go:noinline
func (e Expr[V]) Asc() Order { return Order(e) }

// Desc sorts by the expression, largest first.
//
//go:noinline
func (e Expr[V]) Desc() Order { return term(e).desc() }

//go:noinline
func (t term) desc() Order { return Order(t).with(func(key *tree.Node) { key.Desc = true }) }

// NullsFirst sorts by the expression, NULL first and then smallest first.
//
//go:noinline
func (e Expr[V]) NullsFirst() Order { return Order(e).NullsFirst() }

// NullsLast sorts by the expression, smallest first and NULL last.
//
//go:noinline
func (e Expr[V]) NullsLast() Order { return Order(e).NullsLast() }

// NullsFirst puts NULL first, whatever the direction.
//
//go:noinline
func (o Order) NullsFirst() Order {
	return o.with(func(key *tree.Node) { key.Nulls = tree.NullsFirst })
}

// NullsLast puts NULL last, whatever the direction.
//
//go:noinline
func (o Order) NullsLast() Order { return o.with(func(key *tree.Node) { key.Nulls = tree.NullsLast }) }

func (o Order) with(change func(*tree.Node)) Order {
	key := tree.Sorted(tree.Held(o.handle))
	change(key)
	return Order{tree.Hold(key)}
}

// OrderBy adds sort keys: columns, expressions or [Order] values. A name that starts with - is descending.
// When rows are paged, the primary key is added as the last key, so that no row is on two pages.
//
//go:noinline
func (q Query[T]) OrderBy(keys ...any) Query[T] { return Query[T](chain(q).orderBy(keys)) }

//go:noinline
func (c chain) orderBy(keys []any) chain {
	c.edit().AddOrder(keys, false)
	return c
}

// OrderByDesc is OrderBy with each key reversed.
//
//go:noinline
func (q Query[T]) OrderByDesc(keys ...any) Query[T] { return Query[T](chain(q).orderByDesc(keys)) }

//go:noinline
func (c chain) orderByDesc(keys []any) chain {
	c.edit().AddOrder(keys, true)
	return c
}

// WithoutTieBreak leaves the primary key out of the order for Skip, Take and First. That can spare a sort, but pages may then overlap.
//
//go:noinline
func (q Query[T]) WithoutTieBreak() Query[T] { return Query[T](chain(q).withoutTieBreak()) }

//go:noinline
func (c chain) withoutTieBreak() chain {
	c.edit().NoTieBreak = true
	return c
}
