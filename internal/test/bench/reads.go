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
