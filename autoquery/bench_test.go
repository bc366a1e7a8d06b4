package autoquery_test

import (
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strconv"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/internal/chinook"
	"github.com/sesame-orm/sesame/internal/testdb"
	"github.com/sesame-orm/sesame/session"
)

func handWrittenTracks(b *testing.B, db *testdb.DB) http.HandlerFunc {
	type track struct {
		TrackID      int64   `json:"trackId"`
		Name         string  `json:"name"`
		AlbumID      int64   `json:"albumId"`
		MediaTypeID  int64   `json:"mediaTypeId"`
		GenreID      int64   `json:"genreId"`
		Composer     *string `json:"composer"`
		Milliseconds int64   `json:"milliseconds"`
		Bytes        int64   `json:"bytes"`
		UnitPrice    float64 `json:"unitPrice"`
	}
	statement, err := db.Bun.DB.Prepare(`SELECT track_id, name, album_id, media_type_id, genre_id, composer, milliseconds, bytes, unit_price
		FROM track WHERE media_type_id = $1 AND milliseconds > $2 ORDER BY track_id LIMIT 100`)
	require.NoError(b, err)
	return func(w http.ResponseWriter, r *http.Request) {
		query := r.URL.Query()
		mediaType, _ := strconv.Atoi(query.Get("mediaTypeId"))
		shortest, _ := strconv.Atoi(query.Get("millisecondsAbove"))
		rows, err := statement.QueryContext(r.Context(), mediaType, shortest)
		require.NoError(b, err)
		defer rows.Close()
		tracks := make([]track, 0, 100)
		for err == nil && rows.Next() {
			tracks = append(tracks, track{})
			t := &tracks[len(tracks)-1]
			err = rows.Scan(&t.TrackID, &t.Name, &t.AlbumID, &t.MediaTypeID, &t.GenreID, &t.Composer, &t.Milliseconds, &t.Bytes, &t.UnitPrice)
		}
		require.NoError(b, err)
		require.NoError(b, json.NewEncoder(w).Encode(map[string]any{"offset": 0, "results": tracks}))
	}
}

func BenchmarkHundredRows(b *testing.B) {
	for _, kind := range []string{testdb.SQLite, testdb.Postgres} {
		b.Run(kind, func(b *testing.B) {
			db := testdb.New(b, kind)
			chinook.Load(b, db.Bun)
			s, err := session.New(db.Bun)
			require.NoError(b, err)
			api := autoquery.New(s)
			require.NoError(b, autoquery.Expose[chinook.Track](api, "/tracks"))
			for name, handler := range map[string]http.Handler{"autoquery": api, "hand-written": handWrittenTracks(b, db)} {
				b.Run(name, func(b *testing.B) {
					request := httptest.NewRequestWithContext(b.Context(), http.MethodGet, "/tracks?mediaTypeId=1&millisecondsAbove=100000&orderBy=trackId&take=100", nil)
					b.ReportAllocs()
					for b.Loop() {
						w := &httptest.ResponseRecorder{Code: http.StatusOK}
						handler.ServeHTTP(w, request)
						require.Equal(b, http.StatusOK, w.Code)
					}
				})
			}
		})
	}
}

func BenchmarkThousandTables(b *testing.B) {
	db := testdb.New(b, testdb.SQLite)
	for i := range 1000 {
		db.Exec(fmt.Sprintf("CREATE TABLE t%d (id INTEGER PRIMARY KEY, name TEXT, price DECIMAL, at DATETIME, parent_id INT REFERENCES t%d)", i, i/2))
	}
	s := db.Session()
	expose := func() *autoquery.API {
		api := autoquery.New(s)
		require.NoError(b, autoquery.ExposeDatabase(b.Context(), api, autoquery.Writable(anyone), autoquery.Hide("price")))
		return api
	}
	expose() // the session keeps the catalog
	b.Run("expose", func(b *testing.B) {
		for b.Loop() {
			expose()
		}
	})
	b.Run("expose and describe", func(b *testing.B) {
		for b.Loop() {
			expose().ServeHTTP(httptest.NewRecorder(), httptest.NewRequest(http.MethodGet, "/api", nil))
		}
	})
}
