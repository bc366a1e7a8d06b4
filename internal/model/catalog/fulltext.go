package catalog

import (
	"context"
	"encoding/json"
	"regexp"
	"slices"
	"strings"

	"github.com/uptrace/bun/dialect"

	"github.com/sesame-orm/sesame/internal/model"
)

// FullTextIndexes returns those of a table. It knows none on SQL Server.
func FullTextIndexes(ctx context.Context, db Querier, name dialect.Name, m *model.Model) ([]*model.FullTextIndex, error) {
	switch name {
	case dialect.PG:
		return postgresFullText(ctx, db, m)
	case dialect.MySQL:
		return mysqlFullText(ctx, db, m)
	case dialect.SQLite:
		return sqliteFullText(ctx, db, m)
	default:
		return nil, nil
	}
}

// postgresVectors returns each indexed tsvector, its definition if it is a generated column, and the table's columns.
const postgresVectors = `
SELECT pg_get_indexdef(i.indexrelid, k + 1, false), COALESCE(pg_get_expr(d.adbin, d.adrelid), ''),
	(SELECT json_object_agg(quote_ident(attname), attname)::text FROM pg_attribute WHERE attrelid = i.indrelid AND attnum > 0)
FROM pg_index i
CROSS JOIN generate_series(0, i.indnkeyatts - 1) k
JOIN pg_opclass c ON c.oid = i.indclass[k] AND c.opcintype = 'tsvector'::regtype
JOIN pg_am am ON am.oid = c.opcmethod AND am.amname <> 'btree'
LEFT JOIN pg_attribute a ON a.attrelid = i.indrelid AND a.attnum = i.indkey[k] AND a.attgenerated <> ''
LEFT JOIN pg_attrdef d ON d.adrelid = a.attrelid AND d.adnum = a.attnum
WHERE i.indrelid = to_regclass($1) AND i.indisvalid
ORDER BY i.indexrelid, k`

func postgresFullText(ctx context.Context, db Querier, m *model.Model) ([]*model.FullTextIndex, error) {
	var rows [][3]string
	var row [3]string
	err := each(ctx, db, postgresVectors, []any{&row[0], &row[1], &row[2]}, func() { rows = append(rows, row) }, m.Quoted)
	if err != nil {
		return nil, err
	}
	var indexes []*model.FullTextIndex
	for _, row := range rows {
		indexed, generated := row[0], row[1]
		var names map[string]string
		if err := json.Unmarshal([]byte(row[2]), &names); err != nil {
			return nil, err
		}
		index := model.FullTextIndex{Language: postgresLanguage.FindString(indexed + generated)}
		index.Vector, index.Columns = cutAtColumns(indexed, names)
		indexes = append(indexes, &index)
		if generated != "" { // the columns that it is made of name it too
			bySources := index
			_, bySources.Columns = cutAtColumns(generated, names)
			indexes = append(indexes, &bySources)
		}
	}
	return indexes, nil
}

var (
	postgresLanguage = regexp.MustCompile(`'[^']+'::regconfig`)
	// postgresToken finds a string, a cast with its type, or a name with any bracket or dot that makes it no column.
	postgresToken = regexp.MustCompile(`'(?:[^']|'')*'|::(?:"[^"]*"|[\w.]+)(?: varying| precision)?|(?:"(?:[^"]|"")*"|[\w$]+)[(.]?`)
)

// cutAtColumns splits an expression, as PostgreSQL prints it, before each column. Names has those by their quoted names.
func cutAtColumns(sql string, names map[string]string) (pieces, columns []string) {
	start := 0
	for _, token := range postgresToken.FindAllStringIndex(sql, -1) {
		name, isColumn := names[sql[token[0]:token[1]]]
		if !isColumn {
			continue
		}
		pieces = append(pieces, sql[start:token[0]])
		start = token[0]
		if !slices.Contains(columns, name) {
			columns = append(columns, name)
		}
	}
	return append(pieces, sql[start:]), columns
}

const mysqlFullTextColumns = `
SELECT index_name, column_name, @@innodb_ft_min_token_size, @@innodb_ft_max_token_size FROM information_schema.statistics
WHERE table_schema = COALESCE(NULLIF(?, ''), DATABASE()) AND table_name = ? AND index_type = 'FULLTEXT'
ORDER BY index_name, seq_in_index`

func mysqlFullText(ctx context.Context, db Querier, m *model.Model) ([]*model.FullTextIndex, error) {
	var indexes []*model.FullTextIndex
	var name, previous, column string
	var shortest, longest int
	err := each(ctx, db, mysqlFullTextColumns, []any{&name, &column, &shortest, &longest}, func() {
		if name != previous {
			indexes = append(indexes, &model.FullTextIndex{ShortestWord: shortest, LongestWord: longest})
			previous = name
		}
		last := indexes[len(indexes)-1]
		last.Columns = append(last.Columns, column)
	}, m.Schema, m.Table)
	return indexes, err
}

const sqliteVirtualTables = `SELECT name, sql FROM main.sqlite_master WHERE type = 'table' AND rootpage = 0 ORDER BY name`

// sqliteFullText finds the FTS5 tables that have the table as their content, or are the table.
func sqliteFullText(ctx context.Context, db Querier, m *model.Model) ([]*model.FullTextIndex, error) {
	var indexes []*model.FullTextIndex
	var name, definition string
	err := each(ctx, db, sqliteVirtualTables, []any{&name, &definition}, func() {
		columns, options := fts5Arguments(definition)
		index := &model.FullTextIndex{Columns: columns, Table: doubleQuoted(name), RowID: "rowid"}
		isContent := strings.EqualFold(options["content"], m.Table)
		if rowID := options["content_rowid"]; isContent && rowID != "" {
			index.RowID = doubleQuoted(rowID)
		}
		if len(columns) > 0 && (isContent || strings.EqualFold(name, m.Table)) {
			indexes = append(indexes, index)
		}
	})
	return indexes, err
}

func doubleQuoted(name string) string { return `"` + strings.ReplaceAll(name, `"`, `""`) + `"` }

var (
	fts5List  = regexp.MustCompile(`(?is)\busing\s+["'\x60]?fts5["'\x60]?\s*\((.*)\)`)
	fts5Token = regexp.MustCompile(`(?s)--[^\n]*|/\*.*?\*/|'(?:[^']|'')*'|"(?:[^"]|"")*"|\x60[^\x60]*\x60|\[[^\]]*\]|[,=]|[^\s,=]+`)
)

// fts5Arguments returns the indexed columns and the options of a virtual table, or nothing if it is of another module.
func fts5Arguments(definition string) (columns []string, options map[string]string) {
	list := fts5List.FindStringSubmatch(definition)
	if list == nil {
		return nil, nil
	}
	options = map[string]string{}
	var argument []string
	for _, token := range append(fts5Token.FindAllString(list[1], -1), ",") {
		switch {
		case strings.HasPrefix(token, "--"), strings.HasPrefix(token, "/*"):
			continue
		case token != ",":
			argument = append(argument, withoutQuotes(token))
			continue
		case len(argument) == 1: // a second word is UNINDEXED
			columns = append(columns, argument[0])
		case len(argument) == 3:
			options[strings.ToLower(argument[0])] = argument[2]
		}
		argument = nil
	}
	return columns, options
}

func withoutQuotes(token string) string {
	quote := token[:1]
	if len(token) < 2 || !strings.ContainsAny(quote, "'\"`[") {
		return token
	}
	return strings.ReplaceAll(token[1:len(token)-1], quote+quote, quote)
}
