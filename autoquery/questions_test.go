package autoquery_test

import (
	"context"
	"errors"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

func TestSearchAlternativesGroupsAndCounts(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		s := helpDesk(db)
		t.Run("search and prefixes", func(t *testing.T) { testSearchAndPrefixes(t, s) })
		t.Run("groups", func(t *testing.T) { testGroups(t, s) })
		t.Run("included rows and counts", func(t *testing.T) { testIncludedRowsAndCounts(t, s) })
		t.Run("guards", func(t *testing.T) { testGuardsOfQuestions(t, s) })
		t.Run("documents", func(t *testing.T) { testDocumentKeys(t, db) })
	})
}

func ticketsAndMembers(t *testing.T, s *session.Session, forTickets ...autoquery.Option) caller {
	api := autoquery.New(s, quiet, autoquery.Open("*"))
	require.NoError(t, errors.Join(autoquery.Expose[Ticket](api, "/tickets", forTickets...), autoquery.Expose[Member](api, "/members")))
	return caller{t, api, 1}
}

func testSearchAndPrefixes(t *testing.T, s *session.Session) {
	c := ticketsAndMembers(t, s)
	for query, want := range map[string]string{
		"search=%C3%A9CLAIR+pdf": "1", "search=_": "3", "search=+": "1 2 3 4", "search=foreign": "", "not.search=pdf": "2 3 4",
		"or.id=1&or.points=2": "1 2 4", "OR.id=1&or.points=2&memberId=1": "1 2", "or.id=1&or.id=2&or2.id=2&or2.id=3": "2",
		"or.ids=1&or.ids=4&or2.idIn=4": "4", "or.titleContains=": "1 2 3 4", "or.id>3&or.not.note=": "1 3 4", "or.search=cmd&or.id=3": "2 3",
		"not.noteContains=a": "2 3 4", "not.ids=1&not.ids=2": "3 4", "not.member.name=Ann": "3 4", "not.member.tickets.points=1": "3 4",
	} {
		got, _ := c.all("/tickets?take=2&"+query, "id")
		assert.Equal(t, want, got, query)
	}
	assert.Equal(t, "2", c.get("/members?search=rome").ids())
	assert.Empty(t, c.get("/members?search=secret").ids(), "a hidden column is not searched")
	assert.Contains(t, c.refused("/tickets?or.not.titel=x"), `did you mean "or.not.title"`)
	assert.Contains(t, c.refused("/tickets?not.not.id=1"), "there is no argument")
	assert.Contains(t, c.refused("/tickets?search="+strings.Repeat("a+", 101)), "words to search for is 100 (Arguments)")
	assert.Contains(t, c.refused("/members?include=tickets&search="+strings.Repeat("a+", 9)+"&include.tickets.search="+strings.Repeat("a+", 92)), "(Arguments)")

	posted := c.send(http.StatusOK, http.MethodPost, "/api/QueryTicket", `{"or.id":[1,3],"or.title":"abc","take":1}`, "Content-Type", "application/json")
	rest, _ := c.all(posted.Next, "id")
	assert.Equal(t, "3 4", rest)

	listed := ticketsAndMembers(t, s, autoquery.Search("Title", "Member.Name"))
	assert.Equal(t, "3", listed.get("/tickets?search=bob+a").ids())
	assert.Empty(t, listed.get("/tickets?search=pdf").ids())
	assert.ErrorContains(t, autoquery.Expose[Ticket](autoquery.New(s), "/t", autoquery.Search("Points")), "is of type integer")

	own := ticketsAndMembers(t, s, autoquery.Arguments(autoquery.Argument{Name: "search", Column: "Points"}, autoquery.Argument{Name: "groupBy", Column: "Flags"}))
	assert.Equal(t, "2", own.get("/tickets?search=2&groupBy=2").ids(), "a declared argument keeps its name")
}

