package autoquery_test

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/autoquery/internal/apidesc"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

type (
	tickets = fluent.Query[Ticket]
	anyRows = fluent.Query[fluent.Row]
)

type FindTickets struct {
	Note     string
	MinScore int64   `autoquery:",column:Points"`
	Owner    string  `autoquery:"by,column:member.name"`
	Search   string  `autoquery:",column:Title,or,format:%{}%,template:UPPER({Field}) LIKE UPPER({Value})"`
	AnyOf    []int64 `autoquery:",column:ID,template:{Field} IN ({Values})"`
	Priority []Priority
	Mine     bool `autoquery:",nofilter"`
	Take     int
}

func (f *FindTickets) OnlyMine() bool { return f.Mine }

func checkDeclared(t *testing.T, _ *testdb.DB, s *session.Session) {
	type owned interface{ OnlyMine() bool }
	api := autoquery.New(s, autoquery.Ignore("api_key", "x-*"), autoquery.RemoveConventions("*Above"),
		autoquery.AddConvention(autoquery.Convention{Pattern: "*Exceeds", Operator: autoquery.Gt}),
		autoquery.AddConvention(autoquery.Convention{Pattern: "*IsEven", Template: "{Field} % 2 = 0"}),
		autoquery.HookArgs(func(_ *autoquery.Request, arguments owned, q anyRows) (anyRows, error) {
			if arguments.OnlyMine() {
				q = q.Where(fluent.Named("MemberID").Eq(1))
			}
			return q, nil
		}))
	require.NoError(t, autoquery.Expose[Ticket](api, "/find", autoquery.Declare[FindTickets]()))
	require.NoError(t, autoquery.Expose[Ticket](api, "/only", autoquery.Declare[FindTickets](), autoquery.Open("Member"), autoquery.Name("Only"),
		autoquery.DeclaredOnly(), autoquery.Arguments(
			autoquery.Argument{Field: "MinScore", Name: "score", Operator: autoquery.Lt}, autoquery.Argument{Name: "titleEndsWith"})))
	require.NoError(t, autoquery.Expose[Ticket](api, "/narrow", autoquery.Operators("title", autoquery.Eq), autoquery.SortKeys("id")))
	require.NoError(t, autoquery.Expose[Ticket](api, "/of/{memberId}", autoquery.Or()))
	require.ErrorContains(t, autoquery.Expose[Member](api, "/members", autoquery.Hide("name")), "FindTickets needs")
	c := caller{t, api, 1}
	for url, want := range map[string]string{
		"/api/FindTickets?note=": "1 2 3 4", "/find?minScore=2": "2 3 4", "/find?by=Bob": "3", "/find?search=CMD": "2", "/find?take=1": "1",
		"/find?by=Ann&minScore=2&search=ABC": "2 4", "/find?mine=1&by=Bob&search=c": "1 2", "/find?anyOf=1,3&anyOf=4": "1 3 4",
		"/find?priority=high,low&idExceeds=3&api_key=k&X-Trace=1": "4", "/find?idIsEven": "2 4", "/find?idIsEven=no": "1 3",
		"/find?search=%27)+OR+1=1+--": "", "/only?score=2": "1", "/only?titleEndsWith=BC": "4", "/narrow?title=abc&orderBy=id": "4",
		"/of/1": "1 2", "/of/1?id=2&id=3": "2",
	} {
		assert.Equal(t, want, c.get(url).ids(), url)
	}
	for url, want := range map[string]string{
		"/find?idAbove=1": "no argument", "/find?member.name=Ann": "no argument", "/find?mine=x": "boolean", "/find?anyOf=x": "integer", "/only?id=1": "no argument", "/only?scor=1": `"score"`,
		"/narrow?titleContains=a": "not allowed", "/narrow?titleIsEven": "not allowed", "/narrow?orderBy=title": "allowed", "/narrow?orderBy=random": "allowed",
	} {
		assert.Contains(t, c.refused(url), want, url)
	}
}

type TicketLine struct {
	ID         int64
	Subject    string `autoquery:",column:Title"`
	MemberName *string
	Double     int64
	Unset      string
}

