package autoquery_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

func writableDesk(t *testing.T, db *testdb.DB, opts ...autoquery.Option) caller {
	t.Helper()
	return deskAPI(t, helpDesk(db), append(opts, autoquery.Writable(anyone),
		autoquery.SetOnCreate("Author", func(r *autoquery.Request) (any, error) { return "by " + string(r.Action), nil }))...)
}

// stored returns every ticket, as plain bun reads it.
func stored(t *testing.T, db *testdb.DB) (all []Ticket) {
	t.Helper()
	require.NoError(t, db.Bun.NewSelect().Model(&all).WhereAllWithDeleted().Order("id").Scan(t.Context()))
	return all
}

func (r reply) fields(names ...string) string {
	values := make([]string, len(names))
	for i, name := range names {
		values[i] = fmt.Sprint(r.Result[name])
	}
	return strings.Join(values, " ")
}

func TestWrites(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		c := writableDesk(t, db)

		r := c.send(201, "POST", "/tickets", `{"id":0,"TITLE":"New","open":false,"points":0,"priority":"high","tags":["a"],"due":"2024-01-31"}`)
		assert.Equal(t, "7 1 false 0 high [a] 2024-01-31T00:00:00Z by create 1", r.fields("id", "tenantId", "open", "points", "priority", "tags", "due", "author", "version"))
		assert.Equal(t, json.Number("7"), r.ID)
		assert.Equal(t, 1, r.Count)
		assert.Equal(t, "7", c.get(r.Header().Get("Location")).ids())
		r = c.send(201, "POST", "/members/2/tickets", "title=Form&due=")
		assert.Equal(t, "true 5 2 <nil>", r.fields("open", "points", "memberId", "due"))
		assert.Equal(t, "/members/2/tickets/8", r.Header().Get("Location"))

		r = c.send(200, "PATCH", "/tickets/1?reset=flags,tags", `{"note":null,"points":0,"open":false}`)
		assert.Equal(t, "Éclair 100% <nil> 0 false 0 <nil> pdf 2", r.fields("title", "note", "points", "open", "flags", "tags", "format", "version"))
		r = c.send(200, "POST", "/api/PatchTicket", `{"id":1,"version":2,"note":"n","reset":["due"]}`)
		assert.Equal(t, "n <nil> 3", r.fields("note", "due", "version"))
		r = c.send(200, "PUT", "/tickets/1", `{"id":1,"title":"Replaced","version":3}`)
		assert.Equal(t, "Replaced <nil>  0 4", r.fields("title", "note", "format", "memberId", "version"))
		assert.Equal(t, "map[city:Bergen postcode:0150]", c.send(200, "PATCH", "/members/1", `{"home":{"city":"Bergen"}}`).fields("home"))
		c.send(200, "PUT", "/members/1", `{"name":"Ann","email":"ann@a.test"}`)
		c.send(200, "PUT", "/members/1", `{"name":"Ann","email":"ann@a.test"}`)
		var password string
		require.NoError(t, db.Bun.NewRaw("SELECT password FROM members WHERE id = 1").Scan(t.Context(), &password))
		assert.Equal(t, "zebra-secret", password, "a replace leaves hidden columns alone")

		assert.Equal(t, "9", c.send(201, "PUT", "/tickets", `{"title":"Saved"}`).fields("id"))
		assert.Equal(t, "50", c.send(201, "POST", "/api/SaveTicket", `{"id":50,"title":"Saved"}`).fields("id"))
		assert.Equal(t, "Again 2 by save", c.send(200, "POST", "/api/SaveTicket", `{"id":50,"title":"Again","version":1}`).fields("title", "version", "author"))

		assert.Equal(t, "Again", c.send(200, "DELETE", "/tickets/50?version=2", "").fields("title"))
		assert.Equal(t, 1, c.send(200, "DELETE", "/api/DeleteTicket?id=9", "").Count)
		assert.Equal(t, 1, c.send(200, "DELETE", "/members/1/tickets?points=2", "").Count)
		assert.Equal(t, 2, c.send(200, "DELETE", "/tickets?member.name=Bob", "").Count)
		assert.Equal(t, 0, c.send(200, "DELETE", "/tickets?title=Foreign", "").Count)
		assert.Equal(t, "1 4 7", c.get("/tickets").ids())
		assert.Len(t, stored(t, db), 10, "the deletes are soft")

		batch := c.send(201, "POST", "/api/CreateTicket[]", `[{"title":"A"},{"title":"B","points":0}]`)
		var replies []reply
		require.NoError(t, json.Unmarshal(batch.Body.Bytes(), &replies))
		assert.Equal(t, "A 5,B 0", replies[0].fields("title", "points")+","+replies[1].fields("title", "points"))
		assert.Equal(t, "[]", c.send(200, "POST", "/tickets", "[]").text())
		c.send(200, "POST", "/json/reply/DeleteTicket[]", `[{"id":1},{"titles":["A","B"]}]`)
		assert.Equal(t, "4 7", c.get("/tickets").ids())
	})
}

