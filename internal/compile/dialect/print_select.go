package dialect

import (
	"cmp"
	"slices"
	"strconv"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/tree"
)

func (p *printer) query(s *ir.Select) {
	outerGroup, outerGroupExprs, outerNamed := p.group, p.groupExprs, p.named
	p.group, p.groupExprs, p.named = s.Group, nil, nil

	p.with(s.With)
	p.text("SELECT ")
	if s == p.outermost {
		p.afterSelect = len(p.sql)
	}
	if s.Distinct {
		p.text("DISTINCT ")
	}
	wasListing := p.isListing
	p.isListing = true
	named := p.items(s)
	p.isListing = false
	if s.From != nil {
		p.text(" FROM ")
		p.source(s.From)
	}
	if s.Lock != 0 {
		p.syntax.lockHint(p, s.Lock)
	}
	for _, join := range s.Joins {
		p.join(join)
	}
	if s == p.outermost {
		p.outermostWhere(s.Where)
	} else {
		p.where(s.Where)
	}
	p.clause(" GROUP BY ", s.Group, ", ")
	if p.groupExprsNeedAggregate {
		p.groupExprs = s.Group
	}
	p.clause(" HAVING ", s.Having, " AND ")
	for _, more := range s.More {
		p.text(setKeywords[s.SetOp])
		p.query(more)
	}
	p.named = named
	p.orderBy(s.Order)
	if s.Page.IsSet() {
		p.syntax.page(p, s.Page, len(s.Order) > 0)
	}
	if s.Lock != 0 {
		p.syntax.lockClause(p, s.Lock, s.From)
	}

	p.group, p.groupExprs, p.named = outerGroup, outerGroupExprs, outerNamed
	p.isListing = wasListing
}

func (p *printer) subquery(s *ir.Select) {
	p.oneShot = p.oneShot || p.semiJoinsForgetColumns && mayFailSecondTime(s)
	p.text("(")
	p.query(s)
	p.text(")")
}

// items prints the SELECT list. Where a database would not know a later mention of an item for the same, it gives the item
// a name for ORDER BY to use, and returns those. An item that is a key of GROUP BY is printed as after that clause.
func (p *printer) items(s *ir.Select) (named map[*ir.Expr]string) {
	for i, item := range s.Items {
		p.groupExprs = nil
		isPlainKey := slices.Contains(s.Group, item.Expr) && !p.differsEachTime(item.Expr) && !item.Expr.Contains(hasSubquery)
		if p.boundExprsDiffer && !isPlainKey { // nor is a key recognized inside a larger expression
			p.groupExprs = s.Group
		}
		p.separate(i, ", ")
		p.expr(item.Expr)
		name := item.As
		if s.Distinct && (p.differsEachTime(item.Expr) || p.boundExprsDiffer && item.Expr.Contains(isOverRows)) {
			name = cmp.Or(name, "selected_"+strconv.Itoa(i))
			if named == nil {
				named = map[*ir.Expr]string{}
			}
			named[item.Expr] = name
		}
		if name != "" {
			p.text(" AS ", name)
		}
	}
	p.groupExprs = nil
	return named
}

// hasSubquery is true for what MySQL never recognizes as a key of GROUP BY, even if it holds no parameter.
func hasSubquery(e *ir.Expr) bool { return e.Query != nil }

func isOverRows(e *ir.Expr) bool { return e.Op == tree.Window || e.Op.IsAggregate() }

func (p *printer) differsEachTime(e *ir.Expr) bool {
	hasValue := func(inner *ir.Expr) bool {
		return inner.Value != nil || inner.Values != nil || inner.Op == ir.Typed || inner.Op == ir.Constant || inner.Op == tree.Value
	}
	return p.boundExprsDiffer && e.Contains(hasValue)
}

func (p *printer) source(s *ir.Source) {
	switch {
	case s.Raw != nil:
		p.expr(s.Raw)
	case s.With != nil:
		p.text(s.With.Quoted, " AS ")
		p.alias(s)
	case s.Query == nil && s.Copied:
		p.copyOf(s)
	case s.Query == nil:
		p.table(s, s.Model.QuotedSelect)
	case s.Model == nil:
		p.subquery(s.Query)
		p.text(" AS ", s.Alias)
	default:
		p.subquery(s.Query)
		p.text(" AS ")
		p.alias(s)
	}
}

// table prints a table with its alias. Every table whose rows a statement reads or changes comes through here.
func (p *printer) table(s *ir.Source, quotedName string) {
	if !s.Restricted {
		p.invalid("the filters of %s were not applied, which is a fault in Sesame", s.Model.Name)
	}
	p.check.noteTable(s.Model, quotedName)
	p.text(quotedName, " AS ")
	p.alias(s)
}

var joinKeywords = [...]string{
	tree.InnerJoin: " JOIN ",
	tree.LeftJoin:  " LEFT JOIN ",
	tree.RightJoin: " RIGHT JOIN ",
	tree.CrossJoin: " CROSS JOIN ",
}

func (p *printer) join(join *ir.Join) {
	p.text(joinKeywords[join.Kind])
	if join.Through == nil {
		p.source(join.Source)
	} else {
		p.text("(")
		p.source(join.Source)
		p.join(join.Through)
		p.text(")")
	}
	p.clause(" ON ", join.On, " AND ")
}

func (p *printer) orderBy(keys []ir.SortKey) {
	if len(keys) > 0 {
		p.text(" ORDER BY ")
	}
	p.sortKeys(keys)
}

func (p *printer) sortKeys(keys []ir.SortKey) {
	for i, key := range keys {
		p.separate(i, ", ")
		p.syntax.sortKey(p, key)
	}
}

// nullsFirstOrLast prints an extra sort key where one is needed, for a database that sorts NULL first and has no NULLS clause.
func (p *printer) nullsFirstOrLast(key ir.SortKey) {
	switch {
	case key.Nulls == tree.NullsLast && !key.Desc:
		p.template("CASE WHEN § IS NULL THEN 1 ELSE 0 END, ", key.Expr)
	case key.Nulls == tree.NullsFirst && key.Desc:
		p.template("CASE WHEN § IS NULL THEN 0 ELSE 1 END, ", key.Expr)
	}
}

func (p *printer) direction(key ir.SortKey) {
	if key.Desc {
		p.text(" DESC")
	}
}

// limitOffset prints LIMIT and OFFSET. Unlimited is what stands for LIMIT when there is only an offset,
// and suffix follows each parameter.
func (p *printer) limitOffset(page ir.Page, unlimited, suffix string) {
	switch {
	case p.writesTake(page):
		p.text(" LIMIT ")
		p.number(page.Take)
	case page.HasTake:
		p.text(" LIMIT ")
		p.param(int64(page.Take))
		p.text(suffix)
	default:
		p.text(unlimited)
	}
	if page.Skip > 0 {
		p.text(" OFFSET ")
		p.param(int64(page.Skip))
		p.text(suffix)
	}
}

// lockOf prints a lock on the rows of one table.
func (p *printer) lockOf(lock tree.Lock, table *ir.Source) {
	if lock&tree.Shared != 0 {
		p.text(" FOR SHARE OF ")
	} else {
		p.text(" FOR UPDATE OF ")
	}
	p.alias(table)
	p.lockWait(lock)
}

func (p *printer) lockWait(lock tree.Lock) {
	switch {
	case lock&tree.NoWait != 0:
		p.text(" NOWAIT")
	case lock&tree.SkipLocked != 0:
		p.text(" SKIP LOCKED")
	}
}
