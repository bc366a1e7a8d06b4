package access_test

import (
	"context"
	"encoding/json"
	"fmt"
	"log/slog"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

// User, Salary and Memo have no policy. Only endpoints guard them.
type User struct {
	ID       int64 `bun:",pk,autoincrement"`
	Name     string
	Email    string
	Password string `json:"-"`
	IsAdmin  bool
	Salary   *Salary `bun:"rel:has-one,join:id=user_id"`
	Memos    []Memo  `bun:"rel:has-many,join:id=user_id"`
}

type Salary struct {
	ID     int64 `bun:",pk,autoincrement"`
	UserID int64
	Amount int64
}

type Memo struct {
	ID       int64 `bun:",pk,autoincrement"`
	UserID   int64
	Text     string
	IsPublic bool
	User     *User `bun:"rel:belongs-to,join:user_id=id"`
}

// office has Ann, who is the admin, and Bob. Ann's memos are 1, which is public, and 2. Bob's is 3.
func office(db *testdb.DB) *session.Session {
	db.Create((*User)(nil), (*Salary)(nil), (*Memo)(nil))
	db.Seed(
		&[]User{{Name: "Ann", Email: "ann@a.test", Password: "secret", IsAdmin: true}, {Name: "Bob", Email: "bob@a.test"}},
		&[]Salary{{UserID: ann, Amount: 900}, {UserID: bob, Amount: 500}},
		&[]Memo{{UserID: ann, Text: "public", IsPublic: true}, {UserID: ann, Text: "ann's"}, {UserID: bob, Text: "bob's"}},
	)
	return db.Session()
}

var quiet = autoquery.Logger(slog.New(slog.DiscardHandler))

// eachMode runs a test of what holds with and without Strict, on each database.
func eachMode(t *testing.T, test func(t *testing.T, db *testdb.DB, api *autoquery.API)) {
	for name, mode := range map[string]autoquery.Option{"strict": autoquery.Strict(), "plain": {}} {
		t.Run(name, func(t *testing.T) {
			testdb.Each(t, func(t *testing.T, db *testdb.DB) { test(t, db, autoquery.New(office(db), mode, quiet)) })
		})
	}
}

func userOf(r *autoquery.Request) int64 {
	user, _ := r.Context().Value(userKey{}).(int64)
	return user
}

func isAnn(r *autoquery.Request) bool { return userOf(r) == ann }

var annOnly = autoquery.Authorize(func(r *autoquery.Request) error {
	if !isAnn(r) {
		return autoquery.ErrForbidden
	}
	return nil
})

func anyone(*autoquery.Request) error { return nil }

// visitor sends requests as one user.
type visitor struct {
	t       *testing.T
	handler http.Handler
	user    int64
}

// send takes a request such as `PUT /users {"id":1}`.
func (v visitor) send(request string) *httptest.ResponseRecorder {
	method, rest, _ := strings.Cut(request, " ")
	url, body, _ := strings.Cut(rest, " ")
	w := httptest.NewRecorder()
	ctx := context.WithValue(v.t.Context(), userKey{}, v.user)
	v.handler.ServeHTTP(w, httptest.NewRequestWithContext(ctx, method, url, strings.NewReader(body)))
	return w
}

// gets checks the status, and returns the body.
func (v visitor) gets(status int, request string) string {
	v.t.Helper()
	w := v.send(request)
	require.Equal(v.t, status, w.Code, "%s: %s", request, w.Body)
	return w.Body.String()
}

// ids returns the keys of a query's rows, as "1 2".
func (v visitor) ids(url string) string {
	v.t.Helper()
	var page struct{ Results []struct{ ID int64 } }
	require.NoError(v.t, json.Unmarshal([]byte(v.gets(http.StatusOK, "GET "+url)), &page))
	var ids []string
	for _, row := range page.Results {
		ids = append(ids, fmt.Sprint(row.ID))
	}
	return strings.Join(ids, " ")
}

// documents returns the API's descriptions of itself, in lower case.
func (v visitor) documents() string {
	return strings.ToLower(v.gets(http.StatusOK, "GET /api") + v.gets(http.StatusOK, "GET /openapi.json"))
}
