package main

import (
	"context"
	"database/sql"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5/pgxpool"
)

// rowSource is what database/sql's and pgx's rows have in common. Both close themselves after the last row.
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

func queryAllNatively[T any](ctx context.Context, pool *pgxpool.Pool, query string, capacity int, destinations func(*T) []any, args ...any) ([]T, error) {
	rows, err := pool.Query(ctx, query, args...)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	return scanAll(rows, capacity, destinations)
}

// childReader reads the children of the parents that have some keys.
type childReader[T any] func(ctx context.Context, keys []int64) ([]T, error)

// newChildReader takes a query that ends in the column of the parent's key. It binds the keys in the database's fastest way.
func newChildReader[T any](db *database, pool *sql.DB, query string, destinations func(*T) []any) childReader[T] {
	if db.name == mariaDBName {
		byLength := map[int]*sql.Stmt{}
		return func(ctx context.Context, keys []int64) ([]T, error) {
			if byLength[len(keys)] == nil {
				byLength[len(keys)] = must(pool.Prepare(query + " IN (" + strings.Repeat(",?", len(keys))[1:] + ")"))
			}
			args := make([]any, len(keys))
			for i, key := range keys {
				args[i] = key
			}
			return queryAll(ctx, byLength[len(keys)], len(keys), destinations, args...)
		}
	}
	test, opening, closing := " IN (SELECT value FROM json_each(?))", "[", "]"
	if db.name == postgresName {
		test, opening, closing = " = ANY($1)", "{", "}"
	}
	stmt := must(pool.Prepare(query + test))
	return func(ctx context.Context, keys []int64) ([]T, error) {
		var list []byte
		for i, key := range keys {
			if i > 0 {
				list = append(list, ',')
			}
			list = strconv.AppendInt(list, key, 10)
		}
		return queryAll(ctx, stmt, len(keys), destinations, opening+string(list)+closing)
	}
}

func newNativeChildReader[T any](pool *pgxpool.Pool, query string, destinations func(*T) []any) childReader[T] {
	query += " = ANY($1)"
	return func(ctx context.Context, keys []int64) ([]T, error) {
		return queryAllNatively(ctx, pool, query, len(keys), destinations, keys)
	}
}

func keysOf[T any](rows []T, key func(*T) int64) []int64 {
	keys := make([]int64, len(rows))
	for i := range rows {
		keys[i] = key(&rows[i])
	}
	return keys
}

// groupBy copies nothing where the rows of a group lie together, as they mostly do.
func groupBy[T any](rows []T, key func(*T) int64) map[int64][]T {
	groups := map[int64][]T{}
	for start := 0; start < len(rows); {
		k, end := key(&rows[start]), start+1
		for end < len(rows) && key(&rows[end]) == k {
			end++
		}
		if groups[k] == nil {
			groups[k] = rows[start:end:end]
		} else {
			groups[k] = append(groups[k], rows[start:end]...)
		}
		start = end
	}
	return groups
}
