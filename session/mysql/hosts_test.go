package mysql_test

import (
	"context"
	"net"
	"strings"
	"testing"
	"time"

	driver "github.com/go-sql-driver/mysql"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testserver"
	"github.com/sesame-orm/sesame/session"
)

// alias is one of several addresses for a server.
type alias struct {
	*testserver.Proxy
	addr string
}

func newAlias(t *testing.T, server *testserver.Server) alias {
	proxy := testserver.NewProxy(t, server.URL)
	return alias{proxy, strings.TrimSuffix(strings.TrimPrefix(proxy.URL, "mysql://root@"), "/test")}
}

func listing(login string, hosts ...string) string {
	return "mysql://" + login + "@" + strings.Join(hosts, ",") + "/test"
}

func TestSeveralHosts(t *testing.T) {
	server := testserver.MariaDB(t)
	execute(t, server.URL, "CREATE USER ann@localhost IDENTIFIED BY 'p,w@d'", "GRANT ALL ON test.* TO ann@localhost")
	open := func(ctx context.Context, t *testing.T, address string) *session.Session {
		s, err := session.Open(ctx, address)
		require.NoError(t, err)
		t.Cleanup(func() { assert.NoError(t, s.Close()) })
		return s
	}
	use := func(s *session.Session, limit time.Duration) error {
		ctx, cancel := context.WithTimeout(t.Context(), limit)
		defer cancel()
		_, err := fluent.RawScalar[int64](ctx, s, "SELECT 1")
		return err
	}

	t.Run("one that is down is passed over", func(t *testing.T) {
		user, err := ask(t, listing("ann:p,w@d", testserver.FreeAddr(t), server.Addr), "SELECT CURRENT_USER()")
		require.NoError(t, err)
		assert.Equal(t, "ann@localhost", user)
	})

	t.Run("the error has each one's reason", func(t *testing.T) {
		down, silent := testserver.FreeAddr(t), newAlias(t, server)
		silent.Silence()
		_, err := session.Open(t.Context(), listing("ann:s3cret", down, silent.addr)+"?timeout=2s")
		require.ErrorIs(t, err, session.ErrUnavailable)
		assert.NotErrorIs(t, err, context.DeadlineExceeded)
		assert.Regexp(t, down+": .*refused; "+silent.addr+": no answer in 1s", err.Error())
		assert.NotContains(t, err.Error(), "s3cret")
	})

	t.Run("an open session outlasts the loss of all", func(t *testing.T) {
		first, last := newAlias(t, server), newAlias(t, server)
		s := open(t.Context(), t, listing("root", first.addr, last.addr))
		first.Refuse()
		last.Refuse()
		require.ErrorIs(t, use(s, time.Minute), session.ErrUnavailable)
		err := use(s, time.Minute)
		require.ErrorIs(t, err, session.ErrUnavailable)
		assert.Regexp(t, first.addr+": .*; "+last.addr+": ", err.Error())
		last.Restore()
		assert.NoError(t, use(s, time.Minute))
	})

	t.Run("a wrong password ends the search", func(t *testing.T) {
		next := newAlias(t, server)
		_, err := session.Open(t.Context(), listing("ann:wrong", server.Addr, next.addr))
		var refusal *driver.MySQLError
		require.ErrorAs(t, err, &refusal)
		assert.EqualValues(t, 1045, refusal.Number)
		assert.ErrorContains(t, err, server.Addr)
		assert.Zero(t, next.Restore())
	})

	t.Run("a limit on connections does not move the session", func(t *testing.T) {
		execute(t, server.URL, "CREATE USER bo@localhost", "GRANT ALL ON test.* TO bo@localhost")
		next := newAlias(t, server)
		s := open(t.Context(), t, listing("bo", server.Addr, next.addr))
		ctx, tx, err := s.Begin(t.Context())
		require.NoError(t, err)
		execute(t, server.URL, "ALTER USER bo@localhost WITH MAX_USER_CONNECTIONS -1")
		require.ErrorIs(t, use(s, time.Minute), session.ErrUnavailable)
		_, err = fluent.RawScalar[int64](ctx, s, "SELECT 1")
		assert.NoError(t, err)
		assert.NoError(t, tx.Commit())
		assert.Zero(t, next.Restore())
	})

	t.Run("a silent one gets a share of the deadline, once", func(t *testing.T) {
		silent := newAlias(t, server)
		silent.Silence()
		ctx, cancel := context.WithTimeout(t.Context(), 9*time.Second)
		defer cancel()
		s := open(ctx, t, listing("root", silent.addr, server.Addr)+"?timeout=1h")
		s.DB().SetMaxIdleConns(0)
		for range 3 {
			require.NoError(t, use(s, time.Minute))
		}
	})

	t.Run("one that falls silent is left, although each caller gives up first", func(t *testing.T) {
		for _, idle := range []int{0, 1} {
			first, last := newAlias(t, server), newAlias(t, server)
			s := open(t.Context(), t, listing("root", first.addr, last.addr)+"?timeout=4s")
			s.DB().SetMaxIdleConns(idle) // so the caller waits for a new connection, or for its statement
			first.Silence()
			require.ErrorIs(t, use(s, 100*time.Millisecond), context.DeadlineExceeded)
			require.Eventually(t, func() bool { return last.Restore().Requests > 0 }, time.Minute, 10*time.Millisecond, "no caller need ask")
			require.Eventually(t, func() bool { return use(s, time.Second) == nil }, time.Minute, 10*time.Millisecond)
			first.Refuse() // Close would wait for the KILL
		}
	})

	t.Run("TLS checks each one's own name", func(t *testing.T) {
		certificates := server.RestartMariaDBWithTLS()
		_, port, err := net.SplitHostPort(server.Addr)
		require.NoError(t, err)
		parameters := "?ssl-mode=VERIFY_IDENTITY&ssl-ca=" + certificates.CA
		version, err := ask(t, listing("root", server.Addr, "localhost:"+port)+parameters, tlsVersion)
		require.NoError(t, err)
		assert.Contains(t, version, "TLS")
		_, err = ask(t, listing("root", server.Addr, server.Addr)+parameters, tlsVersion)
		assert.ErrorContains(t, err, "certificate")
	})
}
