package catalog

import (
	"context"
	"regexp"

	"github.com/sesame-orm/sesame/internal/model"
)

// linkQueries reads [Links]. A query that a database does not need is "".
type linkQueries struct {
	tables      string // name
	foreignKeys string // table, parent, rule on delete, rule on update
	views       string // name, SQL
	parts       string // whole, part
	replacing   string // a table in which an insert or an update can delete rows
}

var postgresLinks = linkQueries{
	tables: `SELECT DISTINCT relname::text FROM pg_catalog.pg_class WHERE relkind IN ('r', 'p', 'v', 'm', 'f')`,
	foreignKeys: `
SELECT DISTINCT own.relname::text, parent.relname::text,
	CASE WHEN confdeltype = 'c' THEN 'CASCADE' WHEN confdeltype IN ('n', 'd') THEN 'SET' ELSE '' END,
	CASE WHEN confupdtype IN ('c', 'n', 'd') THEN 'SET' ELSE '' END
FROM pg_catalog.pg_constraint
JOIN pg_catalog.pg_class own ON own.oid = conrelid
JOIN pg_catalog.pg_class parent ON parent.oid = confrelid
WHERE contype = 'f'`,
	// A materialized view does not follow its tables. Objects below 16384 are PostgreSQL's own.
	parts: `
SELECT DISTINCT whole.relname::text, part.relname::text
FROM (
	SELECT inhparent, inhrelid FROM pg_catalog.pg_inherits
	UNION ALL
	SELECT ev_class, refobjid FROM pg_catalog.pg_rewrite r JOIN pg_catalog.pg_depend ON objid = r.oid
	WHERE ev_class >= 16384 AND ev_type = '1'
		AND classid = 'pg_catalog.pg_rewrite'::regclass AND refclassid = 'pg_catalog.pg_class'::regclass
) link (whole_id, part_id)
JOIN pg_catalog.pg_class whole ON whole.oid = whole_id
JOIN pg_catalog.pg_class part ON part.oid = part_id
WHERE whole.relkind IN ('r', 'p', 'v', 'f')`,
}

var sqliteLinks = linkQueries{
	tables: `SELECT name FROM main.sqlite_master WHERE type IN ('table', 'view')`,
	foreignKeys: `
SELECT DISTINCT t.name, f."table", f.on_delete, f.on_update
FROM main.sqlite_master t, pragma_foreign_key_list(t.name, 'main') f WHERE t.type = 'table' AND t.rootpage > 0`,
	views:     `SELECT name, sql FROM main.sqlite_master WHERE type = 'view'`,
	replacing: `SELECT name FROM main.sqlite_master WHERE type = 'table' AND sql LIKE '%CONFLICT%REPLACE%'`,
}

var sqlServerLinks = linkQueries{
	tables: `SELECT name FROM sys.objects WHERE type IN ('U', 'V')`,
	foreignKeys: `
SELECT COALESCE(OBJECT_NAME(parent_object_id), ''), COALESCE(OBJECT_NAME(referenced_object_id), ''),
	delete_referential_action_desc, update_referential_action_desc
FROM sys.foreign_keys`,
	views: `SELECT name, COALESCE(OBJECT_DEFINITION(object_id), '') FROM sys.views`,
}

func (q linkQueries) read(ctx context.Context, db Querier, _ string, l *Links) error {
	var table, other, onDelete, onUpdate string
	for _, step := range []struct {
		query string
		dest  []any
		row   func()
	}{
		{q.tables, []any{&table}, func() { l.Tables[bareName(table)] = true }},
		{q.foreignKeys, []any{&table, &other, &onDelete, &onUpdate}, func() { l.addForeignKey(table, bareName(other), onDelete, onUpdate) }},
		{q.views, []any{&table, &other}, func() { l.addView(table, other) }},
		{q.parts, []any{&table, &other}, func() { l.addPart(bareName(table), bareName(other)) }},
		{q.replacing, []any{&table}, func() { l.addReplacing(bareName(table)) }},
	} {
		if step.query == "" {
			continue
		}
		if err := each(ctx, db, step.query, step.dest, step.row); err != nil {
			return err
		}
	}
	return nil
}

// addReplacing notes that any write to a table may delete rows of it.
func (l *Links) addReplacing(table string) {
	l.Actions[table] = append(l.Actions[table], Action{Parent: table, Cause: AnyChange, Effect: Deleted})
}

const (
	mysqlLinkTables = `SELECT table_name FROM information_schema.tables WHERE table_schema = ?`
	mysqlLinkViews  = `SELECT table_name, coalesce(view_definition, '') FROM information_schema.views WHERE table_schema = ?`
	mysqlLinkRules  = `
SELECT table_name, constraint_name, delete_rule, update_rule FROM information_schema.referential_constraints WHERE constraint_schema = ?`
	mysqlLinkParents = `
SELECT DISTINCT table_name, constraint_name, referenced_table_schema, referenced_table_name
FROM information_schema.key_column_usage WHERE table_schema = ? AND referenced_table_name IS NOT NULL`
)

// mysqlSource matches a table in a view's SQL, which the server has rewritten with full names and without comma joins.
var mysqlSource = regexp.MustCompile("(?i)(?:from|join) \\(*(`[^`]+`\\.`[^`]+`)")

func readMySQLLinks(ctx context.Context, db Querier, database string, l *Links) error {
	var table, definition string
	if err := each(ctx, db, mysqlLinkTables, []any{&table}, func() { l.Tables[bareName(table)] = true }, database); err != nil {
		return err
	}
	err := each(ctx, db, mysqlLinkViews, []any{&table, &definition}, func() {
		l.addView(table, definition)
		for _, source := range mysqlSource.FindAllStringSubmatch(definition, -1) {
			l.addPart(bareName(table), model.CacheName(source[1]))
		}
	}, database)
	if err != nil {
		return err
	}
	return readMySQLActions(ctx, db, database, l)
}

func readMySQLActions(ctx context.Context, db Querier, database string, l *Links) error {
	type foreignKey struct{ table, name string }
	type rules struct{ onDelete, onUpdate string }
	var key foreignKey
	var read rules
	rulesOf := map[foreignKey]rules{}
	err := each(ctx, db, mysqlLinkRules, []any{&key.table, &key.name, &read.onDelete, &read.onUpdate}, func() { rulesOf[key] = read }, database)
	if err != nil {
		return err
	}
	var parent tableID
	return each(ctx, db, mysqlLinkParents, []any{&key.table, &key.name, &parent.schema, &parent.name}, func() {
		name := model.CacheName(parent.schema + "." + bareName(parent.name))
		if known, ok := rulesOf[key]; ok {
			l.addForeignKey(key.table, name, known.onDelete, known.onUpdate)
			return
		}
		// MariaDB shows the rules only to a user who may write the table.
		l.addForeignKey(key.table, name, "CASCADE", "CASCADE")
		l.addForeignKey(key.table, name, "SET NULL", "")
	}, database)
}
