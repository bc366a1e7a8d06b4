package autoquery_test

import (
	"context"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/cache"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/budget"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

type Binder struct {
	ID    int64  `bun:",pk"`
	Label string `bun:"type:text"`

	Sheets []Sheet `bun:"rel:has-many,join:id=binder_id"`
}

type Sheet struct {
	ID       int64 `bun:",pk"`
	BinderID int64
	Stars    int64
	Body     string `bun:"type:text"`
	Scan     []byte
	Marks    []map[string]int `bun:"type:json"`

	Binder *Binder `bun:"rel:belongs-to,join:binder_id=id"`
}

const (
	memoryLimit = 2 << 20
	sheetCount  = 100
	longValue   = 30_000
	overMemory  = "2097152 (MemoryBytes); use a smaller take, fewer fields"
)

var (
	withLittleMemory = autoquery.Limit(autoquery.Limits{MemoryBytes: memoryLimit})
	longLabel        = strings.Repeat("<", longValue) // six times as long in JSON
	longBody         = strings.Repeat(`a"b,c`, longValue/5)
)

// archive holds two binders, whose labels are long. The first has 100 sheets of 60 kB, which is three times the limit.
func archive(t *testing.T, db *testdb.DB, opts ...session.Option) *session.Session {
	db.Create((*Binder)(nil))
	_, err := db.Bun.NewCreateTable().Model((*Sheet)(nil)).WithForeignKeys().Exec(t.Context())
	require.NoError(t, err)
	db.Seed(&[]Binder{{ID: 1, Label: longLabel}, {ID: 2, Label: longLabel}})
	sheets := make([]Sheet, sheetCount)
	for i := range sheets {
		sheets[i] = Sheet{ID: int64(i + 1), BinderID: 1, Body: longBody, Scan: []byte(strings.Repeat("\xff", longValue))}
	}
	db.Seed(&sheets)
	return db.Session(opts...)
}

// archiveAPIs returns a caller of struct endpoints, and one of the catalog's.
func archiveAPIs(t *testing.T, s *session.Session, opts ...autoquery.Option) map[string]caller {
	opts = append(opts, quiet, withLittleMemory, autoquery.Writable(anyone))
	structs := autoquery.New(s, opts...)
	require.NoError(t, autoquery.Expose[Sheet](structs, "/sheets", autoquery.Open("Binder")))
	require.NoError(t, autoquery.Expose[Binder](structs, "/binders", autoquery.Open("Sheets")))
	catalog := autoquery.New(s, opts...)
	require.NoError(t, autoquery.ExposeDatabase(t.Context(), catalog))
	return map[string]caller{"structs": {t: t, handler: structs}, "catalog": {t: t, handler: catalog}}
}

func TestAReadKeepsToTheLimitOnMemory(t *testing.T) {
	manyMaxima := "max(label) as m"
	for i := range 15 {
		manyMaxima += fmt.Sprintf(",max(label) as m%d", i)
	}
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		s := archive(t, db, session.WithCache(cache.Memory(64<<20)))
		for _, opts := range [][]autoquery.Option{nil, {autoquery.Cache(time.Minute)}} {
			for kind, c := range archiveAPIs(t, s, opts...) {
				for _, url := range []string{
					"/sheets",
					"/sheets?take=20", // the rows fit, but not with their JSON
					"/sheets?fields=id,binderId&include=binder",
					"/sheets?fields=id,binder.label",
					"/sheets?fields=distinct id,body",
					"/binders?include=sheets",
					"/binders.jsonl?include=sheets", // one row is too much
					"/binders.csv?include=sheets",
					"/binders?take=0&include=" + manyMaxima,
				} {
					url = strings.ReplaceAll(url, " ", "+")
					assert.Contains(t, c.refused(url), overMemory, "%s %s", kind, url)
				}
				assert.Len(t, c.get("/sheets?fields=id,stars").Results, sheetCount, kind)
				assert.Equal(t, "1 2 3", c.get("/sheets?take=3").ids(), kind)
				page := c.get("/sheets?take=7&fields=id,binderId&include=binder") // long enough to be sent in chunks
				require.Len(t, page.Results, 7)
				for _, row := range page.Results {
					assert.Equal(t, longLabel, row["binder"].(map[string]any)["label"], kind)
				}
				assert.Equal(t, fmt.Sprint(page.Body.Len()), page.Header().Get("Content-Length"))
			}
		}
	})
}

