package mysql_test

import (
	"context"
	"net/url"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	driver "github.com/go-sql-driver/mysql"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/engine/dburl"
	"github.com/sesame-orm/sesame/internal/test/testserver"
	"github.com/sesame-orm/sesame/session"
)

const tlsVersion = "SELECT variable_value FROM information_schema.session_status WHERE variable_name = 'Ssl_version'"

// ask opens a URL as a program does and as the command does, which must agree, and returns the answer to a query.
func ask(t *testing.T, address, query string) (string, error) {
	t.Helper()
	open := func(address string) (*session.Session, error) { return session.Open(t.Context(), address) }
	readOnly, commandErr := dburl.Open(address, false, open)
	if commandErr == nil {
		defer readOnly.Close()
	}
	s, err := open(address)
	require.Equal(t, err == nil, commandErr == nil, "%s: %v, but for the command %v", address, err, commandErr)
	if err != nil {
		return "", err
	}
	defer s.Close()
	return fluent.RawScalar[string](t.Context(), s, query)
}

func execute(t *testing.T, address string, statements ...string) {
	t.Helper()
	s, err := session.Open(t.Context(), address)
	require.NoError(t, err)
	defer s.Close()
	for _, statement := range statements {
		_, err := s.DB().DB.ExecContext(t.Context(), statement)
		require.NoError(t, err)
	}
}

// What a URL checks of the server's certificate.
var (
	checksNothing = []string{
		"ssl-mode=REQUIRED", "sslmode=require", "sslMode=REQUIRED", "ssl_mode=required", "sslMode=trust", "sslaccept=accept_invalid_certs",
		"useSSL=true&requireSSL=false", "ssl=true&verifyServerCertificate=false", `ssl={"rejectUnauthorized":false}`, "tls=skip-verify",
		"ssl-mode=REQUIRED&allowFallbackToPlaintext=true", "ssl-mode=REQUIRED&tls=preferred", "sslmode=require&sslmode=prefer",
		"sslaccept=accept_invalid_certs&sslcert=$CA", "enabledTLSProtocols=TLSv1.2,TLSv1.3",
	}
	checksCA = []string{
		"ssl-mode=VERIFY_CA&ssl-ca=$CA", "sslmode=verify-ca&sslrootcert=$CA", "ssl-ca=$CA", "sslcert=$CA", "ssl-mode=REQUIRED&ssl-ca=$CA",
		"ssl-mode=PREFERRED&ssl-ca=$CA", "ssl_verify_cert=true&ssl_ca=$CA", "ssl-mode=VERIFY_CA&ssl-capath=$FOLDER",
	}
	checksName = []string{
		"ssl-mode=VERIFY_IDENTITY&ssl-ca=$CA", "sslmode=verify-full&sslrootcert=$CA", "sslaccept=strict&sslcert=$CA", "tls=true&ssl-ca=$CA",
		"ssl=true&sslca=$CA", `ssl={"rejectUnauthorized":true}&ssl-ca=$CA`, "ssl_ca=$CA&ssl_verify_cert=true&ssl_verify_identity=true",
		"sslMode=verify-full&serverSslCert=$CA", "sslmode=verify-full&sslaccept=accept_invalid_certs&ssl-ca=$CA",
	}
	checksBySystemCAs = []string{
		"sslaccept=strict", "ssl-mode=VERIFY_IDENTITY", "ssl-mode=VERIFY_CA", "sslrootcert=system", "ssl=true", "tls=true", "TLS=true",
		`ssl={"rejectUnauthorized":true}`, "useSSL=true&verifyServerCertificate=true",
	}
)

// withCA fills in a CA's file, or a folder that holds only that CA.
func withCA(t *testing.T, query, file string) string {
	t.Helper()
	folder := t.TempDir()
	require.NoError(t, os.Symlink(file, filepath.Join(folder, "ca.pem")))
	return strings.NewReplacer("$CA", url.QueryEscape(file), "$FOLDER", url.QueryEscape(folder)).Replace(query)
}

