package main

import (
	"context"
	"database/sql"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/uptrace/bun"
	"github.com/uptrace/bun/dialect/pgdialect"
	"github.com/uptrace/bun/dialect/sqlitedialect"
	"github.com/uptrace/bun/driver/pgdriver"
	"github.com/uptrace/bun/schema"
	gormpostgres "gorm.io/driver/postgres"
	gormsqlite "gorm.io/driver/sqlite"
	"gorm.io/gorm"
	"gorm.io/gorm/logger"

	"github.com/sesame-orm/sesame/session"
	_ "github.com/sesame-orm/sesame/session/postgres"
	_ "github.com/sesame-orm/sesame/session/sqlite"
)

const (
	sqliteName   = "SQLite"
	postgresName = "PostgreSQL"
)

// database is one filled database, opened in every way that a contender can use.
type database struct {
	name    string
	url     string
	drivers []*driver // the one behind session.Open comes first
	native  *pgxpool.Pool
	closers []func()
}

// driver is the contenders that share one database/sql driver and pool.
type driver struct {
	name   string
	pool   *sql.DB
	sesame *session.Session
	bun    *bun.DB
	gorms  map[string]*gorm.DB
}

func (db *database) close() {
	for _, closer := range slices.Backward(db.closers) {
		closer()
	}
}

func (db *database) closeLater(closer func() error) {
	db.closers = append(db.closers, func() { _ = closer() })
}

// openDatabase turns off waiting for the disk, so that a write measures the library and not the commit.
func openDatabase(ctx context.Context, name string, scale int) *database {
	db := &database{name: name}
	other := &driver{}
	var dialect schema.Dialect
	if name == sqliteName {
		folder := must(os.MkdirTemp("", "sesame-bench-"))
		db.closeLater(func() error { return os.RemoveAll(folder) })
		path := filepath.Join(folder, "bench.db")
		db.url = "sqlite:" + path + "?_pragma=synchronous(OFF)"
		other.name = "mattn"
		dialect = sqlitedialect.New()
		other.pool = must(sql.Open("sqlite3", path+"?_sync=OFF&_journal=WAL&_fk=1&_txlock=immediate"))
	} else {
		db.url = db.createOnPostgres(ctx)
		other.name = "pgdriver"
		dialect = pgdialect.New()
		other.pool = sql.OpenDB(pgdriver.NewConnector(pgdriver.WithDSN(db.url)))
		db.native = must(pgxpool.New(ctx, db.url))
		db.closers = append(db.closers, db.native.Close)
	}
	db.closeLater(other.pool.Close)
	opened := must(session.Open(ctx, db.url))
	db.closeLater(opened.Close)
	check(fill(ctx, opened, scale))

	first := &driver{name: "modernc", pool: opened.DB().DB, bun: opened.DB(), sesame: opened}
	if name == postgresName {
		first.name = "pgx"
	}
	other.bun = bun.NewDB(other.pool, dialect)
	other.sesame = must(session.New(other.bun, session.WithMaxConnections(20)))
	db.drivers = []*driver{first, other}
	for _, d := range db.drivers {
		d.gorms = map[string]*gorm.DB{d.name: db.openGORM(d, false), d.name + ", prepared": db.openGORM(d, true)}
	}
	return db
}

func (db *database) createOnPostgres(ctx context.Context) string {
	admin := must(session.Open(ctx, os.Getenv(postgresVariable)))
	db.closeLater(admin.Close)
	name := "sesame_bench_" + strconv.Itoa(os.Getpid())
	must(admin.DB().ExecContext(ctx, "CREATE DATABASE "+name))
	db.closers = append(db.closers, func() { _, _ = admin.DB().ExecContext(context.Background(), "DROP DATABASE "+name+" WITH (FORCE)") })
	must(admin.DB().ExecContext(ctx, "ALTER DATABASE "+name+" SET synchronous_commit = off"))
	u := must(url.Parse(os.Getenv(postgresVariable)))
	u.Path = "/" + name
	return u.String()
}

func (db *database) openGORM(d *driver, prepared bool) *gorm.DB {
	dialector := gormsqlite.New(gormsqlite.Config{Conn: d.pool})
	if db.name == postgresName {
		dialector = gormpostgres.New(gormpostgres.Config{Conn: d.pool})
	}
	return must(gorm.Open(dialector, &gorm.Config{PrepareStmt: prepared, SkipDefaultTransaction: true, Logger: logger.Discard}))
}

// sql returns a statement written with ?, as the database wants it.
func (db *database) sql(query string) string {
	if db.name == sqliteName {
		return query
	}
	var b strings.Builder
	for n, part := range strings.Split(query, "?") {
		if n > 0 {
			fmt.Fprint(&b, "$", n)
		}
		b.WriteString(part)
	}
	return b.String()
}
