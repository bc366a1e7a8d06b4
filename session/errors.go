package session

import "github.com/sesame-orm/sesame/internal/fault"

// Errors match these under errors.Is, on every driver.
var (
	// ErrNotFound is sql.ErrNoRows: no row for First, Single or Find, or for the update or delete of one model.
	ErrNotFound = fault.ErrNotFound
	// ErrTooManyRows is a second row for Single.
	ErrTooManyRows = fault.ErrTooManyRows
	// ErrDuplicateKey is a violated primary key or unique index.
	ErrDuplicateKey = fault.ErrDuplicateKey
	// ErrForeignKey is a reference to a missing row, or the removal of a row that is still referred to.
	ErrForeignKey = fault.ErrForeignKey
	// ErrNotNull is NULL for a NOT NULL column.
	ErrNotNull = fault.ErrNotNull
	// ErrCheck is a violated CHECK constraint.
	ErrCheck = fault.ErrCheck
	// ErrRejected is an error that a trigger raised: RAISE EXCEPTION, RAISE(ABORT, …), SIGNAL or THROW. Its text is in
	// [ConstraintError]. One that is raised with the code of another error here matches that one instead.
	ErrRejected = fault.ErrRejected
	// ErrInvalidValue is a value that cannot be bound, or that the database finds malformed or out of range.
	ErrInvalidValue = fault.ErrInvalidValue
	// ErrSerialization is a deadlock or a serialization failure. The transaction may succeed if it is run again; see [Retry].
	ErrSerialization = fault.ErrSerialization
	// ErrLockNotAvailable is a lock that NoWait could not take, or a wait for one that timed out.
	ErrLockNotAvailable = fault.ErrLockNotAvailable
	// ErrStaleVersion is a write of a row whose version column has moved on since the row was read.
	ErrStaleVersion = fault.ErrStaleVersion
	// ErrCrossTenant is a write that [Tenant] refused.
	ErrCrossTenant = fault.ErrCrossTenant
	// ErrDenied is a write that a [Policy] refused.
	ErrDenied = fault.ErrDenied
	// ErrUnavailable is a database that cannot be reached, or a connection that broke. A write may or may not have happened.
	ErrUnavailable = fault.ErrUnavailable
	// ErrTxDone is sql.ErrTxDone: a context whose transaction has ended.
	ErrTxDone = fault.ErrTxDone
	// ErrTxBusy is a transaction that cannot take a statement now, because it is streaming raw rows or has a nested one open.
	ErrTxBusy = fault.ErrTxBusy
)

// ConstraintError says which constraint and which fields made the database refuse a write. Get it with errors.As.
//
// Each ErrDuplicateKey, ErrForeignKey, ErrNotNull, ErrCheck and ErrRejected has one. So has an ErrInvalidValue for a value that
// is too long, out of range or malformed for the column that it was written to. What cannot be told for certain is left empty.
//
//   - Kind is the one of those errors that it matches.
//   - Table, Constraint and Columns describe the constraint, by the database's names. For a foreign key, Table is the one that refers.
//   - Fields has the Go names of the fields at fault, in the model that was written. A delete and raw SQL have none.
//   - Message is the text that a trigger raised, and Err is the driver's error. Both may hold stored values.
type ConstraintError = fault.ConstraintError
