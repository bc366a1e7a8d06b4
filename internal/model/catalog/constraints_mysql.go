package catalog

import (
	"context"
	"strings"
)

// Each takes a schema and a table. What stands in a comment with a version is run by MySQL, and not by MariaDB.
const (
	mysqlTableIndexes = `
SELECT index_name, coalesce(column_name, ''), coalesce(/*!80013 expression, */ '') FROM information_schema.statistics
WHERE table_schema = coalesce(nullif(?, ''), DATABASE()) AND table_name = ? AND non_unique = 0 ORDER BY seq_in_index`

	mysqlTableGenerations = `
SELECT column_name, generation_expression FROM information_schema.columns
WHERE table_schema = coalesce(nullif(?, ''), DATABASE()) AND table_name = ? AND generation_expression <> ''`

	mysqlTableTriggers = `
SELECT trigger_name FROM information_schema.triggers
WHERE event_object_schema = coalesce(nullif(?, ''), DATABASE()) AND event_object_table = ?`

	mysqlTableForeignKeys = `
SELECT constraint_name, column_name, referenced_table_schema, referenced_table_name, referenced_column_name
FROM information_schema.key_column_usage
WHERE table_schema = coalesce(nullif(?, ''), DATABASE()) AND table_name = ? AND referenced_table_name IS NOT NULL
ORDER BY ordinal_position`

	mysqlTableChecks = `
SELECT constraint_name, check_clause
FROM information_schema.check_constraints /*!80016 JOIN information_schema.table_constraints USING (constraint_schema, constraint_name) */
WHERE constraint_schema = coalesce(nullif(?, ''), DATABASE()) AND table_name = ? /*!80016 AND constraint_type = 'CHECK' */`
)

func readMySQLConstraints(ctx context.Context, db Querier, table TableName, kind ConstraintKind) ([]*Constraint, error) {
	var list constraintList
	var name, column, expression, parentColumn string
	var parent TableName
	read := func(query string, row func(*Constraint), dest ...any) ([]*Constraint, error) {
		err := each(ctx, db, query, dest, func() {
			row(list.at(name, Constraint{Kind: kind, Name: name, Table: table.Table}))
		}, table.Schema, table.Table)
		return list.all, err
	}
	switch kind {
	case Index:
		return read(mysqlTableIndexes, func(c *Constraint) {
			c.Computed = c.Computed || column == ""
			c.addColumns(column)
			c.addColumns(mysqlColumnsIn(expression)...)
		}, &name, &column, &expression)
	case ForeignKey:
		return read(mysqlTableForeignKeys, func(c *Constraint) {
			c.addColumns(column)
			c.Parent, c.QuotedParent = parent.Table, parent.quoted("`")
			c.ParentColumns = append(c.ParentColumns, parentColumn)
		}, &name, &column, &parent.Schema, &parent.Table, &parentColumn)
	case Check:
		return read(mysqlTableChecks, func(c *Constraint) {
			c.Label = table.Table + "." + name // as MariaDB calls a column's own check
			c.addColumns(mysqlColumnsIn(expression)...)
		}, &name, &expression)
	case Generation:
		return read(mysqlTableGenerations, func(c *Constraint) { c.addColumns(mysqlColumnsIn(expression)...) }, &name, &expression)
	case Trigger:
		return read(mysqlTableTriggers, func(*Constraint) {}, &name)
	default:
		return nil, nil
	}
}

var mysqlUnescape = strings.NewReplacer(`\\`, `\`, `\'`, `'`)

// mysqlColumnsIn returns the columns in an expression as the server has printed it, which quotes each one.
func mysqlColumnsIn(expression string) (columns []string) {
	if quote := strings.IndexByte(expression, '\''); quote > 0 && expression[quote-1] == '\\' {
		expression = mysqlUnescape.Replace(expression) // MySQL escapes the whole of it once more
	}
	for _, t := range tokenize(mysqlToken, expression) {
		if t.isQuotedName() {
			columns = append(columns, t.name())
		}
	}
	return columns
}
