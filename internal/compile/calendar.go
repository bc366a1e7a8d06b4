package compile

import (
	"reflect"
	"strings"
	"time"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

// computedValues is the table of the columns that stand for a function's result, where its kind alone does not say how to read it.
var computedValues = &model.Model{Name: "fluent"}

func isComputedValue(column *model.Column) bool {
	return column != nil && column.Model == computedValues
}

// startOperand gives the start of a period its type. It is read in the period's zone, so that it prints as that period.
func (r *resolver) startOperand(n *tree.Node) operand {
	like := &model.Column{Model: computedValues, GoName: "StartOf", Kind: value.Time, Type: reflect.TypeFor[time.Time]()}
	like.Decode = value.TimeDecoderIn(n.Value.(tree.InZone).Zone)
	if r.sqlTypeOf(r.aliasOrOperand(n.Left)) == "date" {
		like.SQLType = "date"
		like.Decode = value.Time.Decoder()
	}
	return operand{node: n, kind: value.Time, like: like}
}

// sqlTypeOf returns the type of an operand's column without any scale, or "".
func (r *resolver) sqlTypeOf(op operand) string {
	if op.like == nil {
		return ""
	}
	sqlType, err := r.env.TypeOf(op.like)
	r.fail(err)
	name, _, _ := strings.Cut(sqlType, "(")
	return name
}

// calendar resolves the start of a time's period, or one of its parts.
func (r *resolver) calendar(n *tree.Node) *ir.Expr {
	of := r.aliasOrOperand(n.Left)
	sqlType := r.sqlTypeOf(of)
	mayHoldTimes := r.dialect.TimesMayBeNumbers && (of.kind == value.Text || of.kind.IsNumber())
	switch first, _, _ := strings.Cut(sqlType, " "); {
	case of.kind != value.Time && of.kind != value.Other && !mayHoldTimes:
		r.invalid("StartOf and PartOf need a time, and %s is of kind %s", describe(of), of.kind)
	case first == "time", first == "timetz":
		r.invalid("StartOf and PartOf need a time with a date, and %s is a time of day", describe(of))
	}
	wanted := n.Value.(tree.InZone)
	calendar := ir.Calendar{Unit: wanted.Unit, Zone: time.UTC, StoredZone: time.UTC, IsDate: sqlType == "date"}
	if !calendar.IsDate {
		calendar.Zone, calendar.StoredZone = wanted.Zone, r.storedZone()
	}
	e := r.unary(n.Op, r.expr(of))
	e.Value = calendar
	return e
}

// storedZone returns the zone whose clock the database's times show.
func (r *resolver) storedZone() *time.Location {
	if r.dialect.DriverZoneQuery == "" {
		return time.UTC
	}
	if r.env.Facts.DriverZone == nil {
		r.fail(&Missing{DriverZone: true})
	}
	return r.env.Facts.DriverZone
}
