package engine

import (
	"database/sql"
	"sync"
	"time"

	"github.com/uptrace/bun/schema"
)

// ConnectTimeout is the default wait for a server, after which a replica counts as dead.
const ConnectTimeout = 10 * time.Second

// Driver opens the URLs of one kind of database.
type Driver struct {
	// Connect returns a pool that has not connected yet. It may add to config.Closers, which run after the pool is closed.
	Connect func(url string, config *Config) (*sql.DB, error)
	Dialect func() schema.Dialect
}

var drivers sync.Map // URL scheme → Driver

// RegisterDriver is called by the init function of each driver's package.
func RegisterDriver(scheme string, driver Driver) { drivers.Store(scheme, driver) }

// DriverFor returns the driver that is linked in for a scheme.
func DriverFor(scheme string) (Driver, bool) {
	driver, ok := drivers.Load(scheme)
	if !ok {
		return Driver{}, false
	}
	return driver.(Driver), true
}
