package catalog

import (
	"context"
	"fmt"

	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/value"
)

// An alias type counts as its base type. CLR types such as geography have none. "timestamp" is rowversion.
const sqlServerColumns = `
SELECT SCHEMA_NAME(o.schema_id), o.name, IIF(o.type = 'V', 1, 0), c.name,
	LOWER(COALESCE(TYPE_NAME(c.system_type_id), TYPE_NAME(c.user_type_id), '')), c.precision, c.scale,
	IIF(c.is_nullable = 1, 0, 1), IIF(c.default_object_id = 0, 0, 1), c.is_identity,
	IIF(c.is_computed = 1 OR c.generated_always_type <> 0 OR TYPE_NAME(c.system_type_id) = 'timestamp', 1, 0)
FROM sys.objects o
JOIN sys.columns c ON c.object_id = o.object_id
WHERE o.type IN ('U', 'V') AND o.is_ms_shipped = 0 AND HAS_PERMS_BY_NAME(
	QUOTENAME(SCHEMA_NAME(o.schema_id)) + '.' + QUOTENAME(o.name), 'OBJECT', 'SELECT', QUOTENAME(c.name), 'COLUMN') = 1
ORDER BY c.column_id`

const sqlServerUniqueKeys = `
SELECT SCHEMA_NAME(t.schema_id), t.name, IIF(i.is_primary_key = 1, 'p', 'u'), i.name,
	COALESCE(COL_NAME(k.object_id, k.column_id), ''), '', '', ''
FROM sys.tables t
JOIN sys.indexes i ON i.object_id = t.object_id
JOIN sys.index_columns k ON k.object_id = i.object_id AND k.index_id = i.index_id
WHERE i.is_unique = 1 AND i.has_filter = 0 AND i.is_disabled = 0 AND k.key_ordinal > 0
ORDER BY k.key_ordinal`

const sqlServerForeignKeys = `
SELECT SCHEMA_NAME(t.schema_id), t.name, 'f', CAST(k.constraint_object_id AS varchar(12)),
	COALESCE(COL_NAME(k.parent_object_id, k.parent_column_id), ''),
	SCHEMA_NAME(r.schema_id), r.name, COALESCE(COL_NAME(k.referenced_object_id, k.referenced_column_id), '')
FROM sys.foreign_key_columns k
JOIN sys.tables t ON t.object_id = k.parent_object_id
JOIN sys.tables r ON r.object_id = k.referenced_object_id
ORDER BY k.constraint_column_id`

var sqlServerKinds = map[string]value.Kind{
	"bit": value.Bool, "tinyint": value.Int, "smallint": value.Int, "int": value.Int, "bigint": value.Int,
	"real": value.Float, "float": value.Float,
	"decimal": value.Decimal, "numeric": value.Decimal, "money": value.Decimal, "smallmoney": value.Decimal,
	"char": value.Text, "varchar": value.Text, "text": value.Text, "nchar": value.Text, "nvarchar": value.Text, "ntext": value.Text,
	"date": value.Time, "datetime": value.Time, "datetime2": value.Time, "smalldatetime": value.Time, "datetimeoffset": value.Time,
	"binary": value.Bytes, "varbinary": value.Bytes, "image": value.Bytes, "timestamp": value.Bytes,
	"uniqueidentifier": value.UUID, "json": value.JSON,
}

func readSQLServer(ctx context.Context, db Querier) (*draft, error) {
	d := newDraft("", "[", "]")
	if err := each(ctx, db, `SELECT COALESCE(SCHEMA_NAME(), 'dbo')`, []any{&d.defaultSchema}, func() {}); err != nil {
		return nil, err
	}
	var id tableID
	var view bool
	var precision, scale int
	var read model.Column
	dest := []any{
		&id.schema, &id.name, &view, &read.Name, &read.SQLType, &precision, &scale,
		&read.NotNull, &read.HasDefault, &read.AutoIncrement, &read.Generated,
	}
	err := each(ctx, db, sqlServerColumns, dest, func() {
		c := d.addColumn(id, view, read)
		c.Kind = sqlServerKinds[c.SQLType]
		switch c.SQLType {
		case "decimal", "numeric":
			c.SQLType = fmt.Sprintf("%s(%d,%d)", c.SQLType, precision, scale)
		case "real":
			d.decoders[c] = decodeReal
		case "uniqueidentifier":
			d.decoders[c] = decodeGUID
		}
	})
	if err != nil {
		return nil, err
	}
	if err := d.readConstraints(ctx, db, sqlServerUniqueKeys); err != nil {
		return nil, err
	}
	return d, d.readConstraints(ctx, db, sqlServerForeignKeys)
}

// decodeGUID reads a uniqueidentifier, which arrives as 16 bytes with its first three groups little-endian.
func decodeGUID(src any) (any, error) {
	b, ok := src.([]byte)
	if !ok || len(b) != 16 {
		return value.AsStored(src), nil
	}
	return fmt.Sprintf("%x-%x-%x-%x-%x", []byte{b[3], b[2], b[1], b[0]}, []byte{b[5], b[4]}, []byte{b[7], b[6]}, b[8:10], b[10:]), nil
}
