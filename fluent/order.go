package fluent

import "github.com/sesame-orm/sesame/internal/tree"

// Order is a sort key with a direction and a place for NULL. By default NULL goes where the database puts it:
// after all values on PostgreSQL, and before them on the others.
type Order struct{ handle }

// Random is a sort key that shuffles the rows.
func Random() Order { return Order{tree.Hold(&tree.Node{Op: tree.Random})} }

// Asc sorts by the expression, smallest first.
func (e Expr[V]) Asc() Order { return Order(e) }

// Desc sorts by the expression, largest first.
func (e Expr[V]) Desc() Order { return e.Asc().with(func(key *tree.Node) { key.Desc = true }) }

// NullsFirst sorts by the expression, NULL first and then smallest first.
func (e Expr[V]) NullsFirst() Order { return e.Asc().NullsFirst() }

// NullsLast sorts by the expression, smallest first and NULL last.
func (e Expr[V]) NullsLast() Order { return e.Asc().NullsLast() }

// NullsFirst puts NULL first, whatever the direction.
func (o Order) NullsFirst() Order {
	return o.with(func(key *tree.Node) { key.Nulls = tree.NullsFirst })
}

// NullsLast puts NULL last, whatever the direction.
func (o Order) NullsLast() Order { return o.with(func(key *tree.Node) { key.Nulls = tree.NullsLast }) }

func (o Order) with(change func(*tree.Node)) Order {
	key := tree.Sorted(tree.Held(o.handle))
	change(key)
	return Order{tree.Hold(key)}
}

// OrderBy adds sort keys: columns, expressions or [Order] values. A name that starts with - is descending.
// When rows are paged, the primary key is added as the last key, so that no row is on two pages.
func (q Query[T]) OrderBy(keys ...any) Query[T] {
	q.edit().AddOrder(keys, false)
	return q
}

// OrderByDesc is OrderBy with each key reversed.
func (q Query[T]) OrderByDesc(keys ...any) Query[T] {
	q.edit().AddOrder(keys, true)
	return q
}

// WithoutTieBreak leaves the primary key out of the order for Skip, Take and First. That can spare a sort, but pages may then overlap.
func (q Query[T]) WithoutTieBreak() Query[T] {
	q.edit().NoTieBreak = true
	return q
}
