package openapi_test

import (
	"database/sql"
	"errors"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	aq "github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

type Band struct {
	ID      int64  `bun:",pk,autoincrement"`
	Name    string `bun:",unique"`
	Secret  string `json:"-"`
	Royalty int
	Office  Address  `bun:"embed:office_"`
	Records []Record `bun:"rel:has-many,join:id=band_id"`
}

type Address struct{ City string }

type Record struct {
	ID       int64   `bun:",pk,autoincrement"`
	Title    *string `bun:",notnull"`
	Price    float64
	Live     bool
	Sold     uint32
	Released *time.Time
	Cover    []byte
	Tags     []string
	Notes    map[string]any
	Label    sql.NullString
	Serial   int64 `json:"serialNo,string"`
	BandID   *int64
	Band     *Band `bun:"rel:belongs-to,join:band_id=id"`
}

type Credit struct {
	RecordID int64  `bun:",pk"`
	Role     string `bun:",pk"`
	Share    int
}

type FindRecords struct {
	Text   string    `autoquery:"q,column:Title,op:contains"`
	IDs    []int64   `json:"ids"`
	Since  time.Time `autoquery:",column:Released,op:gte"`
	IsLive *bool     `autoquery:",column:Live,or"`
}

type Sleeve struct {
	Title    string
	BandName *string
}

func staff(r *aq.Request) error {
	if r.HTTP.Header.Get("Authorization") != "staff" {
		return aq.ErrUnauthorized
	}
	return nil
}

func newShop(t *testing.T, db *testdb.DB, opts ...aq.Option) *aq.API {
	db.Create((*Band)(nil), (*Record)(nil), (*Credit)(nil))
	db.Seed(&Band{Name: "Glacier Choir", Secret: "s", Office: Address{"Vik"}}, &Record{Title: new("Unsigned")}, &Record{
		Title: new("Meltwater"), Price: 9.5, Live: true, Released: new(time.Date(2011, 1, 17, 0, 0, 0, 0, time.UTC)), Cover: []byte{0, 255},
		Tags: []string{"a"}, Notes: map[string]any{"a": 1}, Label: sql.NullString{String: "Ice", Valid: true}, BandID: new(int64(1)),
	})
	api := aq.New(db.Session(), opts...)
	require.NoError(t, errors.Join(
		aq.Expose[Band](api, "/bands", aq.Open("Records.Band"), aq.Hide("Royalty"), aq.Writable(staff), aq.Operators("Name", aq.Like)),
		aq.Expose[Record](api, "/records", aq.Open("Band.Records"), aq.Writable(staff)),
		aq.Expose[Record](api, "/bands/{bandId}/records", aq.Name("BandRecords"), aq.Writable(staff, aq.Create, aq.Delete)),
		aq.Expose[Record](api, "/records/find", aq.Declare[FindRecords](), aq.DeclaredOnly()),
		aq.ExposeAs[Record, Sleeve](api, "", aq.Name("Sleeves"), aq.LeftJoin("Band")),
		aq.Expose[Credit](api, "/credits", aq.Authorize(staff), aq.Writable(staff)),
	))
	return api
}

func TestReadsFitTheDocument(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		c := load(t, newShop(t, db), "", "")
		for line, holds := range map[string]string{
			"/records":                       `"released":null`,
			"/records?take=1&include=total":  `"next"`,
			"/records?include=MAX(price)":    `"meta"`,
			"/records?include=band.records":  `"band":null`,
			"/records?fields=title,band.*":   `"office":{"city":"Vik"}`,
			"/records?jsconfig=edv&idIn=1,2": `{"id":1,"title":"Unsigned"}`,
			"/records?format=csv":            "id,title",
			"/records?format=jsonl":          "}\n{",
			"/records/2":                     `"serialNo":"0"`,
			"/records/find?q=melt&ids=1,2":   "Meltwater",
			"/bands?include=records.band":    `"band":{`,
			"/bands/1/records":               "Meltwater",
			"/bands/1/records/2":             "Meltwater",
			"/api/Sleeves":                   `"bandName":null`,
		} {
			assert.Contains(t, c.expect(200, "GET "+line, ""), holds, line)
		}
		c.expect(200, "POST /api/QueryRecord", `{"ids":[1,2],"include":"band"}`)
		c.expect(400, "GET /records?nmae=1&take=-1", "")
		c.expect(404, "GET /records/99", "")
		c.tryEveryFilter()
	})
}

func TestWritesFitTheDocument(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		c := load(t, newShop(t, db), "", "staff")
		c.expect(201, "POST /bands", `{"name":"Iron Orchard","office":{"city":"Kiruna"}}`)
		c.expect(409, "POST /bands", `{"name":"Iron Orchard"}`)
		c.expect(201, "POST /records", `{"title":"Deep Seam","released":"2023-05-12T00:00:00Z","cover":"AP8=","tags":["x"],"bandId":null,"serialNo":"7"}`)
		c.expect(400, "POST /records", `{"price":"free"}`)
		c.expect(201, "POST /bands/2/records", `{"title":"Rust Harvest"}`)
		c.expect(200, "PUT /records/3", `{"title":"Deeper Seam"}`)
		c.expect(200, "PATCH /records/2", `{"price":0,"reset":["released"]}`)
		c.expect(404, "PATCH /records/99", `{"price":0}`)
		c.expect(200, "DELETE /records/1", "")
		c.expect(200, "DELETE /records?titleContains=seam", "")
		c.expect(201, "PUT /credits", `{"recordId":2,"role":"mix","share":1}`)
		c.expect(200, "PUT /credits", `{"recordId":2,"role":"mix","share":2}`)
		c.expect(200, "GET /credits/2/mix", "")
		c.expect(201, "POST /api/CreateCredit[]", `[{"recordId":2,"role":"a"},{"recordId":2,"role":"b"}]`)
		c.expect(200, "POST /api/CreateCredit[]", `[]`)
		c.expect(200, "POST /api/PatchCredit[]", `[{"recordId":2,"role":"a","share":5}]`)
		c.expect(200, "POST /api/UpdateCredit[]", `[{"recordId":2,"role":"a","share":6}]`)
		c.expect(200, "POST /api/SaveCredit[]", `[{"recordId":2,"role":"a"},{"recordId":2,"role":"c"}]`)
		c.expect(200, "POST /api/DeleteCredit[]", `[{"recordId":2,"role":"a"},{"share":2}]`)
		assert.Contains(t, c.expect(409, "POST /api/CreateCredit[]", `[{"recordId":3,"role":"a"},{"recordId":2,"role":"b"}]`), "AutoBatchIndex")
		c.token = ""
		c.expect(401, "DELETE /records/2", "")
	})
}

