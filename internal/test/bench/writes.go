package main

import (
	"context"
	"database/sql"
	"slices"
	"strings"

	"github.com/uptrace/bun"
	"gorm.io/gorm"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
)

func insertOne(db *database) work      { return insert(db, 1) }
func insertThousand(db *database) work { return insert(db, 1000) }

// insert adds count tracks and gets their keys back.
func insert(db *database, count int) work {
	g, samples := newGenerator(), make([]track, count+100)
	for i := range samples {
		samples[i] = *g.track(int64(1 + i%albumCount))
	}
	adding := func(add func(ctx context.Context, rows []*track) error) operation {
		return func(ctx context.Context, n int) (any, error) {
			values, rows := slices.Clone(samples[n%100:][:count]), make([]*track, count)
			for i := range rows {
				rows[i] = &values[i]
			}
			return values, add(ctx, rows)
		}
	}
	s := db.drivers[0].sesame
	added := fluent.From[track](s).WhereOp("id", ">", trackCount)
	return work{
		sesame: func(s *session.Session) operation {
			return adding(func(ctx context.Context, rows []*track) error { return fluent.Insert(ctx, s, rows...) })
		},
		hand: func(pool *sql.DB) operation {
			tuples := strings.Repeat(", (?, ?, ?, ?, ?, ?, ?, ?)", count)[1:]
			stmt := must(pool.Prepare(db.sql("INSERT INTO tracks (" + trackValues + ") VALUES" + tuples + " RETURNING id")))
			return adding(func(ctx context.Context, rows []*track) error {
				args := make([]any, 0, 8*count)
				for _, row := range rows {
					args = row.appendValues(args)
				}
				ids, err := queryAll(ctx, stmt, count, func(id *int64) []any { return []any{id} }, args...)
				for i, id := range ids {
					rows[i].ID = id
				}
				return err
			})
		},
		bun: func(db *bun.DB) operation {
			return adding(func(ctx context.Context, rows []*track) error {
				_, err := db.NewInsert().Model(&rows).Exec(ctx)
				return err
			})
		},
		gorm: func(db *gorm.DB) operation {
			return adding(func(ctx context.Context, rows []*track) error { return db.WithContext(ctx).Create(rows).Error })
		},
		outcome: func(ctx context.Context, result any) any {
			stored := must(added.OrderBy("id").Get(ctx))
			for i := range stored {
				stored[i].ID -= result.([]track)[i].ID // zero if the key was written back
			}
			return stored
		},
		reset: func(ctx context.Context) {
			must(added.Delete(ctx))
			if db.name == postgresName {
				must(fluent.Exec(ctx, s, "VACUUM tracks"))
			}
		},
	}
}

func updateByKey(db *database) work {
	s := db.drivers[0].sesame
	samples := must(hundredTracks(s, 0).Get(context.Background()))
	// The numbers start again in each round. A database does less work for a value that it has already, so each call has a new one.
	var timedCalls int64
	changing := func(change func(ctx context.Context, row *track) error) operation {
		return func(ctx context.Context, n int) (any, error) {
			row := samples[n%len(samples)]
			row.Bytes++
			if n >= verifiedCalls {
				timedCalls++
				row.Bytes += timedCalls
			}
			return row.ID, change(ctx, &row)
		}
	}
	return work{
		sesame: func(s *session.Session) operation {
			return changing(func(ctx context.Context, row *track) error { return fluent.Update(ctx, s, row) })
		},
		hand: func(pool *sql.DB) operation {
			stmt := must(pool.Prepare(db.sql("UPDATE tracks SET " + strings.ReplaceAll(trackValues, ",", " = ?,") + " = ? WHERE id = ?")))
			return changing(func(ctx context.Context, row *track) error {
				_, err := stmt.ExecContext(ctx, append(row.appendValues(make([]any, 0, 9)), row.ID)...)
				return err
			})
		},
		bun: func(db *bun.DB) operation {
			return changing(func(ctx context.Context, row *track) error {
				_, err := db.NewUpdate().Model(row).WherePK().Exec(ctx)
				return err
			})
		},
		gorm: func(db *gorm.DB) operation {
			return changing(func(ctx context.Context, row *track) error { return db.WithContext(ctx).Save(row).Error })
		},
		outcome: func(ctx context.Context, id any) any { return must(fluent.From[track](s).Find(ctx, id)) },
		reset: func(ctx context.Context) {
			for i := range samples[:verifiedCalls] { // those that verifying changes
				check(fluent.Update(ctx, s, &samples[i]))
			}
		},
	}
}
