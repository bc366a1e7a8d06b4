package openapi_test

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

type Crate struct {
	ID      int64    `bun:",pk,autoincrement"`
	Bottles []Bottle `bun:"rel:has-many,join:id=crate_id"`
}

type Bottle struct {
	ID      int64 `bun:",pk,autoincrement"`
	CrateID *int64
	Label   string
	Cost    int64 `json:"-"`
}

func TestImportsAndRelationsAreInTheDocument(t *testing.T) {
	db := testdb.New(t, testdb.SQLite)
	db.Create((*Crate)(nil), (*Bottle)(nil))
	api := autoquery.New(db.Session(), autoquery.Strict(), autoquery.Writable(func(*autoquery.Request) error { return nil }))
	require.NoError(t, errors.Join(
		autoquery.Expose[Crate](api, "/crates", autoquery.WritableRelations("Bottles"), autoquery.Open("Bottles")),
		autoquery.Expose[Bottle](api, "/bottles")))
	c := load(t, api, "", "")
	c.expect(201, "POST /crates", `{"bottles":[{"label":"red"}]}`)
	c.expect(200, "PATCH /crates/1", `{"bottles":[{"id":1}]}`)
	c.expect(409, "PATCH /crates/1", `{"bottles":[{"id":2}]}`)
	item := c.Components.Schemas["CreateCrate"].Value.Properties["bottles"].Value.Items.Value
	assert.Contains(t, item.Properties, "label")
	assert.NotContains(t, item.Properties, "cost")

	for _, mediaType := range []string{"text/csv", "application/jsonl"} {
		assert.Contains(t, c.Paths.Value("/bottles").Post.RequestBody.Value.Content, mediaType)
		assert.Contains(t, c.Paths.Value("/api/SaveBottle[]").Post.RequestBody.Value.Content, mediaType)
		assert.NotContains(t, c.Paths.Value("/api/DeleteBottle[]").Post.RequestBody.Value.Content, mediaType)
	}
	assert.Contains(t, c.Components.Schemas["ResponseError"].Value.Properties, "line")
}
