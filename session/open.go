package session

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/uptrace/bun"
	"github.com/uptrace/bun/schema"

	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/engine/dburl"
	"github.com/sesame-orm/sesame/internal/fault"
)

// defaultConnections leaves room for several processes inside PostgreSQL's default limit of 100.
const defaultConnections = 20

var driverPackages = map[string]string{
	"sqlite": "sqlite", "postgres": "postgres", "postgresql": "postgres", "mysql": "mysql", "mariadb": "mysql", "sqlserver": "sqlserver",
}

// Open connects to sqlite:PATH, postgres://, mysql:// or sqlserver://, and checks that the database answers.
// The driver's package, such as session/sqlite, must be imported; each one documents its URL and defaults.
// The pool has up to 20 connections and keeps them when idle. Errors never show the password.
func Open(ctx context.Context, url string, opts ...Option) (*Session, error) {
	if ctx == nil {
		return nil, fault.Invalid("the context is nil")
	}
	config, err := configure(opts)
	if err != nil {
		return nil, err
	}
	config.Opened = true
	if config.Connections == 0 {
		config.Connections = defaultConnections
	}
	e, err := open(ctx, url, config)
	if err != nil {
		for _, closer := range config.Closers {
			_ = closer() // err says more
		}
		return nil, withoutPasswords(err, append(config.ReplicaURLs, url))
	}
	return (*Session)(e), nil
}

func open(ctx context.Context, url string, config *engine.Config) (*engine.Engine, error) {
	db, dialect, err := connect(url, config, false)
	if err != nil {
		return nil, err
	}
	if err := db.PingContext(ctx); err != nil {
		return nil, &fault.Error{Kind: fault.ErrUnavailable, Cause: err, Driver: true}
	}
	for _, replicaURL := range config.ReplicaURLs {
		replica, replicaDialect, err := connect(replicaURL, config, true)
		if err != nil {
			return nil, err
		}
		if replicaDialect.Name() != dialect.Name() {
			return nil, fault.Invalid("a replica must be the same kind of database as the primary")
		}
		config.Replicas = append(config.Replicas, replica)
	}
	return engine.New(bun.NewDB(db, dialect), config)
}

func connect(url string, config *engine.Config, isReplica bool) (*sql.DB, schema.Dialect, error) {
	scheme, rest, _ := strings.Cut(strings.TrimSpace(url), ":")
	scheme = strings.ToLower(scheme)
	name, known := driverPackages[scheme]
	if !known {
		return nil, nil, fault.Invalid("a database URL starts with sqlite:, postgres://, mysql:// or sqlserver://")
	}
	opener, linked := engine.OpenerFor(name)
	if !linked {
		return nil, nil, fault.Invalid(`the %s driver is not linked in; add: import _ "github.com/sesame-orm/sesame/session/%[1]s"`, name)
	}
	address, wellFormed := name+":"+rest, true
	if name != "sqlite" {
		address, wellFormed = dburl.Normalize(name, rest)
	}
	if !wellFormed {
		// No part of it is shown: where the password ends is just what is unclear.
		return nil, nil, fault.Invalid("the URL is not of the form %s://USER:PASSWORD@HOST:PORT/…; write @ / ? # %% in a password as %%40 %%2F %%3F %%23 %%25", name)
	}
	if isReplica && opener.ConnectReplica != nil {
		opener.Connect = opener.ConnectReplica
	}
	db, err := opener.Connect(address, config)
	if err != nil {
		return nil, nil, fmt.Errorf("sesame: open %s: %w", name, err)
	}
	config.Closers = slices.Insert(config.Closers, 0, db.Close)
	return db, opener.Dialect(address), nil
}

var passwordPlaces = regexp.MustCompile(`(?is)^[^/]*//[^:@/]*:(.+)@|[?&;](?:password|pwd|sslpassword)=([^&;]+)`)

// withoutPasswords replaces an error whose text shows a password. The cause is dropped with it, as it would show the same.
func withoutPasswords(err error, urls []string) error {
	text := err.Error()
	for _, u := range urls {
		for _, match := range passwordPlaces.FindAllStringSubmatch(u, -1) {
			password := match[1] + match[2]
			text = hide(text, password)
			if plain, err := url.PathUnescape(password); err == nil {
				text = hide(hide(text, plain), strings.ReplaceAll(plain, "+", " "))
			}
		}
	}
	switch {
	case text == err.Error():
		return err
	case errors.Is(err, fault.ErrUnavailable):
		return fault.New(fault.ErrUnavailable, "%s", strings.TrimPrefix(text, "sesame: "))
	}
	return errors.New(text)
}

func hide(text, password string) string { return strings.ReplaceAll(text, password, "***") }