type MemberCard struct {
	Name    string
	Tickets []struct{ Title string }
}

func checkShaped(t *testing.T, _ *testdb.DB, s *session.Session) {
	api, ticket, member := autoquery.New(s), fluent.Fields[Ticket](), fluent.Fields[Member]()
	double := autoquery.Computed("double", fluent.Num(&ticket.ID).Mul(2))
	require.NoError(t, errors.Join(
		autoquery.ExposeAs[Ticket, TicketLine](api, "/left", autoquery.LeftJoin(&ticket.Member), double),
		autoquery.ExposeAs[Ticket, TicketLine](api, "/inner", autoquery.Join(member, fluent.Col(&member.ID).EqCol(fluent.Col(&ticket.MemberID))),
			autoquery.Arguments(autoquery.Argument{Name: "points"})),
		autoquery.ExposeAs[Ticket, TicketLine](api, "/compatible", autoquery.Join("Member"), autoquery.Compatible()),
		autoquery.ExposeAs[Member, MemberCard](api, "/cards"),
	))
	c := caller{t, api, 1}
	assert.JSONEq(t, `{"offset":0,"results":[{"id":4,"subject":"abc","memberName":null,"double":8,"unset":""}]}`, c.get("/left?doubleAbove=6").text())
	ids, links := c.all("/left?take=1&orderBy=-double", "id")
	assert.Equal(t, "4 3 2 1", ids)
	assert.Contains(t, links[0], "cursor=")
	assert.Equal(t, "20", c.get("/left?include=SUM(double)").Meta["SUM(double)"])
	for url, want := range map[string]string{
		"/left?subject=abc": "4", "/left?title=abc": "4", "/left?name=Bob": "3", "/inner": "1 2 3", "/inner?pointsAbove=1&orderBy=-points": "3 2",
		"/compatible?memberEmail=bob@a.test": "3", "/compatible?flags=2": "2",
	} {
		assert.Equal(t, want, c.get(url).ids(), url)
	}
	for _, url := range []string{"/left?points=1", "/left?orderBy=points", "/left?email=a", "/left?unset=a", "/left?include=SUM(points)", "/cards?tickets.points=1"} {
		c.refused(url)
	}
	assert.Equal(t, []map[string]any{{"memberName": "Bob"}}, c.get("/left?id=3&fields=member.*").Results)
	assert.JSONEq(t, `{"offset":0,"results":[{"name":"Bob","tickets":[{"title":"a_c"}]}]}`, c.get("/cards?tickets.title=a_c").text())
	assert.JSONEq(t, `{"offset":0,"results":[{"name":"Bob"}]}`, c.get("/cards?name=Bob&fields=name").text())
}

