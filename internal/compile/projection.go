package compile

import (
	"reflect"
	"slices"
	"strconv"

	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/scan"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
	"github.com/sesame-orm/sesame/internal/value/record"
)

// item is one column of a SELECT list.
type item struct {
	operand
	alias    string
	implied  bool   // by * or by default, so it need not have a destination
	template string // reads the operand in another form
}

func indexOf(items []item, op operand) int {
	return slices.IndexFunc(items, func(it item) bool { return it.template == "" && it.same(op) })
}

// projection is a SELECT list and the plan that reads it. The two go in step.
type projection struct {
	items []item
	plan  *scan.Plan
}

func (p *projection) add(it item, cell scan.Cell) {
	if cell.Name = it.alias; it.column != nil {
		cell.Name = it.column.Name
	}
	p.items, p.plan.Cells = append(p.items, it), append(p.plan.Cells, cell)
}

// side keeps an operand's values beside the rows, selecting it if need be, and returns their index there.
func (p *projection) side(op operand, template string) int {
	i := slices.IndexFunc(p.items, func(it item) bool { return it.template == template && it.same(op) })
	if i < 0 {
		i = len(p.items)
		p.add(item{operand: op, template: template}, scan.Cell{})
	}
	if p.plan.Cells[i].Side == 0 {
		p.plan.Sides++
		p.plan.Cells[i].Side = p.plan.Sides
	}
	return p.plan.Cells[i].Side - 1
}

// selected returns what Select, or else GroupBy, asks for. It is nil if neither does.
func (c *compiler) selected(s *scope) (items []item) {
	for _, n := range s.query.Columns {
		switch {
		case n.Op == tree.Name && n.Text == "*":
			items = appendAll(items, tableAt(s.root()))
		case n.Op == tree.Name, n.Op == tree.Field:
			if p := c.placeOf(n); c.err == nil && p.column == nil {
				items = appendAll(items, p)
			} else {
				items = append(items, item{operand: c.operand(n)})
			}
		case n.Op == tree.Alias:
			items = append(items, item{operand: c.operand(n), alias: n.Text})
		default:
			items = append(items, item{operand: c.operand(n)})
		}
	}
	if items == nil {
		for i, op := range c.groupKeys(s) {
			if items = append(items, item{operand: op}); s.query.Group[i].Op == tree.Alias {
				items[i].alias = s.query.Group[i].Text
			}
		}
	}
	return items
}

func appendAll(items []item, table place) []item {
	items = slices.Grow(items, len(table.model.Columns))
	for _, table.column = range table.model.Columns {
		items = append(items, item{operand: columnOperand(table), implied: true})
	}
	return items
}

// project decides what to select for rows of type into.
func (c *compiler) project(s *scope, into reflect.Type, items []item) projection {
	p := projection{plan: scan.NewPlan(into)}
	switch {
	case c.err != nil:
	case s.query.RawSelect != nil:
		p.plan = LatePlan(c.env.Schema, into)
	case into == record.Type:
		if items == nil {
			items = appendAll(nil, tableAt(s.root()))
		}
		p.intoRow(items)
	case value.IsScalar(into) && into != s.root().model.Type, len(items) == 1 && items[0].like != nil && value.Indirect(items[0].like.Type) == value.Indirect(into):
		if len(items) != 1 {
			c.invalid("rows of type %s need a Select of exactly one column", into)
			break
		}
		p.add(items[0], scan.Cell{Setter: scalarSetter(into, items[0].like)})
	default:
		target, err := c.env.Schema.Model(into)
		if c.fail(err); err == nil {
			c.intoStruct(&p, s, target, items)
		}
	}
	return p
}

// isTagged reports whether reading a column may depend on its field's tag, and not on its type alone.
func isTagged(column *model.Column) bool {
	return column != nil && column.Field != nil && isUnsortable(column)
}

func scalarSetter(into reflect.Type, like *model.Column) *value.Setter {
	if like != nil && into.Kind() == reflect.Interface {
		return value.DecodingSetter(into, like.Decode)
	}
	if isTagged(like) && like.Type == into {
		return value.BareSetterOf(like.Field)
	}
	return value.ScalarSetter(into)
}

