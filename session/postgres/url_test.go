package postgres_test

import (
	"fmt"
	"net"
	"net/url"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/engine/dburl"
	"github.com/sesame-orm/sesame/internal/test/testserver"
	"github.com/sesame-orm/sesame/session"
)

func TestURLsThatPgxTakes(t *testing.T) {
	server := testserver.Postgres(t)
	folder := server.RestartPostgresWithSocket()
	_, port, err := net.SplitHostPort(server.Addr)
	require.NoError(t, err)
	t.Setenv("PGPORT", port)
	open := func(address string) (*session.Session, error) { return session.Open(t.Context(), address) }
	admin, err := open(server.URL)
	require.NoError(t, err)
	defer admin.Close()
	const password = "a[^{|}]?#\"<é>@b"
	for _, statement := range []string{
		"CREATE USER ann PASSWORD '" + password + "'",
		"COPY (VALUES ('host all ann all scram-sha-256'), ('host all all all trust'), ('local all all trust')) TO '" + folder + "/data/pg_hba.conf'",
	} {
		_, err := admin.DB().DB.ExecContext(t.Context(), statement)
		require.NoError(t, err)
	}
	server.Stop()
	server.Start()
	_, err = open("postgres://ann:wrong@" + server.Addr + "/postgres")
	require.ErrorContains(t, err, "authentication failed")

	down := testserver.FreeAddr(t)
	for _, address := range []string{
		"postgresql://postgres@" + url.PathEscape(folder) + "/postgres",
		"postgres://postgres@/postgres?host=" + folder,
		"postgres://postgres@" + server.Addr + ",localhost/postgres",
		"postgres://postgres@" + down + "," + server.Addr + "/postgres?target_session_attrs=read-write",
		"postgres://postgres@" + server.Addr + ",[::1]:" + port + "/postgres",
		"postgres://ann:" + password + "@" + server.Addr + "/postgres",
		"postgres://ann:" + password + "@" + server.Addr + "/postgres?sslmode=disable",
		"postgres://postgres@" + server.Addr + "/postgres?",
		"postgres://postgres@" + server.Addr + "?application_name=a@b#c",
	} {
		for want, open := range map[string]func(string) (*session.Session, error){
			"off": open,
			"on":  func(address string) (*session.Session, error) { return dburl.Open(address, false, open) },
		} {
			s, err := open(address)
			if assert.NoError(t, err, address) {
				readOnly, err := fluent.RawScalar[string](t.Context(), s, "SHOW transaction_read_only")
				assert.NoError(t, err, address)
				assert.Equal(t, want, readOnly, address)
				require.NoError(t, s.Close())
			}
		}
	}
}

func TestNoPartOfAMisplacedPasswordIsShown(t *testing.T) {
	down := testserver.FreeAddr(t)
	for _, form := range []string{
		"me:zebra[quilt@%s/db?sslmode=wrong", "me:zebra?quilt@%s/db?sslmode=wrong", "me:zebra#quilt@%s,%[1]s/db", "me:zebra@#quilt@%s/db",
		"me:zebra/a?quilt=b@%s/db", "me:zebra@a/quilt@%s/db", "me:zebra@a?quilt@%s/db", "me:zebra%%quilt@%s/db", "me@shop:zebra{quilt@%s/db?sslmode=wrong",
		"%s?password=zebra@quilt", "me@%s/db?password=zebra&quilt", "me@%s/db?password=zebra=quilt", "me@%s/db?password=zebra quilt",
	} {
		_, err := session.Open(t.Context(), "postgres://"+fmt.Sprintf(form, down))
		require.Error(t, err, form)
		assert.NotRegexp(t, "zebra|quilt", fmt.Sprintf("%+v", err), form)
	}
}
