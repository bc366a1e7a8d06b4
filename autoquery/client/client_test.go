package client_test

import (
	"context"
	"database/sql"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os/exec"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	aq "github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/autoquery/client"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

type Shelf struct {
	Code  string `bun:",pk"`
	Items []Item `bun:"rel:has-many,join:code=shelf_code"`
}

type Item struct {
	ID        int64  `bun:",pk,autoincrement"`
	Name      string `bun:",unique"`
	Serial    int64  `json:"serial_no"`
	Stock     int
	Size      size `bun:"type:smallint"`
	Note      *string
	Maker     sql.NullString
	Label     []byte
	Box       Box       `bun:"embed:box_"`
	Added     time.Time `bun:",nullzero"`
	AddedBy   string
	ShelfCode string
	Shelf     *Shelf `bun:"rel:belongs-to,join:shelf_code=code"`
}

type Box struct{ DepthMM int }

type size uint8

func (s size) MarshalText() ([]byte, error) { return []byte{"SML"[s]}, nil }

func (s *size) UnmarshalText(text []byte) error {
	i := strings.Index("SML", string(text))
	if i < 0 {
		return errors.New("it is S, M or L")
	}
	*s = size(i)
	return nil
}

type Count struct {
	ItemID int64  `bun:",pk"`
	Room   string `bun:",pk"`
	Found  int
}

type Paging struct {
	Take    int
	OrderBy []string
}

type FindItems struct {
	Paging
	Text     string    `autoquery:"q,column:Name,op:contains"`
	Stock    *int      `json:"in_stock"`
	Sizes    []size    `autoquery:"column:Size"`
	Since    time.Time `autoquery:",column:Added,op:gte"`
	Internal string    `autoquery:"-"`
}

const big = 1<<53 + 1

var noon = time.Date(2024, 1, 31, 12, 0, 0, 0, time.UTC)

// store is a server under a prefix, with a client for it.
type store struct {
	*client.Client
	url   string
	items client.Endpoint[Item]

	mu   sync.Mutex
	seen []string
}

// requests returns the methods and paths that have come in since it was last called.
func (s *store) requests() (seen []string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	seen, s.seen = s.seen, nil
	return seen
}

func newStore(t *testing.T, db *testdb.DB, opts ...aq.Option) *store {
	db.Create((*Shelf)(nil), (*Item)(nil), (*Count)(nil))
	db.Seed(&[]Shelf{{Code: "a"}, {Code: "a.csv"}, {Code: "b/c d"}, {Code: ".."}}, &[]Item{
		{Name: "bolt, hex", Serial: big, Stock: 5, Size: 1, Note: new("zinc"), Label: []byte{251, 255}, Box: Box{40}, Added: noon, ShelfCode: "a"},
		{Name: `6" nail`, Serial: big - 1, Maker: sql.NullString{String: "Forge", Valid: true}, Added: noon.Add(time.Second), ShelfCode: "a"},
		{Name: "[washer]", Stock: 9, Size: 2, ShelfCode: "a"},
		{Name: "a&b=c+d%", Stock: 5, ShelfCode: "b/c d"},
		{Name: "rivet", Stock: 1, ShelfCode: "b/c d"},
	})
	api := aq.New(db.Session(), append(opts, aq.Writable(func(r *aq.Request) error {
		if r.HTTP.Header.Get("X-Key") != "open" {
			return aq.ErrUnauthorized
		}
		return nil
	}), aq.SetOnCreate("AddedBy", func(*aq.Request) (any, error) { return "desk", nil }))...)
	require.NoError(t, errors.Join(
		aq.Expose[Item](api, "/items", aq.Open("Shelf")),
		aq.Expose[Item](api, "/shelves/{shelfCode}/items", aq.Name("ShelfItems")),
		aq.Expose[Item](api, "/items/find", aq.Declare[FindItems](), aq.DeclaredOnly()),
		aq.Expose[Shelf](api, "/shelves", aq.Open("Items")),
		aq.Expose[Count](api, ""),
	))
	s := new(store)
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		s.mu.Lock()
		s.seen = append(s.seen, r.Method+" "+strings.TrimPrefix(r.URL.Path, "/v1"))
		s.mu.Unlock()
		http.StripPrefix("/v1", api).ServeHTTP(w, r)
	}))
	t.Cleanup(server.Close)
	var err error
	s.url = server.URL + "/v1/"
	s.Client, err = client.New(s.url, client.Header("X-Key", "open"), client.HTTPClient(server.Client()))
	require.NoError(t, err)
	s.items = client.For[Item](s.Client, "/items")
	return s
}

