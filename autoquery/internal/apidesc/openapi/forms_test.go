package openapi_test

import (
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	aq "github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/autoquery/internal/apidesc"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

type Farm struct {
	ID     int64 `bun:",pk,autoincrement"`
	Name   string
	Owner  string
	Fields []Crop `bun:"rel:has-many,join:id=farm_id" json:"crops"`
}

type Crop struct {
	ID     int64 `bun:",pk,autoincrement"`
	Name   string
	Season Season `bun:"type:smallint"`
	Grade  Grade
	Tonnes float64
	Sown   time.Time
	Soil   Soil
	FarmID int64
	Farm   *Farm `bun:"rel:belongs-to,join:farm_id=id"`
}

type Soil struct {
	Kind  string `json:"kind"`
	Lab   string `json:"-"`
	Below *Soil  `json:"under"`
}

// Clash has the protocol's own names.
type Clash struct {
	ID        int64 `bun:",pk,autoincrement"`
	Search    string
	Aggregate int
	Count     int
	Or        map[string]any
	ParentID  int64
	Not       []Clash `bun:"rel:has-many,join:id=parent_id"`
}

func newFarms(db *testdb.DB) {
	db.Create((*Farm)(nil), (*Crop)(nil), (*Clash)(nil))
	sown := time.Date(2024, 4, 1, 0, 0, 0, 0, time.UTC)
	db.Seed(&Farm{Name: "Holt"}, &[]Clash{{Count: 7}, {ParentID: 1}}, &[]Crop{
		{Name: "rye", Grade: "feed", Tonnes: 1.5, Sown: sown, Soil: Soil{Kind: "clay"}, FarmID: 1},
		{Name: "oats", Grade: "feed", Season: 1, Tonnes: 2, Sown: sown, FarmID: 1},
	})
}

func farmAPI(t *testing.T, db *testdb.DB, forFarms, forCrops []aq.Option, opts ...aq.Option) *aq.API {
	api := aq.New(db.Session(), opts...)
	require.NoError(t, errors.Join(aq.Expose[Farm](api, "/farms", forFarms...), aq.Expose[Crop](api, "/crops", forCrops...)))
	return api
}

func with(opts ...aq.Option) []aq.Option { return opts }

// tryEveryForm sends each listed argument of a query that has a prefix, a path or a key.
func (c *checker) tryEveryForm(path, more string) {
	for _, p := range c.Paths.Value(path).Get.Parameters {
		value := sample(p.Value.Schema.Value)
		if strings.HasSuffix(p.Value.Name, "orderBy") {
			value = strings.Split(p.Value.Description, "`")[3]
		}
		if strings.Contains(p.Value.Name, ".") || p.Value.Name == "search" {
			line := fmt.Sprintf("GET %s?%s%s=%s", path, more, url.QueryEscape(p.Value.Name), url.QueryEscape(value))
			response := c.serve(c.request(line, ""))
			assert.Equal(c.t, http.StatusOK, response.Code, "%s: %s", line, response.Body)
		}
	}
}

func (c *checker) lacks(path string, starts ...string) {
	c.t.Helper()
	for _, name := range c.arguments(path) {
		assert.False(c.t, slices.ContainsFunc(starts, func(start string) bool { return strings.HasPrefix(name, start) }), "%s has %s", path, name)
	}
}

func (c *checker) searched() map[string][]string {
	var listed apidesc.API
	require.NoError(c.t, json.Unmarshal(c.serve(c.request("GET /api", "")).Body.Bytes(), &listed))
	byRoute := map[string][]string{}
	for _, e := range listed.Endpoints {
		byRoute[e.Route] = e.SearchColumns
	}
	return byRoute
}

func TestFormsFitTheDocument(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		newFarms(db)
		c := load(t, farmAPI(t, db, nil, nil, aq.Open("*")), "", "")
		assert.Subset(t, c.arguments("/farms"), []string{
			"search", "groupBy", "aggregate", "or.name", "or.search", "not.nameContains", "crops.count", "crops.countGreaterThan",
			"include.crops.take", "include.crops.orderBy", "include.crops.nameContains", "include.crops.search", "otherArguments",
		})
		assert.Subset(t, c.arguments("/crops"), []string{"soil.kind", "soil.under.kind"})
		assert.NotContains(t, c.text, "Lab")
		assert.Equal(t, []string{"name", "owner"}, c.searched()["/farms"])
		c.tryEveryForm("/farms", "include=crops&")
		c.tryEveryForm("/crops", "")
		for line, holds := range map[string]string{
			"/farms?fields=name,crops.count":                                       `"cropsCount":2`,
			"/farms/1?include=crops&include.crops.take=1":                          `"rye"`,
			"/crops?soil.kind=clay&or2.tonnesAbove=1":                              `"rye"`,
			"/crops.json?groupBy=season,name,sown,tonnes,farmId":                   `"season":"summer"`,
			"/crops.json?groupBy=YEAR(sown)+y&aggregate=SUM(tonnes)+t&tAbove=3":    `{"y":2024,"t":3.5}`,
			"/crops.csv?groupBy=grade&aggregate=COUNT+n&search=y&or.tonnesBelow=2": "feed,1",
		} {
			assert.Contains(t, c.expect(200, "GET "+line, ""), holds, line)
		}
		quoted := load(t, farmAPI(t, db, nil, nil, aq.Open("*"), aq.Int64AsString()), "", "")
		quoted.expect(200, "GET /farms?fields=crops.count", "")
		quoted.expect(200, "GET /crops.json?groupBy=farmId&aggregate=COUNT+n", "")
	})
}