func TestTLSAsProvidersSpellIt(t *testing.T) {
	server := testserver.MariaDB(t)
	execute(t, server.URL,
		"DELETE FROM mysql.global_priv WHERE user = ''", "FLUSH PRIVILEGES",
		"CREATE USER ann IDENTIFIED BY 'zebra' REQUIRE SSL", "GRANT ALL ON test.* TO ann",
		"CREATE USER bob REQUIRE X509", "GRANT ALL ON test.* TO bob")
	byAddress := "mysql://ann:zebra@" + server.Addr + "/test?"
	byName := strings.Replace(byAddress, "127.0.0.1", "localhost", 1)

	t.Run("a server without TLS gets no login", func(t *testing.T) {
		for _, query := range append(checksBySystemCAs, checksNothing...) {
			if !strings.Contains(query, "$CA") {
				_, err := ask(t, byName+query, tlsVersion)
				assert.ErrorIs(t, err, driver.ErrNoTLS, query)
			}
		}
		version, err := ask(t, server.URL+"?ssl-mode=PREFERRED", tlsVersion)
		require.NoError(t, err)
		assert.Empty(t, version)
	})

	files := server.RestartMariaDBWithTLS()
	connects := func(t *testing.T, address string) {
		t.Helper()
		version, err := ask(t, address, tlsVersion)
		assert.NoError(t, err, address)
		assert.Contains(t, version, "TLS", address)
	}
	refuses := func(t *testing.T, address, reason string) {
		t.Helper()
		_, err := ask(t, address, tlsVersion)
		require.ErrorContains(t, err, reason, address)
		assert.NotContains(t, err.Error(), "zebra")
	}
	t.Run("any certificate", func(t *testing.T) {
		for _, query := range append(checksNothing, "ssl-mode=PREFERRED", "sslmode=prefer") {
			connects(t, byAddress+withCA(t, query, files.OtherCA))
		}
	})
	t.Run("the CA", func(t *testing.T) {
		for _, query := range checksCA {
			connects(t, byAddress+withCA(t, query, files.CA))
			refuses(t, byName+withCA(t, query, files.OtherCA), "unknown authority")
		}
	})
	t.Run("the CA and the name", func(t *testing.T) {
		for _, query := range checksName {
			connects(t, byName+withCA(t, query, files.CA))
			refuses(t, byAddress+withCA(t, query, files.CA), "certificate for 127.0.0.1")
			refuses(t, byName+withCA(t, query, files.OtherCA), "unknown authority")
		}
		for _, query := range checksBySystemCAs {
			refuses(t, byName+query, "failed to verify certificate")
		}
	})
	t.Run("off", func(t *testing.T) {
		for _, query := range []string{"", "ssl-mode=DISABLED", "sslmode=disable&sslrootcert=gone", "ssl=false", "useSSL=false&verifyServerCertificate=false"} {
			version, err := ask(t, server.URL+"?"+query, tlsVersion)
			assert.NoError(t, err, query)
			assert.Empty(t, version, query)
		}
	})
	t.Run("a client's certificate", func(t *testing.T) {
		address := "mysql://bob@" + server.Addr + "/test?ssl-ca=" + files.CA
		refuses(t, address, "Access denied")
		connects(t, address+"&ssl-cert="+files.ClientCert+"&ssl-key="+files.ClientKey)
	})
	t.Run("a version", func(t *testing.T) {
		version, err := ask(t, byAddress+"ssl-mode=REQUIRED&tls-version=TLSv1.2", tlsVersion)
		require.NoError(t, err)
		assert.Equal(t, "TLSv1.2", version)
	})
	t.Run("an abandoned statement is killed", func(t *testing.T) {
		s, err := session.Open(t.Context(), byAddress+"ssl-mode=REQUIRED")
		require.NoError(t, err)
		defer s.Close()
		ctx, cancel := context.WithTimeout(t.Context(), 300*time.Millisecond)
		defer cancel()
		_, err = s.DB().ExecContext(ctx, "DO BENCHMARK(10000000000, MD5('x'))")
		require.Error(t, err)
		assert.Eventually(t, func() bool {
			running, err := fluent.RawScalar[int](t.Context(), s, "SELECT COUNT(*) FROM information_schema.processlist WHERE info LIKE 'DO %'")
			return err == nil && running == 0
		}, 10*time.Second, 20*time.Millisecond)
	})
}

