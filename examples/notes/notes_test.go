package main

import (
	"net/http"
	"net/http/httptest"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

// These go on from the manual's requests, and have their form: who, the request, and the status with any body to compare.
const moreRequests = `
nobody GET /notes → 401
nobody POST /new-org?name=Nowhere → 401
ann GET /new-org?name=Nowhere → 405
ann POST /new-org → 400
eve POST /new-org?name=Quay → 201 {"id":2}
eve GET /orgs?fields=name → 200 {"offset":0,"results":[{"name":"Quay"}]}
eve GET /members?fields=userId → 200 {"offset":0,"results":[{"userId":3}]}
eve POST /members {"orgId":2,"userId":99} → 409
eve POST /notes {"orgId":1,"text":"planted"} → 403
ann PATCH /notes/2 {"orgId":2} → 403
ann PATCH /notes/2 {"ownerId":2} → 400
bob PATCH /members/1/2 {"isAdmin":true} → 403
bob PATCH /users/2 {"isStaff":true} → 405
bob GET /notes?owner.emailContains=ann → 400
sam GET /users?fields=tokenHash → 400
sam GET /users/1?fields=email → 200 {"offset":0,"results":[{"email":"ann@example.com"}]}
ann DELETE /members/1/2 → 200
bob GET /notes → 200 {"offset":0,"results":[]}
`

func requestsInTheManual(t *testing.T) string {
	t.Helper()
	page, err := os.ReadFile("../../docs/security.md")
	require.NoError(t, err)
	_, rest, found := strings.Cut(string(page), "```text")
	require.True(t, found)
	requests, _, _ := strings.Cut(rest, "```")
	require.Contains(t, requests, "→")
	return strings.TrimSpace(requests)
}

func TestRequestsGetTheAnswersThatTheManualShows(t *testing.T) {
	requests := requestsInTheManual(t) + moreRequests
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		s := db.Session(policies()...)
		tokens, err := seed(t.Context(), s)
		require.NoError(t, err)
		handler, err := newHandler(t.Context(), s)
		require.NoError(t, err)

		for line := range strings.Lines(requests) {
			request, answer, _ := strings.Cut(line, "→")
			who, request, _ := strings.Cut(strings.TrimSpace(request), " ")
			got := send(handler, tokens[who], request)
			status, body, hasBody := strings.Cut(strings.TrimSpace(answer), " ")
			require.Equal(t, status, strconv.Itoa(got.Code), "%s%s", line, got.Body)
			if hasBody {
				require.JSONEq(t, body, got.Body.String(), line)
			}
		}

		_, err = fluent.From[Note](s).Get(t.Context())
		require.ErrorIs(t, err, autoquery.ErrUnauthorized)
	})
}

func send(handler http.Handler, token, request string) *httptest.ResponseRecorder {
	method, rest, _ := strings.Cut(request, " ")
	url, body, _ := strings.Cut(rest, " ")
	r := httptest.NewRequest(method, url, strings.NewReader(body))
	r.Header.Set("Authorization", "Bearer "+token)
	w := httptest.NewRecorder()
	handler.ServeHTTP(w, r)
	return w
}
