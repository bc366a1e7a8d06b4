package server_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery/server"
	"github.com/sesame-orm/sesame/internal/test/awkward"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

// answer is the JSON under one key of each row that a path gives.
type answer struct{ path, key, want string }

var sharedAnswers = []answer{
	{"/order?from=6", "select", `2`},
	{"/order?formatEqualTo=y&takeEqualTo=9", "group", `null`},
	{"/OrderDetails?unitPriceGreaterThan=2", "lineNo", `2`},
	{"/order_details/2/1", "orderId", `1`},
	{"/Order Details?shipments.id=2", "orderId", `2`},
	{"/shipment?orderDetail.order.group=b", "id", `2`},
	{"/顧客?名前=山田", "größe", `170`},
	{"/заказы?顧客.名前=鈴木", "номер", `1,2`},
	{"/a%2Fb %7Bc%7D", "id", `1`},
	{"/report.csv", "id", `1`},
	{"/user_log", "userName", `"a"`},
	{"/user_log", "username2", `"b"`},
	{"/userlog2", "id", `2`},
	{"/api2", "id", `1`},
	{"/health", "id", `1`},
	{"/heap?orderBy=-n&nIsNotNull&take=2", "n", `2,1,1,1`},
	{"/family?childrenGreaterThan=1", "parentId", `1`},
	{"/people?followers.name=Bob", "name", `"Ann"`},
	{"/people?parent.profile.bio=first", "name", `"Bob","Cy"`},
	{"/people?postsViaLikes.title=two", "name", `"Cy"`},
	{"/flight?origin.code=OSL&destinationAirport.code=LIM", "id", `1`},
	{"/kinds", "big", `9007199254740993,-5,null,9007199254740992`},
	{"/kinds?big=9007199254740993", "id", `1`},
	{"/kinds", "flag", `true,false,null,true`},
	{"/kinds", "ratio", `0.1,2.5,null,0.1`},
	{"/kinds", "data", `"AP8=","YWJj",null,""`},
	{"/kinds", "doc", `{"a":1},[1,2],null,5`},
	{"/kinds", "day", `"2024-01-31T00:00:00Z","1999-12-31T00:00:00Z",null,"2024-01-31T00:00:00Z"`},
	{"/kinds?moment=2024-01-31T04:00:00Z", "id", `2`},
	{"/kinds?dayBefore=2024-01-31", "id", `2`},
	{"/kinds?dayAfter=2024-01-30T12:00:00Z&dayBefore=2024-01-31T12:00:00Z", "id", `1,4`},
	{"/kinds?price=0.10", "id", `1,4`},
	{"/kinds?uid=00000000-0000-4000-8000-000000000002", "id", `2`},
	{"/kinds?ratio=0.1", "id", `1,4`},
	{"/kinds?id=1", "clock", `"10:30:00"`},
}

var ownAnswers = map[string][]answer{
	testdb.SQLite: {
		{"/mismatch", "n", `"many",1.5,"\u0001","",7,null`},
		{"/mismatch?id=1", "at", `"yesterday"`},
		{"/mismatch?id=1", "doc", `"{oops"`},
		{"/mismatch?id=1", "flag", `"maybe"`},
		{"/mismatch?n=7", "id", `5`},
		{"/kinds?untypedAbove=7&untypedBelow=10", "id", `4`},
		{"/search?bodyContains=WORLD", "body", `"hello world"`},
		{"/null_key?take=1&orderBy=-code", "n", `3,2,1`},
	},
	testdb.Postgres: {
		{"/kinds", "price", `0.10,1234567890123456789012.34,null,0.10`},
		{"/kinds?price=1234567890123456789012.35", "id", ``},
		{"/kinds?orderBy=mood", "mood", `"sad","ok","Happy",null`},
		{"/kinds?moodContains=HAP", "id", `2`},
		{"/kinds?scores=[1,2]", "tags", `["a","b c"]`},
		{"/kinds?shape=(3,4)", "span", `"02:00:00"`},
		{"/kinds?smallAbove=1&stockBelow=3000000000", "id", `2`},
		{"/extremes", "grid", `[[1,2],[3,null]],[1,2],null`},
		{"/extremes", "f", `"NaN","Infinity","-Infinity"`},
		{"/target?take=1", "id", `1,2`},
		{"/Target.json", "id", `1,2`},
		{"/target/2", "postId", `null`},
		{"/post", "title", `"one","two"`},
		{"/sales.post?author.name=Bob&targets.id=1", "authorId", `2`},
	},
	testdb.MySQL: {
		{"/kinds", "price", `0.10,1234567890123456789012.34,null,0.10`},
		{"/kinds?price=1234567890123456789012.35", "id", ``},
		{"/kinds?huge=18446744073709551615", "huge", `18446744073709551615`},
		{"/kinds", "bits", `49,2049,null,null`},
		{"/kinds", "bit1", `true,false,null,null`},
		{"/kinds?legacy=é", "rights", `"read,write"`},
		{"/extremes", "day", `"0001-01-01T00:00:00Z","2024-00-00","0001-01-01T00:00:00Z","2024-01-31T00:00:00Z"`},
		{"/extremes", "level", `5,true,false,null`},
	},
}

