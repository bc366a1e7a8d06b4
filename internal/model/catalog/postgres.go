package catalog

import (
	"context"

	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/value"
)

// A type has an order if it can be sorted, and its < is on the search path.
const postgresTypes = `
SELECT oid::int8, typname::text, typtype = 'd', typnotnull, typdefaultbin IS NOT NULL,
	format_type(typbasetype, typtypmod), typtype = 'e', typcategory = 'A' AND typlen = -1 AND typname LIKE '\_%' AND typdelim = ',',
	(CASE typtype WHEN 'd' THEN typbasetype ELSE typelem END)::int8,
	typtype IN ('e', 'r', 'm') OR typname IN ('varchar', 'cidr') OR oid IN (
		SELECT opcintype FROM pg_catalog.pg_opclass WHERE opcdefault AND opcmethod = (SELECT oid FROM pg_catalog.pg_am WHERE amname = 'btree')
		INTERSECT SELECT oprleft FROM pg_catalog.pg_operator WHERE oprname = '<' AND oprleft = oprright AND pg_operator_is_visible(oid))
FROM pg_catalog.pg_type WHERE typtype <> 'c'`

const postgresEnums = `SELECT enumtypid::int8, enumlabel::text FROM pg_catalog.pg_enum ORDER BY enumsortorder`

// What an extension brings along counts as a system table. A materialized view cannot be read until it is refreshed.
const postgresColumns = `
SELECT n.nspname::text, c.relname::text, c.relkind IN ('v', 'm'), a.attname::text, a.atttypid::int8,
	format_type(a.atttypid, a.atttypmod), a.attnotnull, a.atthasdef AND a.attgenerated = '', a.attgenerated <> '',
	a.attidentity <> '' OR coalesce(pg_get_expr(d.adbin, 0) LIKE 'nextval(%', false)
FROM pg_catalog.pg_class c
JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
JOIN pg_catalog.pg_attribute a ON a.attrelid = c.oid AND a.attnum > 0 AND NOT a.attisdropped
LEFT JOIN pg_catalog.pg_attrdef d ON d.adrelid = c.oid AND d.adnum = a.attnum AND a.attgenerated = ''
WHERE c.relkind IN ('r', 'p', 'v', 'm', 'f') AND NOT c.relispartition AND c.relispopulated
	AND n.nspname <> 'information_schema' AND n.nspname NOT LIKE 'pg\_%'
	AND has_schema_privilege(n.oid, 'USAGE') AND has_column_privilege(c.oid, a.attnum, 'SELECT')
	AND c.oid NOT IN (SELECT objid FROM pg_catalog.pg_depend WHERE classid = 'pg_catalog.pg_class'::regclass AND deptype = 'e')
ORDER BY a.attnum`

// A function finds the names. Joins or subqueries would look so costly to the planner that it spends half a second on JIT.
const postgresConstraints = `
SELECT own[1], own[2], kind, id::text, coalesce(own[3], ''), coalesce(target[1], ''), coalesce(target[2], ''), coalesce(target[3], '')
FROM (
	SELECT CASE WHEN indisprimary THEN 'p' ELSE 'u' END, indexrelid, seq,
		(pg_identify_object_as_address('pg_catalog.pg_class'::regclass, indrelid, col)).object_names, NULL
	FROM pg_catalog.pg_index, unnest(indkey::int2[]) WITH ORDINALITY k (col, seq)
	WHERE indisunique AND indisvalid AND indpred IS NULL AND seq <= indnkeyatts AND indrelid >= 16384
	UNION ALL
	SELECT 'f', oid, seq,
		(pg_identify_object_as_address('pg_catalog.pg_class'::regclass, conrelid, col)).object_names,
		(pg_identify_object_as_address('pg_catalog.pg_class'::regclass, confrelid, confkey[seq])).object_names
	FROM pg_catalog.pg_constraint, unnest(conkey) WITH ORDINALITY k (col, seq) WHERE contype = 'f' AND conparentid = 0
) k (kind, id, seq, own, target)
WHERE own IS NOT NULL ORDER BY seq`

