package client_test

import (
	"net/url"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	aq "github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/autoquery/client"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

func TestClauses(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		s := newStore(t, db, aq.Int64AsString(), aq.Open("*"))
		t.Run("filters", func(t *testing.T) { testFilterClauses(t, s) })
		t.Run("groups", func(t *testing.T) { testGroupClauses(t, s) })
		t.Run("relations", func(t *testing.T) { testRelationClauses(t, s) })
		t.Run("mistakes", func(t *testing.T) { testMistakenClauses(t, s) })
		deleted, err := s.items.DeleteWhere(t.Context(), client.Or(client.Args{"stock": 9, "name": "rivet"}))
		require.NoError(t, err)
		assert.EqualValues(t, 2, deleted)
	})
}

type args = client.Args

func testFilterClauses(t *testing.T, s *store) {
	for i, c := range []struct {
		arguments []any
		want      []int64
	}{
		{[]any{client.Search("HEX zinc")}, []int64{1}},
		{[]any{client.Search(" "), client.Clause(nil)}, []int64{1, 2, 3, 4, 5}},
		{[]any{client.Or(args{"stock": 9, "nameIn": []string{"bolt, hex"}})}, []int64{1, 3}},
		{[]any{client.Or(args{"stock": 5}, args{"stock": 9}), client.Or(args{"id": 4}, client.Search("washer"))}, []int64{3, 4}},
		{[]any{client.Or(args{"id": 1}, args{"id": 2}), url.Values{"OR.id": {"2", "3"}}}, []int64{2}},
		{[]any{client.Not(args{"stock": 5, "noteContains": "z"}, struct{ ID int }{2})}, []int64{3, 5}},
		{[]any{client.Or(args{"id": 1}, client.Not(args{"shelfCode": "a"}))}, []int64{1, 4, 5}},
	} {
		var got []int64
		for item, err := range s.items.All(t.Context(), append(c.arguments, args{"take": 2})...) {
			require.NoError(t, err, i)
			got = append(got, item.ID)
		}
		assert.Equal(t, c.want, got, i)
	}
}

func testGroupClauses(t *testing.T, s *store) {
	type total struct {
		Shelf   string
		N       int
		Largest size
		Serial  int64 `json:"MAX(serial_no)"`
	}
	var got []total
	for group, err := range client.As[total](s.items).All(t.Context(), client.GroupBy("shelfCode shelf"),
		client.Aggregate("COUNT n", "MAX(size) largest", "MAX(serial_no)"), args{"take": 1, "nAbove": 1}) {
		require.NoError(t, err)
		got = append(got, group)
	}
	assert.Equal(t, []total{{"a", 3, 2, big}, {"b/c d", 2, 0, 0}}, got)

	page, err := client.As[struct{ Year int }](s.items).Query(t.Context(), args{"groupBy": []string{"YEAR(added,'UTC') year"}, "id": 1})
	require.NoError(t, err)
	assert.Equal(t, []struct{ Year int }{{2024}}, page.Results)
}

func testRelationClauses(t *testing.T, s *store) {
	type counted struct {
		Shelf
		ItemsCount int
	}
	shelves := client.For[counted](s.Client, "/shelves")
	page, err := shelves.Query(t.Context(), client.Counts("items"), args{"items.countAbove": 2},
		client.Include("items", args{"take": 1, "orderBy": "-stock"}, client.Or(args{"stock": 5}, args{"stock": 0}), client.Include("shelf")))
	require.NoError(t, err)
	require.Len(t, page.Results, 1)
	shelf := page.Results[0]
	assert.Equal(t, "a", shelf.Code)
	assert.Equal(t, 3, shelf.ItemsCount)
	require.Len(t, shelf.Items, 1)
	assert.Equal(t, "bolt, hex", shelf.Items[0].Name)
	assert.Equal(t, "a", shelf.Items[0].Shelf.Code)

	_, err = shelves.Save(t.Context(), shelf)
	require.NoError(t, err, "a row goes back without its count")

	page, err = shelves.Query(t.Context(), client.Counts("items"), args{"fields": "items.count", "code": "a"})
	require.NoError(t, err)
	assert.Equal(t, []counted{{ItemsCount: 3}}, page.Results)
}

func testMistakenClauses(t *testing.T, s *store) {
	s.requests()
	one := args{"id": 1}
	for want, clause := range map[string]client.Clause{
		"Or has no filter":      client.Or(FindItems{}),
		"Not has no filter":     client.Not(),
		"an Or cannot":          client.Not(client.Or(one)),
		"a Not cannot":          client.Not(client.Not(one)),
		"takes one filter":      client.Or(client.Not(one, args{"stock": 1})),
		"an Include needs":      client.Include(""),
		"Counts cannot":         client.Include("shelf", client.Counts("items")),
		"GroupBy cannot":        client.Or(client.GroupBy("id")),
		"a struct or a client.": client.Or(7),
	} {
		_, err := s.items.DeleteWhere(t.Context(), one, clause)
		assert.ErrorContains(t, err, want)
	}
	_, err := s.items.Create(t.Context(), client.Search("x"))
	require.ErrorContains(t, err, "not a client.Clause")
	assert.Empty(t, s.requests())
}
