package compile

import (
	"slices"
	"strconv"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

// item is one column of a SELECT list.
type item struct {
	operand
	alias     string
	written   *tree.Node // what Select or GroupBy was given, if anything
	implied   bool       // by * or by default, so it need not have a destination
	forCursor bool       // it reads the operand as an ir.CursorForm
}

func indexOf(items []item, op operand) int {
	return slices.IndexFunc(items, func(it item) bool { return !it.forCursor && it.same(op) })
}

func aliasOf(n *tree.Node) string {
	if n.Op == tree.Alias {
		return n.Text
	}
	return ""
}

// selected returns what Select, or else GroupBy, asks for. It is nil if neither does.
func (r *resolver) selected(s *scope) []item {
	var items []item
	for _, n := range s.query.Columns {
		if whole, ok := r.wholeTable(s, n); ok {
			items = appendAll(items, whole)
		} else {
			items = append(items, item{operand: r.operand(n), alias: aliasOf(n), written: n})
		}
	}
	if items == nil {
		for i, op := range r.groupKeys(s) {
			items = append(items, item{operand: op, alias: aliasOf(s.query.Group[i]), written: s.query.Group[i]})
		}
	}
	return items
}

// wholeTable returns the table that a selected node stands for, if it means all of one's columns.
func (r *resolver) wholeTable(s *scope, n *tree.Node) (place, bool) {
	if n.Op == tree.Name && n.Text == "*" {
		return tableAt(s.root()), true
	}
	if n.Op != tree.Name && n.Op != tree.Field {
		return place{}, false
	}
	if _, isOutput := r.outputMeant(n); isOutput {
		return place{}, false
	}
	p := r.placeOf(n)
	return p, r.err == nil && p.column == nil
}

func appendAll(items []item, whole place) []item {
	if whole.table.derived != nil && len(whole.path) == 0 {
		return append(items, whole.table.outputItems()...)
	}
	items = slices.Grow(items, len(whole.model.Columns))
	for _, column := range whole.model.Columns {
		whole.column = column
		items = append(items, item{operand: columnOperand(whole), implied: true})
	}
	return items
}

var one = item{operand: operand{node: &tree.Node{Op: tree.Raw, Text: "1"}}}

// fewestItems returns the least that can be selected without changing the number of rows.
func (r *resolver) fewestItems(s *scope) []item {
	items := r.selected(s)
	switch {
	case s.query.Distinct && items == nil:
		return appendAll(nil, tableAt(s.root()))
	case items == nil, !reshapes(s.query):
		return []item{one}
	}
	return items
}

// list fills in the scope's SELECT list.
func (r *resolver) list(s *scope, items []item) {
	root := s.root()
	if !startsWithAllOf(root, items) || s.query.Distinct || s.query.RawSelect != nil {
		r.listEach(s, items)
		return
	}
	rest := items[len(root.Model.Columns):]
	s.body.Items = append(r.itemSlab.list(1+len(rest)), ir.Item{Expr: r.allColumns(root)})
	r.appendItems(s, rest)
}

func startsWithAllOf(t *table, items []item) bool {
	columns := t.Model.Columns
	if len(columns) == 0 || len(items) < len(columns) {
		return false
	}
	for i, column := range columns {
		if it := &items[i]; it.column != column || !it.isIn(t) || it.forCursor {
			return false
		}
	}
	return true
}

func (r *resolver) allColumns(t *table) *ir.Expr {
	e := r.node(ir.AllColumns)
	e.Source = &t.Source
	return e
}

// listEach is list with one entry for each item.
func (r *resolver) listEach(s *scope, items []item) {
	s.body.Distinct = s.query.Distinct
	if raw := s.query.RawSelect; raw != nil {
		r.selectOnly(s, r.fragment(raw))
		return
	}
	s.body.Items = r.itemSlab.list(len(items))
	r.appendItems(s, items)
}

func (r *resolver) appendItems(s *scope, items []item) {
	for i := range items {
		e := r.expr(items[i].operand)
		switch {
		case items[i].forCursor:
			e = r.unary(ir.CursorForm, e)
		case s.query.Distinct && e.Kind == value.JSON:
			e = r.unary(ir.Comparable, e)
		case s.query.Distinct && r.dialect.ComparesByInstant(e.Kind) && !canGroupByItems(s.query):
			e = ofType(items[i].operand, r.unary(ir.OneSpelling, e))
		case s.query.Distinct && r.dialect.SortsBySelectedOnly:
			e = r.asNumber(e)
		}
		s.body.Items = append(s.body.Items, ir.Item{Expr: e})
	}
}

// namedList is list for a derived table, whose columns need the names that itemName gives.
func (r *resolver) namedList(s *scope, items []item) {
	r.listEach(s, items)
	if s.query.RawSelect != nil {
		return
	}
	for i := range s.body.Items {
		s.body.Items[i].As = itemName(i)
	}
}

func itemName(i int) string { return "c" + strconv.Itoa(i) }

// derivedItems selects the first n columns of a derived table.
func (r *resolver) derivedItems(n int) []ir.Item {
	items := r.itemSlab.take(n)
	for i := range items {
		items[i].Expr = r.verbatim(itemName(i))
	}
	return items
}

func (r *resolver) selectOnly(s *scope, e *ir.Expr) {
	s.body.Items = append(r.itemSlab.list(1), ir.Item{Expr: e})
}

// everythingFrom returns SELECT * FROM source.
func (r *resolver) everythingFrom(source *ir.Source) *ir.Select {
	return &ir.Select{Items: []ir.Item{{Expr: r.verbatim("*")}}, From: source}
}
