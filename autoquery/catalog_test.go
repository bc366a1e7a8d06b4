package autoquery_test

import (
	"errors"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/internal/test/awkward"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

func TestCatalogEndpoints(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		awkward.Load(t, db.Bun)
		s := db.Session()
		serve := func(t *testing.T, opts ...autoquery.Option) caller {
			api := autoquery.New(s, quiet)
			require.NoError(t, api.Handle("/health", http.NotFoundHandler()))
			require.NoError(t, autoquery.ExposeDatabase(t.Context(), api, opts...))
			return caller{t: t, handler: api}
		}

		t.Run("names", func(t *testing.T) {
			c := serve(t)
			for url, want := range map[string]string{
				"/order_details?take=1": `{"orderId":1,"lineNo":1,"unitPrice":1.25}`, "/api/QueryOrderDetails?orderId=2": `"unitPrice":null`,
				"/OrderDetails/2/1": `"lineNo":2`, "/api2": `"id":1`, "/health2": `"id":1`, "/userlog2": `"id":2`, "/report.csv": `{"id":1}`,
				"/user_log": `"userName":"a","username2":"b","userName3":"c"`, "/a%2Fb%20%7Bc%7D": `"id":1`, "/tag/x%2Ejson": `"x.json"`,
				"/order?takeEqualTo=8&from=6": `"select":2`, "/people?children.name=Bob&fields=parent,profile.bio": `{"parent":null,"profile":{"bio":"first"}}`,
			} {
				assert.Contains(t, c.get(url).text(), want, url)
			}
			n, links := c.all("/heap?take=2&orderBy=n&nIsNotNull", "n")
			assert.Equal(t, "1 1 1 2", n)
			assert.Contains(t, links[0], "skip=2")
		})

		t.Run("closed tables and columns", func(t *testing.T) {
			c := serve(t, autoquery.ExceptTables("profile", "likes"), autoquery.Hide("pass*", "flight.origin_code"),
				autoquery.Authorize(func(r *autoquery.Request) error {
					return map[string]error{"QueryShipment": errors.New("no")}[r.Endpoint]
				}))
			assert.NotRegexp(t, "password|s3cret|(?i:profile|likes|shipment)|originCode", c.get("/api").text()+c.get("/people?include=parent,children").text())
			for _, url := range []string{
				"/people?include=profile", "/people?profile.bio=first", "/post?include=likes", "/people?parent.password=x", "/people?fields=password",
				"/flight?include=origin", "/orderDetails?shipments.id=1",
			} {
				c.refused(url)
			}
			c.send(404, "GET", "/profile", "")
			c.send(403, "GET", "/shipment", "")

			api := autoquery.New(s)
			require.ErrorContains(t, autoquery.ExposeDatabase(t.Context(), api, autoquery.Hide("pasword")), `"password"`)
			require.ErrorContains(t, autoquery.ExposeTable(t.Context(), api, "peple", "/p"), `"people"`)
			require.NoError(t, autoquery.ExposeTable(t.Context(), api, "profile", "/closed"))
			require.NoError(t, autoquery.ExposeTable(t.Context(), api, "profile", "/open", autoquery.Open("person"), autoquery.Hide("people.password")))
			caller{t: t, handler: api}.refused("/closed?include=person")
			assert.Contains(t, caller{t: t, handler: api}.get("/open?include=person").text(), `"person":{"id":1,"name":"Ann","parentId":null}`)
		})

		t.Run("writes", func(t *testing.T) {
			c := serve(t, autoquery.Writable(anyone))
			r := c.send(201, "POST", "/kinds", `{"flag":false,"big":9007199254740993,"price":0.25,"label":"abc","data":"AP8=","doc":{"a":[1]},"day":"2024-02-29"}`)
			assert.Equal(t, "5 false 9007199254740993 0.25 AP8= map[a:[1]] new 6", r.fields("id", "flag", "big", "price", "data", "doc", "state", "twice"))
			assert.Equal(t, "5", c.get("/kinds?day=2024-02-29&data=AP8&price=0.250").ids())
			assert.Equal(t, "x <nil> new", c.send(200, "PUT", "/kinds/5", `{"label":"x"}`).fields("label", "big", "state"))
			c.send(400, "PATCH", "/kinds/5", `{"twice":1}`)
			c.send(400, "PATCH", "/kinds/5?reset=state", ``)

			r = c.send(201, "POST", "/orderDetails", `{"orderId":3,"lineNo":1}`)
			assert.Contains(t, r.text(), `"id":{"lineNo":1,"orderId":3}`)
			c.send(200, "DELETE", r.Header().Get("Location"), "")
			for _, name := range []string{"a.csv", "x/y z", ".."} {
				location := c.send(201, "POST", "/tag", `{"name":"`+name+`"}`).Header().Get("Location")
				assert.Equal(t, name, c.get(location).column("name"), location)
			}
			assert.Equal(t, "3 <nil>", c.send(201, "POST", "/likes", `{"personId":3}`).fields("personId", "postId"))
			assert.Equal(t, 3, c.send(200, "DELETE", "/likes?person.name=Cy", "").Count)
			assert.Contains(t, c.send(400, "POST", "/people", `{"id":null}`).ResponseStatus.Message, "name: it is required")
			c.send(409, "POST", "/tag", `{"name":"e f"}`)
			c.send(409, "DELETE", "/people/1", "")
			c.send(409, "PATCH", "/people/2", `{"parentId":99}`)
			c.send(405, "POST", "/family", `{}`)
		})

		t.Run("raw SQL", func(t *testing.T) {
			c := serve(t, autoquery.Tables("post"), autoquery.RawSQL("upper"))
			r := c.get("/post?_where=id+=+1+OR+title+=+%27select%27+OR+id+=+2&idAbove=1&include=total")
			assert.Equal(t, "2", r.ids())
			assert.Equal(t, 1, *r.Total)
			assert.Equal(t, "title\r\none\r\n", c.get("/post.csv?fields=title&_where=id=1").text())
			for _, fragment := range []string{
				"1=1; DELETE FROM post", "1=1) OR (1=1", "1=1 -- x", "1=1 /* x */", "id IN (SELECT id FROM people)", "pg_sleep(1) IS NULL", "SLEEP(1)",
				"id = ?", `title = 'a\'`, "upper(title) = 'A'", "nope = 1", "id = = 1",
			} {
				assert.NotContains(t, c.refused("/post?_where="+strings.NewReplacer(" ", "+", ";", "%3B").Replace(fragment)), "syntax", fragment)
			}
			require.ErrorContains(t, autoquery.ExposeDatabase(t.Context(), autoquery.New(s), autoquery.RawSQL(), autoquery.Hide("password")), "RawSQL")
		})
	})
}
