// Package postgres lets session.Open open PostgreSQL databases, through pgx. Import it for that effect.
//
// The URL is postgres://USER:PASSWORD@HOST:PORT/DATABASE, with any of pgx's parameters, such as ?sslmode=require.
// It may list several hosts, as in h1:5432,h2, or name a socket's folder, as in %2Fvar%2Frun%2Fpostgresql.
// The PG* environment variables fill in what it leaves out. Connecting times out after 10 seconds unless connect_timeout is set.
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
	engine.RegisterOpener("postgres", engine.Opener{Connect: connect, Dialect: func(string) schema.Dialect { return pgdialect.New() }})
	drivers.RegisterNative(stdlib.GetDefaultDriver(), runNatively)
	drivers.RegisterPipeline(stdlib.GetDefaultDriver(), runTogether)
}

func connect(url string, config *engine.Config) (*sql.DB, error) {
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
	return stdlib.OpenDB(*settings), nil
}
