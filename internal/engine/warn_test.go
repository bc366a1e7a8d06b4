package engine

import (
	"context"
	"database/sql"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"
	"github.com/uptrace/bun/dialect/sqlitedialect"

	"github.com/sesame-orm/sesame/internal/compile"
)

// This package's tests do not link in session/sqlite.
func TestASQLiteQueryThatOverrunsNamesTheImport(t *testing.T) {
	pool, err := sql.Open("sqlite", ":memory:")
	require.NoError(t, err)
	defer pool.Close()
	e, err := New(bun.NewDB(pool, sqlitedialect.New()), &Config{})
	require.NoError(t, err)
	run := func(query string, deadline time.Duration) {
		ctx, cancel := context.WithTimeout(t.Context(), deadline)
		defer cancel()
		_, err := e.Exec(ctx, &Request{Statement: compile.Statement{SQL: query}})
		require.Error(t, err)
	}
	run("no SQL", time.Minute)
	require.Zero(t, e.warnings.Load())
	run("SELECT 1", -time.Minute)
	require.EqualValues(t, 1, e.warnings.Load())
}
