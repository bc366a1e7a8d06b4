// Package sqlserver lets session.Open open SQL Server databases, through go-mssqldb. Import it for that effect.
//
// The URL is sqlserver://USER:PASSWORD@HOST:PORT?database=NAME, with any of the driver's parameters.
// Sesame's SQL needs SQL Server 2016 or later. It is checked as text, and has not been run against a server.
package sqlserver

import (
	"database/sql"

	mssql "github.com/microsoft/go-mssqldb"
	"github.com/uptrace/bun/dialect/mssqldialect"
	"github.com/uptrace/bun/schema"

	"github.com/sesame-orm/sesame/internal/engine"
)

func init() {
	engine.RegisterOpener("sqlserver", engine.Opener{Connect: connect, Dialect: func(string) schema.Dialect { return mssqldialect.New() }})
}

func connect(url string, _ *engine.Config) (*sql.DB, error) {
	connector, err := mssql.NewConnector(url)
	if err != nil {
		return nil, err
	}
	return sql.OpenDB(connector), nil
}
