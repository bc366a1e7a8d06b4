package catalog

import (
	"context"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/value"
)

// Shadow tables hold the insides of virtual ones.
const sqliteTables = `
SELECT name, type FROM pragma_table_list
WHERE schema = 'main' AND type <> 'shadow' AND name NOT LIKE 'sqlite\_%' ESCAPE '\'`

// hidden is 1 for a virtual table's own columns, and 2 or 3 for a generated one.
// A key that needs no index of its own is the rowid.
const sqliteColumns = `
SELECT m.name, c.name, c.type, c."notnull", coalesce(upper(c.dflt_value), 'NULL') <> 'NULL', c.hidden > 1,
	CASE WHEN c.pk = 1 AND m.rootpage > 0
		THEN NOT EXISTS (SELECT 1 FROM pragma_index_list(m.name, 'main') WHERE origin = 'pk') ELSE 0 END
FROM main.sqlite_master m, pragma_table_xinfo(m.name, 'main') c
WHERE m.type IN ('table', 'view') AND c.hidden <> 1 AND `

const sqliteConstraints = `
WITH t AS (SELECT name FROM main.sqlite_master WHERE type = 'table' AND rootpage > 0)
SELECT 'main', owner, kind, id, col, 'main', target, target_col FROM (
	SELECT t.name owner, 'p' kind, '' id, c.pk seq, c.name col, '' target, '' target_col
	FROM t, pragma_table_info(t.name, 'main') c WHERE c.pk > 0
	UNION ALL
	SELECT t.name, 'u', i.name, c.seqno, coalesce(c.name, ''), '', ''
	FROM t, pragma_index_list(t.name, 'main') i, pragma_index_info(i.name, 'main') c WHERE i."unique" AND NOT i.partial
	UNION ALL
	SELECT t.name, 'f', CAST(f.id AS TEXT), f.seq, f."from", f."table", coalesce(f."to", '')
	FROM t, pragma_foreign_key_list(t.name, 'main') f
) ORDER BY seq`

func readSQLite(ctx context.Context, db Querier) (*draft, error) {
	d := newDraft("main", `"`, `"`)
	types := map[string]string{}
	var name, tableType string
	if err := each(ctx, db, sqliteTables, []any{&name, &tableType}, func() { types[name] = tableType }); err != nil {
		return nil, err
	}
	if err := readSQLiteColumns(ctx, db, d, types, "m.rootpage > 0"); err != nil {
		return nil, err
	}
	// A view of something that is gone, or a virtual table without its module, fails the statement that asks about it.
	// They are then read one by one, and those that fail are left out.
	if err := readSQLiteColumns(ctx, db, d, types, "coalesce(m.rootpage, 0) = 0"); err != nil {
		for name, tableType := range types {
			if tableType == "table" {
				continue
			}
			delete(d.tables, tableID{"main", name})
			if err := readSQLiteColumns(ctx, db, d, types, "m.name = ?", name); err != nil && ctx.Err() != nil {
				return nil, err
			}
		}
	}
	if err := d.readConstraints(ctx, db, sqliteConstraints); err != nil {
		return nil, err
	}
	respellTargets(d)
	for _, t := range d.tables {
		for _, c := range t.constraints {
			if c.kind == foreignKind { // a rowid that refers to a parent takes the parent's number, not the next one
				for _, column := range t.columns(c.columns) {
					column.AutoIncrement = false
				}
			}
		}
	}
	return d, nil
}

func readSQLiteColumns(ctx context.Context, db Querier, d *draft, types map[string]string, where string, args ...any) error {
	var name string
	var c model.Column
	dest := []any{&name, &c.Name, &c.SQLType, &c.NotNull, &c.HasDefault, &c.Generated, &c.AutoIncrement}
	return each(ctx, db, sqliteColumns+where, dest, func() {
		tableType, ok := types[name]
		if !ok {
			return
		}
		c.SQLType = strings.ToLower(c.SQLType)
		c.Kind = sqliteKind(c.SQLType)
		c.NotNull = c.NotNull || c.AutoIncrement
		c.Loose = !c.AutoIncrement
		c.Unusual = nil
		if c.Kind == value.Float || c.Kind == value.Decimal {
			c.Unusual = sqliteNumber
		}
		if tableType == "view" && c.SQLType == "blob" {
			c.Kind = value.Other // a view calls any column without an affinity a blob
		}
		d.addColumn(tableID{"main", name}, tableType == "view", c)
	}, args...)
}

// respellTargets gives foreign keys the names as they were declared. SQLite reports them in the case of the reference.
func respellTargets(d *draft) {
	declared := make(map[string]tableID, len(d.tables))
	for id := range d.tables {
		declared[strings.ToLower(id.name)] = id
	}
	for _, t := range d.tables {
		for _, c := range t.constraints {
			if d.tables[c.target] == nil {
				c.target = declared[strings.ToLower(c.target.name)]
			}
			target := d.tables[c.target]
			if target == nil || target.columns(c.targetColumns) != nil {
				continue
			}
			for i, name := range c.targetColumns {
				if at := slices.IndexFunc(target.Columns, func(c *model.Column) bool { return strings.EqualFold(c.Name, name) }); at >= 0 {
					c.targetColumns[i] = target.Columns[at].Name
				}
			}
		}
	}
}

var sqliteKinds = map[string]value.Kind{
	"bool": value.Bool, "boolean": value.Bool, "bit": value.Bool,
	"date": value.Time, "datetime": value.Time, "datetime2": value.Time, "smalldatetime": value.Time,
	"timestamp": value.Time, "timestamptz": value.Time,
	"decimal": value.Decimal, "numeric": value.Decimal, "number": value.Decimal, "num": value.Decimal, "money": value.Decimal,
	"json": value.JSON, "jsonb": value.JSON,
	"uuid": value.Text, "guid": value.Text, "uniqueidentifier": value.Text, // stored in any spelling, and compared as text
	"binary": value.Bytes, "varbinary": value.Bytes, "bytea": value.Bytes,
	"string": value.Text,
	"point":  value.Other, "interval": value.Other,
}

// sqliteKind goes by the names that people use, and then by SQLite's rules for affinity.
func sqliteKind(sqlType string) value.Kind {
	if kind, ok := sqliteKinds[firstWord(sqlType)]; ok {
		return kind
	}
	has := func(parts ...string) bool {
		return slices.ContainsFunc(parts, func(part string) bool { return strings.Contains(sqlType, part) })
	}
	switch {
	case has("int"):
		return value.Int
	case has("char", "clob", "text"):
		return value.Text
	case has("blob"):
		return value.Bytes
	case has("real", "floa", "doub"): //nolint:misspell // SQLite looks for just these letters
		return value.Float
	}
	return value.Other
}

func firstWord(sqlType string) string {
	if end := strings.IndexAny(sqlType, "( "); end >= 0 {
		return sqlType[:end]
	}
	return sqlType
}