func TestManyAggregatesOfTextTakeSeveralStatements(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		api := autoquery.New(helpDesk(db), quiet)
		require.NoError(t, autoquery.Expose[Member](api, "/members"))
		c := caller{t: t, handler: api, tenant: 1}
		page := c.get("/members?take=0&include=min(name),max(name),sum(id),count(*),min(email),max(email),max(name)+as+last,max(id)")
		assert.Equal(t, map[string]string{
			"min(name)": "Ann", "max(name)": "Bob", "sum(id)": "3", "count(*)": "2",
			"min(email)": "ann@a.test", "max(email)": "bob@a.test", "last": "Bob", "max(id)": "2",
		}, page.Meta)
	})
}

func TestACachedResultCountsAgainstEachReadersLimit(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		s := archive(t, db, session.WithCache(cache.Memory(64<<20)))
		api := autoquery.New(s, quiet, autoquery.Cache(time.Minute))
		require.NoError(t, autoquery.Expose[Sheet](api, "/roomy", autoquery.Name("Roomy")))
		require.NoError(t, autoquery.Expose[Sheet](api, "/tight", withLittleMemory))
		c := caller{t: t, handler: api}
		assert.Len(t, c.get("/roomy").Results, sheetCount)
		hits := s.CacheStats().Hits
		assert.Contains(t, c.refused("/tight"), overMemory)
		assert.Equal(t, hits+1, s.CacheStats().Hits)
	})
}

func TestAnExportOfLargeRowsFitsItsBatchesToTheLimit(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		for kind, c := range archiveAPIs(t, archive(t, db)) {
			for _, query := range []string{"?fields=id,body", "?fields=id,body,binder.id&include=binder&orderBy=-id"} {
				seen := map[int64]bool{}
				for line := range strings.Lines(c.get("/sheets.jsonl" + query).text()) {
					var sheet struct {
						ID     int64
						Body   string
						Binder *struct{ ID int64 }
					}
					require.NoError(t, json.Unmarshal([]byte(line), &sheet))
					require.False(t, seen[sheet.ID], "%s %s repeats a row", kind, query)
					seen[sheet.ID] = true
					require.Equal(t, longBody, sheet.Body)
					require.Equal(t, strings.Contains(query, "include"), sheet.Binder != nil && sheet.Binder.ID == 1)
				}
				assert.Len(t, seen, sheetCount, "%s %s", kind, query)
			}
			records, err := csv.NewReader(c.get("/sheets.csv?include=binder&skip=3&take=11").Body).ReadAll()
			require.NoError(t, err)
			require.Len(t, records, 1+11, kind)
			assert.Equal(t, []string{"14", "1", "0", longBody}, records[11][:4], kind)
		}
	})
}

