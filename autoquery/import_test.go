package autoquery_test

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

// upload sends a file. What is "POST /route" or the like.
func (c caller) upload(status int, what, contentType, file string) reply {
	c.t.Helper()
	method, url, _ := strings.Cut(what, " ")
	return c.send(status, method, url, file, "Content-Type", contentType)
}

// places returns the line, the column and the field of each error.
func (r reply) places() string {
	var told struct {
		ResponseStatus struct {
			Errors []struct {
				FieldName    string
				Line, Column int
			}
		}
	}
	if err := json.Unmarshal(r.Body.Bytes(), &told); err != nil {
		return err.Error()
	}
	var places []string
	for _, e := range told.ResponseStatus.Errors {
		places = append(places, fmt.Sprintf("%d:%d:%s", e.Line, e.Column, e.FieldName))
	}
	return strings.Join(places, " ")
}

type Specimen struct {
	ID     int64 `bun:",pk,autoincrement"`
	Name   string
	Note   *string
	Price  float64
	Stock  *int64
	Sold   bool
	Photo  []byte
	Seen   *time.Time
	Traits map[string]any
	Tags   []string
}

func TestAnImportReadsWhatTheExportWrote(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*Specimen)(nil))
		seen := time.Date(2024, 1, 31, 10, 0, 0, 0, time.UTC)
		db.Seed(&[]Specimen{
			{ID: 3, Name: "=1+1", Note: new(""), Price: -1.234, Stock: new(int64(-9007199254740993)), Sold: true, Photo: []byte{0xfb, 0}, Seen: &seen},
			{ID: 5, Name: "'=1+1", Note: new(" a,\"b\"\r\nc\r"), Traits: map[string]any{"a": []any{1.5, nil}}, Tags: []string{"x,y", ""}},
			{ID: 8, Note: new("'tis null"), Photo: []byte{}, Tags: []string{}},
			{ID: 9, Name: " "},
		})
		api := autoquery.New(db.Session(), quiet, autoquery.Writable(anyone))
		require.NoError(t, errors.Join(autoquery.Expose[Specimen](api, "/structs"), autoquery.ExposeTable(t.Context(), api, "specimens", "/cells")))
		c := caller{t: t, handler: api}
		for _, route := range []string{"/cells", "/structs"} {
			want := c.get(route).text()
			for _, method := range []string{"POST ", "PUT "} {
				for _, format := range []string{".csv", ".jsonl"} {
					export := c.get(route + format)
					db.Exec("DELETE FROM specimens")
					status := map[string]int{"POST ": 201, "PUT ": 200}[method]
					c.upload(status, method+route, export.Header().Get("Content-Type"), export.text())
					require.Equal(t, want, c.get(route).text(), "%s%s%s", method, route, format)
					c.upload(200, "PUT "+route, export.Header().Get("Content-Type"), export.text())
					require.Equal(t, want, c.get(route).text(), "over the same rows: %s%s", route, format)
				}
			}
		}
		mixed := c.upload(201, "POST /structs", "text/csv", "id,name\n20,a\n15,b\n,c\n30,d\n")
		assert.JSONEq(t, `[{"id":20,"result":null,"count":1},{"id":15,"result":null,"count":1},{"id":21,"result":null,"count":1},
			{"id":30,"result":null,"count":1}]`, mixed.text())
		assert.EqualValues(t, "31", c.send(201, "POST", "/structs", `{"name":"e"}`).ID)
	})
}

func inUTF16(text string) string {
	var data []byte
	for _, unit := range utf16.Encode([]rune("\ufeff" + text)) {
		data = append(data, byte(unit), byte(unit>>8))
	}
	return string(data)
}