func ids(t *testing.T, e client.Endpoint[Item], arguments ...any) (found []int64) {
	t.Helper()
	for item, err := range e.All(t.Context(), arguments...) {
		require.NoError(t, err)
		found = append(found, item.ID)
	}
	return found
}

func refusal(t *testing.T, err error) *client.Error {
	t.Helper()
	var refused *client.Error
	require.ErrorAs(t, err, &refused)
	return refused
}

func TestQuery(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		s := newStore(t, db)
		page, err := s.items.Query(t.Context(), client.Args{"take": 1, "include": []string{"total", "shelf", "TOP(size,1)", "SUM(stock) as all"}})
		require.NoError(t, err)
		assert.Equal(t, []Item{{
			ID: 1, Name: "bolt, hex", Serial: big, Stock: 5, Size: 1, Note: new("zinc"), Label: []byte{251, 255}, Box: Box{40}, Added: noon,
			ShelfCode: "a", Shelf: &Shelf{Code: "a"},
		}}, page.Results)
		assert.Equal(t, new(int64(5)), page.Total)
		assert.Equal(t, "20", page.Meta["all"])
		assert.Equal(t, []int64{2, 3, 4, 5}, ids(t, s.items, client.Args{"cursor": page.Next, "take": 3}))

		for want, arguments := range map[string]client.Args{
			"[1 2 3 4]": {"names": []string{"bolt, hex", `6" nail`, "[washer]", "a&b=c+d%"}},
			"[3]":       {"names": []string{"[washer]"}},
			"[]":        {"names": []string{""}},
			"[1]":       {"serial_no": int64(big), "label": []byte{251, 255}},
			"[2]":       {"added": noon.Add(time.Second).In(time.FixedZone("", 3*3600+1801)), "maker": sql.NullString{String: "Forge", Valid: true}},
			"[2 3 4 5]": {"note": nil},
			"[1 3]":     {"sizes": []size{1, 2}, "stockBetween": [2]int{5, 9}},
			"[1 4]":     {"stock": json.Number("5"), "noteIn": []string{}},
		} {
			assert.Equal(t, want, fmt.Sprint(ids(t, s.items, arguments)), arguments)
		}
	})
}

func TestRequestStruct(t *testing.T) {
	s := newStore(t, testdb.New(t, testdb.SQLite))
	for _, at := range []string{"/items/find", "FindItems"} {
		find := client.For[Item](s.Client, at)
		assert.Equal(t, []int64{1, 2, 3, 4, 5}, ids(t, find, FindItems{Internal: "never sent"}, nil, (*FindItems)(nil)))
		assert.Equal(t, []int64{2}, ids(t, find, &FindItems{Stock: new(0)}))
		assert.Equal(t, []int64{1}, ids(t, find, FindItems{Text: "T, H", Since: noon}))
		assert.Equal(t, []int64{3, 1}, ids(t, find, FindItems{Sizes: []size{1, 2}, Paging: Paging{1, []string{"-stock", "name"}}}))
		assert.Equal(t, []int64{4}, ids(t, find, FindItems{Stock: new(5)}, url.Values{"skip": {"1"}}))
	}
}

