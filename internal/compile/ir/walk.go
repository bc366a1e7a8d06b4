package ir

import "slices"

// Contains reports whether match holds for e or for any expression inside it, subqueries included. A nil e has none.
func (e *Expr) Contains(match func(*Expr) bool) bool {
	if e == nil {
		return false
	}
	if e.Over != nil && (anyContains(e.Over.Partition, match) || orderContains(e.Over.Order, match)) {
		return true
	}
	return match(e) || e.Left.Contains(match) || e.Right.Contains(match) || anyContains(e.Args, match) || e.Query.Contains(match)
}

// Contains is [Expr.Contains] for each expression of a query. A nil query has none.
func (s *Select) Contains(match func(*Expr) bool) bool {
	if s == nil {
		return false
	}
	inItems := slices.ContainsFunc(s.Items, func(item Item) bool { return item.Expr.Contains(match) })
	inJoins := slices.ContainsFunc(s.Joins, func(join *Join) bool { return join.contains(match) })
	inClauses := anyContains(s.Where, match) || anyContains(s.Group, match) || anyContains(s.Having, match)
	inMore := slices.ContainsFunc(s.More, func(more *Select) bool { return more.Contains(match) })
	inWith := slices.ContainsFunc(s.With, func(with *With) bool { return with.Query.Contains(match) })
	return inMore || inWith || inItems || s.From.contains(match) || inJoins || inClauses || orderContains(s.Order, match)
}

func (s *Source) contains(match func(*Expr) bool) bool {
	return s != nil && (s.Query.Contains(match) || s.Raw.Contains(match))
}

func (j *Join) contains(match func(*Expr) bool) bool {
	return j != nil && (j.Source.contains(match) || j.Through.contains(match) || anyContains(j.On, match))
}

func anyContains(list []*Expr, match func(*Expr) bool) bool {
	return slices.ContainsFunc(list, func(e *Expr) bool { return e.Contains(match) })
}

func orderContains(keys []SortKey, match func(*Expr) bool) bool {
	return slices.ContainsFunc(keys, func(key SortKey) bool { return key.Expr.Contains(match) })
}
