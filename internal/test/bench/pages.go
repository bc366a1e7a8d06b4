package main

import (
	"context"
	"database/sql"
	"fmt"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/uptrace/bun"
	"gorm.io/gorm"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
)

func takeOne(db *database) work     { return tracksAfter(db, 1) }
func hundredRows(db *database) work { return tracksAfter(db, 100) }

func someTracks(s *session.Session, n, count int) fluent.Query[track] {
	t := fluent.Fields[track]()
	return fluent.From[track](s).Where(fluent.Col(&t.ID).Gt(someTrack(n))).OrderBy(&t.ID).Take(count)
}

func hundredTracks(s *session.Session, n int) fluent.Query[track] { return someTracks(s, n, 100) }

// tracksAfter reads the tracks that follow one, in the order of their keys.
func tracksAfter(db *database, count int) work {
	w := trackList(db, "id > ?", "id", count, func(n int) []any { return []any{someTrack(n)} })
	w.sesame = func(s *session.Session) operation {
		return func(ctx context.Context, n int) (any, error) { return someTracks(s, n, count).Get(ctx) }
	}
	return w
}

// pageOfMillion is filtered and sorted on the index tracks_genre_length. Sesame adds the key to the order by itself.
func pageOfMillion(db *database) work {
	genre := func(n int) int64 { return int64(1 + n%25) }
	shortest := func(n int) int64 { return int64(60_000 + n*7919%400_000) }
	w := trackList(db, "genre_id = ? AND milliseconds > ?", "milliseconds, id", 20, func(n int) []any { return []any{genre(n), shortest(n)} })
	w.sesame = func(s *session.Session) operation {
		return func(ctx context.Context, n int) (any, error) {
			t := fluent.Fields[track]()
			return fluent.From[track](s).Where(fluent.Col(&t.GenreID).Eq(genre(n)), fluent.Col(&t.Milliseconds).Gt(shortest(n))).
				OrderBy(&t.Milliseconds).Take(20).Get(ctx)
		}
	}
	return w
}

// trackList is a read of count tracks, by the contenders that take their conditions as SQL.
func trackList(db *database, where, order string, count int, args func(n int) []any) work {
	query := db.sql(fmt.Sprintf("SELECT %s FROM tracks WHERE %s ORDER BY %s LIMIT %d", trackColumns, where, order, count))
	return work{
		hand: func(pool *sql.DB) operation {
			stmt := must(pool.Prepare(query))
			return func(ctx context.Context, n int) (any, error) {
				return queryAll(ctx, stmt, count, (*track).destinations, args(n)...)
			}
		},
		pgx: func(pool *pgxpool.Pool) operation {
			return func(ctx context.Context, n int) (any, error) {
				return queryAllNatively(ctx, pool, query, count, (*track).destinations, args(n)...)
			}
		},
		bun: func(db *bun.DB) operation {
			return func(ctx context.Context, n int) (any, error) {
				tracks := make([]track, 0, count)
				err := db.NewSelect().Model(&tracks).Where(where, args(n)...).OrderExpr(order).Limit(int64(count)).Scan(ctx)
				return tracks, err
			}
		},
		gorm: func(db *gorm.DB) operation {
			return func(ctx context.Context, n int) (any, error) {
				tracks := make([]track, 0, count)
				err := db.WithContext(ctx).Where(where, args(n)...).Order(order).Limit(count).Find(&tracks).Error
				return tracks, err
			}
		},
	}
}
