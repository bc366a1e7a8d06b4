package main

import (
	"cmp"
	"context"
	"slices"

	"github.com/uptrace/bun"
	"gorm.io/gorm"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/relation"
	"github.com/sesame-orm/sesame/session"
)

func wholeTree(*database) work {
	return work{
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
