package scan

import (
	"context"
	"errors"
)

// Rows is an open result, whichever driver it comes from. Whoever opened it checks how it ended, and closes it.
type Rows interface {
	Columns() ([]Column, error)
	Next() bool
	// Scan passes each value of the current row to its destination, which is an sql.Scanner or comes from Column.Destination.
	Scan(dest ...any) error
}

// Column is a column of a result as the driver describes it.
type Column struct {
	Name, SQLType string
	// Destination is nil for a driver that fills only an sql.Scanner.
	Destination Destination
}

// Consumer reads a statement's rows, and returns how many it took.
type Consumer interface {
	Consume(ctx context.Context, rows Rows) (int, error)
}

// ErrStopped is what a consumer returns when it wants no more rows and does not care how the statement ends.
var ErrStopped = errors.New("stopped reading")
