package compile

import (
	"slices"
	"strconv"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

// This file is the set operations: Union, UnionAll, Intersect and Except.

// pair puts the outputs of a later query in the order of the first one's. Two are a pair if they fill the same field, or
// have the same name. One that has neither in common with any goes by its position, as in SQL.
func (r *resolver) pair(d *derived, outputs []output, index int) []output {
	method, number := d.source.Method, index+1
	paired := make([]output, len(d.outputs))
	var left []int
	for i, out := range outputs {
		at := slices.IndexFunc(d.outputs, out.goesWith)
		if at >= 0 && paired[at].root == nil {
			paired[at] = out
		} else {
			left = append(left, i)
		}
	}
	for _, i := range left {
		out := outputs[i]
		hasItsPlace := out.field != nil || out.item.implied && len(outputs) > 1
		if hasItsPlace || len(outputs) != len(paired) || paired[i].root != nil {
			r.invalid("%s: query %d selects %q, and query 1 does not; give each the same columns, with As or fluent.Value", method, number, out.name)
			return nil
		}
		paired[i] = out
	}
	for i, out := range paired {
		if out.root == nil {
			r.invalid("%s: query 1 selects %q, and query %d does not; give each the same columns, with As or fluent.Value", method, d.outputs[i].name, number)
			return nil
		}
		r.widen(&d.outputs[i], out.item.kind, method, number)
	}
	return paired
}

func (out output) goesWith(other output) bool {
	if out.field != nil || other.field != nil {
		return out.field == other.field
	}
	return names.Fold(out.name) == names.Fold(other.name)
}

// widen gives an output a type that also holds a later query's values. Some databases would mix any two without a word.
func (r *resolver) widen(out *output, kind value.Kind, method string, number int) {
	first := out.item.kind
	isText := func(k value.Kind) bool { return k == value.Text || k == value.UUID }
	switch {
	case first == kind, first == value.Other, kind == value.Other, isText(first) && isText(kind):
	case first.IsInteger() && kind.IsInteger():
	case first.IsNumber() && kind.IsNumber():
		if wide := wider(first, kind); wide != first {
			out.item.kind, out.item.like = wide, nil
			out.isPlain = false
		}
	default:
		r.invalid("%s: %q is of kind %s in query 1, and of kind %s in query %d", method, out.name, first, kind, number)
	}
}

// combine makes one query of several, and works out what tells its rows apart.
func (r *resolver) combine(d *derived, parts []part) {
	isUnkeyed := func(p part) bool { return !p.isUnique || !p.isAllPlain || !slices.Equal(p.identity, parts[0].identity) }
	switch {
	case d.source.Op == tree.UnionAll:
		r.numberParts(d, parts)
	case slices.ContainsFunc(parts, isUnkeyed):
		d.identity, d.isUnique = d.comparedOutputs(), true
		r.compareByValue(parts, true)
	default: // rows with the same key are the same row, which is spelled alike each time
		r.compareByValue(parts, false)
	}
	for i, p := range parts {
		query := p.query
		if query.Page.IsSet() {
			query = r.everythingFrom(&ir.Source{Query: query, Alias: "paged"})
		}
		if i == 0 {
			d.query = query
		} else {
			d.query.More = append(d.query.More, query)
		}
	}
	d.query.SetOp = d.source.Op
}

// comparedOutputs returns all the outputs. The database has compared each of them, so it can sort by them too.
func (d *derived) comparedOutputs() []int {
	indexes := make([]int, len(d.outputs))
	for i := range indexes {
		indexes[i] = i
	}
	return indexes
}

// compareByValue selects JSON, and if need be times, in a form in which equal values are the same.
func (r *resolver) compareByValue(parts []part, timesToo bool) {
	for _, p := range parts {
		for i, it := range p.query.Items {
			switch {
			case it.Expr.Kind == value.JSON:
				p.query.Items[i].Expr = r.unary(ir.Comparable, it.Expr)
			case timesToo && r.dialect.ComparesByInstant(it.Expr.Kind) && it.Expr.Op != ir.OneSpelling:
				p.query.Items[i].Expr = r.unary(ir.OneSpelling, it.Expr)
			}
		}
	}
}

// numberParts adds a hidden output with the number of each row's query, since two queries may have the same row.
// A query that reads such numbers keeps them apart.
func (r *resolver) numberParts(d *derived, parts []part) {
	var taken []string
	for _, out := range d.outputs {
		taken = append(taken, out.name)
	}
	name := freeName("part", "part", taken)
	number := output{item: item{operand: operand{kind: value.Int}}, name: name, quoted: r.dialect.Quote(name), isHidden: true}
	d.identity = nil
	d.isUnique = true
	for _, p := range parts {
		e := r.verbatim(strconv.Itoa(number.parts + 1))
		if p.number != nil {
			e = r.nary(ir.Fragment, p.number, r.verbatim(" + "+strconv.Itoa(number.parts)))
		}
		number.parts += max(p.parts, 1)
		p.query.Items = append(p.query.Items, ir.Item{Expr: e, As: number.quoted})
		d.isUnique = d.isUnique && p.isUnique
		d.identity = append(d.identity, p.identity...)
	}
	slices.Sort(d.identity)
	d.identity = append(slices.Compact(d.identity), len(d.outputs))
	d.outputs = append(d.outputs, number)
}
