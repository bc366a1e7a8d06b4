package autoquery_test

import (
	"bytes"
	"errors"
	"log/slog"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/cache"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

type members = fluent.Query[Member]

// probes use a column, here @, in every way that a request can.
var probes = strings.Fields(`
	/members?@=a /members?@s=a /members?@StartsWith=z /members?min@=a /members?@>a /members?member@=a /members?@IsNull
	/members?orderBy=@ /members?orderByDesc=-@ /members?fields=@ /members?fields=DISTINCT+@ /members.csv?fields=@
	/members?include=MAX(@) /members?include=COUNT(DISTINCT+@) /members?include=FIRST(@) /members?include=TOP(@)
	/tickets?member.@=a /tickets?orderBy=member.@ /tickets?fields=member.@ /tickets?include=MIN(member.@)
	/members?tickets.member.@Contains=a /joined?@=a /joined?member@=a /joined?orderBy=@ /joined?include=MAX(member@)`)

// withoutSecrets serves the same tables through models that do not have the hidden columns at all.
func withoutSecrets(t *testing.T, s *session.Session, mode autoquery.Option) *autoquery.API {
	t.Helper()
	api := autoquery.New(s, mode)
	require.NoError(t, errors.Join(
		autoquery.Expose[publicTicket](api, "/tickets", autoquery.Open("*")),
		autoquery.Expose[publicTicket](api, "/joined", autoquery.Join("Member")),
		autoquery.Expose[publicMember](api, "/members", autoquery.Open("*")),
	))
	return api
}

type publicMember struct {
	bun.BaseModel `bun:"table:members"`

	ID       int64 `bun:",pk"`
	TenantID int64 `json:"-"`
	Name     string
	Home     Place          `bun:"embed:home_"`
	Tickets  []publicTicket `bun:"rel:has-many,join:id=member_id"`
}

type publicTicket struct {
	Ticket `bun:",extend"`

	Member *publicMember `bun:"rel:belongs-to,join:member_id=id"`
}

// checkTakenAsUnknown proves that the endpoint itself answered a probe, and as it does for a name that it does not know.
// Two equal answers alone could be two 404s.
func checkTakenAsUnknown(c caller, url string, compatible bool) {
	c.t.Helper()
	passedOver := compatible && !strings.Contains(url, "orderBy") && !strings.Contains(url, "fields=")
	if !passedOver {
		assert.Equal(c.t, "UnknownArgument", c.send(http.StatusBadRequest, http.MethodGet, url, "").ResponseStatus.ErrorCode, url)
		return
	}
	path, _, _ := strings.Cut(url, "?")
	unfiltered := c.get(path)
	require.NotEmpty(c.t, unfiltered.Results, path)
	assert.Equal(c.t, unfiltered.text(), c.get(url).text(), url)
}

func checkHiddenColumns(t *testing.T, _ *testdb.DB, s *session.Session) {
	for compatible, mode := range map[bool]autoquery.Option{false: {}, true: autoquery.Compatible()} {
		api := autoquery.New(s, mode, quiet)
		require.NoError(t, autoquery.Expose[Ticket](api, "/tickets", autoquery.Open("*")))
		require.NoError(t, autoquery.Expose[Ticket](api, "/joined", autoquery.Join("Member")))
		require.NoError(t, autoquery.Expose[Member](api, "/members", autoquery.Open("*"), autoquery.Hide("email")))
		c := caller{t, api, 1}

		twin := caller{t, withoutSecrets(t, s, mode), 1}
		for _, probe := range probes {
			for _, hidden := range []string{"password", "email"} {
				url := strings.ReplaceAll(probe, "@", hidden)
				assert.Equal(t, twin.try(url), c.try(url), url)
				checkTakenAsUnknown(c, url, compatible)
			}
			// The probe works on a visible column. Only Compatible opens the columns of a joined table.
			if compatible || !strings.HasPrefix(probe, "/joined") {
				c.get(strings.ReplaceAll(probe, "@", "name"))
			}
		}
		for _, url := range []string{
			"/api", "/members", "/members/1", "/members.csv", "/members.jsonl", "/members?fields=*", "/tickets?fields=member.*",
			"/tickets?include=member.tickets.member", "/tickets.csv?include=member", "/joined?fields=*",
		} {
			assert.NotRegexp(t, "(?i)password|secret|email|@a", c.get(url).text(), url)
		}
	}

	api := autoquery.New(s)
	require.NoError(t, autoquery.Expose[Member](api, "/open"))
	require.NoError(t, autoquery.Expose[Member](api, "/keyless", autoquery.Hide("id")))
	for route, key := range map[string]string{"/by-name": "Name", "/by-password": "Password"} {
		require.NoError(t, autoquery.Expose[Member](api, route, autoquery.Hook(func(_ *autoquery.Request, q members) (members, error) {
			return q.OrderBy(key), nil
		})))
	}
	c := caller{t, api, 1}
	assert.Contains(t, c.get("/by-name?take=1").Next, "cursor=")
	_, cursor, _ := strings.Cut(c.get("/open?take=1").Next, "cursor=")
	for route, want := range map[string]string{"/keyless": "Ann Bob", "/by-password": "Bob Ann"} {
		got, links := c.all(route+"?take=1", "name")
		assert.Equal(t, want, got)
		assert.Equal(t, []string{route + "?take=1&skip=1"}, links)
		c.refused(route + "?cursor=" + cursor)
	}
	c.refused("/keyless?ids=1")
	c.send(404, "GET", "/keyless/1", "")
}

func checkTenants(t *testing.T, _ *testdb.DB, s *session.Session) {
	c := deskAPI(t, s)
	for _, url := range []string{
		"/tickets?include=member.tickets,MAX(title),MAX(member.name),TOP(title),TOP(member.name)", "/members?include=tickets.member",
		"/tickets.csv?include=member", "/tickets?fields=DISTINCT+title", "/tickets?tenantId=2", "/members/1/tickets",
	} {
		assert.NotRegexp(t, "Foreign|Deleted", c.get(url).text(), url)
	}
	for _, url := range []string{"/tickets?member.name=Foreign", "/members?tickets.title=Foreign", "/members?tickets.title=Deleted"} {
		assert.Empty(t, c.get(url).Results, url)
	}
	c.send(404, "GET", "/tickets/6", "")
	assert.Equal(t, "1", deskAPI(t, s, autoquery.Or()).get("/tickets?id=1&title=Foreign&title=Deleted").ids())
	assert.Equal(t, "6", caller{t, c.handler, 2}.get(c.get("/tickets?take=1").Next).ids(), "a cursor carries no rights")
	caller{t, c.handler, 0}.send(401, "GET", "/tickets", "")
}

func TestCacheIsPerTenantAndFollowsCommits(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		s := helpDesk(db, session.WithCache(cache.Memory(1<<20)))
		first := deskAPI(t, s, autoquery.Cache(time.Minute), autoquery.Writable(anyone))
		second := caller{t, first.handler, 2}
		const url = "/tickets?take=1&include=total,member"
		for round := range 2 {
			db.Log.Take()
			assert.Equal(t, "1", first.get(url).ids())
			assert.Equal(t, "6", second.get(url).ids())
			assert.Equal(t, round == 1, len(db.Log.Take()) == 0)
		}
		first.send(200, "PATCH", "/members/1", `{"name":"Anne"}`)
		assert.Contains(t, first.get(url).text(), "Anne")
	})
}

func TestServerFaultsGoToTheLogOnly(t *testing.T) {
	type Missing struct{ ID int64 }
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		var log bytes.Buffer
		api := autoquery.New(helpDesk(db), autoquery.Logger(slog.New(slog.NewTextHandler(&log, nil))))
		require.NoError(t, autoquery.Expose[Missing](api, "/table"))
		require.NoError(t, autoquery.Expose[Member](api, "/typo", autoquery.Hook(func(_ *autoquery.Request, q members) (members, error) {
			return q.OrderBy("Passwrd"), nil
		})))
		require.NoError(t, autoquery.Expose[Member](api, "/panic", autoquery.Hook(func(*autoquery.Request, members) (members, error) {
			panic("secret")
		})))
		for url, cause := range map[string]string{"/table": "missings", "/table.csv": "missings", "/typo": "Password", "/panic": "secret"} {
			log.Reset()
			assert.NotContains(t, caller{t, api, 1}.send(500, "GET", url, "").text(), cause)
			assert.Contains(t, log.String(), cause)
		}
	})
}
