package fault

import (
	"fmt"
	"strings"
)

// ConstraintError is a write that the database refused. Package session exports and documents it.
type ConstraintError struct {
	// Kind is ErrDuplicateKey, ErrForeignKey, ErrNotNull, ErrCheck, ErrInvalidValue or ErrRejected.
	Kind error
	// Table has the constraint. For a foreign key that is the table which refers, even if a row of the other was written.
	Table string
	// Constraint is the name of the constraint or unique index. NOT NULL and a column's type have none.
	Constraint string
	// Columns are the constraint's columns in Table, or the columns whose values do not fit.
	Columns []string
	// Fields are those at fault in the model that was written, by their Go names. A table with no struct has column names
	// here. A generated column stands for the fields that it is computed from.
	// There are none for a delete, for raw SQL, or for a constraint of another table.
	Fields []string
	// Message is the text that a trigger raised. It may hold stored values.
	Message string
	// Err is the driver's error, whose text may hold SQL and stored values. For a value that was not sent it is Sesame's.
	Err error

	model   string   // the name of the one that was written
	written []string // the column of each of Fields
}

func (e *ConstraintError) Error() string {
	if own, ok := e.Err.(*Error); ok { //nolint:errorlint // Sesame's own text names the field
		return own.Error()
	}
	if len(e.Fields) == 0 {
		return fmt.Sprintf("sesame: %v: %v", e.Kind, e.Err)
	}
	return fmt.Sprintf("sesame: %v: %s (%s): %v", e.Kind, e.model, strings.Join(e.Fields, ", "), e.Err)
}

// Unwrap lets errors.Is and errors.As reach both the kind and the driver's error.
func (e *ConstraintError) Unwrap() []error { return []error{e.Kind, e.Err} }

// AddField notes that a column of the written model is at fault.
func AddField(e *ConstraintError, model, field, column string) {
	e.model = model
	e.Fields = append(e.Fields, field)
	e.written = append(e.written, column)
}

// ColumnsOf returns the column of each of an error's Fields, if they are of the named model.
// Two embedded structs may have fields of one name.
func ColumnsOf(e *ConstraintError, model string) []string {
	if e.model != model {
		return nil
	}
	return e.written
}
