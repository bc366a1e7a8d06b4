package client_test

import (
	"encoding/json"
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery/client"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

func TestWrites(t *testing.T) {
	for name, at := range map[string]string{"by route": "/items", "by name": "QueryItem"} {
		t.Run(name, func(t *testing.T) {
			testdb.Each(t, func(t *testing.T, db *testdb.DB) { testWrites(t, client.For[Item](newStore(t, db).Client, at)) })
		})
	}
}

func testWrites(t *testing.T, items client.Endpoint[Item]) {
	ctx := t.Context()
	result := func(written client.Written[Item], err error) Item {
		t.Helper()
		require.NoError(t, err)
		require.EqualValues(t, 1, written.Count)
		return written.Result
	}
	want := Item{Name: "pin", Serial: big, Stock: 3, Size: 2, Note: new("brass"), Label: []byte{1}, Box: Box{7}, Added: noon}
	created, err := items.Create(ctx, &want)
	want.ID, want.AddedBy = 6, "desk"
	assert.Equal(t, want, result(created, err))
	assert.Equal(t, json.Number("6"), created.ID)

	// A row that was read goes back as it is, though it has a server-set field and a relation.
	row, err := items.Get(ctx, 6)
	require.NoError(t, err)
	row.Stock, row.Note, row.Shelf = 0, nil, &Shelf{Code: "x"}
	want.Stock, want.Note = 0, nil
	assert.Equal(t, want, result(items.Update(ctx, row)))
	assert.Equal(t, want, result(items.Update(ctx, row, row.ID)))
	assert.Equal(t, want, result(items.Save(ctx, row)))

	want.Stock = 8
	assert.Equal(t, want, result(items.Patch(ctx, Item{ID: 6, Stock: 8})), "zeros are not sent")
	want.Stock, want.Label = 0, nil
	assert.Equal(t, want, result(items.Patch(ctx, client.Args{"stock": 0, "label": nil}, 6)))
	assert.Equal(t, want, result(items.Delete(ctx, 6)))

	_, err = items.Update(ctx, row)
	assert.Equal(t, http.StatusNotFound, refusal(t, err).Status, "an update never creates")
	assert.Equal(t, "tack", result(items.Save(ctx, Item{Name: "tack"})).Name)

	count, err := items.DeleteWhere(ctx, client.Args{"stock": 5})
	require.NoError(t, err)
	assert.EqualValues(t, 2, count)
	for _, nothing := range []any{nil, FindItems{}, client.Args{"ids": []int{}, "stock": 1}} {
		_, err = items.DeleteWhere(ctx, nothing)
		assert.Equal(t, http.StatusBadRequest, refusal(t, err).Status)
	}
}

func TestBatch(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		s, ctx := newStore(t, db), t.Context()
		written, err := s.items.Batch(ctx, client.Create, []Item{{Name: "p"}, {Name: "q"}})
		require.NoError(t, err)
		rows := []*Item{&written[0].Result, &written[1].Result}
		for i, action := range []client.Action{client.Update, client.Patch, client.Save, client.Delete} {
			rows[1].Stock = i + 1
			written, err := s.items.Batch(ctx, action, rows)
			require.NoError(t, err, action)
			assert.Equal(t, min(i+1, 3), written[1].Result.Stock, action)
		}
		_, err = s.items.Batch(ctx, client.Create, []any{Item{Name: "r"}, client.Args{"name": "rivet"}})
		assert.EqualError(t, refusal(t, err), "client: 409 DuplicateKey at item 1: a row with the same key or unique value exists")
		assert.Equal(t, []int64{1, 2, 3, 4, 5}, ids(t, s.items))
	})
}

func TestCompositeKeyWithoutARoute(t *testing.T) {
	counts, ctx := client.For[Count](newStore(t, testdb.New(t, testdb.SQLite)).Client, "QueryCount"), t.Context()
	saved, err := counts.Save(ctx, Count{1, "loft", 4})
	require.NoError(t, err)
	assert.Equal(t, map[string]any{"itemId": json.Number("1"), "room": "loft"}, saved.ID)
	_, err = counts.Patch(ctx, client.Args{"found": 5}, 1, "loft")
	require.NoError(t, err)
	row, err := counts.Get(ctx, 1, "loft")
	require.NoError(t, err)
	assert.Equal(t, Count{1, "loft", 5}, row)
	_, err = counts.Delete(ctx, 1)
	require.ErrorContains(t, err, "the key of QueryCount is [itemId room]")
	deleted, err := counts.Delete(ctx, 1, "loft")
	require.NoError(t, err)
	assert.Equal(t, row, deleted.Result)
}

func TestWritesStayInsideARoutesVariables(t *testing.T) {
	s, ctx := newStore(t, testdb.New(t, testdb.SQLite)), t.Context()
	onShelf := client.For[Item](s.Client, "/shelves/a/items")
	created, err := onShelf.Create(ctx, Item{Name: "clip"})
	require.NoError(t, err)
	assert.Equal(t, "a", created.Result.ShelfCode)
	_, err = onShelf.Delete(ctx, 5)
	assert.Equal(t, http.StatusNotFound, refusal(t, err).Status)
	_, err = onShelf.Update(ctx, Item{ID: 5, Name: "moved"})
	assert.ErrorContains(t, err, "needs its key after its fields")
}
