package openapi_test

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	aq "github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

func TestSecuritySchemes(t *testing.T) {
	db := testdb.New(t, testdb.SQLite)
	api := newShop(t, db, aq.OpenAPIBearer(), aq.OpenAPIBasic(), aq.OpenAPIKeyHeader("X-Key"), aq.OpenAPIKeyCookie("sid"), aq.OpenAPIBearer())
	c := load(t, api, "", "staff")
	schemes, err := json.Marshal(c.Components.SecuritySchemes)
	require.NoError(t, err)
	assert.JSONEq(t, `{"bearerAuth":{"type":"http","scheme":"bearer"},"basicAuth":{"type":"http","scheme":"basic"},
		"headerAuth":{"type":"apiKey","in":"header","name":"X-Key"},"cookieAuth":{"type":"apiKey","in":"cookie","name":"sid"}}`, string(schemes))
	assert.Len(t, c.Security, 4)
	assert.Nil(t, c.Paths.Value("/credits").Get.Security, "it has an authorizer, so the document's schemes hold")
	assert.Nil(t, c.Paths.Value("/records").Post.Security)
	public := *c.Paths.Value("/records").Get.Security
	require.Len(t, public, 5)
	assert.Empty(t, public[4])

	assert.NotContains(t, load(t, farmAPI(t, db, nil, nil), "", "").text, "security")
	assert.ErrorContains(t, aq.Expose[Band](aq.New(db.Session()), "/b", aq.OpenAPIBasic()), "give its option to New")
	assert.ErrorContains(t, aq.Expose[Band](aq.New(db.Session(), aq.OpenAPIKeyHeader("X Key")), "/b"), "cannot be the name of a header")
}

func TestAKeptDocumentReachesOnlyThoseWhoMaySeeIt(t *testing.T) {
	db := testdb.New(t, testdb.SQLite)
	newFarms(db)
	var cropsOpen atomic.Bool
	cropsOpen.Store(true)
	s := db.Session(session.Policy[Crop](session.Rules{Read: func(context.Context) (fluent.Cond, error) {
		if cropsOpen.Load() {
			return fluent.Cond{}, nil
		}
		return fluent.Or(), nil
	}}))
	api := aq.New(s)
	isOwner := func(r *aq.Request) bool { return r.HTTP.Header.Get("Authorization") == "owner" }
	require.NoError(t, errors.Join(
		aq.Expose[Farm](api, "/farms", aq.Open("Fields"), aq.HideUnless(isOwner, "Owner"), aq.Writable(staff)),
		aq.Expose[Crop](api, "/crops", aq.HideUnless(isOwner, "Tonnes")),
	))
	c := &checker{t: t, handler: api}
	fetch := func(token, tag string) (status int, text, newTag string) {
		r := c.request("GET /openapi.json", "")
		r.Header.Set("Authorization", token)
		r.Header.Set("If-None-Match", tag)
		response := c.serve(r)
		return response.Code, response.Body.String(), response.Header().Get("ETag")
	}
	var callers sync.WaitGroup
	for range 3 {
		for token, lacks := range map[string]string{"owner": "CreateFarm", "staff": "owner|tonnes", "": "owner|tonnes|CreateFarm"} {
			callers.Go(func() {
				_, text, _ := fetch(token, "")
				assert.NotRegexp(t, lacks, text)
				assert.Contains(t, text, map[string]string{"owner": "include.crops.tonnes", "staff": "CreateFarm", "": "cropsCount"}[token])
			})
		}
	}
	callers.Wait()

	_, _, tag := fetch("owner", "")
	status, _, _ := fetch("owner", tag)
	assert.Equal(t, http.StatusNotModified, status)
	status, _, _ = fetch("", tag)
	assert.Equal(t, http.StatusOK, status)

	cropsOpen.Store(false)
	_, text, _ := fetch("owner", tag)
	assert.Contains(t, text, "QueryFarm")
	assert.NotRegexp(t, "(?i)crop", text)

	require.NoError(t, aq.Expose[Clash](api, "/clashes"))
	_, text, _ = fetch("owner", "")
	assert.Contains(t, text, "QueryClash")

	allocations := func(path string) float64 {
		return testing.AllocsPerRun(3, func() { c.serve(c.request("GET "+path, "")) })
	}
	assert.Less(t, allocations("/openapi.json"), 2*allocations("/api"), "a kept document costs about what its description does")
}