func TestWrongParametersAreRefusedBeforeConnecting(t *testing.T) {
	notes := filepath.Join(t.TempDir(), "notes.txt")
	require.NoError(t, os.WriteFile(notes, []byte("no certificate"), 0o600))
	for query, want := range map[string]string{
		"ssl-mode=REQUIRD":                   `ssl-mode is "REQUIRD", and must be DISABLED, PREFERRED, REQUIRED`,
		"sslmode=":                           `sslmode is ""`,
		"sslaccept=loose":                    "strict or accept_invalid_certs",
		"useSSL=maybe":                       "true or false",
		`ssl={"passphrase":"zebra"}`:         "takes no JSON but",
		"sslidentity=a.p12":                  "sslidentity is not supported",
		"sslpassword=zebra":                  "sslpassword is not supported",
		"ssl-mode=REQUIRED&tls=false":        "both on and off",
		"ssl-mode=REQUIRED&tls=mine":         `tls is "mine"`,
		"ssl-mode=REQUIRED;charset=utf8":     "malformed",
		"charset=utf8&amp;ssl-mode=REQUIRED": "malformed",
		"ssl-ca=":                            "must be a path",
		"ssl-ca=a&sslrootcert=b":             "another path",
		"ssl-ca=" + notes + ".gone":          "read the CA's certificate",
		"ssl-ca=" + notes:                    "holds no certificate",
		"ssl-capath=" + filepath.Dir(notes):  "holds no certificate",
		"ssl-key=" + notes:                   "needs ssl-cert",
		"ssl-cert=a&ssl-key=b":               "read the client's certificate",
		"tls-version=TLSv1.1":                "must allow TLSv1.2",
		"strict=true":                        "sql_mode",
	} {
		_, err := ask(t, "mysql://ann:zebra@"+testserver.FreeAddr(t)+"/test?"+query, tlsVersion)
		require.ErrorContains(t, err, want, query)
		assert.NotErrorIs(t, err, session.ErrUnavailable, query)
		assert.NotContains(t, err.Error(), "zebra", query)
	}
}

func TestURLsAsProvidersGiveThem(t *testing.T) {
	const password = `a[^{|}]"<é> @b`
	server := testserver.MariaDB(t)
	execute(t, server.URL,
		"DELETE FROM mysql.global_priv WHERE user = ''", "FLUSH PRIVILEGES",
		"CREATE USER 'ann@shop' IDENTIFIED BY '"+password+"'", "GRANT ALL ON test.* TO 'ann@shop'")
	socket, err := ask(t, server.URL, "SELECT @@socket")
	require.NoError(t, err)
	for _, c := range []struct{ address, query, want string }{
		{server.URL + "?charset=utf8mb4,utf8", "SELECT @@character_set_client", "utf8mb4"},
		{server.URL + "?charset=unknown%2Clatin1", "SELECT @@character_set_client", "latin1"},
		{server.URL + "?sql_mode='ANSI_QUOTES,STRICT_ALL_TABLES'", "SELECT @@sql_mode", "ANSI_QUOTES,STRICT_ALL_TABLES"},
		{server.URL + "?reconnect=true", "SELECT DATABASE()", "test"},
		{"mysql://ann@shop:" + password + "@" + server.Addr + "/test", "SELECT CURRENT_USER()", "ann@shop@%"},
		{"mysql://" + server.Addr + "/test?user=ann@shop&password=" + url.QueryEscape(password), "SELECT CURRENT_USER()", "ann@shop@%"},
		{"mysql://root@/test?unix_socket=" + socket, "SELECT @@socket", socket},
	} {
		got, err := ask(t, c.address, c.query)
		assert.NoError(t, err, c.address)
		assert.Equal(t, c.want, got, c.address)
	}
}
