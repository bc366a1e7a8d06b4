// Package sqlite lets session.Open open SQLite databases, through modernc.org/sqlite, which needs no cgo. Import it for that effect.
//
// The URL is sqlite:PATH, as in sqlite:music.db or sqlite:/var/lib/app/music.db. A missing file is created.
// Parameters of SQLite and of the driver may follow, such as ?mode=ro or ?_pragma=synchronous(NORMAL).
//
// The defaults are write-ahead logging, foreign keys on, a busy timeout of 30 seconds, and transactions that take the
// write lock as they begin. With mode=ro, or a journal mode in the URL, the file's journal mode is left alone.
//
// Import it for session.New on that driver or on bun's sqliteshim too. Without it, statements are slower, and a query
// whose context ends after its first row runs on until it finds the next.
//
// sqlite::memory: is a new, private database that is gone once the session is closed. It is kept in a temporary file that
// is never synced, because SQLite's shared in-memory databases make readers and writers block one another.
package sqlite

import (
	"context"
	"database/sql"
	"errors"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/uptrace/bun/dialect/sqlitedialect"
	"github.com/uptrace/bun/schema"
	"modernc.org/sqlite"

	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/engine/drivers"
)

func init() {
	engine.RegisterOpener("sqlite", engine.Opener{Connect: connect, Dialect: func(string) schema.Dialect { return sqlitedialect.New() }})
	drivers.RegisterInterrupt(interruptOnDone)
	drivers.RegisterNative(new(sqlite.Driver), runNatively)
}

var pathEscapes = strings.NewReplacer("%", "%25", "?", "%3F", "#", "%23")

func connect(address string, config *engine.Config) (*sql.DB, error) {
	path, parameters, err := parse(address)
	if err != nil {
		return nil, err
	}
	if path == ":memory:" || parameters.Get("mode") == "memory" {
		folder, err := os.MkdirTemp("", "sesame-")
		if err != nil {
			return nil, err
		}
		config.Closers = append(config.Closers, func() error { return os.RemoveAll(folder) })
		path = filepath.Join(folder, "memory.db")
		parameters.Del("mode")
		parameters.Del("cache")
		setPragma(parameters, "synchronous", "OFF")
	}
	setPragma(parameters, "busy_timeout", fmt.Sprint(engine.LongestWait.Milliseconds()))
	setPragma(parameters, "foreign_keys", "ON")
	readOnly := parameters.Get("mode") == "ro" || parameters.Has("immutable") || hasPragma(parameters, "query_only")
	if !readOnly && !parameters.Has("_txlock") {
		parameters.Set("_txlock", "immediate")
	}
	db, err := sql.Open("sqlite", "file:"+pathEscapes.Replace(filepath.ToSlash(path))+"?"+parameters.Encode())
	if err != nil {
		return nil, err
	}
	first := "PRAGMA journal_mode = WAL"
	if readOnly || hasPragma(parameters, "journal_mode") || parameters.Has("_journal") {
		first = "PRAGMA schema_version" // reads the header, so a file that is no database fails here
	}
	if err := start(db, first); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", path, err), db.Close())
	}
	return db, nil
}

func parse(address string) (path string, parameters url.Values, err error) {
	path, parameters = strings.TrimPrefix(address, "sqlite:"), url.Values{}
	if i := strings.LastIndexByte(path, '?'); i >= 0 && strings.Contains(path[i:], "=") {
		parameters, err = url.ParseQuery(path[i+1:])
		if err != nil {
			return "", nil, err
		}
		path = path[:i]
	}
	if uri, ok := strings.CutPrefix(path, "file:"); ok {
		path, err = url.PathUnescape(uri)
		if err != nil {
			return "", nil, err
		}
	}
	path = strings.TrimPrefix(path, "//")
	if path == "" {
		return "", nil, errors.New("the URL has no path; write sqlite:PATH or sqlite::memory:") //nolint:revive,staticcheck // the colon is part of the URL
	}
	return path, parameters, nil
}

func hasPragma(parameters url.Values, name string) bool {
	return parameters.Has("_"+name) || slices.ContainsFunc(parameters["_pragma"], func(pragma string) bool {
		return strings.HasPrefix(strings.ToLower(strings.TrimSpace(pragma)), name)
	})
}

func setPragma(parameters url.Values, name, value string) {
	if !hasPragma(parameters, name) {
		parameters.Add("_pragma", name+"("+value+")")
	}
}

// start waits by itself, because changing the journal mode does not call the busy handler.
func start(db *sql.DB, statement string) error {
	for deadline := time.Now().Add(engine.LongestWait); ; time.Sleep(10 * time.Millisecond) {
		_, err := db.ExecContext(context.Background(), statement)
		switch {
		case err == nil, strings.Contains(err.Error(), "readonly database"): // a file that cannot be written can still be read
			return nil
		case !strings.Contains(err.Error(), "database is locked") || time.Now().After(deadline):
			return err
		}
	}
}
