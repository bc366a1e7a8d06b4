package testserver

import (
	"os"
	"strings"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
)

// ask runs a statement that returns one boolean.
func (s *Server) ask(statement string) bool {
	s.t.Helper()
	opened, err := session.Open(s.t.Context(), s.URL)
	require.NoError(s.t, err)
	defer opened.Close()
	answer, err := fluent.RawScalar[bool](s.t.Context(), opened, statement)
	require.NoError(s.t, err, statement)
	return answer
}

// WaitForStandby makes each commit on a server from Postgres wait until a standby has it.
func (s *Server) WaitForStandby() {
	s.t.Helper()
	s.run(Tool(s.t, "psql"), "--no-psqlrc", s.URL, "--command=ALTER SYSTEM SET synchronous_standby_names = '*'", "--command=SELECT pg_reload_conf()")
	await(s.t, "the standby is synchronous", func() bool {
		return s.ask("SELECT count(*) = 1 FROM pg_stat_replication WHERE sync_state = 'sync' AND state = 'streaming'")
	})
}

// Promote makes a server from Replica a primary.
func (s *Server) Promote() {
	s.t.Helper()
	require.True(s.t, s.ask("SELECT pg_promote()"))
}

// Follow starts a PostgreSQL server that has stopped as a standby of another, on its old port.
func (s *Server) Follow(primary *Server) {
	s.t.Helper()
	require.NoError(s.t, os.RemoveAll(s.path("data")))
	s.copyPostgres(primary)
	s.Start()
}

func (s *Server) copyPostgres(primary *Server) {
	s.t.Helper()
	s.run(Tool(s.t, "pg_basebackup"), "--pgdata=data", "--dbname="+primary.URL, "--write-recovery-conf", "--checkpoint=fast", "--no-sync")
}

// PostgresURL returns one URL for the hosts of several, in their order.
func PostgresURL(urls ...string) string {
	var hosts []string
	for _, url := range urls {
		_, rest, _ := strings.Cut(url, "@")
		host, _, _ := strings.Cut(rest, "/")
		hosts = append(hosts, host)
	}
	return "postgres://postgres@" + strings.Join(hosts, ",") + "/postgres?sslmode=disable"
}
