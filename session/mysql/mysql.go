// Package mysql lets session.Open open MySQL and MariaDB databases, through go-sql-driver/mysql. Import it for that effect.
//
// The URL is mysql://USER:PASSWORD@HOST:PORT/DATABASE, with any of the driver's parameters, such as ?tls=true.
// For a Unix socket, add ?socket=PATH.
//
// By default times are written and read in UTC, an update counts the rows that it matched and not only those that it
// changed, and connecting times out after 10 seconds. A statement whose context ends is also killed on the server.
package mysql

import (
	"cmp"
	"database/sql"
	"net"
	"net/url"
	"strings"

	"github.com/go-sql-driver/mysql"
	"github.com/uptrace/bun/dialect/mysqldialect"
	"github.com/uptrace/bun/schema"

	"github.com/sesame-orm/sesame/internal/engine"
)

func init() {
	engine.RegisterOpener("mysql", engine.Opener{
		Connect: connect,
		Dialect: func() schema.Dialect { return mysqldialect.New(mysqldialect.WithTimeLocation("UTC")) },
	})
}

var defaults = map[string]string{
	"parseTime": "true", "clientFoundRows": "true", "time_zone": "'+00:00'", "timeout": engine.ConnectTimeout.String(),
}

func connect(address string, _ *engine.Config) (*sql.DB, error) {
	u, err := url.Parse(address)
	if err != nil {
		return nil, err
	}
	parameters := u.Query()
	for name, value := range defaults {
		if !parameters.Has(name) {
			parameters.Set(name, value)
		}
	}
	socket, password := parameters.Get("socket"), parameters.Get("password")
	parameters.Del("socket")
	parameters.Del("password")
	settings, err := mysql.ParseDSN("/?" + parameters.Encode())
	if err != nil {
		return nil, err
	}
	if given, ok := u.User.Password(); ok {
		password = given
	}
	settings.User, settings.Passwd, settings.DBName = u.User.Username(), password, strings.TrimPrefix(u.Path, "/")
	settings.Addr = net.JoinHostPort(cmp.Or(u.Hostname(), "127.0.0.1"), cmp.Or(u.Port(), "3306"))
	if socket != "" {
		settings.Net, settings.Addr = "unix", socket
	}
	if settings.TLSConfig != "" {
		settings.TLS = nil // parsing made it for the default host; the connector makes it again for this one
	}
	settings.Logger = &mysql.NopLogger{} // it would print the errors that it also returns
	connector, err := newKiller(settings)
	if err != nil {
		return nil, err
	}
	return sql.OpenDB(connector), nil
}