func testGroups(t *testing.T, s *session.Session) {
	c := ticketsAndMembers(t, s)
	results := func(query string) string {
		text := c.get("/tickets?" + query).text()
		return text[strings.Index(text, "[") : strings.LastIndex(text, "]")+1]
	}
	for query, want := range map[string]string{
		"groupBy=priority&aggregate=COUNT+n,MAX(id)":                      `[{"priority":"low","n":3,"MAX(id)":4},{"priority":"high","n":1,"MAX(id)":1}]`,
		"aggregate=COUNT,AVG(flags)+mean,MAX(due)+last":                   `[{"COUNT(*)":4,"mean":1.25,"last":"2024-01-31T10:00:00Z"}]`,
		"aggregate=COUNT+n&id=99":                                         `[{"n":0}]`,
		"groupBy=member.name+who&who!=&orderBy=-who":                      `[{"who":"Bob"},{"who":"Ann"}]`,
		"groupBy=memberId&aggregate=SUM(flags)+flags&flagsAbove=3":        `[{"memberId":1,"flags":5}]`,
		"groupBy=memberId+m&aggregate=COUNT+n&orderBy=n,-memberId&take=1": `[{"m":3,"n":1}]`,
		"groupBy=memberId&aggregate=COUNT+n,MIN(id)+i&or.n>1&or.i=4":      `[{"memberId":1,"n":2,"i":1},{"memberId":3,"n":1,"i":4}]`,
		"groupBy=YEAR(due)+y,QUARTER(due)+q,WEEK(due)+w&y=2024":           `[{"y":2024,"q":"2024-01-01T00:00:00Z","w":"2024-01-29T00:00:00Z"}]`,
		"groupBy=DAY(due,'Pacific/Kiritimati')+d&dIsNotNull":              `[{"d":"2024-02-01T00:00:00+14:00"}]`,
		"groupBy=member.tickets.count&memberId=1":                         `[{"member.ticketsCount":2}]`,
	} {
		assert.Equal(t, want, results(query), query)
	}
	members, links := c.all("/tickets?groupBy=memberId&take=2", "memberId")
	assert.Equal(t, "1 2 3", members)
	assert.Len(t, links, 1)
	assert.Equal(t, 3, *c.get("/tickets?groupBy=memberId&take=1&include=total").Total)
	assert.Equal(t, "memberId,n\r\n1,2\r\n2,1\r\n3,1\r\n", c.get("/tickets.csv?groupBy=memberId&aggregate=COUNT+n").text())
	for query, want := range map[string]string{
		"groupBy=deletedAt":                         `there is no column "deletedAt"`,
		"groupBy=MONTH(title)":                      "does not apply to title",
		"groupBy=MOTH(due)":                         `did you mean "MONTH"`,
		"groupBy=DAY(due,'Mars/Base')":              "is not a time zone",
		"groupBy=member.tickets.id":                 "many values",
		"groupBy=id,flags+id":                       "two entries are called",
		"groupBy=flags&orderBy=title":               "not one of the groups' keys",
		"groupBy=flags&fields=flags":                "groups have the fields",
		"groupBy=flags&include=member":              "only total",
		"aggregate=LAST(id)":                        "there is no function",
		"aggregate=SUM(title)":                      "does not apply",
		"aggregate=COUNT+n&nAbove=x":                "not an integer",
		"aggregate=COUNT+n&or.n=1&or.id=2":          "alternatives must all be",
		"aggregate=" + strings.Repeat("COUNT,", 33): "(Includes)",
	} {
		assert.Contains(t, c.refused("/tickets?"+query), want, query)
	}
}

