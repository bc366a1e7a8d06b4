package server

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"net/http"
	"strconv"
	"time"

	"github.com/sesame-orm/sesame/internal/engine/dburl"
	"github.com/sesame-orm/sesame/session"
)

const (
	headerTimeout = 10 * time.Second
	bodyTimeout   = 2 * time.Minute
	idleTimeout   = 2 * time.Minute
	// stopTimeout is how long running requests may take to finish. It is under the 10 s that Docker waits.
	stopTimeout = 8 * time.Second
)

// Serve serves a database until ctx ends, then lets running requests finish and returns nil.
// The database is the path of a SQLite file, or a URL for session.Open. A missing file is an error and is never created.
// Without config.Write the database is opened read-only.
func Serve(ctx context.Context, database string, config Config) (err error) {
	address, err := net.ResolveTCPAddr("tcp", cmp.Or(config.Addr, DefaultAddr))
	if err != nil {
		return fmt.Errorf("the address must be HOST:PORT: %w", err)
	}
	if err := config.check(address.IP.IsLoopback()); err != nil {
		return err
	}
	s, err := dburl.Open(database, config.Write, func(url string) (*session.Session, error) {
		return session.Open(ctx, url, config.SessionOptions...)
	})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	h, err := newHandler(ctx, s, config, address.IP.IsLoopback())
	if err != nil {
		return err
	}
	listener, err := net.ListenTCP("tcp", address)
	if err != nil {
		return err
	}
	log := cmp.Or(config.Logger, slog.Default())
	if config.Token == "" && !address.IP.IsLoopback() {
		log.WarnContext(ctx, "there is no token, so anyone who can reach this address can read the database", "address", listener.Addr())
	}
	if config.Ready != nil {
		config.Ready(urlOf(listener.Addr().(*net.TCPAddr)))
	}
	return run(ctx, listener, h, log)
}

func urlOf(address *net.TCPAddr) string {
	host := address.IP.String()
	if address.IP.IsUnspecified() {
		host = "127.0.0.1" // browsers refuse 0.0.0.0
	}
	return "http://" + net.JoinHostPort(host, strconv.Itoa(address.Port))
}

func run(ctx context.Context, listener net.Listener, h http.Handler, log *slog.Logger) error {
	// There is no WriteTimeout, which would cut a long export. See stallTimeout.
	server := &http.Server{
		Handler: resetUnfinished(h), ConnContext: withConn,
		ReadHeaderTimeout: headerTimeout, ReadTimeout: bodyTimeout, IdleTimeout: idleTimeout,
		ErrorLog: slog.NewLogLogger(log.Handler(), slog.LevelError),
	}
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(listener) }()
	select {
	case err := <-failed:
		return errors.Join(err, server.Close())
	case <-ctx.Done():
	}
	log.InfoContext(ctx, "stopping")
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), stopTimeout)
	defer cancel()
	if server.Shutdown(grace) != nil {
		log.WarnContext(ctx, "some requests did not finish, and are cut off", "waited", stopTimeout)
	}
	err := server.Close()
	if served := <-failed; !errors.Is(served, http.ErrServerClosed) {
		return errors.Join(err, served)
	}
	return err
}
