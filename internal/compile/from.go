package compile

import (
	"slices"

	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// clause writes conditions joined by AND, after a keyword that appears only if there are any.
type clause struct {
	c       *compiler
	keyword string
	used    bool
}

func (c *compiler) clause(keyword string) clause { return clause{c: c, keyword: keyword} }

// next starts the next condition.
func (w *clause) next() {
	if w.used {
		w.c.text(" AND ")
	} else {
		w.c.text(w.keyword)
	}
	w.used = true
}

// add writes a condition, which may be nil.
func (w *clause) add(n *tree.Node) {
	if n != nil {
		w.next()
		w.c.condition(n)
	}
}

// from writes the FROM clause and the start of WHERE, to which the caller may add.
func (c *compiler) from(s *scope) clause {
	q, root := s.query, s.root()
	c.text(" FROM ")
	// A right join keeps rows that a condition in ON or WHERE would wrongly keep or drop, so each table is filtered first.
	prefilter := slices.ContainsFunc(q.Joins, func(j tree.Join) bool { return j.Kind == tree.RightJoin })
	if q.RawFrom != nil {
		if c.isRestricted(root) {
			c.invalid("FromRaw cannot be used on %s, which has soft delete or a global filter", root.model.Name)
		}
		c.fragment(q.RawFrom)
		c.hidesTables = true
	} else {
		c.table(root, prefilter)
		c.dialect.lockHint(c, q.Lock)
	}
	if root.junction != nil {
		c.text(" JOIN ")
		c.table(root.junction, false)
		c.matchJunction(root)
	}
	noJoins := s.noJoins
	s.noJoins = true
	for _, src := range s.sources[1:] {
		c.join(src, prefilter || src.kind == tree.CrossJoin)
	}
	s.noJoins, s.joinsEnd, s.argsEnd = noJoins, len(c.sql), len(c.args)
	where := c.clause(" WHERE ")
	where.add(q.Where)
	if !prefilter {
		c.restrict(&where, root)
	}
	return where
}

// table writes a table with its alias. With prefilter it holds only the rows that its rules allow.
func (c *compiler) table(src *source, prefilter bool) {
	prefilter = prefilter && c.isRestricted(src)
	if prefilter {
		c.text("(SELECT * FROM ")
	}
	c.text(src.model.QuotedSelect, " AS ")
	c.name(src.alias)
	if prefilter {
		where := c.clause(" WHERE ")
		c.restrict(&where, src)
		c.text(") AS ")
		c.name(src.alias)
	}
}

var joinKeywords = [...]string{" JOIN ", " LEFT JOIN ", " RIGHT JOIN ", " CROSS JOIN "}

func (c *compiler) join(src *source, prefilter bool) {
	c.text(joinKeywords[src.kind])
	if src.junction != nil {
		c.text("(")
		c.target(src)
		c.text(")")
	} else {
		c.table(src, prefilter)
	}
	on := c.clause(" ON ")
	if src.link != nil {
		c.matchParent(&on, src)
	}
	on.add(src.on)
	if !prefilter || src.junction != nil && src.kind != tree.RightJoin {
		c.restrict(&on, src)
	}
}

// target writes the table at the end of a relation, with its junction if it has one.
func (c *compiler) target(src *source) {
	c.table(src, src.kind == tree.RightJoin)
	if src.junction != nil {
		if src.kind == tree.RightJoin {
			c.text(" LEFT") // also keeps the rows that have no link
		}
		c.text(" JOIN ")
		c.table(src.junction, false)
		c.matchJunction(src)
	}
}

func (c *compiler) matchJunction(src *source) {
	on := c.clause(" ON ")
	c.matchColumns(&on, src.junction, src.link.JunctionTo, src, src.link.To)
	c.restrict(&on, src.junction)
}

// matchParent writes what ties the end of a relation to its parent.
func (c *compiler) matchParent(w *clause, src *source) {
	holder, columns := src.parentKey()
	c.matchColumns(w, holder, columns, src.parent, src.link.From)
	c.linkConditions(w, src)
}

// parentKey returns the columns that hold the parent's key, and their table.
func (src *source) parentKey() (*source, []*model.Column) {
	if src.junction != nil {
		return src.junction, src.link.JunctionFrom
	}
	return src, src.link.To
}

func (c *compiler) matchColumns(w *clause, left *source, leftColumns []*model.Column, right *source, rightColumns []*model.Column) {
	for i, column := range leftColumns {
		w.next()
		c.compareOperands(columnOperand(columnAt(left, column)), " = ", columnOperand(columnAt(right, rightColumns[i])))
	}
}

// linkConditions writes what a relation asks of its rows besides their keys.
func (c *compiler) linkConditions(w *clause, src *source) {
	if column := src.link.TypeColumn; column != nil {
		w.next()
		c.column(src, column)
		c.text(" = ")
		c.param(src.link.TypeName)
	}
	for _, condition := range src.link.Conditions {
		w.next()
		c.joinOn(src, condition)
	}
}

func (c *compiler) column(src *source, column *model.Column) {
	if column.Conversion != "" {
		c.text("(")
		defer c.text(column.Conversion, ")")
	}
	if src.alias != "" {
		c.name(src.alias)
		c.sql = append(c.sql, '.')
	}
	c.sql = append(c.sql, column.Quoted...)
}

// place writes a column, and joins the to-one relations on the way to it.
func (c *compiler) place(p place) {
	src := p.source
	for i, relation := range p.path {
		if relation.ToMany() {
			c.invalid("%s leads to many rows: use relation.Any, or join it", relation.Name)
			return
		}
		if src.scope.noJoins {
			c.related(src, p.path[i:], nil, func(end *source) { c.column(end, p.column) }, nil)
			return
		}
		next := joined(src, relation, true)
		if next == nil {
			if next = c.follow(src, relation, tree.LeftJoin); next == nil {
				return
			}
			next.scope = src.scope
			src.scope.paths = append(src.scope.paths, next)
		}
		src = next
	}
	c.column(src, p.column)
}

// related writes a subquery over the rows at the end of a path. Conditions see that table first, then the outer ones.
func (c *compiler) related(start *source, path []*model.Relation, named *tree.Node, selected func(end *source), conditions func(*clause)) {
	s := c.push(noQuery)
	defer c.close(s)
	hops := make([]*source, len(path))
	for i, relation := range path {
		if hops[i] = c.follow(start, relation, tree.InnerJoin); hops[i] == nil {
			return
		}
		start = hops[i]
	}
	end := hops[len(hops)-1]
	if s.sources = append(s.sources, end); named != nil {
		end.via = named.Ref
	}
	c.text("(SELECT ")
	selected(end)
	c.text(" FROM ")
	c.target(hops[0])
	for _, hop := range hops[1:] {
		c.join(hop, false)
	}
	s.joinsEnd, s.argsEnd = len(c.sql), len(c.args)
	where := c.clause(" WHERE ")
	c.matchParent(&where, hops[0])
	c.restrict(&where, hops[0])
	if conditions != nil {
		conditions(&where)
	}
	c.text(")")
}
