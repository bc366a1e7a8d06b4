package httpmanual

import (
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/test/testdb"
)

type Album struct {
	ID     int64 `bun:",pk,autoincrement"`
	Title  string
	Tracks []Track `bun:"rel:has-many,join:id=album_id"`
}

type Track struct {
	ID       int64 `bun:",pk,autoincrement"`
	Name     string
	Composer *string
	Seconds  int64
	AddedBy  string `json:"-"`
	AlbumID  int64
	Album    *Album `bun:"rel:belongs-to,join:album_id=id"`
}

type Sale struct {
	ID      int64 `bun:",pk,autoincrement"`
	Country string
	SoldAt  time.Time
	Cents   int64
	Details map[string]any
}

// seed makes the tables afresh, so that each section of a page starts from the same rows.
func seed(t *testing.T, db *testdb.DB) {
	t.Helper()
	date := func(year int) time.Time { return time.Date(year, time.March, 1, 12, 0, 0, 0, time.UTC) }
	require.NoError(t, db.Bun.ResetModel(t.Context(), (*Album)(nil), (*Track)(nil), (*Sale)(nil)))
	db.Seed(
		&[]Album{{Title: "Low Tide"}, {Title: "North Pier"}},
		&[]Track{
			{Name: "Salt", Composer: new("Trad."), Seconds: 210, AddedBy: "ann", AlbumID: 1},
			{Name: "Love at Sea", Seconds: 340, AddedBy: "bob", AlbumID: 1},
			{Name: "Glove Box", Seconds: 95, AddedBy: "ann", AlbumID: 2},
		},
		&[]Sale{
			{Country: "Norway", SoldAt: date(2024), Cents: 900, Details: map[string]any{"format": "vinyl", "box": map[string]any{"width": 31}}},
			{Country: "Norway", SoldAt: date(2024), Cents: 300, Details: map[string]any{"format": "tape", "box": map[string]any{"width": 7}}},
			{Country: "Chile", SoldAt: date(2025), Cents: 200, Details: map[string]any{"format": "download"}},
		})
}

// userOf stands for the application's own authentication.
func userOf(r *http.Request) string { return r.Header.Get("User") }
