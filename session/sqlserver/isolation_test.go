package sqlserver_test

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"
	"github.com/uptrace/bun/dialect/mssqldialect"

	"github.com/sesame-orm/sesame/session"
)

// server stands in for SQL Server, which these tests cannot run. Its connections keep the isolation level that a
// transaction set, as the real one's do.
type server struct {
	refusesReset, silent bool
	connections          int
}

type connection struct {
	driver.Conn
	server *server
	level  sql.IsolationLevel
	txDone <-chan struct{}
}

func (*server) Driver() driver.Driver { return serverless{} }

type serverless struct{ driver.Driver }

func (s *server) Connect(context.Context) (driver.Conn, error) {
	s.connections++
	return &connection{server: s, level: sql.LevelReadCommitted}, nil
}

func (*connection) Close() error                       { return nil }
func (*connection) Commit() error                      { return nil }
func (*connection) IsValid() bool                      { return true }
func (*connection) ResetSession(context.Context) error { return nil }

// Rollback on a silent server waits for the transaction's context, as the real driver's does.
func (c *connection) Rollback() error {
	if c.server.silent {
		<-c.txDone
		return driver.ErrBadConn
	}
	return nil
}

func (c *connection) BeginTx(ctx context.Context, options driver.TxOptions) (driver.Tx, error) {
	c.txDone = ctx.Done()
	if level := sql.IsolationLevel(options.Isolation); level != sql.LevelDefault {
		c.level = level
	}
	return c, nil
}

func (c *connection) ExecContext(_ context.Context, query string, _ []driver.NamedValue) (driver.Result, error) {
	if c.server.refusesReset || query != "SET TRANSACTION ISOLATION LEVEL READ COMMITTED" {
		return nil, errors.New("refused")
	}
	c.level = sql.LevelReadCommitted
	return driver.ResultNoRows, nil
}

// versionless does not ask the server for its version.
type versionless struct{ *mssqldialect.Dialect }

func (versionless) Init(*sql.DB) {}

func TestAnIsolationLevelEndsWithItsTransaction(t *testing.T) {
	errUndo := errors.New("undo")
	for name, c := range map[string]struct {
		want                 error
		refusesReset, silent bool
		connections          int
	}{
		"commit":          {connections: 1},
		"rollback":        {want: errUndo, connections: 1},
		"cancellation":    {want: context.Canceled, connections: 1},
		"a silent server": {want: context.Canceled, silent: true, connections: 2},
		"the reset fails": {refusesReset: true, connections: 2},
	} {
		t.Run(name, func(t *testing.T) {
			standIn := &server{refusesReset: c.refusesReset, silent: c.silent}
			pool := sql.OpenDB(standIn)
			pool.SetMaxOpenConns(1)
			defer pool.Close()
			s, err := session.New(bun.NewDB(pool, versionless{mssqldialect.New()}))
			require.NoError(t, err)

			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			err = s.InTx(ctx, func(context.Context) error {
				if errors.Is(c.want, context.Canceled) {
					cancel()
					return nil
				}
				return c.want
			}, session.Isolation(sql.LevelSerializable))
			require.ErrorIs(t, err, c.want)

			next, err := pool.Conn(t.Context())
			require.NoError(t, err)
			defer next.Close()
			var level sql.IsolationLevel
			require.NoError(t, next.Raw(func(conn any) error {
				level = conn.(*connection).level
				return nil
			}))
			require.Equal(t, sql.LevelReadCommitted, level)
			require.Equal(t, c.connections, standIn.connections)
		})
	}
}
