package pages

import (
	"context"
	"embed"
	"errors"
	"io/fs"
	"os"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun/migrate"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

type Playlist struct {
	ID     int64 `bun:",pk"`
	Name   string
	Public bool
}

//go:embed migrations/*.sql
var migrationFiles embed.FS

func migrateAndCheck(ctx context.Context, s *session.Session, files fs.FS) error {
	migrations := migrate.NewMigrations()
	if err := migrations.Discover(files); err != nil {
		return err
	}
	// Without this option, bun records a failed migration as applied.
	migrator := migrate.NewMigrator(s.DB(), migrations, migrate.WithMarkAppliedOnSuccess(true))
	if err := migrator.Init(ctx); err != nil {
		return err
	}
	if err := migrator.Lock(ctx); err != nil {
		return err
	}
	_, err := migrator.Migrate(ctx)
	if err := errors.Join(err, migrator.Unlock(context.WithoutCancel(ctx))); err != nil {
		return err
	}
	return s.Check(ctx, (*Playlist)(nil))
}

func TestMigrations(t *testing.T) {
	const firstName = "migrations/20240301120000_create_playlists.up.sql"
	first, err := migrationFiles.ReadFile(firstName)
	require.NoError(t, err)
	page, err := os.ReadFile("../../../docs/migrations.md")
	require.NoError(t, err)
	assert.Contains(t, string(page), string(first))
	withSecond := func(statement string) fs.FS {
		return fstest.MapFS{firstName: {Data: first}, "migrations/20240401120000_add_public.tx.up.sql": {Data: []byte(statement)}}
	}
	broken, mended := withSecond("ALTER TABLE nothing ADD public BOOLEAN"), withSecond("ALTER TABLE playlists ADD public BOOLEAN")

	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		if db.Kind == testdb.SQLServer {
			t.Skip("SQL Server has no BOOLEAN")
		}
		ctx, s := t.Context(), db.Open()

		err := migrateAndCheck(ctx, s, migrationFiles)
		require.ErrorIs(t, err, fluent.ErrInvalidQuery)
		assert.Contains(t, string(page), strings.ReplaceAll(err.Error(), "`", `"`), "MySQL has other quotes")

		require.ErrorContains(t, migrateAndCheck(ctx, s, broken), "20240401120000")
		require.NoError(t, migrateAndCheck(ctx, s, mended), "a failed migration is tried again")
		require.NoError(t, migrateAndCheck(ctx, s, mended), "an applied one is not")

		require.NoError(t, migrate.NewMigrator(db.Bun, migrate.NewMigrations()).Lock(ctx))
		require.ErrorContains(t, migrateAndCheck(ctx, s, mended), "already locked")
		db.Exec("DELETE FROM bun_migration_locks")
		require.NoError(t, migrateAndCheck(ctx, s, mended))
	})
}
