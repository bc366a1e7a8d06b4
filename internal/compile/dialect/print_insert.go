package dialect

import (
	"slices"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/model"
)

func (p *printer) insert(in *ir.Insert) {
	table := in.Model.Quoted
	setsIdentity := p.identityInsert && slices.ContainsFunc(in.Columns, func(c *model.Column) bool { return c.AutoIncrement })
	outputs := p.outputClause && len(in.Returning) > 0
	if outputs {
		p.declareOutput(in.Returning)
	}
	if setsIdentity {
		p.text("SET IDENTITY_INSERT ", table, " ON; ")
	}
	p.afterPrelude = len(p.sql)
	p.check.noteTable(in.Model, table)
	p.check.columns = append(p.check.columns, in.Columns...)
	p.text("INSERT INTO ")
	if in.OnConflict == nil {
		p.text(table)
	} else {
		p.table(in.OnConflict.Table, table)
	}
	listsColumns := len(in.Columns) > 0 || p.emptyValues
	if listsColumns {
		p.text(" (")
		p.columnNames("", in.Columns)
		p.text(")")
	}
	if outputs {
		p.output(in.Returning)
	}
	switch {
	case in.Query != nil:
		p.oneShot = p.oneShot || p.parametersKeepTypes // it has no place for the check of its columns' types
		p.text(" ")
		p.query(in.Query)
	case in.ByColumn:
		p.valuesByColumn(in)
	case listsColumns:
		p.values(in.Columns, in.Values)
	default:
		p.text(" DEFAULT VALUES")
	}
	if in.OnConflict != nil {
		p.onConflict(in.OnConflict)
	}
	if in.SkipsClashes {
		p.text(" ON CONFLICT DO NOTHING")
	}
	if !p.outputClause && len(in.Returning) > 0 {
		p.returning(in.Returning)
	}
	if setsIdentity {
		p.postlude += "; SET IDENTITY_INSERT " + table + " OFF"
	}
	if outputs {
		p.selectOutput()
	}
}

func (p *printer) columnNames(prefix string, columns []*model.Column) {
	for i, column := range columns {
		p.separate(i, ", ")
		p.text(prefix, column.Quoted)
	}
}

func (p *printer) values(columns []*model.Column, values []any) {
	p.args = slices.Grow(p.args, len(values))
	p.sql = slices.Grow(p.sql, len(values)*len("?, "))
	p.text(" VALUES (")
	for i, v := range values {
		position := i % len(columns)
		if position == 0 {
			p.separate(i, "), (")
		} else {
			p.text(", ")
		}
		if _, isDefault := v.(ir.Default); isDefault {
			p.text("DEFAULT")
			p.oneShot = true
		} else {
			start := len(p.sql)
			p.syntax.stored(p, columns[position], v)
			p.check.noteInserted(columns[position], start, len(p.sql))
		}
	}
	p.text(")")
}

func (p *printer) onConflict(on *ir.OnConflict) {
	p.text(" ON CONFLICT (")
	p.columnNames("", on.Columns)
	p.text(")")
	if on.IndexWhere != nil {
		p.template(" WHERE §", on.IndexWhere)
	}
	p.text(" DO UPDATE SET ")
	overwrite := on.Overwrite
	if len(overwrite) == 0 && len(on.Set) == 0 && on.Increment == nil {
		overwrite = on.Columns[:1] // SET needs a column, and this one has that value already
	}
	for i, column := range overwrite {
		p.separate(i, ", ")
		p.text(column.Quoted, " = excluded.", column.Quoted)
	}
	for i, a := range on.Set {
		p.separate(len(overwrite)+i, ", ")
		p.check.noteColumn(a.Column)
		p.text(a.Column.Quoted, " = ")
		p.expr(a.Value)
	}
	if on.Increment != nil {
		p.separate(len(overwrite)+len(on.Set), ", ")
		p.text(on.Increment.Quoted, " = COALESCE(")
		p.column(on.Table, on.Increment)
		p.text(", 0) + 1")
	}
	p.where(on.Where)
}

func (p *printer) proposed(e *ir.Expr) {
	p.check.noteColumn(e.Column)
	switch {
	case e.Right == nil:
		p.text("excluded.", e.Column.Quoted, e.Column.Conversion)
	case p.parametersKeepTypes: // the branch that is never taken gives the value its column's type
		p.text("CASE WHEN FALSE THEN ")
		p.column(e.Source, e.Column)
		p.template(" ELSE § END", e.Right)
	default:
		p.template("(§)", e.Right)
	}
}

// AssignsAtOnce reports whether one UPDATE can make the assignments, so that each reads the row as it was.
func (d *Dialect) AssignsAtOnce(table *ir.Source, set []ir.Assignment) bool {
	if !d.assignsInOrder || d.simultaneousPrefix != "" {
		return true
	}
	_, ok := readersFirst(table, set)
	return ok
}

func (p *printer) returning(columns []*model.Column) {
	p.text(" RETURNING ")
	for i, column := range columns {
		p.separate(i, ", ")
		p.text(column.Quoted, column.Conversion)
	}
}
