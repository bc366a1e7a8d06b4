package dialect

import (
	"strings"

	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/value"
)

// A table with a trigger refuses an OUTPUT clause that has no INTO, so an insert's columns go through a table variable.

func (p *printer) declareOutput(columns []*model.Column) {
	p.text("DECLARE @inserted TABLE (")
	for i, column := range columns {
		p.separate(i, ", ")
		p.text(column.Quoted, " ", outputType(column))
	}
	p.text("); ")
}

func (p *printer) output(columns []*model.Column) {
	p.text(" OUTPUT ")
	p.columnNames("INSERTED.", columns)
	p.text(" INTO @inserted")
}

func (p *printer) selectOutput() { p.postlude += "; SELECT * FROM @inserted" }

// outputType is SQL_VARIANT wherever that can hold the column, because it keeps the column's real type, of which a
// model knows too little.
func outputType(column *model.Column) string {
	name, _, _ := strings.Cut(column.SQLType, "(")
	switch strings.TrimSpace(name) {
	case "char", "varchar", "text", "nchar", "nvarchar", "ntext", "json":
		return "NVARCHAR(MAX)"
	case "binary", "varbinary", "image", "rowversion":
		return "VARBINARY(MAX)"
	case "xml", "hierarchyid", "geometry", "geography":
		return strings.ToUpper(name)
	}
	switch column.Kind {
	case value.Bytes: // also the type timestamp, which is rowversion's old name
		return "VARBINARY(MAX)"
	case value.JSON:
		return "NVARCHAR(MAX)"
	}
	return "SQL_VARIANT"
}
