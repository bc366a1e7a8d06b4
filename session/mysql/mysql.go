// Package mysql lets session.Open open MySQL and MariaDB databases, through go-sql-driver/mysql. Import it for that effect.
//
// The URL is mysql://USER:PASSWORD@HOST:PORT/DATABASE, with any of the driver's parameters, such as ?tls=true.
// For a Unix socket, add ?socket=PATH. TLS may also be asked for as hosting providers spell it, such as ?ssl-mode=REQUIRED,
// ?sslaccept=strict or ?sslmode=verify-full&sslrootcert=ca.pem; docs/databases.md lists the spellings.
//
// The URL may list several hosts, as in h1:3306,h2,[::1]:3307. The session uses the first that answers, is ready and takes
// writes, and keeps to it until it fails. On a Galera node, each statement first waits for the commits of the other nodes,
// unless the URL sets wsrep_sync_wait. See docs/clusters.md.
//
// By default times are written and read in UTC (?loc= names another zone, for bun too), an update counts the rows that it matched and not only those that it
// changed, and connecting times out after 10 seconds. A statement whose context ends is also killed on the server.
package mysql

import (
	"database/sql"
	"errors"
	"time"

	"github.com/go-sql-driver/mysql"
	"github.com/uptrace/bun/dialect/mysqldialect"
	"github.com/uptrace/bun/schema"

	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/engine/dburl"
)

func init() {
	engine.RegisterOpener("mysql", engine.Opener{
		Connect:        connect,
		ConnectReplica: connectReplica,
		Dialect:        dialectFor,
	})
}

// dialectFor has bun write times in the zone in which the driver reads them.
func dialectFor(address string) schema.Dialect {
	zone := time.UTC
	if settings, err := settingsOf(dburl.EachHost(address)[0]); err == nil {
		zone = settings.Loc
	}
	return mysqldialect.New(mysqldialect.WithTimeLocation(zone.String()))
}

func connect(address string, config *engine.Config) (*sql.DB, error) {
	hosts, err := hostsOf(address)
	if err != nil {
		return nil, err
	}
	if len(hosts) == 1 {
		return sql.OpenDB(hosts[0]), nil
	}
	list := newHostList(hosts, !hosts[0].onlyReads())
	list.onMove = config.NoteNewPrimary
	config.LastMove = list.lastMove
	return sql.OpenDB(list), nil
}

func connectReplica(address string, _ *engine.Config) (*sql.DB, error) {
	hosts, err := hostsOf(address)
	if err != nil {
		return nil, err
	}
	if len(hosts) == 1 {
		return sql.OpenDB(hosts[0]), nil
	}
	return sql.OpenDB(newHostList(hosts, false)), nil
}

func hostsOf(address string) ([]*host, error) {
	var all []*mysql.Config
	for _, one := range dburl.EachHost(address) {
		settings, err := settingsOf(one)
		if err != nil {
			return nil, err
		}
		settings.Logger = &mysql.NopLogger{} // it would print the errors that it also returns
		all = append(all, settings)
	}
	if len(all) > 1 && all[0].Net == "unix" {
		return nil, errors.New("the URL has both a socket and several hosts")
	}
	var hosts []*host
	for _, settings := range all {
		k, err := newKiller(settings)
		if err != nil {
			return nil, err
		}
		hosts = append(hosts, &host{killer: k, settings: settings})
	}
	return hosts, nil
}