func (p *projection) intoRow(items []item) {
	p.plan.Names, p.plan.Cells = make([]string, 0, len(items)), make([]scan.Cell, 0, len(items))
	for _, it := range items {
		name := it.outputName()
		if slices.Contains(p.plan.Names, name) && it.alias == "" && it.column != nil {
			name = it.qualifiers()[0] + "_" + name
		}
		for base, n := name, 2; slices.Contains(p.plan.Names, name); n++ {
			name = base + "_" + strconv.Itoa(n)
		}
		decode := it.kind.Decoder()
		if it.like != nil {
			decode = it.like.Decode
		}
		p.add(it, scan.Cell{Decode: decode, Slot: len(p.plan.Names)})
		p.plan.Names = append(p.plan.Names, name)
	}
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
		return it.source.titles()
	}
	whole := ""
	for _, relation := range it.path {
		whole += relation.Name
	}
	return []string{whole, it.path[len(it.path)-1].Name, it.model.Name, it.model.Table}
}

func (c *compiler) intoStruct(p *projection, s *scope, target *model.Model, items []item) {
	root := s.root()
	if items == nil {
		fields := target.Columns
		if target != root.model {
			fields = slices.Concat(fields, target.ScanOnly)
		}
		p.items, p.plan.Cells = make([]item, 0, len(fields)+2), make([]scan.Cell, 0, len(fields)+2)
		for _, field := range fields {
			if from, ok := sourceFor(s, field); ok {
				p.add(item{operand: columnOperand(from), implied: true}, scan.Cell{Setter: fieldSetter(field, from.column)})
			}
		}
	}
	var filled []*model.Column
	for _, it := range items {
		field := fieldFor(it, target, root)
		switch taken := slices.Contains(filled, field); {
		case field != nil && !taken:
			filled = append(filled, field)
			p.add(it, scan.Cell{Setter: fieldSetter(field, it.like)})
		case it.implied && s.query.Distinct:
			p.add(it, scan.Cell{})
		case it.implied, taken && indexOf(p.items, it.operand) >= 0:
		case taken:
			// A name given outright replaces what * implied.
			if i := slices.IndexFunc(p.plan.Cells, func(cell scan.Cell) bool { return cell.Setter == field.Setter }); i >= 0 && p.items[i].implied {
				p.items[i] = it
			} else {
				c.invalid("two selected columns would fill %s; name one with As", field)
			}
		default:
			c.invalid("%s has no field for the selected %q; add one, or name the column with As", target.Name, it.outputName())
		}
	}
	if len(p.items) == 0 && len(s.query.Includes) == 0 {
		c.invalid("no field of %s matches a column of %s", target.Name, root.model.Name)
	}
}

func sourceFor(s *scope, field *model.Column) (place, bool) {
	if root := s.root(); field.Model == root.model {
		return columnAt(root, field), true
	}
	if from, ok := columnNamed(s, field.Name); ok {
		return from, true
	}
	return columnNamed(s, field.GoName)
}

func fieldFor(it item, target *model.Model, root *source) *model.Column {
	if it.alias != "" || it.column == nil {
		return target.Column(it.outputName())
	}
	if it.column.Model == target && it.source == root && len(it.path) == 0 {
		return it.column
	}
	var qualified, plain *model.Column
	for _, name := range [...]string{it.column.GoName, it.column.Name} {
		for _, table := range it.qualifiers() {
			if field := target.Column(table + name); qualified == nil {
				qualified = field
			}
		}
		if field := target.Column(name); field != nil {
			plain = field
		}
	}
	isRoots := it.source == root && len(it.path) == 0
	// Another table's column never fills a field of the query's own model just because their names agree.
	if plain != nil && (isRoots || qualified == nil && (target != root.model || plain.ScanOnly)) {
		return plain
	}
	return qualified
}

// fieldSetter lets a field with no tag of its own read what the source's tag wrote, such as an array.
func fieldSetter(field, from *model.Column) *value.Setter {
	if field == from || !isTagged(from) || field.Type != from.Type || !field.Field.Tag.IsZero() {
		return field.Setter
	}
	borrowed := from.Field.Clone()
	borrowed.Index = field.Index
	return value.SetterOf(field.Model.Type, borrowed)
}

// list writes the SELECT list. With numbered, the columns are called c0, c1 and so on, for use as a derived table.
func (c *compiler) list(s *scope, items []item, numbered bool) {
	if c.text("SELECT "); s.query.Distinct {
		c.text("DISTINCT ")
	}
	if s.query.RawSelect != nil {
		c.fragment(s.query.RawSelect)
		return
	}
	for i := range items {
		it := &items[i]
		if c.separate(i, ", "); it.template != "" {
			c.template(it.template, it.operand)
		} else if s.query.Distinct && it.kind == value.JSON {
			c.dialect.comparable(c, it.operand)
		} else {
			c.write(it.operand)
		}
		if numbered {
			c.text(" AS c")
			c.number(i)
		}
	}
}
