package compile

import (
	"slices"

	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/scan"
	"github.com/sesame-orm/sesame/internal/value"
)

// intoStruct matches the fields of the plan's struct with the selected items, or without any, with the scope's columns.
func (r *resolver) intoStruct(p *projection, s *scope, items []item) {
	target, err := r.env.Schema.Model(p.plan.Type)
	if err != nil {
		r.fail(err)
		return
	}
	if items == nil {
		r.columnsForFields(p, s, target)
	} else {
		r.fieldsForItems(p, s, target, items)
	}
	if len(p.items) == 0 && len(s.query.Includes) == 0 {
		r.invalid("no field of %s matches a column of %s", target.Name, s.root().Model.Name)
	}
}

func (r *resolver) columnsForFields(p *projection, s *scope, target *model.Model) {
	fields := fieldsToFill(s, target)
	const forKeys = 2
	p.items = r.selectedSlab.list(len(fields) + forKeys)
	p.plan.Cells = make([]scan.Cell, 0, len(fields)+forKeys)
	for _, field := range fields {
		if from, ok := operandFor(s, field); ok {
			p.add(item{operand: from, implied: true}, scan.Cell{Setter: fieldSetter(field, from.like)})
		}
	}
}

// fieldsToFill leaves out a model's scan-only fields where it reads its own table, which has nothing for them.
func fieldsToFill(s *scope, target *model.Model) []*model.Column {
	if root := s.root(); target == root.Model && root.derived == nil {
		return target.Columns
	}
	return slices.Concat(target.Columns, target.ScanOnly)
}

// operandFor finds what fills a field without a Select.
func operandFor(s *scope, field *model.Column) (operand, bool) {
	if op, ok := s.root().outputFilling(field); ok {
		return op, true
	}
	if from, ok := columnFor(s, field); ok && from.table.derived == nil {
		return columnOperand(from), true
	}
	for _, t := range s.tables[1:] {
		if op, ok := t.outputFilling(field); ok {
			return op, true
		}
	}
	return operand{}, false
}

func columnFor(s *scope, field *model.Column) (place, bool) {
	if root := s.root(); field.Model == root.Model {
		return columnAt(root, field), true
	}
	if from, ok := columnNamed(s, field.Name); ok {
		return from, true
	}
	return columnNamed(s, field.GoName)
}

func (r *resolver) fieldsForItems(p *projection, s *scope, target *model.Model, items []item) {
	var filled []*model.Column
	for _, it := range items {
		field := fieldFor(it, target, s.root())
		switch {
		case field != nil && !slices.Contains(filled, field):
			filled = append(filled, field)
			p.add(it, scan.Cell{Setter: fieldSetter(field, it.like)})
		case it.implied && s.query.Distinct: // it still tells rows apart
			p.add(it, scan.Cell{})
		case it.implied:
		case field == nil:
			r.invalid("%s has no field for the selected %q; add one, or name the column with As", target.Name, it.outputName())
		case indexOf(p.items, it.operand) < 0:
			r.replaceImplied(p, field, it)
		}
	}
}

// replaceImplied lets an item that was named outright fill a field in place of what * implied.
func (r *resolver) replaceImplied(p *projection, field *model.Column, it item) {
	i := slices.IndexFunc(p.plan.Cells, func(cell scan.Cell) bool { return cell.Setter == field.Setter })
	if i < 0 || !p.items[i].implied {
		r.invalid("two selected columns would fill %s; name one with As", field)
		return
	}
	p.items[i] = it
}

func fieldFor(it item, target *model.Model, root *table) *model.Column {
	if it.alias == "" && it.output != nil {
		return fieldFor(it.output.item, target, it.output.root)
	}
	if it.alias != "" || it.column == nil {
		return target.FieldFor(it.outputName())
	}
	if it.column.Model == target && it.isIn(root) {
		return it.column
	}
	var qualified, plain *model.Column
	for _, name := range [...]string{it.column.GoName, it.column.Name} {
		for _, title := range it.qualifiers() {
			if qualified == nil {
				qualified = target.Column(title + name)
			}
		}
		if field := target.Column(name); field != nil {
			plain = field
		}
	}
	switch {
	case plain != nil && it.isIn(root):
		return plain
	case plain == nil, qualified != nil:
		return qualified
	case target == root.Model && !plain.ScanOnly:
		// Another table's column never fills a field of the query's own model just because their names agree.
		return nil
	}
	return plain
}

// fieldSetter lets a field with no tag of its own read what the source's tag wrote, such as an array.
func fieldSetter(field, from *model.Column) *value.Setter {
	if isComputedValue(from) {
		return field.Setter.Decoding(from.Decode)
	}
	if field == from || !isTagged(from) || field.Type != from.Type || !field.Field.Tag.IsZero() {
		return field.Setter
	}
	borrowed := from.Field.Clone()
	borrowed.Index = field.Index
	return value.SetterOf(field.Model.Type, borrowed)
}
