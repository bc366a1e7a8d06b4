package catalog

import (
	"cmp"
	"context"
	"slices"
	"strings"
)

// The keys from a table, and those to it. A key without columns of the parent refers to its primary key.
const sqliteTableForeignKeys = `
SELECT m.name, CAST(f.id AS TEXT), f."from", f."table", f.on_delete NOT IN ('NO ACTION', 'RESTRICT'),
	coalesce(f."to", (SELECT name FROM pragma_table_info(f."table", ?1) WHERE pk = f.seq + 1), '')
FROM §.sqlite_master m, pragma_foreign_key_list(m.name, ?1) f
WHERE m.type = 'table' AND m.rootpage > 0 AND (m.name = ?2 COLLATE NOCASE OR f."table" = ?2 COLLATE NOCASE) ORDER BY f.seq`

const sqliteDefinitions = `
SELECT type = 'index', name, tbl_name, sql FROM §.sqlite_master
WHERE tbl_name = ? COLLATE NOCASE AND type IN ('table', 'index') AND sql IS NOT NULL`

func readSQLiteConstraints(ctx context.Context, db Querier, table TableName, kind ConstraintKind) ([]*Constraint, error) {
	table.Schema = cmp.Or(table.Schema, "main")
	if kind != ForeignKey {
		return readSQLiteDefinition(ctx, db, table)
	}
	var keys constraintList
	var child, id, column, parent, parentColumn string
	var cascades bool
	dest := []any{&child, &id, &column, &parent, &cascades, &parentColumn}
	err := each(ctx, db, inSchemaOf(table, sqliteTableForeignKeys), dest, func() {
		c := keys.at(id+" "+child, Constraint{
			Kind: ForeignKey, Table: child, Parent: parent, QuotedParent: TableName{table.Schema, parent}.quoted(`"`),
			Incoming: strings.EqualFold(parent, table.Table), Cascades: cascades,
		})
		c.Columns = append(c.Columns, column)
		c.ParentColumns = append(c.ParentColumns, parentColumn)
	}, table.Schema, table.Table)
	if err != nil {
		return nil, err
	}
	declared := map[string][]*Constraint{}
	for _, key := range keys.all {
		if declared[key.Table] == nil {
			declared[key.Table], err = readSQLiteDefinition(ctx, db, TableName{table.Schema, key.Table})
			if err != nil {
				return nil, err
			}
		}
		for _, c := range declared[key.Table] {
			if c.Kind == ForeignKey && slices.Equal(c.Columns, key.Columns) {
				key.Name = c.Name
			}
		}
	}
	return keys.all, nil
}

func inSchemaOf(table TableName, query string) string {
	return strings.ReplaceAll(query, "§", quoteWith(`"`, table.Schema))
}

// readSQLiteDefinition reads the statements that made a table and its indexes, since no pragma has checks or names.
func readSQLiteDefinition(ctx context.Context, db Querier, table TableName) ([]*Constraint, error) {
	var d sqliteDefinition
	var name, sql string
	addColumn := func() { d.columns = append(d.columns, name) }
	if err := each(ctx, db, `SELECT name FROM pragma_table_xinfo(?, ?)`, []any{&name}, addColumn, table.Table, table.Schema); err != nil {
		return nil, err
	}
	var isIndex bool
	err := each(ctx, db, inSchemaOf(table, sqliteDefinitions), []any{&isIndex, &name, &d.table, &sql}, func() {
		if isIndex {
			d.readIndex(name, sql)
		} else {
			d.readTable(sql)
		}
	}, table.Table)
	return d.constraints, err
}
