package testserver

import (
	"cmp"
	"context"
	"fmt"
	"net/url"
	"os"
	"strings"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/session"
	_ "github.com/sesame-orm/sesame/session/mysql" // to see when a server is ready
	_ "github.com/sesame-orm/sesame/session/postgres"
)

func (s *Server) startDatabase(url string, command ...string) *Server {
	s.t.Helper()
	s.URL, s.command = url, command
	s.ready = func(ctx context.Context) error {
		opened, err := session.Open(ctx, url)
		if err != nil {
			return err
		}
		return opened.Close()
	}
	s.Start()
	return s
}

// Postgres starts an empty PostgreSQL server.
func Postgres(t testing.TB) *Server {
	t.Helper()
	s := newServer(t, "postgres")
	s.run(Tool(t, "initdb"), "--pgdata=data", "--username=postgres", "--auth=trust", "--encoding=UTF8", "--no-locale", "--no-sync")
	return s.startPostgres()
}

// Replica starts a streaming replica of a server from Postgres.
func Replica(t testing.TB, primary *Server) *Server {
	t.Helper()
	s := newServer(t, "postgres")
	s.copyPostgres(primary)
	return s.startPostgres()
}

func (s *Server) startPostgres() *Server {
	s.stop = syscall.SIGQUIT // a kill would leave its other processes behind
	return s.startDatabase("postgres://postgres@"+s.Addr+"/postgres?sslmode=disable",
		Tool(s.t, "postgres"), "-D", "data", "-h", "127.0.0.1", "-p", portOf(s.Addr), "--unix_socket_directories=",
		"--fsync=off", "--shared_buffers=16MB", "--wal_retrieve_retry_interval=100ms", "--wal_keep_size=64MB")
}

// MariaDB starts an empty MariaDB server. Unlike a usual one, it rolls back a transaction whose wait for a lock fails.
func MariaDB(t testing.TB) *Server {
	t.Helper()
	s := newServer(t, "mysql")
	s.installMariaDB()
	return s.startDatabase("mysql://root@"+s.Addr+"/test", append(s.mariaDBCommand(), "--innodb-rollback-on-timeout")...)
}

// mariaDBProgram returns the command of one of MariaDB's programs, on this server's files.
func (s *Server) mariaDBProgram(name string) []string {
	return []string{
		Tool(s.t, name), "--no-defaults", "--datadir=" + s.path("data"), "--innodb-log-file-size=8M", "--innodb-buffer-pool-size=32M",
		"--tmpdir=" + s.dir, // on starting it deletes the temporary tables that it finds there, another server's too
	}
}

func (s *Server) installMariaDB() {
	s.run(append(s.mariaDBProgram("mariadb-install-db"), "--auth-root-authentication-method=normal")...)
}

func (s *Server) mariaDBCommand() []string {
	return append(s.mariaDBProgram("mariadbd"),
		"--bind-address=127.0.0.1", "--port="+portOf(s.Addr), "--socket="+s.path("socket"), "--character-set-server=utf8mb4")
}

// Each transaction gets the next server connection, and whatever it leaves there is discarded,
// so a client that relies on a session's state fails at once and not by chance.
const pgBouncerSettings = `[databases]
* = host=%s port=%s user=%s %s
[pgbouncer]
listen_addr = 127.0.0.1
listen_port = %s
unix_socket_dir =
auth_type = any
pool_mode = transaction
default_pool_size = %d
max_client_conn = 1000
server_round_robin = 1
server_reset_query = DISCARD ALL
server_reset_query_always = 1
log_connections = 0
log_disconnections = 0
`

// PgBouncer starts a pooler in transaction mode for all the databases of the PostgreSQL server at a URL.
func PgBouncer(t testing.TB, server string, poolSize int) *Server {
	t.Helper()
	program, s := Tool(t, "pgbouncer"), newServer(t, "postgres")
	u, err := url.Parse(server)
	require.NoError(t, err)
	password, given := u.User.Password()
	if given {
		password = "password='" + strings.ReplaceAll(password, "'", "''") + "'"
	}
	settings := fmt.Sprintf(pgBouncerSettings, u.Hostname(), cmp.Or(u.Port(), "5432"), u.User.Username(), password, portOf(s.Addr), poolSize)
	require.NoError(t, os.WriteFile(s.path("pgbouncer.ini"), []byte(settings), 0o600))
	giveTo(t, s.account, s.path("pgbouncer.ini"))
	u.Host = s.Addr
	u.RawQuery = "sslmode=disable"
	return s.startDatabase(u.String(), program, "pgbouncer.ini")
}
