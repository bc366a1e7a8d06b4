package fluent_test

import (
	"cmp"
	"context"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/chinook"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/relation"
)

func TestChinookAgreesWithHandWrittenSQL(t *testing.T) {
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		chinook.Load(t, db.Bun)
		s, ctx := db.Session(), t.Context()
		track, artist, album := fluent.Fields[chinook.Track](), fluent.Fields[chinook.Artist](), fluent.Fields[chinook.Album]()
		invoice, playlist := fluent.Fields[chinook.Invoice](), fluent.Fields[chinook.Playlist]()
		tracks, artists := fluent.From[chinook.Track](s), fluent.From[chinook.Artist](s)
		trackIDs := func(q fluent.Query[chinook.Track]) func(context.Context) ([]int64, error) {
			return fluent.As[int64](q.Select(&track.TrackID)).Get
		}
		artistIDs := func(q fluent.Query[chinook.Artist]) func(context.Context) ([]int64, error) {
			return fluent.As[int64](q.Select(&artist.ArtistID)).Get
		}
		for name, c := range map[string]struct {
			get func(context.Context) ([]int64, error)
			sql string
		}{
			"path": {
				trackIDs(tracks.Where(fluent.Col(&track.Milliseconds).Gt(300_000), fluent.Named("Album.Artist.Name").Eq("AC/DC")).OrderByDesc(&track.Milliseconds)),
				`SELECT t.track_id FROM track t JOIN album a ON a.album_id = t.album_id JOIN artist r ON r.artist_id = a.artist_id
				 WHERE t.milliseconds > 300000 AND r.name = 'AC/DC' ORDER BY t.milliseconds DESC`,
			},
			"or and null": {
				trackIDs(tracks.WhereIn("GenreID", 24, 25).WhereNotNull(&track.Composer).OrWhere(fluent.Col(&track.Milliseconds).Lt(10_000)).OrderBy("track_id")),
				`SELECT track_id FROM track WHERE genre_id IN (24, 25) AND composer IS NOT NULL OR milliseconds < 10000 ORDER BY track_id`,
			},
			"order through a path, paged": {
				trackIDs(tracks.OrderBy("-Album.ArtistID", &track.Milliseconds).Skip(5).Take(3000)),
				`SELECT track_id FROM (SELECT t.track_id, ROW_NUMBER() OVER (ORDER BY a.artist_id DESC, t.milliseconds, t.track_id) AS n
				 FROM track t JOIN album a ON a.album_id = t.album_id) x WHERE n > 5 AND n <= 3005 ORDER BY n`,
			},
			"any through two relations": {
				artistIDs(artists.Where(relation.Any("Albums.Tracks", fluent.Col(&track.Milliseconds).Gt(1_000_000))).OrderBy(&artist.ArtistID)),
				`SELECT DISTINCT a.artist_id FROM album a JOIN track t ON t.album_id = a.album_id WHERE t.milliseconds > 1000000 ORDER BY a.artist_id`,
			},
			"relation count": {
				artistIDs(artists.Where(fluent.CountOf(&artist.Albums).Gte(5)).OrderBy(fluent.CountOf(&artist.Albums).Desc(), &artist.ArtistID)),
				`SELECT artist_id FROM album GROUP BY artist_id HAVING COUNT(*) >= 5 ORDER BY COUNT(*) DESC, artist_id`,
			},
			"many-to-many join": {
				trackIDs(tracks.Join(&track.Playlists, fluent.Col(&playlist.PlaylistID).Eq(16)).OrderBy(&track.TrackID)),
				`SELECT track_id FROM playlist_track WHERE playlist_id = 16 ORDER BY track_id`,
			},
			"group": {
				fluent.As[int64](tracks.GroupBy(fluent.Num(&track.Milliseconds).Div(600_000).As("bucket")).Having(fluent.CountAll().Gt(10)).OrderBy("-bucket")).Get,
				`SELECT b / 600000 FROM (SELECT milliseconds - milliseconds % 600000 AS b FROM track) x GROUP BY b HAVING COUNT(*) > 10 ORDER BY b DESC`,
			},
			"times": {
				fluent.As[int64](fluent.From[chinook.Invoice](s).Select(&invoice.InvoiceID).OrderBy("-InvoiceDate", "InvoiceID").
					Where(fluent.Col(&invoice.InvoiceDate).Gte(time.Date(2025, 6, 1, 12, 0, 0, 0, time.UTC)))).Get,
				`SELECT invoice_id FROM invoice WHERE invoice_date >= '2025-06-01 12:00:00' ORDER BY invoice_date DESC, invoice_id`,
			},
		} {
			t.Run(name, func(t *testing.T) {
				var wanted []float64
				rows, err := db.Bun.QueryContext(ctx, c.sql)
				require.NoError(t, err)
				defer rows.Close()
				for rows.Next() {
					wanted = append(wanted, 0)
					require.NoError(t, rows.Scan(&wanted[len(wanted)-1]))
				}
				require.NoError(t, rows.Err())
				require.NotEmpty(t, wanted)
				got, err := c.get(ctx)
				require.NoError(t, err)
				require.Len(t, got, len(wanted))
				require.InDeltaSlice(t, wanted, got, 0)
			})
		}

		t.Run("artists, albums and tracks take three statements", func(t *testing.T) {
			db.Log.Take()
			all, err := artists.Include(&artist.Albums).ThenInclude(&album.Tracks).Get(ctx)
			require.NoError(t, err)
			require.Len(t, db.Log.Take(), 3)
			var loaded, wanted []chinook.Track
			for _, artist := range all {
				for _, album := range artist.Albums {
					require.Equal(t, artist.ArtistID, album.ArtistID)
					loaded = append(loaded, album.Tracks...)
				}
			}
			require.Len(t, loaded, 3503)
			require.NoError(t, db.Bun.NewSelect().Model(&wanted).Order("track_id").Scan(ctx))
			slices.SortFunc(loaded, func(a, b chinook.Track) int { return cmp.Compare(a.TrackID, b.TrackID) })
			require.Equal(t, wanted, loaded)
		})

		t.Run("each playlist's longest tracks", func(t *testing.T) {
			all, err := fluent.From[chinook.Playlist](s).OrderBy(&playlist.PlaylistID).
				Include(relation.Of(&playlist.Tracks).OrderByDesc(&track.Milliseconds).Take(2).Include("Album.Artist")).Get(ctx)
			require.NoError(t, err)
			require.Len(t, all, 18)
			for _, p := range all {
				wanted, got := []int64{}, []int64{}
				require.NoError(t, db.Bun.NewSelect().TableExpr("track t JOIN playlist_track p ON p.track_id = t.track_id").ColumnExpr("t.track_id").
					Where("p.playlist_id = ?", p.PlaylistID).OrderExpr("t.milliseconds DESC, t.track_id").Limit(2).Scan(ctx, &wanted))
				for _, track := range p.Tracks {
					got = append(got, track.TrackID)
					require.Equal(t, track.Album.ArtistID, track.Album.Artist.ArtistID)
				}
				require.Equal(t, wanted, got)
			}
		})

		t.Run("keyset pages and a stream give what Get gives", func(t *testing.T) {
			q := tracks.OrderBy("-Composer", "UnitPrice", "Album.Title").Include(&track.Album)
			wanted, err := q.Take(5000).Get(ctx)
			require.NoError(t, err)
			var paged, streamed []chinook.Track
			for page := (fluent.Page[chinook.Track]{}); paged == nil || page.Next != ""; paged = append(paged, page.Items...) {
				page, err = q.Take(400).Page(ctx, page.Next)
				require.NoError(t, err)
			}
			for track, err := range q.Stream(ctx) {
				require.NoError(t, err)
				streamed = append(streamed, track)
			}
			require.Equal(t, wanted, paged)
			require.Equal(t, wanted, streamed)
		})
	})
}
