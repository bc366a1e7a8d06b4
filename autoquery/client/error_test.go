package client_test

import (
	"errors"
	"io"
	"math"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery/client"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

func TestErrorsAreTyped(t *testing.T) {
	s, ctx := newStore(t, testdb.New(t, testdb.SQLite)), t.Context()
	_, err := s.items.Query(ctx, client.Args{"nam": "x", "stock": "many"})
	refused := refusal(t, err)
	assert.Equal(t, []any{400, "UnknownArgument", -1}, []any{refused.Status, refused.Code, refused.BatchIndex})
	require.Len(t, refused.Fields, 2)
	assert.Equal(t, client.FieldError{Code: "InvalidValue", Field: "stock", Message: `"many" is not an integer`}, refused.Fields[1])

	_, err = s.items.Patch(ctx, client.Args{"addedBy": "me"}, 1)
	assert.Equal(t, "addedBy", refusal(t, err).Fields[0].Field)

	stranger, err := client.New(s.url)
	require.NoError(t, err)
	_, err = client.For[Item](stranger, "/items").Create(ctx, Item{Name: "x"})
	assert.Equal(t, http.StatusUnauthorized, refusal(t, err).Status)
	_, err = client.For[Item](stranger, "QueryItem").Create(ctx, Item{Name: "x"})
	assert.Equal(t, http.StatusForbidden, refusal(t, err).Status)
	_, err = client.For[struct{ Stock string }](stranger, "/items").Query(ctx)
	assert.ErrorContains(t, err, "row 0 of the response: stock:")
}

func second[T any](_ T, err error) error { return err }

func TestMisuseSendsNothing(t *testing.T) {
	s, ctx := newStore(t, testdb.New(t, testdb.SQLite)), t.Context()
	for cause, err := range map[string]error{
		"not a string":           second(s.items.Query(ctx, "take=1")),
		"box: a client_test.Box": second(s.items.Query(ctx, client.Args{"box": Box{}})),
		"item 1 of the list":     second(s.items.Query(ctx, client.Args{"ids": []any{1, nil}})),
		"key is missing":         second(s.items.Delete(ctx)),
		"missing or empty":       second(s.items.Patch(ctx, client.Args{}, "")),
		"fields are nil":         second(s.items.Create(ctx, (*Item)(nil))),
		"unsupported value":      second(s.items.Create(ctx, client.Args{"stock": math.NaN()})),
		"a batch is a slice":     second(s.items.Batch(ctx, client.Create, nil)),
		"is not an action":       second(s.items.Batch(ctx, "query", []Item{{}})),
		"variables filled in":    second(client.For[Item](s.Client, "/shelves/{shelfCode}/items").Query(ctx)),
		"must come from New":     second(client.For[Item](nil, "QueryItem").Create(ctx, Item{})),
		"is not a name":          second(client.Endpoint[Item]{}.Get(ctx, 1)),
		"must be of the form":    second(client.New("localhost:8080")),
	} {
		assert.ErrorContains(t, err, cause)
	}
	assert.Empty(t, s.requests())
}

func TestOtherServersInTheWay(t *testing.T) {
	mux, ctx := http.NewServeMux(), t.Context()
	answer := func(pattern string, status int, body string) {
		mux.HandleFunc(pattern, func(w http.ResponseWriter, _ *http.Request) {
			w.WriteHeader(status)
			_, _ = io.WriteString(w, body)
		})
	}
	answer("/down", http.StatusBadGateway, "upstream\n  is down")
	answer("/login", http.StatusOK, "<html>")
	answer("/stuck", http.StatusOK, `{"results":[{"ratio":"-Infinity"}],"next":"/stuck?cursor=1"}`)
	mux.Handle("/moved", http.RedirectHandler("/stuck", http.StatusMovedPermanently))
	server := httptest.NewServer(mux)
	defer server.Close()
	c, err := client.New(server.URL)
	require.NoError(t, err)

	assert.EqualError(t, refusal(t, second(client.For[Item](c, "/down").Query(ctx))), "client: 502 Bad Gateway: upstream is down")
	assert.ErrorContains(t, second(client.For[Item](c, "/login").Query(ctx)), "not AutoQuery's JSON")
	assert.ErrorContains(t, second(client.For[Item](c, "/moved").Create(ctx, client.Args{})), "a redirect turned POST /moved into a GET")
	var errs error
	for row, err := range client.For[struct{ Ratio float64 }](c, "/stuck").All(ctx) {
		assert.Equal(t, err == nil, math.IsInf(row.Ratio, -1))
		errs = errors.Join(errs, err)
	}
	assert.ErrorContains(t, errs, "leads to no further page")
}
