package engine

import (
	"database/sql"
	"sync"
	"time"

	"github.com/uptrace/bun/schema"
)

// ConnectTimeout is the default wait for a server, after which a replica counts as dead.
const ConnectTimeout = 10 * time.Second

// Opener opens the URLs of one kind of database.
type Opener struct {
	// Connect returns a pool that has not connected yet. It may add to config.Closers, which run after the pool is closed.
	Connect func(url string, config *Config) (*sql.DB, error)
	// ConnectReplica takes Connect's place for a replica's URL. It is nil where the two do not differ.
	ConnectReplica func(url string, config *Config) (*sql.DB, error)
	// Dialect is given a URL that Connect has taken.
	Dialect func(url string) schema.Dialect
}

var openers sync.Map // URL scheme → Opener

// RegisterOpener is called by the init function of each driver's package.
func RegisterOpener(scheme string, opener Opener) { openers.Store(scheme, opener) }

// OpenerFor returns the opener that is linked in for a scheme.
func OpenerFor(scheme string) (Opener, bool) {
	opener, ok := openers.Load(scheme)
	if !ok {
		return Opener{}, false
	}
	return opener.(Opener), true
}