func TestRefusedWritesChangeNothing(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		c := writableDesk(t, db, autoquery.Hook(func(_ *autoquery.Request, q tickets) (tickets, error) {
			return q.Where(fluent.Named("Title").Ne("abc")).OrderBy("Title").Take(2), nil
		}))
		before := stored(t, db)
		for _, test := range []struct {
			status              int
			request, body, want string
		}{
			{400, "POST /tickets", `{"title":"x","tenantId":2}`, "cannot be written"},
			{400, "POST /tickets", `{"title":"x","author":"me"}`, "cannot be written"},
			{400, "POST /tickets", `{"title":"x","id":9}`, "server sets"},
			{400, "POST /tickets", `{"title":"x","deletedAt":"2024-01-31"}`, "no field"},
			{400, "POST /tickets", `{"title":"x","member":{}}`, "no field"},
			{400, "POST /tickets", `{"title":"x","Title":"y"}`, "twice"},
			{400, "POST /tickets", `{"title":1,"flags":70000,"points":null}`, "flags: 70000 is out of range; points: it cannot be null"},
			{400, "POST /tickets", `{"title":"\u0000"}`, "NUL"},
			{400, "POST /tickets", `{}`, "needs a title"},
			{400, "POST /tickets", ``, "empty"},
			{400, "POST /tickets", `{"title":`, "JSON"},
			{400, "POST /members/1/tickets", `{"title":"x","memberId":2}`, "route"},
			{400, "PATCH /tickets/1", `{"id":2}`, "key cannot be changed"},
			{400, "PATCH /tickets/1", `{"tenantId":2}`, "cannot be written"},
			{400, "PATCH /tickets/1?reset=title", ``, "needs a title"},
			{400, "PATCH /tickets/1?reset=id", ``, "cannot be reset"},
			{400, "PATCH /tickets", `{"title":"x"}`, "id: it is required"},
			{400, "PUT /tickets/1", `{"title":"x"}`, "version: it is required"},
			{400, "PATCH /members/1", `{"password":"x"}`, `no field \"password\"`},
			{409, "PATCH /members/1", `{"email":"eve@b.test"}`, "DuplicateKey"},
			{409, "PATCH /tickets/1", `{"title":"x","version":7}`, "StaleVersion"},
			{409, "DELETE /tickets/1?version=7", ``, "StaleVersion"},
			{404, "PATCH /tickets/6", `{"title":"x"}`, "no such row"},
			{404, "PUT /tickets/6", `{"title":"x","version":7}`, "no such row"},
			{404, "PUT /tickets", `{"id":6,"title":"x","version":1}`, "no such row"},
			{404, "DELETE /tickets/6", ``, "no such row"},
			{404, "DELETE /tickets/5", ``, "no such row"},
			{404, "DELETE /tickets/4", ``, "no such row"},
			{404, "DELETE /tickets/99", ``, "no such row"},
			{404, "DELETE /tickets/1.json", ``, "no such row"},
			{404, "DELETE /members/2/tickets/1", ``, "no such row"},
			{403, "PATCH /tickets/1", `{"title":"abc"}`, "outside"},
			{403, "POST /tickets", `{"title":"abc"}`, "outside"},
			{400, "DELETE /tickets", ``, "needs a key or a filter"},
			{400, "DELETE /tickets?_=1&utm_x=1", ``, "needs a key or a filter"},
			{400, "DELETE /members/1/tickets", ``, "needs a key or a filter"},
			{400, "DELETE /tickets?note=", ``, "empty"},
			{400, "DELETE /tickets?id=", ``, "empty"},
			{400, "DELETE /tickets?points=2&ids=[]", ``, "empty"},
			{400, "DELETE /tickets?points=2&nope=1", ``, "no argument"},
			{400, "DELETE /tickets?points=2&take=1", ``, "does not take"},
			{400, "POST /api/DeleteTicket", `{}`, "needs a key or a filter"},
			{400, "POST /api/CreateTicket[]", `{"title":"x"}`, "array"},
			{400, "POST /tickets", `[{"title":"x"},{"title":"y"},{"title":""}]`, `"AutoBatchIndex":"2"`},
			{400, "POST /tickets", `[{"title":"x"},7]`, `"AutoBatchIndex":"1"`},
			{404, "PATCH /tickets", `[{"id":1,"title":"x"},{"id":6,"title":"x"}]`, `"AutoBatchIndex":"1"`},
			{404, "DELETE /tickets", `[{"id":1},{"id":2},{"id":1}]`, `"AutoBatchIndex":"2"`},
			{413, "POST /tickets", "[" + strings.Repeat("{},", 10_000) + "{}]", "10000 (BatchItems)"},
		} {
			method, url, _ := strings.Cut(test.request, " ")
			text := c.send(test.status, method, url, test.body).text()
			assert.Contains(t, text, test.want, "%s %.80s", test.request, test.body)
			assert.NotRegexp(t, "secret|Foreign|eve@|(?i:constraint)", text)
		}
		assert.Equal(t, before, stored(t, db))
		assert.Equal(t, 3, c.send(200, "DELETE", "/tickets?idAbove=0", "").Count, "a hook's conditions bind a delete, and its page does not")
	})
}

