package compile

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value/record"
)

// This file decides which columns a source has, and what they are called.

// outputsOf returns what a query gives to a source: what it would select for rows of the source's type.
// A lone query without Select also gives all its table's columns, which cannot change its rows.
func (r *resolver) outputsOf(s *scope, source *tree.Source) []output {
	root := s.root()
	items := r.selected(s)
	var row *model.Model
	if source.Row != record.Type && !isOneValue(source.Row, root.Model, orOnlyOutput(root, items)) {
		var err error
		row, err = r.env.Schema.Model(source.Row)
		r.fail(err)
	}
	if r.err != nil {
		return nil
	}
	if items == nil {
		items = r.impliedItems(s, row, len(source.Queries) == 1 && !s.query.Distinct)
	}
	var outputs []output
	for _, it := range items {
		outputs = withOutput(outputs, output{item: it, root: root}, row)
	}
	if len(source.Queries) > 1 {
		outputs = slices.DeleteFunc(outputs, func(out output) bool { return out.isHidden })
	}
	if len(outputs) == 0 {
		r.invalid("no field of %s matches a column of %s", source.Row, root.Model.Name)
	}
	return outputs
}

// impliedItems is what a query without Select has for a struct, which may be nil.
func (r *resolver) impliedItems(s *scope, row *model.Model, wantsAll bool) []item {
	var items []item
	if row == nil || wantsAll {
		items = appendAll(nil, tableAt(s.root()))
	}
	if row == nil {
		return items
	}
	for _, field := range fieldsToFill(s, row) {
		op, found := operandFor(s, field)
		it := item{operand: op, implied: true}
		if found && fieldFor(it, row, s.root()) != field {
			it.alias = field.Name
		}
		if found {
			items = append(items, it)
		}
	}
	return items
}

// withOutput completes an output and appends it, unless it is there. One that is named outright hides one that * implied.
func withOutput(outputs []output, out output, row *model.Model) []output {
	it := out.item
	if slices.ContainsFunc(outputs, func(other output) bool { return other.item.same(it.operand) && other.item.alias == it.alias }) {
		return outputs
	}
	switch {
	case it.alias != "":
		out.column = out.root.Model.Column(it.alias)
	case it.output != nil && it.output.table == out.root:
		out.column = it.output.column
	case it.isIn(out.root):
		out.column = it.column
	}
	out.isPlain = it.isIn(out.root) && it.column == out.column && (it.alias == "" || it.alias == it.column.Name)
	if row != nil {
		out.field = fieldFor(it, row, out.root)
	}
	var taken []string
	for i, other := range outputs {
		sameColumn := out.column != nil && other.column == out.column
		sameField := out.field != nil && other.field == out.field
		switch {
		case (sameColumn || sameField) && other.item.implied && !it.implied:
			outputs[i] = output{item: other.item, root: other.root, name: itemName(i), isHidden: true}
			continue
		case sameColumn:
			out.column, out.isPlain = nil, false
		case sameField:
			out.field = nil
		}
		taken = append(taken, other.name)
	}
	out.name = it.nameBeside(taken)
	return append(outputs, out)
}

// nameOutputs gives each output its name in SQL, given the first query's list. An alias serves if it is plain and free.
func (r *resolver) nameOutputs(d *derived, selected []ir.Item) {
	var taken []string
	for _, out := range d.outputs {
		if out.isPlain {
			taken = append(taken, out.column.Name)
		}
	}
	for i := range d.outputs {
		out := &d.outputs[i]
		if i < len(selected) {
			out.stored = selected[i].Expr.Column
		}
		if out.isPlain {
			out.quoted = out.column.Quoted
			continue
		}
		name := freeName(out.name, "c", taken)
		taken = append(taken, name)
		out.quoted = r.dialect.Quote(name)
	}
}

// freeName returns the name if it is simple and not taken in any case, and otherwise the stem with a number.
func freeName(name, stem string, taken []string) string {
	isTaken := func(used string) bool { return strings.EqualFold(used, name) }
	for n := len(taken); !isSimpleName(name) || slices.ContainsFunc(taken, isTaken); n++ {
		name = stem + strconv.Itoa(n)
	}
	return name
}