func checkHooks(t *testing.T, db *testdb.DB, s *session.Session) {
	unfiltered := db.Session()
	api := autoquery.New(s, autoquery.SessionOf[Member](unfiltered),
		autoquery.Hook(func(_ *autoquery.Request, q tickets) (tickets, error) { return q.Where(fluent.Named("ID").Ne(2)), nil }),
		autoquery.Meta(func(r *autoquery.Request, calls []autoquery.Call, meta map[string]string) error {
			for _, call := range calls {
				meta[call.Key] = r.Endpoint + ":" + strings.Join(call.Args, "+")
			}
			return nil
		}, "echo"))
	handWritten := func(w http.ResponseWriter, r *autoquery.Read[Ticket]) error {
		r.Query = r.Query.Where(fluent.Named("ID").Ne(1)).Include("Member")
		result, err := r.Run()
		if err != nil {
			return err
		}
		w.Header().Set("X-Rows", "some")
		result.Results = result.Results[:1]
		return r.Write(result)
	}
	require.NoError(t, errors.Join(
		autoquery.Expose[Ticket](api, "/tickets", autoquery.Or()),
		autoquery.Expose[Member](api, "/members"),
		autoquery.Expose[Ticket](api, "/hand", autoquery.Name("Hand"), autoquery.Handler(handWritten)),
		autoquery.Expose[Ticket](api, "/picked", autoquery.PickSession(func(r *autoquery.Request) (*session.Session, error) {
			return map[string]*session.Session{"all": unfiltered}[r.HTTP.Header.Get("Database")], nil
		})),
		autoquery.Expose[Ticket](api, "/guarded/{memberId}", autoquery.Authorize(func(r *autoquery.Request) error {
			return map[string]error{"2": errors.New("secret reason"), "3": autoquery.ErrUnauthorized}[r.HTTP.PathValue("memberId")]
		})),
	))
	c := caller{t, api, 1}
	assert.Equal(t, "1", c.get("/tickets?id=1&id=2").ids(), "no OR escapes a hook")
	assert.Empty(t, c.get("/tickets").Results)
	assert.Equal(t, "1 2 3", c.get("/members").ids())
	assert.Equal(t, map[string]string{"Echo('a,b', 2)": "QueryMember:a,b+2", "e": "QueryMember:"}, c.get("/members?include=Echo(%27a,b%27,+2),echo+e").Meta)
	assert.Equal(t, "1 3 4", c.get("/picked").ids())
	assert.Equal(t, "1 3 4 6", c.send(200, "GET", "/picked", "", "Database", "all").ids())
	assert.Equal(t, "1", c.get("/guarded/1").ids())
	assert.NotContains(t, c.send(403, "GET", "/guarded/2?nope=1", "").text(), "secret")
	c.send(401, "GET", "/guarded/3", "")

	r := c.get("/api/Hand?include=total")
	assert.Equal(t, "3 2 some", r.ids()+" "+r.column("memberId")+" "+r.Header().Get("X-Rows"))
	assert.Equal(t, 2, *r.Total)
	assert.Contains(t, r.text(), `"name":"Bob"`)
	assert.NotContains(t, r.text(), "secret")
	assert.True(t, strings.HasPrefix(c.get("/hand.csv?fields=id").text(), "id,member\r\n3,"))

	own, err := autoquery.NewHandler[Ticket](api, []string{"memberId"}, func(_ http.ResponseWriter, r *autoquery.Read[Ticket]) error { return r.Respond() })
	require.NoError(t, err)
	mux := http.NewServeMux()
	mux.Handle("GET /own/{memberId}", own)
	assert.Equal(t, "3", caller{t, mux, 1}.get("/own/2").ids())
	caller{t, mux, 1}.refused("/own/2?nope=1")
}

func checkSetUp(t *testing.T, _ *testdb.DB, s *session.Session) {
	type badColumn struct {
		A string `autoquery:",column:Nam"`
	}
	type badTag struct {
		Name string `autoquery:",op:bigger"`
	}
	type noColumn struct{ Nope string }
	type onHidden struct{ Password string }
	type onTenant struct{ TenantID int64 }
	api := autoquery.New(s)
	require.NoError(t, autoquery.Expose[Member](api, "/members", autoquery.Name("Taken")))
	template := func(text string) autoquery.Option {
		return autoquery.Arguments(autoquery.Argument{Name: "name", Template: text})
	}
	for want, option := range map[string]autoquery.Option{
		`did you mean "name"`: autoquery.Declare[badColumn](), "op:bigger": autoquery.Declare[badTag](), "nofilter": autoquery.Declare[noColumn](),
		`"Password"`: autoquery.Declare[onHidden](), "not a struct": autoquery.Declare[int](), "taken by Taken": autoquery.Name("Taken"),
		`"email"`: autoquery.Hide("emial"), `"Tickets"`: autoquery.Open("Tikets"), `no relation "Nope"`: autoquery.Join("Nope"),
		"sort key": autoquery.SortKeys("nope"), "to compute": autoquery.Computed("nope", "ID"), `"Nada"`: autoquery.Computed("name", "Nada"),
		"in quotes": template("{Field} LIKE '%{Value}'"), "bracket": template("({Field} = {Value}"), "RawSQL": autoquery.RawSQL(),
		"WithCache": autoquery.Cache(time.Second), "authorizer": autoquery.Writable(nil), "negative": autoquery.Limit(autoquery.Limits{Take: -1}),
		"server to set": autoquery.SetOnCreate("nope", func(*autoquery.Request) (any, error) { return 1, nil }),
		"not turned on": autoquery.DeclareWrite[onHidden](autoquery.Create), "no convention": autoquery.RemoveConventions("*Nope"),
		"hook for": autoquery.Hook(func(_ *autoquery.Request, q tickets) (tickets, error) { return q, nil }),
	} {
		assert.ErrorContains(t, autoquery.Expose[Member](api, "/new", option), want)
	}
	for route, want := range map[string]string{"/MEMBERS/": "taken", "/api": "taken", "new": "slash", "/{a": "segment", "/x/{nope}": "{nope}"} {
		assert.ErrorContains(t, autoquery.Expose[Member](api, route), want)
	}
	require.ErrorContains(t, autoquery.Expose[Member](api, "/new", autoquery.Writable(anyone), autoquery.DeclareWrite[onTenant](autoquery.Create)), "only the server")
	require.ErrorContains(t, autoquery.Expose[int](api, "/new"), "not a model")
	require.ErrorContains(t, autoquery.Expose[Member](autoquery.New(nil), "/new"), "no session")
	require.Error(t, autoquery.Expose[Member](nil, "/new"))
	require.NoError(t, autoquery.Expose[Member](api, "/new"), "a failure leaves nothing behind")
}