func TestAnImportReadsWhatASpreadsheetSaves(t *testing.T) {
	db := testdb.New(t, testdb.SQLite) // the files differ only before they reach a database
	db.Create((*Specimen)(nil))
	api := autoquery.New(db.Session(), quiet, autoquery.Writable(anyone), autoquery.Limit(autoquery.Limits{BatchItems: 3}))
	require.NoError(t, autoquery.Expose[Specimen](api, "/s"))
	c := caller{t: t, handler: api}
	const clean = "name,price,sold,note\nCafé €,1234.5,true,\nb,0.125,false,x\n"
	stored := func(contentType, file string) string {
		c.upload(201, "POST /s", contentType, file)
		defer db.Exec("DELETE FROM specimens")
		return c.get("/s?fields=name,price,sold,note").text()
	}
	want := `{"offset":0,"results":[{"name":"Café €","price":1234.5,"sold":true,"note":null},{"name":"b","price":0.125,"sold":false,"note":"x"}]}`
	for _, file := range []string{
		clean, "\ufeff" + clean, strings.TrimSpace(clean), strings.ReplaceAll(clean, "\n", "\r"), strings.ReplaceAll(clean, "\n", "\r\r\n"),
		inUTF16(strings.ReplaceAll(clean, ",", "\t")), strings.ReplaceAll(clean, ",", ", "), "sep=|\r\n" + strings.ReplaceAll(clean, ",", "|"),
		"\n;;;\n NAME ;Price;SOLD;note;;\nCafé €;1.234,50;TRUE;;;\n;;;;;\n\nb;0,125;FALSE;x\n",
		"name,price,sold,note\nCafé €,\"1,234.50\",yes,\nb,.125,0,x\n",
		"name;;price;sold;note\nCafé €;;1\u00a0234,5;1;\nb;;1,25E-01; ;x\n",
		`"name","price","sold","note"` + "\n" + `"Café €","1234.5","True",""` + "\n" + `"b","0.125","False","x"`,
	} {
		assert.JSONEq(t, want, stored("text/csv", file), "%q", file)
	}
	codePage := strings.NewReplacer("é", "\xe9", "€", "\x80").Replace(clean)
	assert.JSONEq(t, want, stored("text/csv; charset=windows-1252", codePage))
	assert.JSONEq(t, want, stored("application/x-ndjson", "\ufeff"+`{"name":"Café €","price":1234.5,"sold":true}`+"\r\n\r\n"+`{"NAME":"b","price":0.125,"note":"x"}`))
	assert.Contains(t, stored("text/csv", "name;price\na;1.234\nb;0,5\n"), `"price":1234,`)
	assert.Contains(t, stored("text/csv", "name;price\na;1,234\nb;0,5\n"), `"price":1.234,`)
	assert.Contains(t, stored("text/csv", "name;price\na;1 234,567\nb;0.5\n"), `"price":1234.567,`)
	next := c.send(201, "POST", "/s", `{"name":"last"}`).ID.(json.Number)
	drawn, _ := next.Int64()
	assert.Contains(t, c.upload(409, "PUT /s", "text/csv", fmt.Sprintf("id,name\n,a\n%d,b\n", drawn+1)).text(), "an earlier line")
	db.Exec("DELETE FROM specimens")

	for _, test := range []struct{ file, places, message string }{
		{"name,Price,stock\n\"a\nb\",1,1\n\nc,x,y\nd,z,1\n", "5:2:Price 5:3:stock 6:2:Price", `line 5, column 2 (Price): "x" is not a number (and 2 more`},
		{"name;price\na;1,234\n", "2:2:price", "ambiguous"},
		{"name;stock\na;1.000\n", "2:2:stock", "ambiguous"},
		{"name\tstock\na\t1.000\n", "2:2:stock", "ambiguous"},
		{"name;price\na;1,234\nb;0.5\nc;0,5\n", "2:2:price", "ambiguous"},
		{"name,seen\na,01/02/2024\n", "2:2:seen", "write the year first"},
		{"name,price\na,0,99\n", "2:3:", "needs quotes"},
		{"name,price\na;1\n", "2:2:", "ends after 1 of the header's 2 columns"},
		{"name,price\na,1\n\"b,2\n", "3:1:", "never closed"},
		{"name,price\n\"a\"b,2\n", "2:1:", "closing quote"},
		{"name,prize\na,1\nb,2\n", "1:2:prize", `did you mean "price"`},
		{"name,NAME\na,b\n", "1:2:NAME", "two columns"},
		{"Stock list\nname\na\n", "1:1:Stock list", "first line must be the header"},
		{"name,price;sold\n", "1:0:", "sep="},
		{"name,traits\na,{x\n", "2:2:traits", "not valid JSON"},
		{codePage, "2:0:", "charset=windows-1252"},
		{"PK\x03\x04", "", "save it as CSV"},
		{"\n", "", "empty"},
	} {
		r := c.upload(400, "POST /s", "text/csv", test.file)
		assert.Equal(t, test.places, r.places(), test.file)
		assert.Contains(t, r.ResponseStatus.Message, test.message)
	}
	assert.Equal(t, "2:0: 4:0:price", c.upload(400, "POST /s", "application/jsonl", "{}\n{\n\n{\"price\":true}").places())
	assert.Contains(t, c.upload(413, "POST /s", "text/csv", "name\na\nb\nc\nd\n").text(), "BatchItems")
	assert.Contains(t, c.upload(400, "POST /s", "", clean).text(), "text/csv")
	c.upload(415, "PUT /s/1", "text/csv", clean)
	c.upload(415, "DELETE /s", "text/csv", "id\n1\n")
	assert.Empty(t, c.get("/s").Results)
}

type ticketDraft struct {
	Title    string
	MemberID int64
}

var draftsValidated int

