package explorer_test

import (
	"bytes"
	"fmt"
	"io"
	"net/http"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/autoquery/explorer"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

type Maker struct {
	ID   int64 `bun:",pk"`
	Name string

	Items []Item `bun:"rel:has-many,join:id=maker_id"`
}

type Item struct {
	ID      int64 `bun:",pk,autoincrement"`
	Name    string
	MakerID int64
	Stock   int64
	Note    *string
	OnSale  bool
	Added   time.Time
	Version int64 `sesame:"version"`

	Maker *Maker `bun:"rel:belongs-to,join:maker_id=id"`
}

const (
	// hugeID is the first integer that a float cannot hold. As one, it is the key of the maker before it.
	hugeID = 1<<53 + 1
	markup = `<script>window.ran = true</script><img src=x onerror="window.ran = true">`
)

func anyone(*autoquery.Request) error { return nil }

// shop has 120 items. Each tenth is a lamp, made by the maker with hugeID; the first has markup for its name.
type shop struct {
	*autoquery.API
	db *testdb.DB

	mu     sync.Mutex
	writes []string
}

func newShop(t *testing.T, itemOptions ...autoquery.Option) *shop {
	db := testdb.New(t, testdb.SQLite)
	db.Create((*Maker)(nil), (*Item)(nil))
	items := make([]Item, 120)
	for i := range items {
		n := int64(i + 1)
		items[i] = Item{ID: n, Name: fmt.Sprint("Chair ", n), MakerID: hugeID - 1, Stock: n, Version: 1, Added: time.Date(2024, 1, i+1, 9, 0, 0, 0, time.UTC)}
		if n%10 == 0 {
			items[i].Name = fmt.Sprint("Lamp ", n)
			items[i].MakerID = hugeID
			items[i].OnSale = true
		}
	}
	items[0].Name = markup
	items[1].Note = new("")
	items[2].Note = new("NULL")
	items[3].Note = new("two\r\nlines")
	db.Seed(&[]Maker{{ID: hugeID - 1, Name: "Oak"}, {ID: hugeID, Name: "Glow"}}, &items)

	s := &shop{API: autoquery.New(db.Session()), db: db}
	require.NoError(t, explorer.Mount(s.API, "/"))
	require.NoError(t, autoquery.Expose[Item](s.API, "/items", append(itemOptions, autoquery.Open("Maker"))...))
	require.NoError(t, autoquery.Expose[Maker](s.API, "/makers", autoquery.Open("Items")))
	return s
}

// ServeHTTP notes each write.
func (s *shop) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if r.Method != http.MethodGet {
		body, _ := io.ReadAll(r.Body)
		r.Body = io.NopCloser(bytes.NewReader(body))
		s.mu.Lock()
		s.writes = append(s.writes, fmt.Sprintf("%s %s %s", r.Method, r.URL.Path, body))
		s.mu.Unlock()
	}
	s.API.ServeHTTP(w, r)
}

func (s *shop) takeWrites() (writes []string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	writes, s.writes = s.writes, nil
	return writes
}
