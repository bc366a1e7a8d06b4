package main

import (
	"context"
	"database/sql"
	"net/http"
	"net/url"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
)

// throughPlaylists asks for the tracks that share a playlist with a track of some name. No track has the name that is
// timed, so a database that tests each track by itself never stops early. Bun and GORM have no such filter but raw SQL.
func throughPlaylists(db *database) work {
	known := must(fluent.From[track](db.drivers[0].sesame).Find(context.Background(), 1)).Name
	path := func(n int) string {
		name := "zzz"
		if n == 0 { // so that verifying compares some rows
			name = known
		}
		return "/track?take=100&playlists.tracks.name=" + url.QueryEscape(name)
	}
	return work{
		sesame: func(s *session.Session) operation {
			api := autoquery.New(s)
			check(autoquery.Expose[listedTrack](api, "/track", autoquery.Open("Playlists.Tracks")))
			return db.requesting(path, api)
		},
		hand: func(pool *sql.DB) operation {
			stmt := must(pool.Prepare(db.sql(`SELECT id, name FROM tracks WHERE id IN (
				SELECT track_id FROM playlist_tracks WHERE playlist_id IN (
					SELECT playlist_id FROM playlist_tracks WHERE track_id IN (
						SELECT id FROM tracks WHERE name = ?))) ORDER BY id LIMIT 100`)))
			return db.requesting(path, jsonHandler(func(r *http.Request) (any, error) {
				tracks, err := queryAll(r.Context(), stmt, 0, (*listedTrack).destinations, r.URL.Query().Get("playlists.tracks.name"))
				return pageOf[listedTrack]{Results: tracks}, err
			}))
		},
		outcome: decodePage[listedTrack],
	}
}
