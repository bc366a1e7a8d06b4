package server_test

import (
	"context"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery/server"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

func TestStrictRoutesAreExact(t *testing.T) {
	db := notes(t)
	db.Exec(`CREATE TABLE "Order Line" (id INTEGER PRIMARY KEY)`)
	s := start(t, db.URL, server.Config{Strict: true, Write: true})
	for path, status := range map[string]int{
		"/": 200, "/healthz": 200, "/health": 200, "/api": 200, "/openapi.json": 200,
		"/note": 200, "/note/1": 200, "/note.csv": 200, "/api/QueryNote": 200, "/Order%20Line": 200,
		"/Note": 404, "/note/": 404, "/orderline": 404,
	} {
		assert.Equal(t, status, s.do(t, "GET", path, "").status, path)
	}
	assert.Equal(t, http.StatusNotFound, s.do(t, "PUT", "/note", `{"id":50,"body":"x"}`).status)
	assert.Equal(t, http.StatusCreated, s.do(t, "PUT", "/note", `{"body":"x"}`).status)
	assert.Equal(t, http.StatusOK, s.do(t, "PATCH", "/note/1", `{"body":"x"}`).status)
}

func TestStrictKeepsBareNames(t *testing.T) {
	db := testdb.New(t, testdb.Postgres)
	db.Exec("CREATE SCHEMA sales", "CREATE TABLE sales.target (id int PRIMARY KEY)", "INSERT INTO sales.target VALUES (1)")
	s := start(t, db.URL, server.Config{Strict: true})
	for _, path := range []string{"/sales.target", "/target", "/target/1", "/target.csv"} {
		assert.Equal(t, http.StatusOK, s.do(t, "GET", path, "").status, path)
	}
}

func TestAFailingCheckStopsAStrictServerBeforeItListens(t *testing.T) {
	db := notes(t)
	db.Exec("CREATE TABLE tag (id INTEGER PRIMARY KEY)")
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	tenant := session.Tenant("tenant_id", func(context.Context) (int64, error) { return 1, nil })
	err := server.Serve(ctx, db.URL, server.Config{
		Addr: "127.0.0.1:0", Strict: true, SessionOptions: []session.Option{tenant},
		Ready: func(string) { stop() },
	})
	require.NoError(t, ctx.Err(), "it listened")
	assert.ErrorContains(t, err, `no table has the column "tenant_id"`)
	assert.ErrorContains(t, err, "/note serves the table note, which has no tenant column")
	assert.ErrorContains(t, err, "/tag serves the table tag, which has no tenant column")
}
