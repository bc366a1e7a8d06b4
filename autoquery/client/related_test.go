package client_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	aq "github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/autoquery/client"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

func TestWritableRelationsAreSent(t *testing.T) {
	ctx, s := t.Context(), newStore(t, testdb.New(t, testdb.SQLite), aq.WritableRelations("Items"))
	shelves := client.For[Shelf](s.Client, "/shelves")

	created, err := shelves.Create(ctx, Shelf{Code: "new", Items: []Item{{ID: 1}, {Name: "pin", Box: Box{3}}}})
	require.NoError(t, err)
	shelf := created.Result
	require.Len(t, shelf.Items, 2)
	assert.Equal(t, "bolt, hex", shelf.Items[0].Name, "a key alone changes no other field")
	assert.Equal(t, "desk", shelf.Items[1].AddedBy)

	shelf.Items[1].Stock = 4
	updated, err := shelves.Update(ctx, shelf)
	require.NoError(t, err)
	assert.Equal(t, shelf, updated.Result)

	_, err = shelves.Update(ctx, Shelf{Code: "new"})
	require.NoError(t, err, "a nil slice is not sent")
	_, err = shelves.Update(ctx, Shelf{Code: "new", Items: []Item{}})
	assert.Equal(t, "items", refusal(t, err).Fields[0].Field, "an empty one is, and an item must have a shelf")
}
