package pages

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/manual"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

func TestRawSQL(t *testing.T) {
	manual.RunExamples(t, "raw-sql.md", seedMusic, []manual.Example{
		{Heading: "Raw SQL", Run: raw},
		{Heading: "Parameters", Run: parameters},
		{Heading: "Several types from one row", Run: split},
		{Heading: "Reading by position", Run: byPosition},
		{Heading: "Fragments", Run: fragments},
	})
}

func raw(t *testing.T, db *testdb.DB) {
	ctx, s := t.Context(), db.Session()

	tracks, err := fluent.Raw[Track](s,
		"SELECT * FROM tracks WHERE album_id IN (@albums) AND seconds > @least ORDER BY name",
		map[string]any{"albums": []int{1, 2}, "least": 300},
	).Get(ctx)

	require.NoError(t, err)
	assert.Equal(t, []string{"Fog Horn", "Love at Sea"}, namesOf(tracks))
}

func parameters(t *testing.T, db *testdb.DB) {
	ctx, s := t.Context(), db.Session()

	longest, err := fluent.RawScalar[int](ctx, s, "SELECT MAX(seconds) FROM tracks WHERE album_id = ?", 1)

	require.NoError(t, err)
	assert.Equal(t, 340, longest)
}

func split(t *testing.T, db *testdb.DB) {
	ctx, s := t.Context(), db.Session()

	q := fluent.Raw[fluent.Row2[Artist, *Album]](s,
		"SELECT artists.*, albums.* FROM artists LEFT JOIN albums ON albums.artist_id = artists.id ORDER BY artists.id")
	rows, err := fluent.Split(ctx, q, "id") // rows[0].A is an Artist, and rows[0].B an *Album

	require.NoError(t, err)
	require.Len(t, rows, 4)
	assert.Equal(t, "Summer", rows[2].B.Title)
	assert.Equal(t, fluent.Row2[Artist, *Album]{A: Artist{ID: 3, Name: "Quiet Engine"}}, rows[3])
}

func byPosition(t *testing.T, db *testdb.DB) {
	ctx, s := t.Context(), db.Session()

	var credited int64
	err := fluent.Read(ctx, s, func(r *fluent.Reader) error {
		if !r.IsNull(0) {
			credited += r.Int(1)
		}
		return nil
	}, "SELECT composer, seconds FROM tracks")

	require.NoError(t, err)
	assert.EqualValues(t, 740, credited)
}

func fragments(t *testing.T, db *testdb.DB) {
	s := db.Session()

	wholeMinutes := fluent.From[Track](s).Where(fluent.SQL("? % ? = 0", &track.Seconds, 60))

	assert.Equal(t, []string{"Fog Horn"}, namesOf(rowsOf(t, wholeMinutes)))
}
