package conformance

import (
	"errors"
	"net/http"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	aq "github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/internal/test/needs"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

type Stage struct {
	ID    int64 `bun:",pk,autoincrement"`
	Name  string
	Shows []Show `bun:"rel:has-many,join:id=stage_id"`
}

type Show struct {
	ID      int64 `bun:",pk,autoincrement"`
	Title   string
	Billing Billing
	Seats   int
	Fee     int
	Starts  time.Time
	Rider   Rider
	StageID int64
}

type Rider struct {
	Drink  string `json:"drink"`
	Chairs int    `json:"chairs"`
}

type Billing string

func (Billing) Values() []Billing { return []Billing{"opening", "support", "headline"} }

// What the client sends is the same for every database, so one is enough.
func TestGeneratedTypeScriptClient(t *testing.T) {
	const folder = "testdata/tsclient"
	needNodePackage(t, folder, "openapi-typescript")
	needs.Sources(t, folder)

	db := testdb.New(t, testdb.SQLite)
	in := func(year int) time.Time { return time.Date(year, 5, 1, 20, 0, 0, 0, time.UTC) }
	db.Create((*Stage)(nil), (*Show)(nil))
	db.Seed(&[]Stage{{Name: "Main"}, {Name: "Cellar"}}, &[]Show{
		{Title: "Jazz Night", Billing: "support", Seats: 80, Starts: in(2023), Rider: Rider{"tea", 4}, StageID: 1},
		{Title: "Night Owls", Billing: "headline", Seats: 200, Starts: in(2024), Rider: Rider{"water", 5}, StageID: 1},
		{Title: "Matinee", Billing: "opening", Seats: 300, Starts: in(2024), StageID: 1},
		{Title: "Open Mic", Billing: "headline", Seats: 10, Starts: in(2024), StageID: 2},
	})
	api := aq.New(db.Session(), aq.Strict(), aq.OpenAPIBearer(), aq.Authorize(crew))
	require.NoError(t, errors.Join(
		aq.Expose[Show](api, "/shows", aq.Hide("Fee"), aq.Writable(crew)),
		aq.Expose[Stage](api, "/stages", aq.Open("Shows")),
	))
	server := httptest.NewServer(http.StripPrefix("/v1", api))
	defer server.Close()

	node := exec.CommandContext(t.Context(), "node", filepath.Join(folder, "run.mjs"), server.URL+"/v1", t.TempDir())
	node.Stderr = os.Stderr
	printed, err := node.Output()
	require.NoError(t, err)
	assert.JSONEq(t, `{
		"search": ["Jazz Night"], "or": ["Jazz Night", "Open Mic"], "not": ["Matinee"],
		"member": ["Jazz Night"], "other": ["Jazz Night", "Night Owls"],
		"groups": [[1, 2024, 500], [1, 2023, 80]], "counts": [3], "included": [["Night Owls"]], "created": "headline"
	}`, string(printed))
}