func (d *ticketDraft) Validate() error {
	draftsValidated++
	d.Title += "!"
	return nil
}

func TestAnImportMeetsTheGuardsOfABatch(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		ticket := fluent.Fields[Ticket]()
		s := helpDesk(db, session.Policy[Member](session.Rules{Read: allRows, Update: allRows}))
		noSaves := func(r *autoquery.Request) error {
			if r.Action == autoquery.Save {
				return autoquery.ErrForbidden
			}
			return nil
		}
		small := autoquery.Hook(func(_ *autoquery.Request, q fluent.Query[Ticket]) (fluent.Query[Ticket], error) {
			return q.Where(fluent.Col(&ticket.Points).Lt(10)), nil
		})
		api, strict := autoquery.New(s, quiet, autoquery.Writable(anyone)), autoquery.New(s, quiet, autoquery.Strict(), autoquery.Writable(anyone))
		require.NoError(t, errors.Join(
			autoquery.Expose[Ticket](api, "/tickets", autoquery.SetOnCreate("Author", func(*autoquery.Request) (any, error) { return "ann", nil })),
			autoquery.Expose[Ticket](api, "/small", small), autoquery.Expose[Ticket](api, "/unsaved", autoquery.Writable(noSaves)),
			autoquery.Expose[Ticket](api, "/drafts", autoquery.DeclareWrite[ticketDraft](autoquery.Create)),
			autoquery.Expose[Ticket](api, "/members/{memberId}/tickets"), autoquery.Expose[Member](api, "/members"),
			autoquery.Expose[Ticket](strict, "/tickets"),
		))
		c := caller{t, api, 1}
		before := c.get("/tickets").text()
		for _, test := range []struct {
			status             int
			what, file, places string
		}{
			{400, "POST /members", "name,password\na,b", "1:2:password"},
			{403, "POST /members", "name,email\na,b", "2:0:"},
			{409, "PATCH /members", "ID,EMAIL\n1,new@a.test\n2,new@a.test", "3:2:email"},
			{400, "POST /tickets", "title,points\na,1\n,2", "3:0:"},
			{400, "POST /tickets", "title,tenantId\na,1\nb,2", "3:2:tenantId"},
			{400, "POST /tickets", "title,author\na,ann\nb,eve", "3:2:author"},
			{404, "PUT /tickets", "id,title,version\n1,a,1\n6,b,1", "3:0:"},
			{409, "PUT /tickets", "id,title,version\n1,a,1\n2,b,7", "3:0:"},
			{403, "POST /small", "title,points\na,1\nb,10", "3:0:"},
			{400, "POST /unsaved", "id,title\n,a\n50,b", "3:1:id"},
			{400, "POST /drafts", "title,note\na,\nb,mine", "3:2:note"},
			{400, "POST /members/1/tickets", "title,memberId\na,1\nb,2", "3:2:memberId"},
		} {
			assert.Equal(t, test.places, c.upload(test.status, test.what, "text/csv", test.file).places(), test.file)
		}
		assert.Equal(t, "2:1:id", caller{t, strict, 1}.upload(400, "POST /tickets", "text/csv", "id,title\n50,a").places())
		caller{t, strict, 1}.upload(404, "PUT /tickets", "text/csv", "id,title\n50,a")
		require.Equal(t, before, c.get("/tickets").text())

		draftsValidated = 0
		c.upload(201, "POST /drafts?memberId=2", "text/csv", "title\nx\ny")
		assert.Equal(t, 2, draftsValidated)
		c.upload(201, "POST /tickets", "text/csv", "title,memberId,version,tenantId\nz,2,9,1")
		added := c.get("/tickets?memberId=2&idAbove=6")
		assert.Equal(t, "x! y! z", added.column("title"))
		assert.Equal(t, "1 1 1", added.column("version"))
	})
}

func allRows(context.Context) (session.Cond, error) { return fluent.And(), nil }

func TestALargeImportHoldsOneRowAtATime(t *testing.T) {
	db := testdb.New(t, testdb.SQLite)
	db.Create((*Specimen)(nil))
	api := autoquery.New(db.Session(), quiet, autoquery.Writable(anyone), autoquery.Limit(autoquery.Limits{MemoryBytes: 100_000, Rows: 10}))
	require.NoError(t, autoquery.Expose[Specimen](api, "/s"))
	c := caller{t: t, handler: api}
	c.upload(201, "POST /s", "text/csv", "name\n"+strings.Repeat(strings.Repeat("x", 1000)+"\n", 500))
	assert.Equal(t, 500, *c.get("/s?take=1&include=total").Total)
	assert.Contains(t, c.upload(400, "POST /s", "text/csv", "name\n"+strings.Repeat("x", 100_001)).text(), "MemoryBytes")
}
