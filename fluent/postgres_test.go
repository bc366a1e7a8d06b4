package fluent_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

type recipe struct {
	bun.BaseModel `bun:"table:recipe"`

	ID     int               `bun:",pk"`
	Tags   []string          `bun:",array"`
	Steps  []int32           `bun:",array"`
	Mood   mood              `bun:"type:mood"`
	Token  string            `bun:"type:uuid"`
	Extras map[string]string `bun:"type:jsonb"`
}

func TestPostgresTypes(t *testing.T) {
	const token = "00000000-0000-4000-8000-00000000000"
	r := fluent.Fields[recipe]()
	tags, steps := fluent.Array(&r.Tags), fluent.Array(&r.Steps)
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		recipes := fluent.From[recipe](db.Session())
		if db.Kind != testdb.Postgres {
			_, err := recipes.Where(tags.Contains("a")).Get(t.Context())
			require.ErrorContains(t, err, "PostgreSQL")
			return
		}
		rows := []recipe{
			{ID: 1, Tags: []string{"a", `b,"c'\`, "NULL", ""}, Steps: []int32{1, 2}, Mood: "sad", Token: token + "1", Extras: map[string]string{"k": "v"}},
			{ID: 2, Tags: []string{"a"}, Steps: []int32{}, Mood: "glad", Token: token + "2", Extras: map[string]string{}},
			{ID: 3, Mood: "calm", Token: token + "3", Extras: map[string]string{}},
		}
		db.Exec("CREATE TYPE mood AS ENUM ('sad', 'calm', 'glad')")
		db.Create((*recipe)(nil))
		db.Seed(new(slices.Clone(rows)))
		require.Equal(t, rows, rowsOf(t, recipes.OrderBy("ID")))
		require.Equal(t, rows[0].Tags, columnOf(t, recipes.OrderBy("ID"), tags)[0])
		require.Equal(t, rows[0].Tags, rowsOf(t, fluent.As[struct{ Tags []string }](recipes.OrderBy("ID")))[0].Tags)
		checkConds(t, recipes, []condCase{
			{"contains", tags.Contains("a"), []int{1, 2}},
			{"contains odd text", tags.Contains(`b,"c'\`, "NULL", ""), []int{1}},
			{"contains nothing", tags.Contains(), []int{1, 2}},
			{"contained by", tags.ContainedBy("a", "z"), []int{2}},
			{"overlaps", steps.Overlaps(2, 9), []int{1}},
			{"by name", fluent.ArrayOf[int]("steps").Contains(1), []int{1}},
			{"equal arrays", tags.Eq([]string{"a"}), []int{2}},
			{"a list of arrays", tags.In([]string{"a"}, []string{"x", "y"}), []int{2}},
			{"an enum compares in its own order", fluent.Col(&r.Mood).Gt("sad"), []int{2, 3}},
			{"an enum in a long list", fluent.Col(&r.Mood).In(slices.Repeat([]mood{"calm"}, 100)...), []int{3}},
			{"an enum as text", fluent.Text(&r.Mood).ContainsFold("AD"), []int{1, 2}},
			{"a UUID in a long list", fluent.Col(&r.Token).In(slices.Repeat([]string{token + "2"}, 100)...), []int{2}},
			{"the ? operator", fluent.SQL("extras ?? ?", "k"), []int{1}},
			{"?|, @> and :: are left alone", fluent.SQL(`extras ?| ? AND extras @> '{"k": "v"}'::jsonb`, []string{"k", "z"}), []int{1}},
			{"a dollar-quoted literal is left alone", fluent.SQL("$x$ ? @a $1 $x$ <> ?", "x"), []int{1, 2, 3}},
			{"a slice as an array", fluent.SQL("id = ANY(?)", []int{1, 3}), []int{1, 3}},
		})
		for _, key := range []string{"Mood", "-Token", "Tags", "Extras"} {
			require.Equal(t, idsOf(t, recipes.OrderBy(key)), pagedIDs(t, recipes.OrderBy(key).Take(1)), key)
		}
	})
}