func TestAwkwardSchema(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		awkward.Load(t, db.Bun)
		s := start(t, db.URL, server.Config{Write: true})
		for _, a := range append(ownAnswers[db.Kind], sharedAnswers...) {
			assert.Equal(t, a.want, column(s.all(t, a.path), a.key), "%s of %s", a.key, a.path)
		}
		t.Run("writes", func(t *testing.T) { checkWrites(t, s) })
		if db.Kind == testdb.SQLite {
			var day string
			require.NoError(t, db.Bun.NewRaw("SELECT day || '' FROM kinds WHERE id = 5").Scan(t.Context(), &day))
			assert.Equal(t, "2024-02-29", day)
		}
		t.Run("copies", func(t *testing.T) { checkCopies(t, s) })
	})
}

func checkWrites(t *testing.T, s *running) {
	for _, w := range []struct {
		method, path, body string
		status             int
		after              answer
	}{
		{"POST", "/order_details", `{"orderId":3,"lineNo":1,"unitPrice":9.99}`, 201, answer{"/order_details/1/3", "unitPrice", `9.99`}},
		{"POST", "/order_details", `{"orderId":3,"lineNo":1}`, 409, answer{"/order_details/1/3", "unitPrice", `9.99`}},
		{"POST", "/order_details", `{"orderId":99,"lineNo":1}`, 409, answer{"/order_details?orderId=99", "lineNo", ``}},
		{"PATCH", "/order_details/1/3", `{"unitPrice":null}`, 200, answer{"/order_details?orderId=3", "unitPrice", `null`}},
		{"DELETE", "/order_details/1/3", ``, 200, answer{"/order_details", "orderId", `1,2,1`}},
		{"DELETE", "/order/1", ``, 409, answer{"/order", "select", `1,2,3`}},
		{"PUT", "/order/3", `{"group":"c","take":1}`, 200, answer{"/order/3", "from", `null`}},
		{"PUT", "/顧客", `{"番号":3,"名前":"佐藤"}`, 201, answer{"/顧客/3", "名前", `"佐藤"`}},
		{"PATCH", "/what%3F a %22ta%60ble/2", `{"ok":5,"aB":6,"gH":7}`, 200, answer{"/what%3F a %22ta%60ble?ok=5&aB=6", "gH", `7`}},
		{"PATCH", "/user_log/1", `{"username2":"z"}`, 200, answer{"/user_log?userName=a", "username2", `"z"`}},
		{"DELETE", "/tag/a%2Fb", ``, 200, answer{"/tag", "name", `"c,d","e f","x.json"`}},
		{"DELETE", "/tag/c,d", ``, 200, answer{"/tag", "name", `"e f","x.json"`}},
		{"POST", "/profile", `{"personId":3,"bio":"third"}`, 201, answer{"/people?profile.bio=third", "name", `"Cy"`}},
		{"POST", "/heap", `{"n":8}`, 201, answer{"/heap?n=8", "note", `null`}},
		{"DELETE", "/heap?n=1", ``, 200, answer{"/heap?nIsNotNull&orderBy=n", "n", `2,8`}},
		{"DELETE", "/heap", ``, 400, answer{"/heap?nIsNotNull&orderBy=n", "n", `2,8`}},
		{"POST", "/family", `{"children":1}`, 405, answer{"/family?parentId=1", "children", `2`}},
		{"POST", "/people", `{"id":9}`, 400, answer{"/people", "id", `1,2,3`}},
		{"POST", "/people", `[{"id":8,"name":"a"},{"id":1,"name":"b"}]`, 409, answer{"/people", "id", `1,2,3`}},
		{"POST", "/kinds", `{}`, 201, answer{"/kinds/5", "state", `"new"`}},
		{"PATCH", "/kinds/5", `{"label":"four"}`, 200, answer{"/kinds/5", "twice", `8`}},
		{"PATCH", "/kinds/5", `{"twice":1}`, 400, answer{"/kinds/5", "twice", `8`}},
		{"PATCH", "/kinds/5", `{"doc":"text"}`, 200, answer{"/kinds/5", "doc", `"text"`}},
		{"PATCH", "/kinds/5", `{"day":"2024-02-29"}`, 200, answer{"/kinds?day=2024-02-29", "id", `5`}},
	} {
		got := s.do(t, w.method, w.path, w.body)
		assert.Equal(t, w.status, got.status, "%s %s: %s", w.method, w.path, got.body)
		assert.Equal(t, w.after.want, column(s.all(t, w.after.path), w.after.key), "after %s %s %s", w.method, w.path, w.body)
	}
}

