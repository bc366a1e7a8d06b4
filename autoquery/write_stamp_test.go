package autoquery_test

import (
	"encoding/json"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

type Bulletin struct {
	ID      int64 `bun:",pk,autoincrement"`
	Text    string
	Created time.Time `bun:",nullzero,notnull" sesame:"created"`
	Updated time.Time `bun:",nullzero,notnull" sesame:"updated"`
}

func TestOnlyTheServerSetsStamps(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*Bulletin)(nil))
		db.Seed(&[]Bulletin{{Created: newYear, Updated: newYear}, {Created: newYear, Updated: newYear}})
		api := autoquery.New(db.Session(), quiet)
		require.NoError(t, autoquery.Expose[Bulletin](api, "/bulletins", autoquery.Writable(anyone)))
		c := caller{t: t, handler: api}

		c.send(400, "POST", "/bulletins", `{"created":"2001-01-01T00:00:00Z"}`)
		c.send(400, "PATCH", "/bulletins/1", `{"updated":"2001-01-01T00:00:00Z"}`)
		c.send(400, "PATCH", "/bulletins/1?reset=created", ``)
		added := c.send(201, "POST", "/bulletins", `{"text":"a"}`)
		assert.Greater(t, added.fields("created"), "2025")
		assert.Equal(t, added.fields("created"), added.fields("updated"))
		for _, changed := range []reply{
			c.send(200, "PUT", "/bulletins/1", `{"text":"b","updated":"2024-01-01T10:30:00Z"}`),
			c.send(200, "PATCH", "/bulletins/2", `{"text":"b"}`),
		} {
			assert.Contains(t, changed.fields("created"), "2024-01-01")
			assert.Greater(t, changed.fields("updated"), "2025")
		}

		var document struct {
			Components struct {
				Schemas map[string]struct {
					Properties map[string]struct{ ReadOnly bool }
				}
			}
		}
		require.NoError(t, json.Unmarshal(c.get("/openapi.json").Body.Bytes(), &document))
		require.Contains(t, document.Components.Schemas["Bulletin"].Properties, "updated")
		for name, schema := range document.Components.Schemas {
			for field, property := range schema.Properties {
				assert.Equal(t, field == "created" || field == "updated", property.ReadOnly, "%s.%s", name, field)
			}
		}
	})
}