func TestFormsAreListedOnlyWhereTheyWork(t *testing.T) {
	db := testdb.New(t, testdb.SQLite)
	newFarms(db)
	open := aq.Open("Fields")

	closed := load(t, farmAPI(t, db, nil, nil), "", "")
	closed.lacks("/farms", "crops", "include.")
	assert.NotContains(t, closed.text, "cropsCount")

	guarded := farmAPI(t, db, with(open), with(aq.Authorize(staff)))
	assert.Contains(t, load(t, guarded, "", "staff").text, "cropsCount")
	assert.NotContains(t, strings.ToLower(load(t, guarded, "", "").text), "crop")

	narrow := load(t, farmAPI(t, db, with(open, aq.Operators("Name", aq.Eq), aq.Hide("Owner"), aq.SortKeys("Name")),
		with(aq.Hide("Tonnes"), aq.Operators("Name", aq.Eq), aq.Operators("Soil"), aq.Search("Name", "Farm.Name"), aq.Open("Farm"))), "", "")
	narrow.lacks("/farms", "search", "or.search", "not.name", "or.nameContains", "include.crops.nameContains", "include.crops.orderBy")
	narrow.lacks("/crops", "soil")
	assert.NotRegexp(t, "owner|tonnes", narrow.text)
	assert.Equal(t, map[string][]string{"/farms": nil, "/crops": {"name", "farm.name"}}, narrow.searched())
	narrow.tryEveryForm("/farms", "include=crops&")
	narrow.tryEveryForm("/crops", "")

	handler := aq.Handler(func(_ http.ResponseWriter, r *aq.Read[Farm]) error { return r.Respond() })
	handled := load(t, farmAPI(t, db, with(open, handler), nil), "", "")
	handled.lacks("/farms", "groupBy", "aggregate")
	assert.NotRegexp(t, "cropsCount|QueryFarmGroups", handled.text)

	type cropArgs struct{ Name string }
	declared := load(t, farmAPI(t, db, with(open, aq.DeclaredOnly(), aq.Arguments(aq.Argument{Name: "groupBy", Column: "Name"})),
		with(aq.DeclaredOnly(), aq.Declare[cropArgs]())), "", "")
	declared.lacks("/farms", "search", "or.name", "crops", "include.crops.name", "otherArguments")
	declared.lacks("/crops", "or.", "not.", "soil")
	assert.Contains(t, declared.arguments("/farms"), "or.groupBy")
	assert.NotContains(t, declared.Paths.Value("/farms").Get.Parameters.GetByInAndName("query", "groupBy").Description, "group.")
	declared.tryEveryForm("/farms", "include=crops&")
	declared.expect(200, "GET /crops.json?groupBy=name&aggregate=COUNT", "")

	api := aq.New(db.Session())
	require.NoError(t, aq.Expose[Clash](api, "/clashes", aq.Open("Not")))
	clash := load(t, api, "", "")
	clash.lacks("/clashes", "or.", "not.", "include.not.searchEqualTo")
	assert.Empty(t, clash.searched()["/clashes"])
	assert.NotContains(t, clash.text, "list of calls")
	assert.Contains(t, clash.arguments("/clashes"), "notCountGreaterThan")
	assert.Contains(t, clash.Paths.Value("/clashes").Get.Description, "`notCount`")
	assert.Contains(t, clash.expect(200, "GET /clashes?fields=id,notCount&notCountGreaterThan=0", ""), `[{"id":1,"notCount":1}]`)
}
