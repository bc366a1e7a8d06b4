// Package mysql lets session.Open open MySQL and MariaDB databases, through go-sql-driver/mysql. Import it for that effect.
//
// The URL is mysql://USER:PASSWORD@HOST:PORT/DATABASE, with any of the driver's parameters, such as ?tls=true.
// For a Unix socket, add ?socket=PATH. TLS may also be asked for as hosting providers spell it, such as ?ssl-mode=REQUIRED,
// ?sslaccept=strict or ?sslmode=verify-full&sslrootcert=ca.pem; docs/databases.md lists the spellings.
//
// By default times are written and read in UTC (?loc= names another zone, for bun too), an update counts the rows that it matched and not only those that it
// changed, and connecting times out after 10 seconds. A statement whose context ends is also killed on the server.
package mysql

import (
	"database/sql"
	"time"

	"github.com/go-sql-driver/mysql"
	"github.com/uptrace/bun/dialect/mysqldialect"
	"github.com/uptrace/bun/schema"

	"github.com/sesame-orm/sesame/internal/engine"
)

func init() {
	engine.RegisterOpener("mysql", engine.Opener{
		Connect: connect,
		Dialect: dialectFor,
	})
}

// dialectFor has bun write times in the zone in which the driver reads them.
func dialectFor(address string) schema.Dialect {
	zone := time.UTC
	if settings, err := settingsOf(address); err == nil {
		zone = settings.Loc
	}
	return mysqldialect.New(mysqldialect.WithTimeLocation(zone.String()))
}

func connect(address string, _ *engine.Config) (*sql.DB, error) {
	settings, err := settingsOf(address)
	if err != nil {
		return nil, err
	}
	settings.Logger = &mysql.NopLogger{} // it would print the errors that it also returns
	connector, err := newKiller(settings)
	if err != nil {
		return nil, err
	}
	return sql.OpenDB(connector), nil
}
