// Package postgres lets session.Open open PostgreSQL databases, through pgx. Import it for that effect.
//
// The URL is postgres://USER:PASSWORD@HOST:PORT/DATABASE, with any of pgx's parameters, such as ?sslmode=require.
// It may list several hosts, as in h1:5432,h2, or name a socket's folder, as in %2Fvar%2Frun%2Fpostgresql.
// The PG* environment variables fill in what it leaves out. Connecting times out after 10 seconds unless connect_timeout is set.
//
// Among several hosts the session finds the primary, and follows it through a failover. It uses a standby only until it has
// first reached a primary. Set target_session_attrs to choose otherwise. A replica's URL takes the first host that answers.
//
// Import it for session.New on pgx too. Rows are then read without database/sql in between, which is faster.
package postgres

import (
	"database/sql"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/uptrace/bun/dialect/pgdialect"
	"github.com/uptrace/bun/schema"

	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/engine/drivers"
)

func init() {
	engine.RegisterOpener("postgres", engine.Opener{
		Connect: connect, ConnectReplica: connectReplica,
		Dialect: func(string) schema.Dialect { return pgdialect.New() },
	})
	drivers.RegisterNative(stdlib.GetDefaultDriver(), runNatively)
	drivers.RegisterPipeline(stdlib.GetDefaultDriver(), runTogether)
}

func connect(url string, config *engine.Config) (*sql.DB, error) {
	settings, err := parse(url, config)
	if err != nil {
		return nil, err
	}
	c := newConnector(settings)
	c.wantsPrimary = len(c.hosts) > 1 && !saysWhichHost(url, settings)
	if config.Store != nil {
		c.onNewPrimary = config.NoteNewPrimary
	}
	return sql.OpenDB(c), nil
}

func connectReplica(url string, config *engine.Config) (*sql.DB, error) {
	settings, err := parse(url, config)
	if err != nil {
		return nil, err
	}
	return sql.OpenDB(newConnector(settings)), nil
}

func parse(url string, config *engine.Config) (*pgx.ConnConfig, error) {
	settings, err := pgx.ParseConfig(url)
	if err != nil {
		return nil, err
	}
	if settings.ConnectTimeout == 0 {
		settings.ConnectTimeout = engine.ConnectTimeout
	}
	if config.Statements == 0 && settings.DefaultQueryExecMode == pgx.QueryExecModeCacheStatement {
		// Each round trip then stands alone, so PgBouncer may give each to another server connection.
		settings.DefaultQueryExecMode = pgx.QueryExecModeCacheDescribe
	} else if config.Statements > 0 && !strings.Contains(url, "statement_cache_capacity") {
		settings.StatementCacheCapacity = config.Statements
	}
	settings.OnNotice = failUnconfirmedCommit
	return settings, nil
}