func testIncludedRowsAndCounts(t *testing.T, s *session.Session) {
	c := ticketsAndMembers(t, s)
	for query, want := range map[string]string{
		"include.tickets.take=1&include.tickets.orderBy=-id":              "[2][3]",
		"include.tickets.skip=1":                                          "[2][]",
		"include.tickets.take=0":                                          "[][]",
		"include.tickets.pointsAbove=1":                                   "[2][3]",
		"include.tickets.or.id=1&include.tickets.or.search=A_C":           "[1][3]",
		"include.tickets.member.name=Bob":                                 "[][3]",
		"include.tickets.member.tickets.count=2&include.tickets.not.id=1": "[2][]",
		"include.tickets.orderByDesc=member.name,flags&tickets.id=2":      "[1 2]",
	} {
		assert.Equal(t, want, c.get("/members?include=tickets&"+query).related("tickets", "id"), query)
	}
	assert.Contains(t, c.get("/tickets/3?include=member.tickets&include.member.tickets.id=1").text(), `"tickets":[]`)
	assert.Contains(t, c.refused("/members?include.tickets.take=1"), "add include=tickets")
	assert.Contains(t, c.refused("/members?include=tickets&include.tickets.titel=x"), `did you mean "include.tickets.title"`)
	assert.Contains(t, c.refused("/members?include=tickets&include.tickets.take=-1"), "include.tickets.take: it cannot be negative")
	assert.Contains(t, c.refused("/tickets?include=member&include.member.password=x"), "there is no argument")

	for _, query := range []string{"tickets.countAbove=1", "tickets.minCount=2", "minTickets.count=2", "ticketsCount=2", "tickets.count>1", "not.tickets.countIn=0,1"} {
		assert.Equal(t, "1", c.get("/members?"+query).ids(), query)
	}
	counts, _ := c.all("/members?fields=name,tickets.count&orderBy=tickets.count&take=1", "ticketsCount")
	assert.Equal(t, "1 2", counts, "deleted rows and other tenants' do not count")
	assert.Equal(t, "name,ticketsCount\r\nAnn,2\r\nBob,1\r\n", c.get("/members.csv?fields=name,ticketsCount").text())
	whole := c.get("/members?fields=*,tickets,tickets.count&include.tickets.take=1")
	assert.Equal(t, []string{"Ann Bob", "2 1", "[1][3]"}, []string{whole.column("name"), whole.column("ticketsCount"), whole.related("tickets", "id")})
	assert.Contains(t, c.refused("/tickets?fields=member.tickets.count"), "own relations")
	assert.Len(t, c.get("/members?include=tickets&include.tickets.orderBy=random&include.tickets.take=1&id=1").Results[0]["tickets"], 1)
	assert.Equal(t, "1 2", c.get("/tickets?member.minTicketsCount=2").ids())
	assert.Contains(t, c.refused("/tickets?member.count=1"), "there is no argument")
}

func testGuardsOfQuestions(t *testing.T, s *session.Session) {
	narrow := ticketsAndMembers(t, s, autoquery.Operators("Points", autoquery.Eq), autoquery.Operators("Title"), autoquery.SortKeys("Flags"), autoquery.Hide("Format"))
	for _, query := range []string{
		"or.pointsAbove=1", "not.points=1", "groupBy=id&aggregate=MAX(points)+p&pAbove=1", "groupBy=points+p&pAbove=1",
		"groupBy=points&orderBy=points", "orderBy=member.tickets.count", "groupBy=format", "not.format=pdf",
	} {
		narrow.refused("/tickets?" + query)
	}
	assert.Empty(t, narrow.get("/tickets?or.search=pdf&or.search=cmd").ids())
	narrow.refused("/members?include=tickets&include.tickets.pointsAbove=1")

	closed := autoquery.New(s, quiet)
	require.NoError(t, autoquery.Expose[Member](closed, "/members"))
	for _, query := range []string{"tickets.count=1", "fields=tickets.count", "orderBy=ticketsCount", "include.tickets.take=1"} {
		assert.Contains(t, caller{t, closed, 1}.refused("/members?"+query), "there is no", query)
	}

	type ownerArgs struct {
		Owner int64 `autoquery:",column:MemberID"`
	}
	firstMember := autoquery.Hook(func(_ *autoquery.Request, q fluent.Query[Ticket]) (fluent.Query[Ticket], error) {
		return q.WhereOp("MemberID", "=", 1).OrderBy("Title").Include("Member"), nil
	})
	hooked := ticketsAndMembers(t, s, firstMember, autoquery.Declare[ownerArgs]())
	assert.Equal(t, "2", hooked.get("/tickets?aggregate=COUNT+n&or.id=3&or.idAbove=0").column("n"))
	assert.Contains(t, hooked.refused("/tickets?not.owner=1"), "takes no prefix")

	masking := ticketsAndMembers(t, s, autoquery.Handler(func(_ http.ResponseWriter, r *autoquery.Read[Ticket]) error {
		result, err := r.Run()
		if err != nil {
			return err
		}
		return r.Write(result)
	}))
	assert.Contains(t, masking.refused("/tickets?groupBy=title"), "does not offer")
	narrowing := ticketsAndMembers(t, s, autoquery.Handler(func(_ http.ResponseWriter, r *autoquery.Read[Ticket]) error {
		r.Query = r.Query.WhereOp("ID", "=", 4)
		return r.Respond()
	}))
	assert.Equal(t, "abc", narrowing.get("/tickets?groupBy=title").column("title"))
}