func TestAllIsLazy(t *testing.T) {
	s := newStore(t, testdb.New(t, testdb.SQLite))
	all := s.items.All(t.Context(), client.Args{"take": 2})
	assert.Empty(t, s.requests())
	for range 2 {
		for item, err := range all {
			require.NoError(t, err)
			if item.ID == 3 {
				break
			}
		}
		assert.Len(t, s.requests(), 2)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	var errs []error
	for _, err := range s.items.All(ctx, client.Args{"take": 2}) {
		cancel()
		errs = append(errs, err)
	}
	require.Len(t, errs, 3)
	assert.ErrorIs(t, errs[2], context.Canceled)
}

func TestAllFollowsSkip(t *testing.T) {
	s := newStore(t, testdb.New(t, testdb.SQLite), aq.WithoutTieBreak())
	assert.Equal(t, []int64{2, 3, 4, 5}, ids(t, s.items, client.Args{"orderBy": "id", "Skip": 1, "take": 2}))
	assert.Len(t, s.requests(), 2)
}

func TestLongQueriesGoByPost(t *testing.T) {
	s := newStore(t, testdb.New(t, testdb.SQLite), aq.Limit(aq.Limits{QueryBytes: 300}))
	many := make([]int, 3000)
	for i := range many {
		many[i] = i + 2
	}
	assert.Equal(t, []int64{2, 3, 4, 5}, ids(t, s.items, client.Args{"ids": many, "take": 2}))
	assert.Equal(t, []string{"GET /api", "POST /api/QueryItem", "POST /api/QueryItem"}, s.requests())
	assert.Equal(t, []int64{4, 5}, ids(t, client.For[Item](s.Client, "/Shelves/b%2Fc%20d/items"), client.Args{"ids": many}))
	assert.Equal(t, []string{"POST /api/ShelfItems"}, s.requests())
	assert.Len(t, ids(t, s.items, client.Args{"ids": many[:200]}), 4)
	assert.Equal(t, []string{"GET /items", "POST /api/QueryItem"}, s.requests(), "after a 414")

	count, err := s.items.DeleteWhere(t.Context(), client.Args{"ids": many})
	require.NoError(t, err)
	assert.EqualValues(t, 4, count)
}

func TestNumbersStayExact(t *testing.T) {
	for _, opts := range [][]aq.Option{nil, {aq.Int64AsString()}} {
		s := newStore(t, testdb.New(t, testdb.SQLite), opts...)
		shelf, err := client.For[*Shelf](s.Client, "/shelves").Query(t.Context(), client.Args{"code": "a", "include": "items"})
		require.NoError(t, err)
		assert.EqualValues(t, big, shelf.Results[0].Items[0].Serial)
		loose, err := client.For[map[string]any](s.Client, "/items").Get(t.Context(), 1)
		require.NoError(t, err)
		assert.Equal(t, "9007199254740993", fmt.Sprint(loose["serial_no"]))
		patched, err := s.items.Patch(t.Context(), client.Args{"serial_no": int64(math.MaxInt64)}, 1)
		require.NoError(t, err)
		assert.EqualValues(t, int64(math.MaxInt64), patched.Result.Serial)
	}
}

func TestKeysOfAnyText(t *testing.T) {
	s := newStore(t, testdb.New(t, testdb.SQLite))
	for _, code := range []string{"a.csv", "b/c d", ".."} {
		shelves := client.For[Shelf](s.Client, "/shelves")
		shelf, err := shelves.Get(t.Context(), code)
		require.NoError(t, err)
		assert.Equal(t, code, shelf.Code)
		deleted, err := shelves.Delete(t.Context(), code)
		require.NoError(t, err)
		assert.Equal(t, code, deleted.ID)
		_, err = shelves.Get(t.Context(), code)
		assert.Equal(t, http.StatusNotFound, refusal(t, err).Status)
	}
}

func TestLinksNoDatabaseCode(t *testing.T) {
	listed, err := exec.CommandContext(t.Context(), "go", "list", "-deps", "-f", "{{if not .Standard}}{{.ImportPath}}{{end}}", ".").Output()
	require.NoError(t, err)
	const own = "github.com/sesame-orm/sesame/"
	assert.ElementsMatch(t, []string{own + "autoquery/client", own + "autoquery/internal/apidesc", own + "internal/fields", own + "internal/names"}, strings.Fields(string(listed)))
}
