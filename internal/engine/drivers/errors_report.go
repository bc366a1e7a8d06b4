package drivers

import (
	"regexp"
	"slices"

	"github.com/sesame-orm/sesame/internal/fault"
)

// Report is what a driver's error says of a write that was refused. Any of it may be missing.
//
// Messages hold users' values, which can imitate the rest of a message. So each pattern that reads one is anchored at an
// end that no value can reach.
type Report struct {
	Schema, Table string
	// Constraint is the constraint's name, or what the database calls one that has none.
	Constraint string
	Columns    []string
	Origin     Origin
	// Referenced is true if a foreign key's parent was changed. Columns are then missing.
	Referenced bool

	Entry     string // the duplicate value, where the error names no table
	Domain    string // the type that has the constraint
	Parameter int    // the one that could not be read, from 1
	Excess    Excess
	Message   string // a trigger's
}

// Origin says which statement broke a constraint.
type Origin uint8

// The origins.
const (
	UnknownOrigin  Origin = iota
	OwnStatement          // though Table may be a partition, or lie under a view
	InnerStatement        // a trigger's, or a foreign key's action
)

// Excess is the way in which a value passes the bounds of a column that the error does not name.
type Excess uint8

// The excesses.
const (
	NoExcess Excess = iota
	TooLong
	OutOfRange
	TooLongToIndex
	BeyondCharset    // it has a character that the column's set lacks
	BeyondThreeBytes // the same, for utf8mb3
)

// ReportOf reads a driver's error.
func ReportOf(err error) Report {
	if state := sqlState(err); len(state) == 5 {
		return postgresReport(err, state)
	}
	if number, ok := mysqlNumber(err); ok {
		return mysqlReport(err, number)
	}
	if fromServer, kind := sqlServerKind(err); fromServer {
		return sqlServerReport(err, kind)
	}
	if argument := submatch(pgxArgument, err.Error()); argument != "" {
		return Report{Origin: OwnStatement, Parameter: number(argument) + 1}
	}
	return sqliteReport(err)
}

var constraintKinds = []error{fault.ErrDuplicateKey, fault.ErrForeignKey, fault.ErrNotNull, fault.ErrCheck, fault.ErrRejected}

// Wrap returns a driver's error as an error of its kind.
func Wrap(kind, err error) error {
	if !slices.Contains(constraintKinds, kind) {
		return &fault.Error{Kind: kind, Cause: err, Driver: true}
	}
	r := ReportOf(err)
	return &fault.ConstraintError{Kind: kind, Table: r.Table, Constraint: r.Constraint, Columns: r.Columns, Message: r.Message, Err: err}
}

// submatch returns what a pattern's first group matches, or "".
func submatch(pattern *regexp.Regexp, text string) string {
	if groups := pattern.FindStringSubmatch(text); groups != nil {
		return groups[1]
	}
	return ""
}

// errorText is errorField for a string.
func errorText(err error, typeName, field string) string {
	if v := errorField(err, typeName, field); v.IsValid() {
		return v.String()
	}
	return ""
}
