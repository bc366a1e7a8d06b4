package main

import (
	"bytes"
	"context"
	"database/sql"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strconv"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/session"
)

type pageOf[T any] struct {
	Offset  int `json:"offset"`
	Results []T `json:"results"`
}

func decodePage[T any](_ context.Context, body any) any {
	var page pageOf[T]
	check(json.Unmarshal(body.([]byte), &page))
	return page
}

func exposeTracks(s *session.Session, opts ...autoquery.Option) http.Handler {
	api := autoquery.New(s)
	check(autoquery.Expose[track](api, "/tracks", opts...))
	return api
}

// requesting serves a handler on loopback, and gets a path from it on one kept connection. The result is the body,
// until the next call.
func (db *database) requesting(path func(n int) string, handler http.Handler) operation {
	server := httptest.NewServer(handler)
	db.closers = append(db.closers, server.Close)
	var body bytes.Buffer // reused, as the client's garbage would be collected at the server's cost
	return func(ctx context.Context, n int) (any, error) {
		response, err := server.Client().Do(must(http.NewRequestWithContext(ctx, http.MethodGet, server.URL+path(n), nil)))
		if err != nil {
			return nil, err
		}
		defer response.Body.Close()
		body.Reset()
		_, err = body.ReadFrom(response.Body)
		if response.StatusCode != http.StatusOK {
			return nil, fmt.Errorf("status %s: %s", response.Status, body.Bytes())
		}
		return body.Bytes(), err
	}
}

// jsonHandler is a hand-written handler. It sends no ETag and no link to the next page.
func jsonHandler(read func(*http.Request) (any, error)) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		result, err := read(r)
		if err == nil {
			w.Header().Set("Content-Type", "application/json")
			err = json.NewEncoder(w).Encode(result)
		}
		if err != nil {
			http.Error(w, err.Error(), http.StatusInternalServerError)
		}
	}
}

func overHTTP(db *database) work {
	path := func(n int) string {
		return fmt.Sprintf("/tracks?millisecondsGreaterThan=%d&genreIdBelow=20&orderBy=-id&take=100", 100_000+n%1000)
	}
	return work{
		sesame: func(s *session.Session) operation { return db.requesting(path, exposeTracks(s)) },
		hand: func(pool *sql.DB) operation {
			stmt := must(pool.Prepare(db.sql("SELECT " + trackColumns + " FROM tracks WHERE milliseconds > ? AND genre_id < ? ORDER BY id DESC LIMIT 100")))
			return db.requesting(path, jsonHandler(func(r *http.Request) (any, error) {
				query, args := r.URL.Query(), make([]any, 2)
				for i, name := range []string{"millisecondsGreaterThan", "genreIdBelow"} {
					number, err := strconv.ParseInt(query.Get(name), 10, 64)
					if err != nil {
						return nil, err
					}
					args[i] = number
				}
				tracks, err := queryAll(r.Context(), stmt, 100, (*track).destinations, args...)
				return pageOf[track]{Results: tracks}, err
			}))
		},
		outcome: decodePage[track],
	}
}
