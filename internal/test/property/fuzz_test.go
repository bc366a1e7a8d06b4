package property

import (
	"net/http"
	"os"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/test/testdb"
)

// A seed is a method, a path with its query, and a body. The first list is for the models, the second for the catalog.
var requestSeeds = [2][]string{{
	"GET /people?name=zq'--&ageAbove=31337&noteLike=zq%25&team.nameIn=zq,\"z,zq\"&seenBefore=2024-03-01T10:00:00Z",
	"GET /people?words=zq&outside=1,31337&among=zq,zq')&take=31337&skip=31337",
	"GET /people?orderBy=-team.seen,note&take=2&fields=name,team.*&include=total,tags.posts",
	"GET /teams?include=SUM(31337) zq,MAX('zq') as zqa,COUNT(DISTINCT parent.name),FIRST(name),TOP(note,31337)",
	"GET /teams?include=zq(zq)&orderBy=zq&fields=zq&zq=1&_where=zq&format=zq&cursor=zq",
	"GET /teams.csv?fields=DISTINCT note,active&orderByDesc=note&ratioBetween=0,31337.5",
	"GET /posts?zq=zq&include=zq(1),person&bigHasAll=31337&price>31337&orderBy=random&jsconfig=edv",
	"GET /posts/31337",
	`POST /api/search {"ids":[1,31337],"nameContains":"zq","take":1}`,
	`POST /posts [{"id":31337,"name":"zq","age":1,"big":1,"price":0.1,"seen":"2024-01-31"}]`,
	`PATCH /people/1?reset=note {"name":"zq\"'","score":31337}`,
	"PUT /teams/1 name=zq&age=31337&big=0&price=1&active=on",
	"DELETE /people?nameStartsWith=zq&posts.age=31337",
}, {
	"GET /kinds?label=zq&price=31337.5&uid=00000000-0000-4000-8000-000000031337&data=zq&day=20240131",
	"GET /kinds?clock=zq&shape=zq&doc=zq",
	"GET /kinds?orderBy=moment,-price,uid,flag&take=1&include=AVG(ratio),MIN(day) zq,LAST(clock)",
	"GET /order?select=31337&formatEqualTo=zq&include=orderDetails",
	"GET /heap.jsonl?orderBy=note&take=1",
	"GET /tag/zq%2F",
	`POST /kinds {"label":"zq","doc":{"zq":31337},"clock":"zq"}`,
	`PUT /people {"id":31337,"name":"zq","parentId":31337}`,
	"DELETE /follows/2/31337",
}}

// FuzzAPI sends each request to each database.
func FuzzAPI(f *testing.F) {
	for i, seeds := range requestSeeds {
		for _, seed := range seeds {
			method, rest, _ := strings.Cut(seed, " ")
			uri, body := strings.ReplaceAll(rest, " ", "+"), ""
			if method != http.MethodGet {
				uri, body, _ = strings.Cut(rest, " ")
			}
			f.Add(i == 1, method, uri, body, []byte("\x07\x02zq"))
		}
	}
	targets := map[bool][]target{}
	for _, kind := range []string{testdb.SQLite, testdb.Postgres, testdb.MySQL} {
		if kind == testdb.SQLite || os.Getenv("SESAME_TEST_"+strings.ToUpper(kind)) != "" {
			targets[false] = append(targets[false], modelTarget(f, testdb.New(f, kind)))
			targets[true] = append(targets[true], catalogTarget(f, testdb.New(f, kind)))
		}
	}
	f.Fuzz(func(t *testing.T, catalog bool, method, uri, body string, sortValues []byte) {
		for _, api := range targets[catalog] {
			require.NoError(t, api.check(t.Context(), method, uri, body, func([]byte) []byte { return sortValues }))
		}
	})
}
