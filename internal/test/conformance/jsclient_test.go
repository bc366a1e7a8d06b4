package conformance

import (
	"encoding/json"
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
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/needs"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

type Gig struct {
	ID     int64  `bun:",pk,autoincrement"`
	Venue  string `bun:",unique"`
	Seats  int
	Note   *string
	Starts time.Time
}

const jsClientDir = "testdata/jsclient"

func needNodePackage(t *testing.T, folder, name string) {
	if _, err := exec.LookPath("node"); err != nil {
		needs.MissingTool(t, "Node.js is not installed: "+err.Error())
	}
	if _, err := os.Stat(filepath.Join(folder, "node_modules", name, "package.json")); err != nil {
		needs.MissingTool(t, name+" is not installed; run: npm ci --ignore-scripts --prefix internal/test/conformance/"+folder)
	}
}

func crew(r *aq.Request) error {
	if r.HTTP.Header.Get("Authorization") != "Bearer crew" {
		return aq.ErrUnauthorized
	}
	return nil
}

func TestServiceStackJavaScriptClient(t *testing.T) {
	needNodePackage(t, jsClientDir, "@servicestack/client")
	script := filepath.Join(jsClientDir, "scenarios.mjs")
	require.FileExists(t, script) // which also tells go test's cache about it
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		first := func(month time.Month) time.Time { return time.Date(2024, month, 1, 20, 0, 0, 0, time.UTC) }
		db.Create((*Gig)(nil))
		db.Seed(&[]Gig{
			{Venue: "Boiler Room", Seats: 80, Note: new("sold out"), Starts: first(1)},
			{Venue: "Dock & Anchor", Seats: 250, Starts: first(2)},
			{Venue: "Corn Exchange", Seats: 900, Starts: first(3)},
		})
		s := db.Session()
		api := aq.New(s)
		require.NoError(t, aq.Expose[Gig](api, "/gigs", aq.Writable(crew)))
		server := httptest.NewServer(http.StripPrefix("/v1", api))
		defer server.Close()

		node := exec.CommandContext(t.Context(), "node", script, server.URL+"/v1")
		node.Env = append(os.Environ(), "TZ=Asia/Kolkata")
		node.Stderr = os.Stderr // a Date is sent in local time
		printed, err := node.Output()
		require.NoError(t, err)
		var outcomes []struct{ Name, Failure string }
		require.NoError(t, json.Unmarshal(printed, &outcomes))
		for _, outcome := range outcomes {
			t.Run(outcome.Name, func(t *testing.T) { assert.Empty(t, outcome.Failure) })
		}

		g := fluent.Fields[Gig]()
		venues, err := fluent.Pluck(t.Context(), fluent.From[Gig](s).OrderBy(&g.ID), fluent.Col(&g.Venue))
		require.NoError(t, err)
		assert.Equal(t, []string{"Boiler Room", "Dock & Anchor", "Corn Exchange", "Pier", "Quarry"}, venues)
	})
}
