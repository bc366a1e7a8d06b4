package postgres

import (
	"database/sql/driver"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"
)

// decoder reads a value that is not NULL by pgx's own codec, which the program may have set up, as for a time zone.
type decoder func(src []byte) (driver.Value, error)

// isString reports whether a type is returned as the text that the server sent. It is if decoderFor has no case for it.
func isString(oid uint32) bool {
	switch oid {
	case pgtype.BoolOID, pgtype.Int2OID, pgtype.Int4OID, pgtype.Int8OID, pgtype.Float4OID, pgtype.Float8OID,
		pgtype.OIDOID, pgtype.CIDOID, pgtype.XIDOID, pgtype.DateOID, pgtype.TimestampOID, pgtype.TimestamptzOID,
		pgtype.ByteaOID, pgtype.JSONOID, pgtype.JSONBOID, pgtype.XMLOID:
		return false
	}
	return true
}

func decoderFor(types *pgtype.Map, f *pgconn.FieldDescription) decoder {
	switch f.DataTypeOID {
	case pgtype.BoolOID:
		return through(types, f, asItIs[bool])
	case pgtype.Int2OID, pgtype.Int4OID, pgtype.Int8OID:
		return through(types, f, asItIs[int64])
	case pgtype.Float4OID:
		return through(types, f, func(f float32) (driver.Value, error) { return float64(f), nil })
	case pgtype.Float8OID:
		return through(types, f, asItIs[float64])
	case pgtype.OIDOID, pgtype.CIDOID, pgtype.XIDOID:
		return through(types, f, pgtype.Uint32.Value)
	case pgtype.DateOID:
		return through(types, f, pgtype.Date.Value)
	case pgtype.TimestampOID:
		return through(types, f, pgtype.Timestamp.Value)
	case pgtype.TimestamptzOID:
		return through(types, f, pgtype.Timestamptz.Value)
	case pgtype.ByteaOID, pgtype.JSONOID, pgtype.JSONBOID, pgtype.XMLOID:
		return through(types, f, asItIs[[]byte])
	}
	return through(types, f, asItIs[string])
}

func asItIs[T any](v T) (driver.Value, error) { return v, nil }

// through returns the decoder that has pgx scan into a T.
func through[T any](types *pgtype.Map, f *pgconn.FieldDescription, valueOf func(T) (driver.Value, error)) decoder {
	held := new(T)
	plan := types.PlanScan(f.DataTypeOID, f.Format, held)
	return func(src []byte) (driver.Value, error) {
		if err := plan.Scan(src, held); err != nil {
			return nil, err
		}
		return valueOf(*held)
	}
}
