// Package chinook is test support: bun models of the Chinook music store, and loaders for its data.
// The data is read from the folder in SESAME_DATA. Every loader skips the test when that is unset.
package chinook

import (
	"context"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"slices"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"
	"github.com/uptrace/bun/dialect"
	"github.com/uptrace/bun/schema"

	"github.com/sesame-orm/sesame/internal/test/needs"
)

// Data is every row of the store, without relations.
type Data struct {
	Genre         []Genre
	MediaType     []MediaType
	Artist        []Artist
	Album         []Album
	Track         []Track
	Employee      []Employee
	Customer      []Customer
	Invoice       []Invoice
	InvoiceLine   []InvoiceLine
	Playlist      []Playlist
	PlaylistTrack []PlaylistTrack
}

var (
	zonelessTime = regexp.MustCompile(`(T\d\d:\d\d:\d\d)"`)
	emptyText    = regexp.MustCompile(`": ""`)
)

// Rows reads ChinookData.json. Its empty strings become NULL, as they are in the published databases.
func Rows(t testing.TB) *Data {
	t.Helper()
	text := zonelessTime.ReplaceAll(readFile(t, "ChinookData.json"), []byte(`${1}Z"`))
	data := new(Data)
	require.NoError(t, json.Unmarshal(emptyText.ReplaceAll(text, []byte(`": null`)), data))
	return data
}

// Register tells bun about the junction table, which it must know before it meets Track or Playlist.
func Register(db *bun.DB) { db.RegisterModel((*PlaylistTrack)(nil)) }

// Load registers the models, creates their tables with foreign keys and indexes on those, and fills them.
// It returns the rows that it stored.
func Load(t testing.TB, db *bun.DB) *Data {
	t.Helper()
	d, ctx := Rows(t), t.Context()
	Register(db)
	require.NoError(t, load(ctx, db, d.Genre))
	require.NoError(t, load(ctx, db, d.MediaType))
	require.NoError(t, load(ctx, db, d.Artist))
	require.NoError(t, load(ctx, db, d.Album))
	require.NoError(t, load(ctx, db, d.Track))
	require.NoError(t, load(ctx, db, d.Employee))
	require.NoError(t, load(ctx, db, d.Customer))
	require.NoError(t, load(ctx, db, d.Invoice))
	require.NoError(t, load(ctx, db, d.InvoiceLine))
	require.NoError(t, load(ctx, db, d.Playlist))
	require.NoError(t, load(ctx, db, d.PlaylistTrack))
	return d
}

// batchSize is the most rows that SQL Server takes in one INSERT.
const batchSize = 1000

func load[T any](ctx context.Context, db *bun.DB, rows []T) error {
	table := db.Table(reflect.TypeFor[T]())
	if err := create(ctx, db, table); err != nil {
		return err
	}
	// SQL Server refuses given keys and numbers the rows itself. They are in key order, without gaps.
	for batch := range slices.Chunk(rows, batchSize) {
		if _, err := db.NewInsert().Model(&batch).Returning("NULL").Exec(ctx); err != nil {
			return fmt.Errorf("fill %s: %w", table.Name, err)
		}
	}
	if db.Dialect().Name() != dialect.PG {
		return nil
	}
	if key := table.PKs[0]; key.AutoIncrement {
		if _, err := db.ExecContext(ctx, "SELECT setval(pg_get_serial_sequence(?, ?), ?)", table.Name, key.Name, len(rows)); err != nil {
			return err
		}
	}
	_, err := db.ExecContext(ctx, "ANALYZE ?", table.SQLName)
	return err
}

func create(ctx context.Context, db *bun.DB, table *schema.Table) error {
	query := db.NewCreateTable().Model(table.ZeroIface)
	var foreign []string
	for _, rel := range table.Relations {
		if rel.Type == schema.BelongsToRelation {
			query.ForeignKey("(?) REFERENCES ? (?)", rel.BasePKs[0].SQLName, rel.JoinTable.SQLName, rel.JoinPKs[0].SQLName)
			foreign = append(foreign, rel.BasePKs[0].Name)
		}
	}
	if _, err := query.Exec(ctx); err != nil {
		return fmt.Errorf("create %s: %w", table.Name, err)
	}
	for _, column := range foreign {
		if _, err := db.NewCreateIndex().Model(table.ZeroIface).Index(table.Name + "_" + column).Column(column).Exec(ctx); err != nil {
			return fmt.Errorf("index %s.%s: %w", table.Name, column, err)
		}
	}
	return nil
}

func readFile(t testing.TB, name string) []byte {
	t.Helper()
	folder := needs.Variable(t, "SESAME_DATA")
	content, err := os.ReadFile(filepath.Join(folder, "chinook", name)) //nolint:gosec // the tester chooses the folder
	require.NoError(t, err)
	return content
}
