package check

import (
	"strings"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/value"
)

// wrongType returns the problem with a column that does not compare and sort as its field does, or nil.
// Other differences are none: a string may hold any column, which then compares by its own type.
func (c *checker) wrongType(field, column *model.Column) error {
	// That is the type which bun creates for the field, or which its tag asks for.
	if c.catalog.ColumnOfType(field.SQLType).Kind == column.Kind {
		return nil
	}
	timesHaveType := !c.engine.Dialect().TimesMayBeNumbers // otherwise Sesame compares a time in any column by its instant
	var wanted, cure string
	switch {
	case field.Kind == value.Decimal && field.TypeIsGuess && comparesAsText(column):
		return nil // the compiler asks for the type, and casts the text
	case field.Kind == value.Decimal && comparesAsText(column):
		wanted, cure = "number", "change the column to "+field.SQLType+", or remove the field's type tag"
	case field.Kind.IsNumber() && comparesAsText(column):
		wanted, cure = "number", "give the column a number's type, or make the field a string"
	case field.Kind.IsNumber() && column.Kind == value.Time && timesHaveType:
		wanted, cure = "number", "give the column a number's type, or make the field a time.Time"
	case field.Kind == value.Time && timesHaveType && (comparesAsText(column) || column.Kind.IsNumber()):
		wanted, cure = "time", "give the column a time's type, or give the field the column's"
	default:
		return nil
	}
	return fault.Invalid("%s is a %s, and its column %q is of type %s, so comparisons and order go wrong; %s",
		field, wanted, field.Name, column.SQLType, cure)
}

// comparesAsText reports whether a column puts 10 before 9.
func comparesAsText(column *model.Column) bool {
	if column.Loose { // SQLite turns a number into text only where the name of the type has one of these words
		has := func(word string) bool { return strings.Contains(column.SQLType, word) }
		return column.Kind == value.Text && (has("char") || has("clob") || has("text"))
	}
	return column.Kind == value.Text || column.Kind == value.Bytes || column.Kind == value.UUID
}