type Register struct {
	Name     string
	Secret   string `autoquery:",column:Password"`
	Repeated string `autoquery:",nofilter"`
}

func (r *Register) Validate() error {
	r.Name = strings.TrimSpace(r.Name)
	if r.Secret != r.Repeated {
		return &autoquery.Error{Message: "no match", Fields: []autoquery.FieldError{{Code: "Mismatch", Field: "repeated", Message: "no match"}}}
	}
	return nil
}

func TestDeclaredAndCompatibleWrites(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		api := autoquery.New(helpDesk(db), autoquery.Compatible())
		require.NoError(t, errors.Join(
			autoquery.Expose[Member](api, "/members", autoquery.Writable(anyone, autoquery.Create), autoquery.DeclareWrite[Register](autoquery.Create),
				autoquery.Writable(func(*autoquery.Request) error { return errors.New("no") }, autoquery.Delete)),
			autoquery.Expose[Ticket](api, "/tickets", autoquery.Writable(anyone),
				autoquery.SetOnWrite("author", func(r *autoquery.Request) (any, error) { return r.HTTP.Header.Get("User"), nil })),
		))
		c := caller{t, api, 1}
		r := c.send(201, "POST", "/api/Register", "\ufeff"+`{"name":" Cy ","secret":"s3","repeated":"s3"}`)
		assert.Equal(t, "Cy", r.fields("name"))
		assert.NotContains(t, r.text(), "s3")
		var created Member
		require.NoError(t, db.Bun.NewSelect().Model(&created).Where("name = 'Cy'").Scan(t.Context()))
		assert.Equal(t, "s3", created.Password)
		assert.Equal(t, "repeated", c.send(400, "POST", "/members", `{"secret":"a"}`).ResponseStatus.Errors[0].FieldName)
		c.send(400, "POST", "/members", `{"email":"a"}`)
		c.send(403, "DELETE", "/members/1", "")
		c.send(405, "PATCH", "/members/1", "{}")

		assert.Equal(t, "cy", c.send(200, "PATCH", "/tickets/1", "{}", "User", "cy").fields("author"))
		c.send(409, "PATCH", "/tickets/99", "{}")
		assert.Equal(t, 0, c.send(200, "DELETE", "/tickets/99", "").Count)
		c.send(400, "DELETE", "/tickets?nope=1&points=2", "")
		c.send(400, "POST", "/tickets", `{"title":"x","nope":1}`)
	})
}
