package drivers

import (
	"errors"
	"strings"
)

// This file tells when a statement is refused because it was prepared for an older table. That is mostly PostgreSQL:
// the other databases prepare again by themselves.

// outdatedError is the error of a statement in a transaction, which may work in the next one.
type outdatedError struct {
	error
	// certain is false if a wrong value would give the same error.
	certain bool
}

func (e *outdatedError) Unwrap() error { return e.error }

// inTransaction marks an error that may come from an outdated statement. A statement is proven if it has worked before.
func inTransaction(err error, proven bool) error {
	if err == nil || !isOutdated(err, proven) {
		return err
	}
	return &outdatedError{error: err, certain: tableHasChanged(err, proven)}
}

// IsOutdated reports whether a statement in a transaction has failed in a way that preparing it again may mend.
// The pool has seen to that.
func IsOutdated(err error) bool {
	_, ok := errors.AsType[*outdatedError](err)
	return ok
}

func isCertainlyOutdated(err error) bool {
	outdated, ok := errors.AsType[*outdatedError](err)
	return ok && outdated.certain
}

// tableHasChanged reports whether an error can have no other cause. More statements are then likely to be out of date.
func tableHasChanged(err error, proven bool) bool {
	switch sqlState(err) {
	case "0A000": // the result's type has changed
		return postgresField(err, 'R') == "RevalidateCachedQuery" // the routine, which is the same in every language
	case "08P01": // the number of columns is not the one that pgx has described
		return strings.Contains(err.Error(), "result formats")
	case "42883", "42804", "42846": // a parameter's type no longer fits its column
		return proven
	}
	return false
}

// isOutdated reports whether that may be the cause.
func isOutdated(err error, proven bool) bool {
	state := sqlState(err)
	wasDeallocated := state == "26000"
	refusesValue := strings.HasPrefix(state, "22") || isAboutParameter(err)
	number, _ := mysqlNumber(err)
	isBinaryForJSON := number == 3144 // MySQL has kept a parameter's older type
	return tableHasChanged(err, proven) || wasDeallocated || (refusesValue || isBinaryForJSON) && proven
}

// failsTypeCheck reports whether the server has found two arrays to be of different types.
func failsTypeCheck(err error) bool {
	return err != nil && sqlState(err) == "42883" && strings.Contains(err.Error(), "[] = ")
}
