package chinook_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/test/chinook"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

func TestLoad(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		chinook.Load(t, db.Bun)
		track := chinook.Track{TrackID: 1}
		require.NoError(t, db.Bun.NewSelect().Model(&track).WherePK().Relation("Album.Artist").Relation("Playlists").Scan(t.Context()))
		require.Equal(t, "AC/DC", track.Album.Artist.Name)
		require.Len(t, track.Playlists, 3)

		artist := chinook.Artist{Name: "New"}
		db.Seed(&artist)
		require.EqualValues(t, 276, artist.ArtistID)
	})
}
