package compile

import (
	"reflect"
	"strings"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/scan"
	"github.com/sesame-orm/sesame/internal/value"
	"github.com/sesame-orm/sesame/internal/value/record"
)

// RawPlan returns the plan for raw SQL, whose columns are known only once it has run.
func RawPlan(schema Schema, into reflect.Type) *scan.Plan {
	plan := scan.NewPlan(into)
	plan.ForColumns = func(columns []scan.Column) (*scan.Plan, error) { return PlanFor(schema, into, columns) }
	return plan
}

// CheckRawTarget refuses a type that no raw result can be read into.
func CheckRawTarget(schema Schema, into reflect.Type) error {
	if into == record.Type || value.IsScalar(into) {
		return nil
	}
	_, err := schema.Model(into)
	return err
}

// PlanFor maps columns to a type by their names. Extra columns are passed over, and so is the second of two with one name.
func PlanFor(schema Schema, into reflect.Type, columns []scan.Column) (*scan.Plan, error) {
	plan := scan.NewPlan(into)
	plan.Cells = make([]scan.Cell, len(columns))
	for i, column := range columns {
		plan.Cells[i].Name = column.Name
	}
	switch {
	case len(columns) == 0:
	case into == record.Type:
		for i, column := range columns {
			plan.Cells[i].Decode = kindOfSQLType(column.SQLType).Decoder()
			plan.Cells[i].Slot = i
			plan.Names = append(plan.Names, column.Name)
		}
	case value.IsScalar(into):
		plan.Cells[0].Setter = value.ScalarSetter(into)
	default:
		return plan, matchFields(schema, plan)
	}
	return plan, nil
}

// matchFields points each of the plan's cells at the struct field of its name.
func matchFields(schema Schema, plan *scan.Plan) error {
	target, err := schema.Model(plan.Type)
	if err != nil {
		return err
	}
	filled := map[*value.Setter]bool{}
	for i, cell := range plan.Cells {
		if field := target.FieldFor(cell.Name); field != nil && !filled[field.Setter] {
			plan.Cells[i].Setter = field.Setter
			filled[field.Setter] = true
		}
	}
	if len(filled) == 0 {
		return fault.Invalid("no field of %s matches a column of the result, the first of which is %q", target.Name, plan.Cells[0].Name)
	}
	return nil
}

// kindOfSQLType tells apart the types that drivers return alike, as bytes or text.
func kindOfSQLType(sqlType string) value.Kind {
	switch name := strings.ToUpper(sqlType); {
	case strings.Contains(name, "BLOB"), strings.Contains(name, "BINARY"), name == "BYTEA", name == "IMAGE":
		return value.Bytes
	case strings.HasPrefix(name, "DECIMAL"), strings.HasPrefix(name, "NUMERIC"):
		return value.Decimal
	case name == "JSON", name == "JSONB":
		return value.JSON
	}
	return value.Other
}
