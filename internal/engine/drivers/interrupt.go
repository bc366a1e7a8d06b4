package drivers

import (
	"context"
	"database/sql"
)

// interruptOnDone is nil unless session/sqlite is linked in, as interrupting needs SQLite's own code.
var interruptOnDone func(context.Context, *sql.Rows)

// RegisterInterrupt is called by the init function of session/sqlite. The function is given the rows of every query
// whose context can end, on any driver, and sees to it that SQLite then stops searching for the next row.
func RegisterInterrupt(onDone func(context.Context, *sql.Rows)) { interruptOnDone = onDone }

// CanInterrupt reports whether that has been done.
func CanInterrupt() bool { return interruptOnDone != nil }
