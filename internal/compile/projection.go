package compile

import (
	"reflect"
	"slices"
	"strconv"

	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/scan"
	"github.com/sesame-orm/sesame/internal/value"
	"github.com/sesame-orm/sesame/internal/value/record"
)

// projection is a SELECT list and the plan that reads it. The two go in step.
type projection struct {
	items []item
	plan  *scan.Plan
}

func (p *projection) add(it item, cell scan.Cell) {
	cell.Name = it.alias
	if it.column != nil {
		cell.Name = it.column.Name
	}
	p.items = append(p.items, it)
	p.plan.Cells = append(p.plan.Cells, cell)
}

// keepKey keeps an item's values beside the rows, selecting it if need be, and returns its index among a row's keys.
func (p *projection) keepKey(key item) int {
	// A time is sorted by its instant and then as text, which are two forms of one column.
	hasSameForm := func(it item) bool { return it.forCursor == key.forCursor && (!key.forCursor || it.kind == key.kind) }
	i := slices.IndexFunc(p.items, func(it item) bool { return hasSameForm(it) && it.same(key.operand) })
	if i < 0 {
		i = len(p.items)
		p.add(key, scan.Cell{})
	}
	return p.plan.KeepKey(i)
}

// projectWithCounts is project for the query's own Select, where into may be a type from scan.WithCounts.
// The plan is then still one for the struct inside that, and the result has the number of counts.
func (r *resolver) projectWithCounts(s *scope, into reflect.Type) (projection, int) {
	items := r.selected(s)
	row, counts := scan.WithoutCounts(into)
	if r.err != nil {
		counts = 0
	}
	own := len(items) - counts
	p := r.project(s, row, items[:own])
	for i, it := range items[own:] {
		p.add(it, scan.CountCell(into, i))
	}
	return p, counts
}

// project decides what to select for rows of type into.
func (r *resolver) project(s *scope, into reflect.Type, items []item) projection {
	p := projection{plan: scan.NewPlan(into)}
	if len(s.tables) == 1 {
		items = orOnlyOutput(s.root(), items)
	}
	switch {
	case r.err != nil:
	case s.query.RawSelect != nil:
		p.plan = RawPlan(r.env.Schema, into)
	case into == record.Type && items == nil:
		p.intoRow(appendAll(nil, tableAt(s.root())))
	case into == record.Type:
		p.intoRow(items)
	case !isOneValue(into, s.root().Model, items):
		r.intoStruct(&p, s, items)
	case len(items) == 1:
		p.add(items[0], scan.Cell{Setter: scalarSetter(into, items[0].like)})
	default:
		r.invalid("rows of type %s need a Select of exactly one column", into)
	}
	if into == record.Type && r.dialect.DatesHaveZeroParts {
		p.readDatesAsTextToo()
	}
	return p
}

// isOneValue reports whether a row of type into is one column's value. A struct is, if the one selected column holds such.
func isOneValue(into reflect.Type, root *model.Model, items []item) bool {
	if value.IsScalar(into) && into != root.Type {
		return true
	}
	return len(items) == 1 && items[0].like != nil && value.Indirect(items[0].like.Type) == value.Indirect(into)
}

// isTagged reports whether reading a column may depend on its field's tag, and not on its type alone.
func isTagged(column *model.Column) bool {
	return column != nil && column.Field != nil && isUnsortable(column)
}

func scalarSetter(into reflect.Type, like *model.Column) *value.Setter {
	if like != nil && into.Kind() == reflect.Interface {
		return value.DecodingSetter(into, like.Decode)
	}
	if isComputedValue(like) {
		return value.ScalarSetter(into).Decoding(like.Decode)
	}
	if isTagged(like) && like.Type == into {
		return value.BareSetterOf(like.Field)
	}
	return value.ScalarSetter(into)
}

func (p *projection) intoRow(items []item) {
	p.plan.Names = make([]string, 0, len(items))
	p.plan.Cells = make([]scan.Cell, 0, len(items))
	for _, it := range items {
		decode := it.kind.Decoder()
		if it.like != nil {
			decode = it.like.Decode
		}
		p.add(it, scan.Cell{Decode: decode, Slot: len(p.plan.Names)})
		p.plan.Names = append(p.plan.Names, it.nameBeside(p.plan.Names))
	}
}

// readDatesAsTextToo lets a Row show a catalog's date with a zero part as it is stored.
func (p *projection) readDatesAsTextToo() {
	for i, it := range p.items {
		if it.kind == value.Time && it.column != nil && it.column.Field == nil {
			p.add(item{operand: it.operand, forCursor: true}, scan.Cell{Decode: value.DecodeZeroPart, Slot: i})
		}
	}
}

// nameBeside returns the item's name in a Row that has the given names already.
func (it item) nameBeside(taken []string) string {
	base := it.outputName()
	if slices.Contains(taken, base) && it.alias == "" && it.column != nil {
		base = it.qualifiers()[0] + "_" + base
	}
	name := base
	for n := 2; slices.Contains(taken, name); n++ {
		name = base + "_" + strconv.Itoa(n)
	}
	return name
}

func (it item) outputName() string {
	switch {
	case it.alias != "":
		return it.alias
	case it.column != nil:
		return it.column.Name
	}
	return describe(it.operand)
}

// qualifiers returns what may stand for {Table} in the {Table}{Field} name of a column.
func (it item) qualifiers() []string {
	if len(it.path) == 0 {
		return it.table.titles()
	}
	whole := ""
	for _, relation := range it.path {
		whole += relation.Name
	}
	return []string{whole, it.path[len(it.path)-1].Name, it.model.Name, it.model.Table}
}
