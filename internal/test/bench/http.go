package main

import (
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strconv"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/session"
)

type trackPage struct {
	Offset  int     `json:"offset"`
	Results []track `json:"results"`
}

func exposeTracks(s *session.Session, opts ...autoquery.Option) http.Handler {
	api := autoquery.New(s)
	check(autoquery.Expose[track](api, "/tracks", opts...))
	return api
}

// overHTTP requests a page over loopback, on one kept connection.
func overHTTP(db *database) work {
	requesting := func(handler http.Handler) operation {
		server := httptest.NewServer(handler)
		db.closers = append(db.closers, server.Close)
		return func(ctx context.Context, n int) (any, error) {
			url := fmt.Sprintf("%s/tracks?millisecondsGreaterThan=%d&genreIdBelow=20&orderBy=-id&take=100", server.URL, 100_000+n%1000)
			response, err := server.Client().Do(must(http.NewRequestWithContext(ctx, http.MethodGet, url, nil)))
			if err != nil {
				return nil, err
			}
			defer response.Body.Close()
			if response.StatusCode != http.StatusOK {
				return nil, fmt.Errorf("status %s", response.Status)
			}
			return io.ReadAll(response.Body)
		}
	}
	return work{
		sesame: func(s *session.Session) operation { return requesting(exposeTracks(s)) },
		hand:   func(pool *sql.DB) operation { return requesting(handWrittenHandler(db, pool)) },
		outcome: func(_ context.Context, body any) any {
			var page trackPage
			check(json.Unmarshal(body.([]byte), &page))
			return page
		},
	}
}

// handWrittenHandler knows its one query, and sends no ETag and no link to the next page.
func handWrittenHandler(db *database, pool *sql.DB) http.HandlerFunc {
	stmt := must(pool.Prepare(db.sql("SELECT " + trackColumns + " FROM tracks WHERE milliseconds > ? AND genre_id < ? ORDER BY id DESC LIMIT ?")))
	return func(w http.ResponseWriter, r *http.Request) {
		query, args := r.URL.Query(), make([]any, 3)
		for i, name := range []string{"millisecondsGreaterThan", "genreIdBelow", "take"} {
			var err error
			args[i], err = strconv.ParseInt(query.Get(name), 10, 64)
			if err != nil {
				http.Error(w, "bad "+name, http.StatusBadRequest)
				return
			}
		}
		tracks, err := queryAll(r.Context(), stmt, 100, (*track).destinations, args...)
		if err == nil {
			w.Header().Set("Content-Type", "application/json")
			err = json.NewEncoder(w).Encode(trackPage{Results: tracks})
		}
		if err != nil {
			http.Error(w, "query failed", http.StatusInternalServerError)
		}
	}
}
