// Musicstore fills a database with an invented catalogue, prints a few fluent queries, and serves it over HTTP.
//
//	go run ./examples/musicstore
//	go run ./examples/musicstore -db postgres://localhost/shop -addr 127.0.0.1:0
//
// Read models.go first, then queries.go and api.go. It uses only tables whose names start with musicstore_.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/sesame-orm/sesame/session"
	_ "github.com/sesame-orm/sesame/session/mysql"
	_ "github.com/sesame-orm/sesame/session/postgres"
	_ "github.com/sesame-orm/sesame/session/sqlite"
)

func main() {
	db := flag.String("db", "sqlite::memory:", "the database's `URL`: sqlite:PATH, postgres://… or mysql://…")
	addr := flag.String("addr", "127.0.0.1:8080", "the `address` to listen on; port 0 picks a free one")
	flag.Parse()
	if flag.NArg() > 0 {
		flag.Usage()
		os.Exit(2)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	if err := run(ctx, *db, *addr, os.Stdout); err != nil && ctx.Err() == nil {
		fmt.Fprintln(os.Stderr, "musicstore:", err)
		os.Exit(1) //nolint:gocritic // the process ends, so signals need no tidying
	}
}

func run(ctx context.Context, db, addr string, out io.Writer) error {
	listener, err := net.Listen("tcp", addr)
	if err != nil {
		return fmt.Errorf("%w (choose another address with -addr)", err)
	}
	defer listener.Close()

	// Bun must know a junction table before it meets the models on either side.
	s, err := session.Open(ctx, db, session.WithModels((*PlaylistTrack)(nil)))
	if err != nil {
		return err
	}
	defer s.Close()
	if err := seed(ctx, s); err != nil {
		return fmt.Errorf("filling the database: %w", err)
	}

	for _, query := range []func(context.Context, *session.Session, io.Writer) error{longestJazz, bestOfEachAlbum, largestGenres} {
		if err := query(ctx, s, out); err != nil {
			return err
		}
		fmt.Fprintln(out)
	}

	api, err := newAPI(ctx, s)
	if err != nil {
		return err
	}
	fmt.Fprintf(out, tour, "http://"+listener.Addr().String())
	return serve(ctx, listener, api)
}

// serve answers requests until ctx ends, then gives those under way a moment to finish.
func serve(ctx context.Context, listener net.Listener, handler http.Handler) error {
	server := &http.Server{Handler: handler, ReadHeaderTimeout: 10 * time.Second}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
		grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*time.Second)
		defer cancel()
		return errors.Join(server.Shutdown(grace), server.Close())
	}
}