const postgresPartitions = `
SELECT n.nspname::text, c.relname::text, rn.nspname::text, root.relname::text
FROM pg_catalog.pg_class c
JOIN pg_catalog.pg_namespace n ON n.oid = c.relnamespace
JOIN pg_catalog.pg_class root ON root.oid = pg_partition_root(c.oid)
JOIN pg_catalog.pg_namespace rn ON rn.oid = root.relnamespace
WHERE c.relispartition AND c.relkind IN ('r', 'p')`

var postgresKinds = map[string]value.Kind{
	"bool": value.Bool, "int2": value.Int, "int4": value.Int, "int8": value.Int,
	"float4": value.Float, "float8": value.Float, "numeric": value.Decimal,
	"text": value.Text, "varchar": value.Text, "bpchar": value.Text, "name": value.Text, "citext": value.Text,
	"uuid": value.UUID, "date": value.Time, "timestamp": value.Time, "timestamptz": value.Time,
	"bytea": value.Bytes, "json": value.JSON, "jsonb": value.JSON,
}

var postgresUnusual = map[value.Kind]func(string) (any, bool){value.Float: postgresNumber, value.Decimal: postgresNumber, value.Time: postgresTime}

type postgresType struct {
	name                string
	domain, enum, array bool
	notNull, hasDefault bool   // of a domain
	base                string // of a domain, as SQL
	inner               int64  // a domain's base or an array's element
	ordered             bool
	labels              []string
}

func readPostgres(ctx context.Context, db Querier) (*draft, error) {
	d := newDraft("", `"`, `"`)
	if err := each(ctx, db, `SELECT coalesce(current_schema()::text, '')`, []any{&d.defaultSchema}, func() {}); err != nil {
		return nil, err
	}
	types, err := readPostgresTypes(ctx, db)
	if err != nil {
		return nil, err
	}
	var id tableID
	var view bool
	var oid int64
	var c model.Column
	dest := []any{&id.schema, &id.name, &view, &c.Name, &oid, &c.SQLType, &c.NotNull, &c.HasDefault, &c.Generated, &c.AutoIncrement}
	err = each(ctx, db, postgresColumns, dest, func() {
		column := d.addColumn(id, view, c)
		describePostgres(column, types, oid, view)
		if column.SQLType == "real" {
			d.decoders[column] = decodeReal
		}
	})
	if err != nil {
		return nil, err
	}
	var root tableID
	err = each(ctx, db, postgresPartitions, []any{&id.schema, &id.name, &root.schema, &root.name}, func() { d.roots[id] = root })
	if err != nil {
		return nil, err
	}
	return d, d.readConstraints(ctx, db, postgresConstraints)
}

func readPostgresTypes(ctx context.Context, db Querier) (map[int64]postgresType, error) {
	types := map[int64]postgresType{}
	var oid int64
	var t postgresType
	dest := []any{&oid, &t.name, &t.domain, &t.notNull, &t.hasDefault, &t.base, &t.enum, &t.array, &t.inner, &t.ordered}
	if err := each(ctx, db, postgresTypes, dest, func() { types[oid] = t }); err != nil {
		return nil, err
	}
	var label string
	return types, each(ctx, db, postgresEnums, []any{&oid, &label}, func() {
		enum := types[oid]
		enum.labels = append(enum.labels, label)
		types[oid] = enum
	})
}

// describePostgres fills in what follows from a column's type. A domain counts as its base type.
func describePostgres(c *model.Column, types map[int64]postgresType, oid int64, view bool) {
	t := types[oid]
	for ; t.domain; t = types[t.inner] {
		c.SQLType = t.base
		if t.hasDefault {
			c.HasDefault = true
		}
		if t.notNull && !view { // a view with an outer join has NULLs whatever the domain says
			c.NotNull = true
		}
	}
	c.Kind = t.kind()
	c.Enum = t.labels
	c.Unusual = postgresUnusual[c.Kind]
	if t.array {
		t = types[t.inner]
		for t.domain {
			t = types[t.inner]
		}
		c.Kind = value.Array
		c.Element = t.kind()
	}
	if !t.ordered && c.Kind != value.JSON {
		c.Conversion = "::text"
	}
}

func (t postgresType) kind() value.Kind {
	if t.enum {
		return value.Text
	}
	return postgresKinds[t.name]
}
