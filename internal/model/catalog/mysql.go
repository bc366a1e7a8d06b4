package catalog

import (
	"context"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/value"
)

// No query here joins: MariaDB builds an information_schema table anew for each row of the other side.
const (
	mysqlTables = `
SELECT table_name, table_type = 'VIEW', coalesce(engine, '') FROM information_schema.tables
WHERE table_schema = DATABASE() AND table_type IN ('BASE TABLE', 'SYSTEM VERSIONED', 'VIEW')`

	mysqlEnginesWithoutTransactions = `SELECT engine FROM information_schema.engines WHERE transactions = 'NO'`

	// A broken view has no rows here.
	mysqlColumns = `
SELECT table_name, column_name, column_type, is_nullable = 'NO', coalesce(column_default, 'NULL') <> 'NULL', lower(extra)
FROM information_schema.columns
WHERE table_schema = DATABASE() AND privileges LIKE '%select%' ORDER BY ordinal_position`

	mysqlUniqueKeys = `
SELECT DATABASE(), table_name, IF(index_name = 'PRIMARY', 'p', 'u'), index_name, coalesce(column_name, ''), '', '', ''
FROM information_schema.statistics WHERE table_schema = DATABASE() AND non_unique = 0 ORDER BY seq_in_index`

	mysqlForeignKeys = `
SELECT DATABASE(), table_name, 'f', constraint_name, column_name, referenced_table_schema, referenced_table_name, referenced_column_name
FROM information_schema.key_column_usage
WHERE table_schema = DATABASE() AND referenced_table_name IS NOT NULL ORDER BY ordinal_position`

	// MariaDB's JSON is LONGTEXT with this check.
	mariaDBJSONChecks = `
SELECT table_name, check_clause FROM information_schema.check_constraints
WHERE constraint_schema = DATABASE() AND check_clause LIKE 'json_valid(%'`
)

var mysqlKinds = map[string]value.Kind{
	"tinyint": value.Int, "smallint": value.Int, "mediumint": value.Int, "int": value.Int, "bigint": value.Int, "year": value.Int,
	"bit": value.Uint, "float": value.Float, "double": value.Float, "decimal": value.Decimal,
	"char": value.Text, "varchar": value.Text, "enum": value.Text, "set": value.Text,
	"tinytext": value.Text, "text": value.Text, "mediumtext": value.Text, "longtext": value.Text,
	"binary": value.Bytes, "varbinary": value.Bytes,
	"tinyblob": value.Bytes, "blob": value.Bytes, "mediumblob": value.Bytes, "longblob": value.Bytes,
	"geometry": value.Bytes, "point": value.Bytes, "linestring": value.Bytes, "polygon": value.Bytes, "vector": value.Bytes,
	"multipoint": value.Bytes, "multilinestring": value.Bytes, "multipolygon": value.Bytes,
	"geometrycollection": value.Bytes, "geomcollection": value.Bytes,
	"date": value.Time, "datetime": value.Time, "timestamp": value.Time, "json": value.JSON, "uuid": value.UUID,
}

// readMySQL reads the connection's database only. What MySQL calls other schemas are other applications' databases.
func readMySQL(ctx context.Context, db Querier) (*draft, error) {
	d := newDraft("", "`", "`")
	var version string
	if err := each(ctx, db, `SELECT coalesce(DATABASE(), ''), VERSION()`, []any{&d.defaultSchema, &version}, func() {}); err != nil {
		return nil, err
	}
	if d.defaultSchema == "" {
		return nil, errors.New("no database is selected; name one in the URL, as in mysql://user@host/database")
	}
	if err := readMySQLColumns(ctx, db, d); err != nil {
		return nil, err
	}
	if strings.Contains(version, "MariaDB") {
		if err := findMariaDBJSON(ctx, db, d); err != nil {
			return nil, err
		}
	}
	if err := d.readConstraints(ctx, db, mysqlUniqueKeys); err != nil {
		return nil, err
	}
	return d, d.readConstraints(ctx, db, mysqlForeignKeys)
}

// readMySQLTables notes the tables that cannot roll back, and returns whether each name is that of a view.
func readMySQLTables(ctx context.Context, db Querier, d *draft) (map[string]bool, error) {
	var name, engine string
	var view bool
	lacksTransactions := map[string]bool{}
	if err := each(ctx, db, mysqlEnginesWithoutTransactions, []any{&engine}, func() { lacksTransactions[engine] = true }); err != nil {
		return nil, err
	}
	views := map[string]bool{}
	d.withoutTransactions = map[string]string{}
	err := each(ctx, db, mysqlTables, []any{&name, &view, &engine}, func() {
		views[name] = view
		if lacksTransactions[engine] {
			d.withoutTransactions[name] = engine
		}
	})
	return views, err
}

func readMySQLColumns(ctx context.Context, db Querier, d *draft) error {
	views, err := readMySQLTables(ctx, db, d)
	if err != nil {
		return err
	}
	var name, extra string
	var read model.Column
	return each(ctx, db, mysqlColumns, []any{&name, &read.Name, &read.SQLType, &read.NotNull, &read.HasDefault, &extra}, func() {
		view, ok := views[name]
		if !ok {
			return
		}
		c := d.addColumn(tableID{d.defaultSchema, name}, view, read)
		c.AutoIncrement = strings.Contains(extra, "auto_increment")
		c.Generated = strings.Contains(extra, " generated") // not MySQL's "default_generated"
		c.SQLType = strings.ToLower(c.SQLType)
		base := firstWord(c.SQLType)
		if base == "bit" {
			c.Conversion = " | 0" // it would arrive as bytes
		}
		c.Kind = mysqlKinds[base]
		switch {
		case c.SQLType == "tinyint(1)":
			c.Kind = value.Bool
			c.Unusual = mysqlFlag
		case c.SQLType == "bit(1)":
			c.Kind = value.Bool
		case c.Kind == value.Time:
			c.Unusual = mysqlTime
		case base == "enum":
			c.Enum = enumLabels(read.SQLType)
		case c.Kind == value.Int && strings.Contains(c.SQLType, "unsigned"):
			c.Kind = value.Uint
		}
	})
}

func findMariaDBJSON(ctx context.Context, db Querier, d *draft) error {
	var name, check string
	return each(ctx, db, mariaDBJSONChecks, []any{&name, &check}, func() {
		t := d.tables[tableID{d.defaultSchema, name}]
		if t == nil {
			return
		}
		if i := slices.IndexFunc(t.Columns, func(c *model.Column) bool { return check == "json_valid("+c.Quoted+")" }); i >= 0 {
			t.Columns[i].Kind, t.Columns[i].SQLType = value.JSON, "json"
		}
	})
}

var (
	enumLabel   = regexp.MustCompile(`'((?:[^']|'')*)'`)
	enumEscapes = strings.NewReplacer(`''`, `'`, `\\`, `\`, `\n`, "\n", `\r`, "\r", `\0`, "\x00")
)

func enumLabels(sqlType string) []string {
	var labels []string
	for _, match := range enumLabel.FindAllStringSubmatch(sqlType, -1) {
		labels = append(labels, enumEscapes.Replace(match[1]))
	}
	return labels
}