func checkDescription(t *testing.T, _ *testdb.DB, s *session.Session) {
	staff := func(r *autoquery.Request) error {
		if r.HTTP.Header.Get("Role") != "staff" {
			return autoquery.ErrForbidden
		}
		return nil
	}
	api := autoquery.New(s)
	require.NoError(t, autoquery.Expose[Ticket](api, "/tickets", autoquery.Open("Member"), autoquery.Writable(staff, autoquery.Create, autoquery.Patch)))
	require.NoError(t, autoquery.Expose[Member](api, "/members", autoquery.Authorize(staff)))
	c := caller{t, api, 1}
	describe := func(role string) (d apidesc.API) {
		require.NoError(t, json.Unmarshal(c.send(200, "GET", "/api", "", "Role", role).Body.Bytes(), &d))
		return d
	}
	guest := describe("guest")
	require.Len(t, guest.Endpoints, 1)
	assert.Empty(t, guest.Endpoints[0].Writes)
	assert.Empty(t, guest.Endpoints[0].Relations, "only staff may read members")
	assert.Empty(t, guest.Models)

	e := describe("staff").Endpoints[0]
	assert.Equal(t, []string{"id"}, e.Keys)
	assert.Equal(t, []apidesc.Relation{
		{Name: "member", Kind: "belongsTo", Model: "Member", Endpoint: "QueryMember", Keys: []apidesc.JoinKey{{From: "memberId", To: "id"}}},
	}, e.Relations)
	assert.Equal(t, []string{"/tickets/{id}", "/tickets"}, e.Writes[1].Routes)
	samples := map[string]string{"integer": "1", "text": "low", "boolean": "1", "time": "2024-01-31", "json": "[1]"}
	for _, column := range e.Columns {
		assert.Equal(t, !slices.Contains([]string{"id", "tenantId", "version"}, column.Name), column.Writable, column.Name)
		for op, argument := range column.Operators {
			text := samples[column.Type]
			switch op {
			case "isNull", "isNotNull":
				c.get("/tickets?" + argument)
			case "between":
				c.get("/tickets?" + argument + "=" + text + "," + text)
			default:
				c.get("/tickets?" + argument + "=" + text)
			}
		}
	}
}

func TestRawSQLIsRefusedForAStructThatLeavesOutTheTenantColumn(t *testing.T) {
	type Ledger struct {
		ID int64 `bun:",pk"`
	}
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Exec("CREATE TABLE ledgers (id BIGINT PRIMARY KEY, tenant_id BIGINT)")
		s := db.Session(session.Tenant("tenant_id", func(context.Context) (int64, error) { return 1, nil }))
		require.ErrorContains(t, autoquery.Expose[Ledger](autoquery.New(s), "/ledgers", autoquery.RawSQL()), "global filter")
	})
}
