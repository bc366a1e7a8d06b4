// Package fault defines the errors that callers can match. Packages session and fluent export and document them.
package fault

import (
	"database/sql"
	"errors"
	"fmt"
	"strings"
)

// Outcomes of a statement or a transaction.
var (
	ErrNotFound         = sql.ErrNoRows
	ErrTxDone           = sql.ErrTxDone
	ErrTooManyRows      = errors.New("more than one row")
	ErrDuplicateKey     = errors.New("duplicate key")
	ErrForeignKey       = errors.New("foreign key violated")
	ErrNotNull          = errors.New("NULL in a NOT NULL column")
	ErrCheck            = errors.New("check constraint violated")
	ErrRejected         = errors.New("rejected by a trigger")
	ErrSerialization    = errors.New("deadlock or serialization failure")
	ErrLockNotAvailable = errors.New("lock not available")
	ErrStaleVersion     = errors.New("stale version")
	ErrCrossTenant      = errors.New("write crosses tenants")
	ErrDenied           = errors.New("denied by a policy")
	ErrUnavailable      = errors.New("database unavailable")
	ErrInvalidValue     = errors.New("invalid value")
	ErrTxBusy           = errors.New("transaction is busy")
)

// Faults of a query itself.
var (
	ErrInvalidQuery = errors.New("invalid query")
	ErrUnknownName  = fmt.Errorf("unknown name: %w", ErrInvalidQuery)
	ErrNoCondition  = fmt.Errorf("no condition: %w", ErrInvalidQuery)
	ErrNoKeyset     = fmt.Errorf("no keyset: %w", ErrInvalidQuery)
	ErrBadCursor    = errors.New("bad cursor")
	ErrStaleCursor  = fmt.Errorf("stale cursor: %w", ErrBadCursor)
	ErrRowLimit     = errors.New("row limit exceeded")
)

// Error is an error of one of the kinds above, with its cause.
type Error struct {
	Kind  error
	Cause error
	// Driver is true when Cause is the driver's error, whose text can hold SQL and stored values.
	Driver bool
}

func (e *Error) Error() string {
	if e.Driver {
		return "sesame: " + e.Kind.Error() + ": " + e.Cause.Error()
	}
	return "sesame: " + publicNames.Replace(e.Cause.Error())
}

// publicNames respells the types that fluent exports under an alias, as Go prints them by their internal names.
var publicNames = strings.NewReplacer(
	" tree.Cond", " fluent.Cond", " record.Row", " fluent.Row", "*record.Row", "*fluent.Row",
	"]record.Row", "]fluent.Row", "github.com/sesame-orm/sesame/internal/value/record.Row", "fluent.Row",
)

// In returns an error of Sesame's own with the method or the argument that it is about. Others stay as they are.
func In(place string, err error) error {
	own, ok := err.(*Error) //nolint:errorlint // a wrapper's text would be lost
	if !ok || own.Driver {
		return err
	}
	return &Error{Kind: own.Kind, Cause: fmt.Errorf("%s: %w", place, own.Cause)}
}

// Unwrap lets errors.Is and errors.As reach both the kind and the cause.
func (e *Error) Unwrap() []error { return []error{e.Kind, e.Cause} }

// New returns an error that matches kind and reads as the formatted text.
func New(kind error, format string, args ...any) error {
	return &Error{Kind: kind, Cause: fmt.Errorf(format, args...)}
}

// Invalid returns an ErrInvalidQuery.
func Invalid(format string, args ...any) error { return New(ErrInvalidQuery, format, args...) }

// Recover turns a panic in bun or in a converter into an error. Defer it.
func Recover(err *error) {
	if r := recover(); r != nil {
		*err = fmt.Errorf("%v", r)
	}
}