type Gadget struct {
	ID         int64          `bun:",pk"`
	Attributes map[string]any `bun:",type:json"`
	Box        *struct {
		Width int `json:"width"`
		Lid   struct{ Color string }
	} `bun:",type:json"`
	Parts []Gadget `bun:"rel:has-many,join:id=id"`
}

func (g *Gadget) AfterScanRow(context.Context) error {
	delete(g.Attributes, "masked")
	return nil
}

func testDocumentKeys(t *testing.T, db *testdb.DB) {
	db.Create((*Gadget)(nil))
	db.Exec(`INSERT INTO gadgets (id, attributes, box) VALUES
		(1, '{"color":"red","size":{"width":10},"origin":"NO","endDate":"2030-01","date":"1999","loggedIn":true,"tags":["a","b"],"years":{"2024":[7]},"masked":1}', '{"width":3,"cost":7}'),
		(2, '{"color":"Red","size":{"width":9.5},"code":"5","endDate":"2020","tags":{"1":"b"},"years":[{"1":8}]}', '{"width":4}'),
		(3, '{"color":null,"code":5}', NULL)`)
	s := db.Session()
	structs, tables := autoquery.New(s, quiet, autoquery.Open("*")), autoquery.New(s, quiet)
	require.NoError(t, errors.Join(autoquery.Expose[Gadget](structs, "/gadgets"), autoquery.ExposeDatabase(t.Context(), tables, autoquery.Tables("gadgets"))))
	for _, api := range []http.Handler{structs, tables} {
		c := caller{t: t, handler: api}
		for query, want := range map[string]string{
			"attributes.color=red": "1", "attributes.Color=red": "", "attributes.color!=red": "2", "not.attributes.color=red": "2 3",
			"attributes.color=": "3", "attributes.colorIsNotNull": "1 2", "attributes.colorContains=RE": "1 2", "attributes.colorIn=Red,blue": "2",
			"attributes.size.widthAbove=9.75": "1", "maxAttributes.size.width=9.5": "2", "attributes.size.width<10": "2", "attributes.code=5": "2 3",
			"attributes.endDateAfter=2025-01": "1", "attributes.endDate=2020": "2", "not.attributes.endDateIsNull": "1 2",
			"attributes.origin=NO": "1", "attributes.loggedIn=true": "1", "attributes.tags.1=b": "1 2", "box.width=4": "2",
			"attributes.years.2024.0=7": "1", "attributes.years.0.1=8": "2",
			"attributes.sizeIsNotNull&orderBy=attributes.size.width": "2 1",
		} {
			got, _ := c.all("/gadgets?take=1&"+query, "id")
			assert.Equal(t, want, got, query)
		}
		assert.Equal(t, "Red red", c.get("/gadgets?groupBy=attributes.color+c&cIsNotNull").column("c"))
		assert.Equal(t, "9.5 10", c.get("/gadgets?groupBy=attributes.size.width+w&wIsNotNull").column("w"))
		assert.Equal(t, "19.5", c.get("/gadgets?aggregate=SUM(attributes.size.width)+w").column("w"))
		assert.Contains(t, c.refused("/gadgets?id.color=1"), "there is no argument")
	}
	c := caller{t: t, handler: structs}
	assert.Contains(t, c.refused("/gadgets?box.cost=7"), "there is no argument", "the struct does not show it")
	assert.Equal(t, "3", c.get("/gadgets?groupBy=parts.count&aggregate=COUNT+n").column("n"), "a key that is a subquery with no parameter")
	assert.Contains(t, c.refused("/gadgets?groupBy=box.Lid"), "there is no column", "nor all that this member may hold")
	assert.Contains(t, c.refused("/gadgets?fields=DISTINCT+parts.count"), "use groupBy=parts.count")
	counted := c.get("/gadgets/1?fields=attributes,parts.count").text()
	assert.Contains(t, counted, `"partsCount":1`)
	assert.NotContains(t, counted, "masked", "scan hooks run on a row with counts")
}
