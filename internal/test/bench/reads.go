package main

import (
	"context"
	"database/sql"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/uptrace/bun"
	"gorm.io/gorm"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
)

func someTrack(n int) int64 { return int64(1 + n*37%(trackCount-100)) }

func oneRow(db *database) work {
	query := db.sql("SELECT " + trackColumns + " FROM tracks WHERE id = ?")
	return work{
		sesame: func(s *session.Session) operation {
			return func(ctx context.Context, n int) (any, error) {
				t := fluent.Fields[track]()
				return fluent.From[track](s).Where(fluent.Col(&t.ID).Eq(someTrack(n))).First(ctx)
			}
		},
		hand: func(pool *sql.DB) operation {
			stmt := must(pool.Prepare(query))
			return func(ctx context.Context, n int) (any, error) {
				var t track
				err := stmt.QueryRowContext(ctx, someTrack(n)).Scan(t.destinations()...)
				return t, err
			}
		},
		pgx: func(pool *pgxpool.Pool) operation {
			return func(ctx context.Context, n int) (any, error) {
				var t track
				err := pool.QueryRow(ctx, query, someTrack(n)).Scan(t.destinations()...)
				return t, err
			}
		},
		bun: func(db *bun.DB) operation {
			return func(ctx context.Context, n int) (any, error) {
				var t track
				err := db.NewSelect().Model(&t).Where("id = ?", someTrack(n)).Scan(ctx)
				return t, err
			}
		},
		gorm: func(db *gorm.DB) operation {
			return func(ctx context.Context, n int) (any, error) {
				var t track
				err := db.WithContext(ctx).Where("id = ?", someTrack(n)).Take(&t).Error
				return t, err
			}
		},
	}
}

// rowSource is what database/sql's and pgx's rows have in common.
type rowSource interface {
	Next() bool
	Scan(dest ...any) error
	Err() error
}

// scanAll scans as a careful programmer would: into one value, with one list of destinations.
func scanAll[T any](rows rowSource, capacity int, destinations func(*T) []any) ([]T, error) {
	all := make([]T, 0, capacity)
	var row T
	dest := destinations(&row)
	for rows.Next() {
		if err := rows.Scan(dest...); err != nil {
			return nil, err
		}
		all = append(all, row)
	}
	return all, rows.Err()
}

func queryAll[T any](ctx context.Context, stmt *sql.Stmt, capacity int, destinations func(*T) []any, args ...any) ([]T, error) {
	rows, err := stmt.QueryContext(ctx, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	return scanAll(rows, capacity, destinations)
}

func hundredTracks(s *session.Session, n int) fluent.Query[track] {
	t := fluent.Fields[track]()
	return fluent.From[track](s).Where(fluent.Col(&t.ID).Gt(someTrack(n))).OrderBy(&t.ID).Take(100)
}

func hundredRows(db *database) work {
	query := db.sql("SELECT " + trackColumns + " FROM tracks WHERE id > ? ORDER BY id LIMIT 100")
	return work{
		sesame: func(s *session.Session) operation {
			return func(ctx context.Context, n int) (any, error) { return hundredTracks(s, n).Get(ctx) }
		},
		hand: func(pool *sql.DB) operation {
			stmt := must(pool.Prepare(query))
			return func(ctx context.Context, n int) (any, error) {
				return queryAll(ctx, stmt, 100, (*track).destinations, someTrack(n))
			}
		},
		pgx: func(pool *pgxpool.Pool) operation {
			return func(ctx context.Context, n int) (any, error) {
				rows, err := pool.Query(ctx, query, someTrack(n))
				if err != nil {
					return nil, err
				}
				defer rows.Close()
				return scanAll(rows, 100, (*track).destinations)
			}
		},
		bun: func(db *bun.DB) operation {
			return func(ctx context.Context, n int) (any, error) {
				tracks := make([]track, 0, 100)
				err := db.NewSelect().Model(&tracks).Where("id > ?", someTrack(n)).Order("id").Limit(100).Scan(ctx)
				return tracks, err
			}
		},
		gorm: func(db *gorm.DB) operation {
			return func(ctx context.Context, n int) (any, error) {
				tracks := make([]track, 0, 100)
				err := db.WithContext(ctx).Where("id > ?", someTrack(n)).Order("id").Limit(100).Find(&tracks).Error
				return tracks, err
			}
		},
	}
}
