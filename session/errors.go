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
	// ErrUnavailable is a database that cannot be reached, or a connection that broke. A write may or may not have happened.
	ErrUnavailable = fault.ErrUnavailable
	// ErrTxDone is sql.ErrTxDone: a context whose transaction has ended.
	ErrTxDone = fault.ErrTxDone
	// ErrTxBusy is a transaction that cannot take a statement now, because it is streaming raw rows or has a nested one open.
	ErrTxBusy = fault.ErrTxBusy
)
