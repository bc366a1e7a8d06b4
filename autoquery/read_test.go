package autoquery_test

import (
	"net/http"
	"net/url"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

func deskAPI(t *testing.T, s *session.Session, opts ...autoquery.Option) caller {
	t.Helper()
	api := autoquery.New(s, append(opts, quiet)...)
	require.NoError(t, autoquery.Expose[Ticket](api, "/tickets", autoquery.Open("Member.*")))
	require.NoError(t, autoquery.Expose[Member](api, "/members", autoquery.Open("Tickets.*")))
	require.NoError(t, autoquery.Expose[Ticket](api, "/members/{memberId}/tickets"))
	return caller{t, api, 1}
}

func TestReads(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		s := helpDesk(db)
		for name, test := range map[string]func(*testing.T, *testdb.DB, *session.Session){
			"filters": checkFilters, "bad arguments": checkBadArguments, "paging": checkPaging, "fields": checkFields,
			"aggregates": checkAggregates, "formats": checkFormats, "limits": checkLimits, "routing": checkRouting,
			"hidden columns": checkHiddenColumns, "tenants": checkTenants,
			"declared": checkDeclared, "shaped": checkShaped, "hooks": checkHooks, "set-up": checkSetUp, "description": checkDescription,
		} {
			t.Run(name, func(t *testing.T) { test(t, db, s) })
		}
	})
}

func checkFilters(t *testing.T, _ *testdb.DB, s *session.Session) {
	c := deskAPI(t, s)
	for query, want := range map[string]string{
		"": "1 2 3 4", "_=1&utm_source=x": "1 2 3 4", "MEMBER_ID=1": "1 2", "is_open=YES": "1 2 3 4", "open=off": "",
		"id>=2": "3 4", ">id=2": "2 3 4", "id<=2": "1 2", "<id=2": "1", "id>2": "3 4", "id<2": "1", "id!=2": "1 3 4", "<>id=2": "1 3 4",
		"ids=[1,%203]": "1 3", "ids=1&ids=4": "1 4", "ids=": "1 2 3 4", "idNotIn=1,2": "3 4", "idGreaterThan=1&idGreaterThan=2": "3 4",
		"idBetween=2,3": "2 3", "idBetween=2&idBetween=3": "2 3", "idBetween=1,3&idBetween=2,4": "2 3",
		"titleContains=_": "3", "titleContains=%25": "1", "titleStartsWith=%C3%A9CLAIR": "1", "titleLike=A_C": "3 4", "titleEndsWith=()": "2",
		"note=": "2 4", "note!=": "1 3", "noteIsNull": "2 4", "noteIsNull=false": "1 3", "noteIsNotNull": "1 3", "note=a,b": "1",
		"notes=%22a,b%22,%22%22": "1 3", "pointsAbove=": "1 2 3 4", "points=9007199254740993": "3", "points=9007199254740992": "",
		"priority=high": "1", "priorityIn=low": "2 3 4", "flagsHasAll=3": "1", "flagsHasAny=3": "1 2", "formatEqualTo=pdf": "1",
		"due=2024-01-31T13:30:00+03:30": "1", "dueOnOrAfter=20240131": "1", "dueBefore=2024/01/31": "", "due=/Date(1706695200000)/": "1",
		"tagsContains=RED": "1", "member.name=Ann": "1 2", "member.home.city=Rome": "3", "member.minId=2": "3", "minMember.id=2": "3",
		"member.tickets.points=1": "1 2", "member.nameIsNull": "4", "member.ids=2": "3",
	} {
		assert.Equal(t, want, c.get("/tickets?"+query).ids(), query)
	}
	assert.Equal(t, "1", c.get("/members?tickets.pointsBelow=3").ids(), "a parent is not repeated")
	assert.Equal(t, "2", c.get("/members?homeCity=Rome&home.postcode=00100").ids())
	assert.Equal(t, "2", c.get("/members/1/tickets?points=2").ids())
	assert.Equal(t, "2 3 4", deskAPI(t, s, autoquery.NaturalSymbols()).get("/tickets?id>=2").ids())
	assert.Equal(t, "1 3", c.send(200, "POST", "/api/QueryTicket?idBelow=4", `{"ids":[1,"3",4],"orderBy":["id"],"take":5}`).ids())
	assert.Equal(t, "2", c.send(200, "POST", "/json/reply/queryticket", "note=&points=2&id<4").ids())
}

