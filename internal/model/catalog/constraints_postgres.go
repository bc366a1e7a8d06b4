package catalog

import (
	"cmp"
	"context"
)

// This waits for no lock on the table, as the functions that print an expression would: the transaction that broke the
// constraint may hold one. So the columns of an index's expressions are picked from their stored form.
const postgresTableConstraints = `
WITH RECURSIVE columns AS (
	SELECT attnum, attname::text, atttypid, atttypmod FROM pg_catalog.pg_attribute
	WHERE attrelid = to_regclass($1) AND attnum > 0 AND NOT attisdropped
), types (attnum, id, modifier) AS (
	SELECT attnum, atttypid, atttypmod FROM columns
	UNION ALL
	SELECT attnum, typbasetype, typtypmod FROM types JOIN pg_catalog.pg_type ON oid = id WHERE typtype = 'd'
), indexes AS (
	SELECT relname::text, indkey::int2[], indnkeyatts, indexprs::text
	FROM pg_catalog.pg_index JOIN pg_catalog.pg_class ON oid = indexrelid WHERE indrelid = to_regclass($1)
), parts (kind, name, attnum, seq) AS (
	SELECT CASE typtype WHEN 'd' THEN 'd' ELSE 't' END, CASE typtype WHEN 'd' THEN typname::text ELSE format_type(id, modifier) END,
		attnum, attnum::int8
	FROM types JOIN pg_catalog.pg_type ON oid = id
	UNION ALL
	SELECT 'i', relname, col, seq FROM indexes, unnest(indkey) WITH ORDINALITY k (col, seq) WHERE seq <= indnkeyatts
	UNION ALL
	SELECT 'i', relname, found[1]::int2, indnkeyatts + seq
	FROM indexes, regexp_matches(indexprs, ':varattno (\d+)', 'g') WITH ORDINALITY k (found, seq)
	UNION ALL
	SELECT 'v', attname, found[1]::int2, seq
	FROM columns JOIN pg_catalog.pg_attrdef ON adrelid = to_regclass($1) AND adnum = attnum,
		regexp_matches(adbin::text, ':varattno (\d+)', 'g') WITH ORDINALITY k (found, seq)
	UNION ALL
	SELECT 'c', conname::text, col, seq FROM pg_catalog.pg_constraint, unnest(conkey) WITH ORDINALITY k (col, seq)
	WHERE conrelid = to_regclass($1) AND contype = 'c'
)
SELECT kind, name, '', attname, '', '', false, seq FROM parts JOIN columns USING (attnum)
UNION ALL
SELECT 'f', conname::text,
	(SELECT relname::text FROM pg_catalog.pg_class WHERE oid = conrelid),
	(SELECT attname::text FROM pg_catalog.pg_attribute WHERE attrelid = conrelid AND attnum = col),
	(SELECT relname::text FROM pg_catalog.pg_class WHERE oid = confrelid),
	(SELECT attname::text FROM pg_catalog.pg_attribute WHERE attrelid = confrelid AND attnum = confkey[seq]),
	confrelid = to_regclass($1), seq
FROM pg_catalog.pg_constraint, unnest(conkey) WITH ORDINALITY k (col, seq)
WHERE contype = 'f' AND (conrelid = to_regclass($1) OR confrelid = to_regclass($1))
ORDER BY seq`

func readPostgresConstraints(ctx context.Context, db Querier, table TableName, _ ConstraintKind) ([]*Constraint, error) {
	var list constraintList
	var read Constraint
	var column, parentColumn string
	dest := []any{&read.Kind, &read.Name, &read.Table, &column, &read.Parent, &parentColumn, &read.Incoming, new(int64)}
	err := each(ctx, db, postgresTableConstraints, dest, func() {
		read.Table = cmp.Or(read.Table, table.Table)
		c := list.at(string(read.Kind)+read.Table+"\x00"+read.Name, read)
		c.addColumns(column)
		if c.Kind == ForeignKey && len(c.ParentColumns) < len(c.Columns) {
			c.ParentColumns = append(c.ParentColumns, parentColumn)
		}
	}, table.quoted(`"`))
	return list.all, err
}
