//go:build go1.27

package postgres

import (
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/jackc/pgx/v5/stdlib"

	"github.com/sesame-orm/sesame/internal/engine/drivers"
	"github.com/sesame-orm/sesame/internal/scan"
)

// Since Go 1.27, database/sql hands each destination to the driver. Pgx allocates a value for an sql.Scanner,
// and none for a type with one of its own scanning methods.
func init() { drivers.RegisterDestination(stdlib.GetDefaultDriver(), destination) }

func destination(sqlType string, slot *scan.Slot) any {
	switch sqlType {
	case "INT2", "INT4", "INT8":
		return &intDestination{slot}
	case "FLOAT8":
		return &floatDestination{slot}
	case "TEXT", "VARCHAR", "BPCHAR", "NAME":
		return &textDestination{slot}
	case "BYTEA":
		return &bytesDestination{slot}
	}
	return slot
}

// These do not embed the slot, because pgx would then take them for an sql.Scanner.
type (
	intDestination   struct{ slot *scan.Slot }
	floatDestination struct{ slot *scan.Slot }
	textDestination  struct{ slot *scan.Slot }
	bytesDestination struct{ slot *scan.Slot }
)

func (d *intDestination) ScanInt64(v pgtype.Int8) error {
	if v.Valid {
		d.slot.SetInt(v.Int64)
	} else {
		d.slot.SetNull()
	}
	return nil
}

func (d *floatDestination) ScanFloat64(v pgtype.Float8) error {
	if v.Valid {
		d.slot.SetFloat(v.Float64)
	} else {
		d.slot.SetNull()
	}
	return nil
}

func (d *textDestination) ScanBytes(v []byte) error {
	if v != nil {
		d.slot.SetText(v)
	} else {
		d.slot.SetNull()
	}
	return nil
}

func (d *bytesDestination) ScanBytes(v []byte) error {
	if v != nil {
		d.slot.SetBytes(v)
	} else {
		d.slot.SetNull()
	}
	return nil
}