func TestSchemasAndArguments(t *testing.T) {
	c := load(t, newShop(t, testdb.New(t, testdb.SQLite)), "", "staff")
	record := c.Components.Schemas["Record"].Value.Properties
	assert.Equal(t, "int64", record["id"].Value.Format)
	assert.False(t, record["id"].Value.Nullable)
	assert.Equal(t, "uint64", record["sold"].Value.Format)
	assert.Equal(t, "date-time", record["released"].Value.Format)
	assert.Equal(t, "byte", record["cover"].Value.Format)
	assert.Equal(t, "#/components/schemas/Band", record["band"].Value.AllOf[0].Ref)
	assert.Equal(t, "#/components/schemas/Record", c.Components.Schemas["Band"].Value.Properties["records"].Value.Items.Ref)
	assert.NotContains(t, c.Components.Schemas, "Record2", "endpoints that show the same rows share a schema")
	assert.Less(t, strings.Index(c.text, `"title":{`), strings.Index(c.text, `"price":{`), "properties are in the table's order")

	assert.Equal(t, []string{"title"}, c.Components.Schemas["CreateRecord"].Value.Required)
	assert.NotContains(t, c.Components.Schemas["CreateRecord"].Value.Properties, "id")
	assert.Equal(t, []string{"id"}, c.Components.Schemas["PatchRecord"].Value.Required)
	assert.Empty(t, c.Components.Schemas["PatchRecordFields"].Value.Required)

	assert.Subset(t, c.arguments("/records"), []string{"take", "orderBy", "title", "titleContains", "priceGreaterThan", "releasedIsNull", "idIn"})
	assert.NotContains(t, c.arguments("/records"), "priceIsNull")
	assert.Subset(t, c.arguments("/records/find"), []string{"q", "ids", "since", "isLive"})
	assert.NotContains(t, c.arguments("/records/find"), "title")
	assert.Contains(t, c.arguments("/bands"), "nameLike")
	assert.NotContains(t, c.arguments("/bands"), "nameContains")
}

func TestShowsOnlyWhatTheCallerMaySee(t *testing.T) {
	api := newShop(t, testdb.New(t, testdb.SQLite))
	public, private := load(t, api, "", ""), load(t, api, "", "staff")
	for _, word := range []string{"Credit", "CreateRecord", `"delete"`} {
		assert.NotContains(t, public.text, word)
		assert.Contains(t, private.text, word)
	}
	for _, hidden := range []string{"secret", "royalty"} {
		assert.NotContains(t, strings.ToLower(private.text), hidden)
	}
	assert.Equal(t, private.text, load(t, api, "", "staff").text, "the same text keeps its ETag")
}

func TestInt64AsString(t *testing.T) {
	c := load(t, newShop(t, testdb.New(t, testdb.SQLite), aq.Int64AsString()), "", "staff")
	assert.Contains(t, c.expect(200, "GET /records?include=band&id=2", ""), `"id":"2"`)
	assert.Contains(t, c.expect(200, "PATCH /records/2", `{"bandId":"1"}`), `{"id":"2"`)
}

func TestUnderAPrefix(t *testing.T) {
	api := newShop(t, testdb.New(t, testdb.SQLite))
	mux := http.NewServeMux()
	mux.Handle("/", api)
	mux.Handle("/v1/", api)
	mux.Handle("/shop/v2/", http.StripPrefix("/shop/v2", api))
	for base, server := range map[string]string{"": "/", "/v1": "/v1", "/shop/v2": "/shop/v2"} {
		c := load(t, mux, base, "")
		assert.Equal(t, server, c.Servers[0].URL)
		c.expect(200, "GET /records/1", "")
	}
}

func TestRoutesThatDifferOnlyInTheirVariables(t *testing.T) {
	api := newShop(t, testdb.New(t, testdb.SQLite))
	require.NoError(t, aq.Expose[Band](api, "/Bands/{name}", aq.Name("BandNamed"), aq.Arguments(aq.Argument{Name: "name"})))
	c := load(t, api, "", "staff")
	assert.Equal(t, "BandNamed", c.Paths.Value("/Bands/{name}").Get.OperationID)
	c.expect(200, "PATCH /Bands/1", `{"name":"Moraine"}`)
	assert.Contains(t, c.expect(200, "GET /Bands/Moraine", ""), "Vik")
}

func TestNoEndpoints(t *testing.T) {
	assert.Zero(t, load(t, aq.New(testdb.New(t, testdb.SQLite).Session()), "", "").Paths.Len())
}
