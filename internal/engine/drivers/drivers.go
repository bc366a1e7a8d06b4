// Package drivers is the seam between the engine and each database/sql driver: how a statement is run and kept prepared,
// how it is cancelled, and what its errors mean. The engine decides where and when a statement runs, and knows no driver.
//
// No driver is imported, so that a program links only those that it uses.
package drivers

import (
	"context"
	"database/sql"
	"reflect"
	"strings"

	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/internal/value"
)

// Pool runs statements on the connections to one server. It is safe for concurrent use.
type Pool interface {
	// Run runs a call outside any transaction. It returns the driver's own error.
	Run(ctx context.Context, c *Call) error
	// Begin starts a transaction on db, which wraps the pool's connections. Ctx limits only the start.
	Begin(ctx context.Context, db *bun.DB, options *sql.TxOptions) (Tx, error)
	// Join adopts a transaction that someone else began, perhaps on another pool, and will end.
	Join(tx bun.Tx) Tx
	// Close releases the prepared statements. The connections stay their owner's.
	Close()
}

// Tx runs statements in one transaction, one at a time.
type Tx interface {
	Bun() bun.Tx
	Run(ctx context.Context, c *Call) error
	// IsBroken reports whether an error has ended the transaction, in a way that the driver's later errors would not tell.
	IsBroken(err error) bool
	// Sever fails whatever a transaction from Begin is waiting for, and so ends it. It is safe on any goroutine, at any time.
	Sever()
	// Release follows the commit or rollback of a transaction from Begin.
	Release()
}

// DefaultStatements keeps a full pool well inside MySQL's server-wide limit of 16,382 prepared statements.
const DefaultStatements = 128

// special lists the drivers that need more than the standard pool, by the start of their import path.
var special = map[string]func(db *sql.DB, statements int, native Native) Pool{
	"github.com/jackc/pgx/": newPgxPool,
	pgdriverPackage:         newPgdriverPool,
}

// NewPool returns the pool for db's driver. It keeps up to that many statements prepared; with 0, nothing stays on the server.
// With plain, every statement goes through database/sql.
func NewPool(db *sql.DB, statements int, plain bool) Pool {
	path := packageOf(db.Driver())
	native := natives[path]
	if plain {
		native = nil
	}
	for prefix, newPool := range special {
		if strings.HasPrefix(path, prefix) {
			return newPool(db, statements, native)
		}
	}
	return newStandardPool(db, statements, native)
}

func packageOf(v any) string { return value.Indirect(reflect.TypeOf(v)).PkgPath() }
