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

// writtenTable returns the cache name of the table that a query of bun's writes, or "".
// It goes by the SQL: bun's GetTableName misses ModelTableExpr, a second table and a write inside WITH.
func writtenTable(event *bun.QueryEvent) string {
	switch event.IQuery.(type) {
	case *bun.InsertQuery, *bun.UpdateQuery, *bun.DeleteQuery:
		if match := singleTargets.FindStringSubmatch(event.Query); match != nil {
			return model.CacheName(strings.Join(match[1:], ""))
		}
		return tablecache.AllTables
	case *bun.MergeQuery, *bun.TruncateTableQuery, *bun.DropTableQuery, *bun.AddColumnQuery, *bun.DropColumnQuery:
		return tablecache.AllTables // some of these cascade
	case *bun.SelectQuery:
		if writeInWith.MatchString(event.Query) {
			return tablecache.AllTables
		}
	}
	return ""
}
