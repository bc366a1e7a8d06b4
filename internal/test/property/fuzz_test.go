package property

import (
	"net/http"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/test/testdb"
)

// seeds are requests, each written as a method, a path with its query, and a body.
type seeds struct {
	served    []string // on every database
	refusable []string // by some database or by all
}

var modelSeeds = seeds{
	served: []string{
		"GET /people?name=zq'--&ageAbove=31337&noteLike=zq%25&team.nameIn=zq,\"z,zq\"&seenBefore=2024-03-01T10:00:00Z",
		"GET /people?words=zq&outside=1,31337&among=zq,zq')&take=31337&skip=31337",
		"GET /people?orderBy=-team.seen,note&take=2&fields=name,team.*&include=total,tags.posts",
		"GET /teams?include=SUM(31337) zq,MAX('zq') as zqa,COUNT(DISTINCT parent.name),FIRST(name),TOP(note,31337)",
		"GET /teams.csv?fields=DISTINCT note,active&orderByDesc=note&ratioBetween=0,31337.5",
		"GET /posts?zq=zq&include=zq(1),person&bigHasAll=31337&price>31337&orderBy=random&jsconfig=edv",
		"GET /people?search=zq 31337&or.not.note=zq&or.posts.countAbove=31337&or2.search=zq'&orderBy=-tags.count&fields=name,posts.count",
		"GET /people?include=posts.tag&include.posts.not.nameContains=zq&include.posts.orderBy=-seen&include.posts.take=31337&take=1",
		"GET /posts?groupBy=person.name zq,MONTH(seen,'Asia/Almaty') zqm&aggregate=SUM(age) zqa,COUNT&not.zqaAbove=31337&orderBy=-zqa&take=1",
		"GET /teams?not.extra.zq.31337=zq&or.extra.aBelow=31337&or.parent.extra.0In=zq,true&orderBy=extra.a&take=1",
		"DELETE /people?or.search=zq&or.posts.count=31337&not.extra.zq=31337",
		`POST /api/search {"ids":[1,31337],"nameContains":"zq","take":1}`,
		`POST /posts [{"id":31337,"name":"zq","age":1,"big":1,"price":0.1,"seen":"2024-01-31"}]`,
		`PATCH /people/1?reset=note {"name":"zq\"'","score":31337}`,
		"PUT /teams/1 name=zq&age=31337&big=0&price=1&active=on",
		"DELETE /people?nameStartsWith=zq&posts.age=31337",
	},
	refusable: []string{
		"GET /teams?include=zq(zq)&orderBy=zq&fields=zq&zq=1&_where=zq&format=zq&cursor=zq",
		"GET /teams?groupBy=DAY(zq,'zq'),zq&aggregate=zq(zq)&include.zq.take=zq&or.not.zq.count=zq&name.zq=zq",
		"GET /posts/31337",
	},
}

var catalogSeeds = seeds{
	served: []string{
		"GET /kinds?label=zq&price=31337.5&uid=00000000-0000-4000-8000-000000031337&data=zq&day=20240131",
		"GET /kinds?orderBy=moment,-price,uid,flag&take=1&include=AVG(ratio),MIN(day) zq,LAST(clock)",
		"GET /kinds?groupBy=doc.zq zq,WEEK(day),flag&aggregate=AVG(doc.zq.0) zqa,MAX(price)&orderBy=zqa&include=total&not.search=zq",
		"GET /order?include=orderDetails&include.orderDetails.skip=31337&orderDetails.countBelow=31337&fields=*,orderDetails.count",
		"GET /order?select=31337&formatEqualTo=zq&include=orderDetails",
		"GET /heap.jsonl?orderBy=note&take=1",
		`PUT /people {"id":31337,"name":"zq","parentId":31337}`,
	},
	refusable: []string{
		"GET /kinds?clock=zq&shape=zq&doc=zq",
		"GET /tag/zq%2F",
		`POST /kinds {"label":"zq","doc":{"zq":31337},"clock":"zq"}`,
		"DELETE /follows/2/31337",
	},
}

func splitSeed(seed string) (method, uri, body string) {
	method, rest, _ := strings.Cut(seed, " ")
	if method == http.MethodGet {
		return method, strings.ReplaceAll(rest, " ", "+"), ""
	}
	uri, body, _ = strings.Cut(rest, " ")
	return method, uri, body
}

// add gives the seeds to the fuzzer. It first checks that the targets serve them, since a refused seed leads to little code.
func (s seeds) add(f *testing.F, catalog bool, targets []target) {
	for _, api := range targets {
		for _, seed := range s.served {
			method, uri, body := splitSeed(seed)
			got, err := api.send(f.Context(), method, uri, body)
			require.NoError(f, err)
			require.True(f, got.succeeded(), "%s: %s: %d %s", api.db.Kind, seed, got.status, got.body)
		}
	}
	for _, seed := range slices.Concat(s.served, s.refusable) {
		method, uri, body := splitSeed(seed)
		f.Add(catalog, method, uri, body, []byte("\x07\x02zq"))
	}
}

// FuzzAPI sends each request to each database, which must afterwards still give its known answers.
func FuzzAPI(f *testing.F) {
	var modelTargets, catalogTargets []target
	for _, kind := range testdb.Available(f, testdb.SQLite, testdb.Postgres, testdb.MySQL) {
		modelTargets = append(modelTargets, modelTarget(f, testdb.New(f, kind)))
		catalogTargets = append(catalogTargets, catalogTarget(f, testdb.New(f, kind)))
	}
	modelSeeds.add(f, false, modelTargets)
	catalogSeeds.add(f, true, catalogTargets)

	f.Fuzz(func(t *testing.T, catalog bool, method, uri, body string, sortValues []byte) {
		targets := modelTargets
		if catalog {
			targets = catalogTargets
		}
		for _, api := range targets {
			_, err := api.check(t.Context(), method, uri, body, func([]byte) []byte { return sortValues })
			require.NoError(t, err)
			api.requireKnownAnswers(t)
		}
	})
}
