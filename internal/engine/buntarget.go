package engine

import (
	"regexp"
	"strings"

	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/internal/engine/tablecache"
	"github.com/sesame-orm/sesame/internal/model"
)

const (
	namePart  = "(?:\"[^\".]+\"|`[^`.]+`|\\[[^\\].]+\\]|\\w+)"
	tableName = `(` + namePart + `(?:\.` + namePart + `)*)`
	alias     = `(?: (?:AS )?` + namePart + `)?`
)

// singleTargets match the starts of the writes that surely change one table.
var singleTargets = regexp.MustCompile(`(?i)^(?:/\*.*?\*/\s*)?(?:` +
	`(?:INSERT(?: IGNORE)?|REPLACE) INTO ` + tableName + `[ (]|` +
	`UPDATE ` + tableName + alias + ` SET |` +
	`DELETE FROM ` + tableName + alias + `(?: WHERE | RETURNING | ORDER BY | LIMIT |$))`)

var writeInWith = regexp.MustCompile(`(?is)^(?:/\*.*?\*/\s*)?WITH .*\(\s*(?:INSERT|UPDATE|DELETE|MERGE)\s`)

// writtenByBun returns what to invalidate for a query of bun's, which is nothing for a read.
// It goes by the SQL: bun's GetTableName misses ModelTableExpr, a second table and a write inside WITH.
func writtenByBun(event *bun.QueryEvent) []string {
	switch event.IQuery.(type) {
	case *bun.InsertQuery, *bun.UpdateQuery, *bun.DeleteQuery:
		if match := singleTargets.FindStringSubmatch(event.Query); match != nil {
			return writtenBy(event.Query, model.CacheName(strings.Join(match[1:], "")))
		}
		return []string{tablecache.AllTables}
	case *bun.MergeQuery, *bun.TruncateTableQuery, *bun.DropTableQuery, *bun.AddColumnQuery, *bun.DropColumnQuery:
		return []string{tablecache.AllTables} // some of these cascade
	case *bun.SelectQuery:
		if writeInWith.MatchString(event.Query) {
			return []string{tablecache.AllTables}
		}
	}
	return nil
}

var verb = regexp.MustCompile(`(?is)^(?:/\*.*?\*/\s*|SET STATEMENT .*? FOR )?(INSERT|UPDATE|DELETE) `)

// writtenBy returns what to invalidate for a statement that writes one table.
func writtenBy(statement, table string) []string {
	const longestStart = 512
	match := verb.FindStringSubmatch(statement[:min(len(statement), longestStart)])
	if match == nil {
		return tablecache.Written(table, true, true)
	}
	if !strings.EqualFold(match[1], "INSERT") {
		deletes := strings.EqualFold(match[1], "DELETE")
		return tablecache.Written(table, !deletes, deletes)
	}
	upper := strings.ToUpper(statement)
	return tablecache.Written(table, strings.Contains(upper, "CONFLICT") || strings.Contains(upper, "DUPLICATE"), false)
}

var changesSchema = regexp.MustCompile(`(?i)^\s*(?:CREATE|ALTER|DROP|RENAME)\s`)

// noteSchemaChange makes the cache ask for the foreign keys and views again, after a query that may have changed them.
func (e *Engine) noteSchemaChange(event *bun.QueryEvent) {
	if changesSchema.MatchString(event.Query) {
		e.cache.ForgetSchema()
	}
}