// checkCopies sends back what it read, for every type.
func checkCopies(t *testing.T, s *running) {
	for _, original := range s.get(t, "/kinds?ids=1,2,3,4").Results {
		var fields []string
		for key, value := range original {
			if key != "id" && key != "twice" {
				fields = append(fields, `"`+key+`":`+string(value))
			}
		}
		body := "{" + strings.Join(fields, ",") + "}"
		created := s.do(t, http.MethodPost, "/kinds", body)
		require.Equal(t, http.StatusCreated, created.status, created.body)
		location := created.header.Get("Location")
		assert.Contains(t, created.body, strings.TrimSuffix(strings.SplitN(s.do(t, http.MethodGet, location, "").body, "[", 2)[1], "]}"))
		for _, step := range []string{"create", "replace"} {
			stored := s.get(t, location).Results[0]
			for key, value := range original {
				if strings.Contains(body, `"`+key+`":`) && key != "moment" { // the same instant, but in UTC
					assert.Equal(t, string(value), string(stored[key]), "%s after %s", key, step)
				}
			}
			assert.Equal(t, http.StatusOK, s.do(t, http.MethodPut, location, body).status)
		}
	}
}

func TestChosenTablesAndHiddenColumns(t *testing.T) {
	db := testdb.New(t, testdb.SQLite)
	awkward.Load(t, db.Bun)
	s := start(t, db.URL, server.Config{
		Write: true, Tables: []string{"p*", "likes"}, ExceptTables: []string{"profile", "likes"}, Hide: []string{"people.password"},
	})
	for _, path := range []string{"/people", "/people.csv", "/post?include=person", "/people?include=children", "/api"} {
		got := s.do(t, http.MethodGet, path, "")
		assert.Equal(t, http.StatusOK, got.status, path)
		assert.NotRegexp(t, "password|s3cret|profile|(?i)likes", got.body, path)
	}
	for path, status := range map[string]int{
		"/profile": 404, "/kinds": 404, "/people?include=profile": 400, "/people?profile.bio=first": 400, "/people?include=postsViaLikes": 400,
		"/people?passwordStartsWith=s": 400, "/post?person.password=s3cret": 400, "/people?orderBy=password": 400,
	} {
		assert.Equal(t, status, s.do(t, http.MethodGet, path, "").status, path)
	}
	assert.Equal(t, http.StatusBadRequest, s.do(t, http.MethodPatch, "/people/1", `{"password":"x"}`).status)
	replaced := s.do(t, http.MethodPut, "/people/1", `{"name":"Anne"}`)
	assert.Equal(t, http.StatusOK, replaced.status)
	assert.NotContains(t, replaced.body, "s3cret")
	var password string
	require.NoError(t, db.Bun.NewRaw("SELECT password FROM people WHERE id = 1").Scan(t.Context(), &password))
	assert.Equal(t, "s3cret", password)

	_, err := server.Handler(t.Context(), db.Session(), server.Config{Hide: []string{"people.pasword"}})
	assert.ErrorContains(t, err, `did you mean "people.password"`)
}
