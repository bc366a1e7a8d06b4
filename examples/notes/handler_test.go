package main

import (
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/test/manual"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

func TestANoteIsPrivate(t *testing.T) {
	s, err := session.Open(t.Context(), "sqlite::memory:", policies()...)
	require.NoError(t, err)
	defer s.Close()
	tokens, err := seed(t.Context(), s) // creates the tables and the users
	require.NoError(t, err)
	handler, err := newHandler(t.Context(), s)
	require.NoError(t, err)

	as := func(user, method, url, body string) *httptest.ResponseRecorder {
		r := httptest.NewRequest(method, url, strings.NewReader(body))
		r.Header.Set("Authorization", "Bearer "+tokens[user])
		w := httptest.NewRecorder()
		handler.ServeHTTP(w, r)
		return w
	}
	require.Equal(t, http.StatusCreated, as("ann", "POST", "/new-org?name=Harbour", "").Code)
	require.Equal(t, http.StatusCreated, as("ann", "POST", "/notes", `{"orgId":1,"text":"diary"}`).Code)
	require.Contains(t, as("ann", "GET", "/notes/1", "").Body.String(), "diary")
	require.Equal(t, http.StatusNotFound, as("eve", "GET", "/notes/1", "").Code)
}

func TestThePolicyAddsTheSQLThatTheManualShows(t *testing.T) {
	db := testdb.New(t, testdb.Postgres)
	s := db.Session(policies()...)
	tokens, err := seed(t.Context(), s)
	require.NoError(t, err)
	handler, err := newHandler(t.Context(), s)
	require.NoError(t, err)

	db.Log.Take()
	require.Equal(t, http.StatusOK, send(handler, tokens["bob"], "GET /notes?text=agenda").Code)
	manual.CheckSQL(t, "security.md", "Write the rules", db.Log.Take())
}