func checkBadArguments(t *testing.T, db *testdb.DB, s *session.Session) {
	c := deskAPI(t, s)
	db.Log.Take()
	for query, want := range map[string]string{
		"titel=x": `did you mean "title"`, "titleContians=x": `"titleContains"`, "member.nmae=x": `"member.name"`, "membr.name=x": `"member.name"`,
		"id=x": "not an integer", "id=1.5": "not an integer", "flags=70000": "out of range", "id=99999999999999999999": "out of range",
		"open=maybe": "boolean", "due=01/02/2024": "ambiguous", "priority=urgent": "low high", "title=%00": "NUL", "title=%ff": "UTF-8",
		"title=100%": "%25", "idBetween=1": "two values", "idContains=1": "does not apply", `titleLike=a\`: "lone", "titles=%22a": "quote",
		"take=-1": "negative", "skip=-1": "negative", "take=x": "integer", "orderBy=titel": `"title"`, "orderBy=member.tickets.id": "many",
		"fields=titel": `"title"`, "include=membr": `"member"`, "include=SUM(title)": "does not apply", "include=FOO(1)": "FOO",
		"include=MAX(id": "not closed", "format=xml": "csv", "cursor=abc": "cursor", "_where=1=1": "off", "fields=DISTINCT+title&orderBy=id": "DISTINCT",
	} {
		assert.Contains(t, c.refused("/tickets?"+query), want, query)
	}
	assert.Empty(t, db.Log.Take(), "no statement is sent")
	r := c.send(400, "GET", "/tickets?id=x&nope=1&take=-1&orderBy=a,b", "")
	assert.Len(t, r.ResponseStatus.Errors, 5)
	assert.Contains(t, c.refused("/members/1/tickets?member.name=Ann"), "no argument", "the relation is closed there")

	compatible := deskAPI(t, s, autoquery.Compatible())
	assert.Equal(t, "1 2 3 4", compatible.get("/tickets?nope=1&include=FOO(1),nope").ids())
	compatible.refused("/tickets?id=x")
}

func checkPaging(t *testing.T, _ *testdb.DB, s *session.Session) {
	c := deskAPI(t, s, autoquery.Limit(autoquery.Limits{Take: 3}))
	for query, want := range map[string]string{
		"": "1 2 3 4", "take=99999999999999999999": "1 2 3 4", "take=1&orderBy=-points": "3 2 4 1", "take=1&orderByDesc=points,-id": "3 2 4 1",
		"take=1&skip=1&fields=id&orderBy=memberId,-id": "1 3 4", "take=1&idBelow=4&orderByDesc=member.name": "3 1 2",
	} {
		ids, links := c.all("/tickets?"+query, "id")
		assert.Equal(t, want, ids, query)
		assert.Contains(t, links[0], "cursor=", query)
	}
	points, _ := c.all("/tickets?take=1&fields=DISTINCT+points", "points")
	assert.Equal(t, "1 2 9007199254740993", points)
	assert.Contains(t, c.get("/tickets?orderBy=random").Next, "skip=3")

	next := c.get("/tickets?take=1&orderBy=id").Next
	assert.Equal(t, "2", c.get("/tickets?take=1&orderBy=id&cursor="+url.QueryEscape(next)).ids())
	assert.Equal(t, 4, *c.get(next + "&include=total").Total)
	c.refused(strings.Replace(next, "orderBy=id", "orderBy=title", 1))
	c.refused(next[:len(next)-2])
	posted, _ := c.all(c.send(200, "POST", "/api/QueryTicket", `{"id":[1,2,4],"take":1}`).Next, "id")
	assert.Equal(t, "2 4", posted)

	assert.JSONEq(t, `{"offset":0,"total":4,"results":[]}`, c.get("/tickets?take=0&include=total").text())
	assert.JSONEq(t, `{"offset":9,"total":4,"results":[]}`, c.get("/tickets?skip=9&include=total").text())
	assert.Equal(t, 4, *deskAPI(t, s, autoquery.TotalByDefault()).get("/tickets?take=1").Total)
	assert.Contains(t, deskAPI(t, s, autoquery.WithoutTieBreak()).get("/tickets?take=1").Next, "skip=1")
}

func checkFields(t *testing.T, db *testdb.DB, s *session.Session) {
	c := deskAPI(t, s)
	for url, want := range map[string]string{
		"/members?id=1": `{"id":1,"name":"Ann","email":"ann@a.test","home":{"city":"Oslo","postcode":"0150"}}`,
		"/members?id=1&fields=home.city,name,home.postcode":    `{"home":{"city":"Oslo","postcode":"0150"},"name":"Ann"}`,
		"/members?id=1&fields=tickets.id":                      `{"tickets":[{"id":1},{"id":2}]}`,
		"/members?id=2&fields=name,tickets.member.home":        `{"name":"Bob","tickets":[{"member":{"home":{"city":"Rome","postcode":"00100"}}}]}`,
		"/tickets?id=1&fields=title,priority,tags,due":         `{"title":"Éclair 100%","priority":"high","tags":["red"],"due":"2024-01-31T10:00:00Z"}`,
		"/tickets?id=4&fields=id&include=member":               `{"id":4,"member":null}`,
		"/tickets?id=3&fields=member.*":                        `{"member":{"id":2,"name":"Bob","email":"bob@a.test","home":{"city":"Rome","postcode":"00100"}}}`,
		"/tickets?id=2&fields=id,note,format,due&jsconfig=edv": `{"id":2}`,
	} {
		assert.Equal(t, `{"offset":0,"results":[`+want+`]}`, c.get(url).text(), url)
	}
	db.Log.Take()
	c.get("/tickets?fields=title")
	assert.NotContains(t, db.Log.Take()[0], "points", "only the fields are read")
	assert.Contains(t, caller{t, c.handler, 2}.get("/members?include=tickets").text(), `"tickets":[]`)
	assert.Contains(t, deskAPI(t, s, autoquery.Int64AsString()).get("/tickets?id=3").text(), `"flags":0,"format":"","open":true,"points":"9007199254740993"`)
}

func checkAggregates(t *testing.T, db *testdb.DB, s *session.Session) {
	c := deskAPI(t, s, autoquery.AllowAggregates("abs"))
	db.Log.Take()
	r := c.get("/tickets?take=1&orderBy=-id&include=" + url.QueryEscape(
		"count, Sum(points) as s, COUNT(DISTINCT memberId) n, max(priority), MIN(due), FIRST(title), LAST(title), MAX(member.name), SUM(2), COUNT('a'), MAX(open)"))
	assert.Len(t, db.Log.Take(), 2)
	assert.Equal(t, 4, *r.Total)
	assert.Equal(t, map[string]string{
		"count(*)": "4", "s": "9007199254740998", "n": "3", "max(priority)": "high", "MIN(due)": "2024-01-31T10:00:00Z", "FIRST(title)": "abc",
		"LAST(title)": "Éclair 100%", "MAX(member.name)": "Bob", "SUM(2)": "8", "COUNT('a')": "4", "MAX(open)": "true",
	}, r.Meta)
	assert.Equal(t, map[string]string{"SUM(points)": "", "a": "", "ABS(-2)": "2"}, c.get("/tickets?id=0&include=SUM(points),AVG(id)+a,ABS(-2)").Meta)
	assert.Equal(t, 3, *c.get("/tickets?take=1&fields=DISTINCT+points&include=total").Total)

	r = c.get("/tickets?take=0&orderBy=title&fields=id&idAbove=1&include=TOP(points,1),TOP(priority)+p,TOP(member.name)+m")
	assert.JSONEq(t, `[{"value":2,"count":2}]`, r.Meta["TOP(points,1)"])
	assert.JSONEq(t, `[{"value":"low","count":3}]`, r.Meta["p"])
	assert.Contains(t, r.Meta["m"], `{"value":null,"count":1}`)
}

func checkFormats(t *testing.T, _ *testdb.DB, s *session.Session) {
	c := deskAPI(t, s)
	const query, csv = "idBelow=3&fields=id,title,note,tags", "id,title,note,tags\r\n1,Éclair 100%,\"a,b\",\"[\"\"red\"\"]\"\r\n2,'=cmd(),,\r\n"
	assert.Equal(t, csv, c.get("/tickets.csv?"+query).text())
	assert.Equal(t, csv, c.get("/api/QueryTicket?format=CSV&"+query).text())
	assert.Equal(t, csv, c.send(200, "GET", "/tickets?"+query, "", "Accept", "application/json;q=0.5, text/csv").text())
	assert.Equal(t, "{\"id\":1}\n{\"id\":2}\n", c.get("/members/1/tickets.jsonl?fields=id&include=total").text())
	assert.Equal(t, "Id,Title\r\n2,=cmd()\r\n", deskAPI(t, s, autoquery.Compatible(), autoquery.UnescapedCSV()).get("/tickets/2.csv?fields=id,title").text())
	assert.Equal(t, "id\r\n", c.get("/tickets.csv?fields=id&take=0").text())
	assert.Equal(t, "{\"member\":{\"id\":2}}\n", c.get("/tickets.jsonl?id=3&fields=member.id").text())

	short := deskAPI(t, s, autoquery.Limit(autoquery.Limits{Take: 1})).get("/tickets.csv?fields=id")
	assert.Equal(t, "id\r\n1\r\n", short.text())
	assert.Contains(t, short.Header().Get("Link"), "skip=1")
	assert.Equal(t, "id\r\n1\r\n2\r\n3\r\n", deskAPI(t, s, autoquery.Limit(autoquery.Limits{Take: 1, Export: 3})).get("/tickets.csv?fields=id").text())

	for _, url := range []string{"/tickets", "/tickets.csv", "/api"} {
		tag := c.get(url).Header().Get("ETag")
		assert.Empty(t, c.send(304, "GET", url, "", "If-None-Match", `"other", W/`+tag).text())
		c.send(200, "GET", url, "", "If-None-Match", `"other"`)
		assert.Empty(t, c.send(200, "HEAD", url, "").text())
	}
}

func checkLimits(t *testing.T, db *testdb.DB, s *session.Session) {
	c := deskAPI(t, s)
	db.Log.Take()
	for _, test := range []struct {
		status          int
		url, body, want string
	}{
		{414, "?title=" + strings.Repeat("a", 64<<10), "", "65536 (QueryBytes)"},
		{400, "?" + strings.Repeat("id=1&", 101), "", "100 (Arguments)"},
		{400, "?ids=" + strings.Repeat("1,", 10_000) + "1", "", "10000 (ListItems)"},
		{400, "", `{"ids":[` + strings.Repeat("1,", 10_000) + "1]}", "10000 (ListItems)"},
		{400, "?" + strings.Repeat("member.tickets.", 3) + "id=1", "", "5 (Depth)"},
		{400, "?include=member.tickets.member.tickets.member.tickets", "", "5 (Depth)"},
		{400, "?fields=member.tickets.member.tickets.member.tickets", "", "5 (Depth)"},
		{400, "?include=" + strings.Repeat("total,", 33), "", "32 (Includes)"},
		{413, "", strings.Repeat(" ", 10<<20+1), "10485760 (BodyBytes)"},
		{400, "", strings.Repeat("[", 65), "64 (BodyNesting)"},
	} {
		assert.Contains(t, c.send(test.status, "POST", "/api/QueryTicket"+test.url, test.body).ResponseStatus.Message, test.want)
	}
	assert.Empty(t, db.Log.Take())
	assert.Equal(t, "1", c.get("/tickets?ids="+strings.Repeat("1,", 9999)+"1").ids())

	// Member 1 and its two tickets load as 9 rows, and appear as 13.
	const cycle = "/members?id=1&include=tickets.member.tickets.member"
	deskAPI(t, s, autoquery.Limit(autoquery.Limits{Rows: 13})).get(cycle)
	assert.Contains(t, deskAPI(t, s, autoquery.Limit(autoquery.Limits{Rows: 12})).refused(cycle), "12 (Rows)")
	for _, format := range []string{"csv", "jsonl"} {
		assert.Contains(t, deskAPI(t, s, autoquery.Limit(autoquery.Limits{Rows: 11})).refused(cycle+"&format="+format), "11 (Rows)")
		deskAPI(t, s, autoquery.Limit(autoquery.Limits{Rows: 1})).get("/tickets?format=" + format)
	}
	assert.Contains(t, deskAPI(t, s, autoquery.Limit(autoquery.Limits{Rows: 3})).refused("/tickets"), "3 (Rows)")
	assert.Contains(t, deskAPI(t, s, autoquery.Limit(autoquery.Limits{Timeout: 1})).send(504, "GET", "/tickets", "").ResponseStatus.Message, "1ns (Timeout)")
}

func checkRouting(t *testing.T, db *testdb.DB, s *session.Session) {
	c := deskAPI(t, s)
	assert.Equal(t, "3", c.get("/TICKETS/3/").ids())
	assert.Equal(t, "3", c.get("/api/QueryTicket2?memberId=2").ids())
	for _, url := range []string{"/nope", "/tickets/9", "/tickets/x", "/members/2/tickets/1", "/api/Nope", "/x/tickets", "/api/CreateTicket"} {
		assert.Equal(t, "NotFound", c.send(404, "GET", url, "").ResponseStatus.ErrorCode)
	}
	assert.Equal(t, "GET, HEAD, OPTIONS", c.send(405, "POST", "/tickets", "{}").Header().Get("Allow"))
	c.send(405, "DELETE", "/tickets/1", "")

	mux := http.NewServeMux()
	mux.Handle("/stripped/", http.StripPrefix("/stripped", c.handler))
	mux.Handle("/api/{version}/", c.handler)
	mux.Handle("/", deskAPI(t, s, autoquery.Prefix("/told")).handler)
	for _, prefix := range []string{"/stripped", "/api/v1", "/told"} {
		mounted := caller{t, mux, 1}
		ids, links := mounted.all(prefix+"/tickets?take=3", "id")
		assert.Equal(t, "1 2 3 4", ids)
		assert.True(t, strings.HasPrefix(links[0], prefix+"/tickets?"), links[0])
		assert.Contains(t, mounted.get(prefix+"/api").text(), `"base":"`+prefix+`"`)
	}
	assert.True(t, strings.HasPrefix(caller{t, mux, 1}.get("/tickets?take=1").Next, "/told/tickets?"), "behind a proxy")

	closed := db.Open()
	gone := deskAPI(t, closed)
	require.NoError(t, closed.Close())
	gone.send(503, "GET", "/tickets", "")
}