func TestABatchOverTheLimitOnMemoryIsRolledBack(t *testing.T) {
	batch := func(count int, item string) string {
		items := make([]string, count)
		for i := range items {
			items[i] = fmt.Sprintf(item, i+1)
		}
		return "[" + strings.Join(items, ",") + "]"
	}
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		s := archive(t, db)
		for kind, c := range archiveAPIs(t, s) {
			for _, w := range []struct{ method, url, body string }{
				{http.MethodPatch, "/sheets", batch(sheetCount, `{"id":%d,"stars":5}`)},
				{http.MethodDelete, "/sheets", batch(sheetCount, `{"id":%d}`)},
				// The query string holds for each item.
				{http.MethodPost, "/sheets?binderId=2&stars=5&body=" + strings.Repeat("x", longValue), batch(sheetCount, `{"id":1000%d}`)},
				{http.MethodDelete, "/sheets?ids=" + strings.Repeat("1,", 1000) + "2", batch(sheetCount, `{"stars":%d}`)},
				// 80 kB of JSON, and 3 MB as maps.
				{http.MethodPatch, "/sheets/1", `{"stars":5,"marks":[` + strings.Repeat(`{"a":1},`, 10_000) + `{}]}`},
			} {
				refusal := c.send(http.StatusBadRequest, w.method, w.url, w.body)
				assert.Contains(t, refusal.ResponseStatus.Message, overMemory, "%s %s %.30s", kind, w.method, w.url)
				assert.Equal(t, sheetCount, *c.get("/sheets?stars=0&take=0&include=total").Total)
			}
			// Each item's rows are dropped before the next. Only the response adds up.
			var outcomes []struct{ Result struct{ Body string } }
			require.NoError(t, json.Unmarshal(c.send(http.StatusOK, http.MethodPatch, "/sheets", batch(18, `{"id":%d,"stars":0}`)).Body.Bytes(), &outcomes))
			require.Len(t, outcomes, 18)
			assert.Equal(t, longBody, outcomes[17].Result.Body)
			assert.Equal(t, 0, c.send(http.StatusOK, http.MethodDelete, "/sheets?stars=9", "").Count)
		}
	})
}

func TestADocumentIsWeighedAsItWillBeDecoded(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		s := archive(t, db)
		marks := make([]map[string]int, 1000)
		for i := range marks {
			marks[i] = map[string]int{"a": 1}
		}
		for id := range int64(10) {
			db.Seed(&Sheet{ID: 1001 + id, BinderID: 2, Marks: marks})
		}
		callers := archiveAPIs(t, s)
		assert.Contains(t, callers["structs"].refused("/sheets?binderId=2"), overMemory)
		assert.Len(t, callers["catalog"].get("/sheets?binderId=2").Results, 10, "there it stays text")
	})
}

func TestAHandlersOwnQueriesAreBoundedOneAtATime(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		s := archive(t, db)
		all := fluent.From[Sheet](s)
		var afterwards context.Context
		api := autoquery.New(s, quiet, withLittleMemory)
		require.NoError(t, autoquery.Expose[Sheet](api, "/sheets", autoquery.Handler(func(_ http.ResponseWriter, r *autoquery.Read[Sheet]) error {
			afterwards = context.WithoutCancel(r.Context())
			for range 5 { // together they are over the limit
				_, err := all.Take(10).Get(r.Context())
				require.NoError(t, err)
				_, err = r.Run()
				require.NoError(t, err)
			}
			_, err := all.Get(r.Context())
			require.ErrorIs(t, err, budget.ErrExceeded)
			return err
		})))
		assert.Contains(t, caller{t: t, handler: api}.refused("/sheets?take=10"), overMemory)
		sheets, err := all.Get(afterwards)
		require.NoError(t, err)
		assert.Len(t, sheets, sheetCount)
	})
}

type Step struct {
	ID     int64 `bun:",pk"`
	NextID int64
	Text   string
	Next   *Step `bun:"rel:belongs-to,join:next_id=id"`
}

func TestFewSortKeysMayRepeatALongValue(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*Step)(nil))
		api := autoquery.New(db.Session(), autoquery.Limit(autoquery.Limits{Depth: 10}))
		require.NoError(t, autoquery.Expose[Step](api, "/steps", autoquery.Open("*")))
		orderBy := func(column string, paths int) string {
			keys := make([]string, paths)
			for i := range keys {
				keys[i] = strings.Repeat("next.", i+1) + column
			}
			return "/steps?orderBy=" + strings.Join(keys, ",")
		}
		c := caller{t, api, 1}
		c.get(orderBy("text", 8))
		c.get(orderBy("id", 9))
		require.Contains(t, c.refused(orderBy("text", 9)), "sort keys of text through relations is 8")
	})
}
