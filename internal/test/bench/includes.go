package main

import (
	"cmp"
	"context"
	"database/sql"
	"slices"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/uptrace/bun"
	"gorm.io/gorm"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/relation"
	"github.com/sesame-orm/sesame/session"
)

const (
	everyArtist     = "SELECT id, name FROM artists"
	albumsOfArtists = "SELECT id, title, artist_id FROM albums WHERE artist_id"
	tracksOfAlbums  = "SELECT " + trackColumns + " FROM tracks WHERE album_id"
)

func wholeTree(db *database) work {
	return work{
		hand: func(pool *sql.DB) operation {
			stmt := must(pool.Prepare(everyArtist))
			return treeByHand(
				func(ctx context.Context) ([]artist, error) { return queryAll(ctx, stmt, 0, (*artist).destinations) },
				newChildReader(db, pool, albumsOfArtists, (*album).destinations),
				newChildReader(db, pool, tracksOfAlbums, (*track).destinations))
		},
		pgx: func(pool *pgxpool.Pool) operation {
			return treeByHand(
				func(ctx context.Context) ([]artist, error) {
					return queryAllNatively(ctx, pool, everyArtist, 0, (*artist).destinations)
				},
				newNativeChildReader(pool, albumsOfArtists, (*album).destinations),
				newNativeChildReader(pool, tracksOfAlbums, (*track).destinations))
		},
		sesame: func(s *session.Session) operation {
			return func(ctx context.Context, _ int) (any, error) {
				return fluent.From[artist](s).Include(&fluent.Fields[artist]().Albums).ThenInclude(&fluent.Fields[album]().Tracks).Get(ctx)
			}
		},
		bun: func(db *bun.DB) operation {
			return func(ctx context.Context, _ int) (any, error) {
				var artists []artist
				err := db.NewSelect().Model(&artists).Relation("Albums").Relation("Albums.Tracks").Scan(ctx)
				return artists, err
			}
		},
		gorm: func(db *gorm.DB) operation {
			return func(ctx context.Context, _ int) (any, error) {
				var artists []artist
				err := db.WithContext(ctx).Preload("Albums.Tracks").Find(&artists).Error
				return artists, err
			}
		},
		// Only Sesame promises an order for children, and the others are not made to pay for one.
		outcome: func(_ context.Context, result any) any {
			artists := result.([]artist)
			slices.SortFunc(artists, func(a, b artist) int { return cmp.Compare(a.ID, b.ID) })
			for _, a := range artists {
				slices.SortFunc(a.Albums, func(a, b album) int { return cmp.Compare(a.ID, b.ID) })
				sortTracks(a.Albums)
			}
			return artists
		},
	}
}

// treeByHand finds children by their parents' keys, as the libraries do, so it would serve for any choice of artists.
func treeByHand(readArtists func(context.Context) ([]artist, error), readAlbums childReader[album], readTracks childReader[track]) operation {
	return func(ctx context.Context, _ int) (any, error) {
		artists, err := readArtists(ctx)
		if err != nil {
			return nil, err
		}
		albums, err := readAlbums(ctx, keysOf(artists, func(a *artist) int64 { return a.ID }))
		if err != nil {
			return nil, err
		}
		tracks, err := readTracks(ctx, keysOf(albums, func(a *album) int64 { return a.ID }))
		if err != nil {
			return nil, err
		}
		tracksOf := groupBy(tracks, func(t *track) int64 { return t.AlbumID })
		for i := range albums {
			albums[i].Tracks = tracksOf[albums[i].ID]
		}
		albumsOf := groupBy(albums, func(a *album) int64 { return a.ArtistID })
		for i := range artists {
			artists[i].Albums = albumsOf[artists[i].ID]
		}
		return artists, nil
	}
}

func sortTracks(albums []album) {
	for _, a := range albums {
		slices.SortFunc(a.Tracks, func(a, b track) int { return cmp.Compare(a.ID, b.ID) })
	}
}

func topThree(*database) work {
	const parents = 10_000
	return work{
		sesame: func(s *session.Session) operation {
			return func(ctx context.Context, _ int) (any, error) {
				a, t := fluent.Fields[album](), fluent.Fields[track]()
				return fluent.From[album](s).OrderBy(&a.ID).Take(parents).
					Include(relation.Of(&a.Tracks).OrderByDesc(&t.Milliseconds).Take(3)).Get(ctx)
			}
		},
		gorm: func(db *gorm.DB) operation {
			return func(ctx context.Context, _ int) (any, error) {
				return gorm.G[album](db).Preload("Tracks", func(tracks gorm.PreloadBuilder) error {
					tracks.Order("milliseconds DESC, id").LimitPerRecord(3)
					return nil
				}).Order("id").Limit(parents).Find(ctx)
			}
		},
		outcome: func(_ context.Context, result any) any {
			sortTracks(result.([]album))
			return result
		},
	}
}
