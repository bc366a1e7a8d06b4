package catalog

import (
	"cmp"
	"strings"

	"github.com/uptrace/bun/dialect"

	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/value"
)

// postgresSQLKinds has the first word of the types that SQL spells otherwise than pg_type does.
var postgresSQLKinds = map[string]value.Kind{
	"boolean": value.Bool, "smallint": value.Int, "int": value.Int, "integer": value.Int, "bigint": value.Int,
	"real": value.Float, "double": value.Float, "decimal": value.Decimal, "char": value.Text, "character": value.Text,
}

// ColumnOfType describes a column of which only the type is known, in lower case, as a tag or a driver spells it.
// It fills in SQLType, Kind and Loose.
func (c *Catalog) ColumnOfType(sqlType string) *model.Column {
	column := &model.Column{SQLType: sqlType}
	word := firstWord(strings.TrimPrefix(sqlType, "unsigned "))
	switch {
	case c.dialect == dialect.SQLite:
		column.Kind = sqliteKind(sqlType)
		column.Loose = true
	case c.dialect == dialect.MySQL:
		column.Kind = mysqlKinds[word]
	case c.dialect == dialect.MSSQL:
		column.Kind = sqlServerKinds[word]
	case strings.HasSuffix(sqlType, "[]"):
		column.Kind = value.Array
	default:
		column.Kind = cmp.Or(postgresKinds[word], postgresSQLKinds[word])
	}
	return column
}
