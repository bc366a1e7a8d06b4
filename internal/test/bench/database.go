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

	"github.com/go-sql-driver/mysql"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/uptrace/bun"
	"github.com/uptrace/bun/dialect/mysqldialect"
	"github.com/uptrace/bun/dialect/pgdialect"
	"github.com/uptrace/bun/dialect/sqlitedialect"
	"github.com/uptrace/bun/driver/pgdriver"
	gormmysql "gorm.io/driver/mysql"
	gormpostgres "gorm.io/driver/postgres"
	gormsqlite "gorm.io/driver/sqlite"
	"gorm.io/gorm"
	"gorm.io/gorm/logger"

	"github.com/sesame-orm/sesame/session"
	_ "github.com/sesame-orm/sesame/session/mysql"
	_ "github.com/sesame-orm/sesame/session/postgres"
	_ "github.com/sesame-orm/sesame/session/sqlite"
)

const (
	sqliteName   = "SQLite"
	postgresName = "PostgreSQL"
	mariaDBName  = "MariaDB"
)

var serverVariables = map[string]string{postgresName: "SESAME_TEST_POSTGRES", mariaDBName: "SESAME_TEST_MYSQL"}

func lacksServer(name string) bool {
	return name != sqliteName && os.Getenv(serverVariables[name]) == ""
}

// database is one filled database, opened in every way that a contender can use.
type database struct {
	name    string
	url     string
	drivers []*driver // the one behind session.Open comes first
	native  *pgxpool.Pool
	link    *slowLink // nil unless the server is reached through one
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
// MariaDB has only a setting of the whole server for that, innodb_flush_log_at_trx_commit, which is left as it is.
func openDatabase(ctx context.Context, name string, scale int) *database {
	db := &database{name: name}
	isReady := false
	defer func() {
		if !isReady {
			db.close()
		}
	}()
	if name == sqliteName {
		folder := must(os.MkdirTemp("", "sesame-bench-"))
		db.closeLater(func() error { return os.RemoveAll(folder) })
		db.url = "sqlite:" + filepath.Join(folder, "bench.db") + "?_pragma=synchronous(OFF)"
	} else {
		db.url = db.createOnServer(ctx)
	}
	db.connect(ctx)
	db.fill(ctx, scale)
	isReady = true
	return db
}

func (db *database) createOnServer(ctx context.Context) string {
	server := os.Getenv(serverVariables[db.name])
	admin := must(session.Open(ctx, server))
	db.closeLater(admin.Close)
	name := "sesame_bench_" + strconv.Itoa(os.Getpid())
	must(admin.DB().ExecContext(ctx, "CREATE DATABASE "+name))
	drop := "DROP DATABASE " + name
	if db.name == postgresName {
		drop += " WITH (FORCE)"
		must(admin.DB().ExecContext(ctx, "ALTER DATABASE "+name+" SET synchronous_commit = off"))
	}
	db.closers = append(db.closers, func() { _, _ = admin.DB().ExecContext(context.Background(), drop) })
	u := must(url.Parse(server))
	u.Path = "/" + name
	return u.String()
}

// distant opens the same database through a slowLink.
func (db *database) distant(ctx context.Context) *database {
	u := must(url.Parse(db.url))
	far := &database{name: db.name, link: newSlowLink(u.Host)}
	db.closers = append(db.closers, far.close)
	far.closeLater(far.link.listener.Close)
	u.Host = far.link.listener.Addr().String()
	far.url = u.String()
	far.connect(ctx)
	return far
}

func (db *database) connect(ctx context.Context) {
	opened := must(session.Open(ctx, db.url))
	db.closeLater(opened.Close)
	first, other := &driver{bun: opened.DB(), sesame: opened}, &driver{}
	switch db.name {
	case sqliteName:
		first.name, other.name = "modernc", "mattn"
		path, _, _ := strings.Cut(strings.TrimPrefix(db.url, "sqlite:"), "?")
		other.bun = bun.NewDB(must(sql.Open("sqlite3", path+"?_sync=OFF&_journal=WAL&_fk=1&_txlock=immediate")), sqlitedialect.New())
	case postgresName:
		first.name, other.name = "pgx", "pgdriver"
		other.bun = bun.NewDB(sql.OpenDB(pgdriver.NewConnector(pgdriver.WithDSN(db.url))), pgdialect.New())
		db.native = must(pgxpool.New(ctx, db.url))
		db.closers = append(db.closers, db.native.Close)
	case mariaDBName:
		first.name, other.name = "mysql", "interpolating"
		other.bun = bun.NewDB(openInterpolating(db.url), mysqldialect.New())
	}
	db.closeLater(other.bun.Close)
	other.sesame = must(session.New(other.bun, session.WithMaxConnections(20)))
	db.drivers = []*driver{first, other}
	for _, d := range db.drivers {
		d.pool = d.bun.DB
		d.bun.RegisterModel((*playlistTrack)(nil))
		d.gorms = map[string]*gorm.DB{d.name: db.openGORM(d, false), d.name + ", prepared": db.openGORM(d, true)}
	}
}

// openInterpolating sets the MySQL driver to write values into the SQL, so that a statement that is not prepared takes one round trip.
func openInterpolating(address string) *sql.DB {
	u := must(url.Parse(address))
	config := mysql.NewConfig()
	config.Net = "tcp"
	config.Addr = u.Host
	config.User = u.User.Username()
	config.Passwd, _ = u.User.Password()
	config.DBName = strings.TrimPrefix(u.Path, "/")
	config.InterpolateParams = true
	config.ParseTime = true
	config.ClientFoundRows = true
	return sql.OpenDB(must(mysql.NewConnector(config)))
}

func (db *database) openGORM(d *driver, prepared bool) *gorm.DB {
	var dialector gorm.Dialector
	switch db.name {
	case sqliteName:
		dialector = gormsqlite.New(gormsqlite.Config{Conn: d.pool})
	case postgresName:
		dialector = gormpostgres.New(gormpostgres.Config{Conn: d.pool})
	case mariaDBName:
		dialector = gormmysql.New(gormmysql.Config{Conn: d.pool})
	}
	return must(gorm.Open(dialector, &gorm.Config{PrepareStmt: prepared, SkipDefaultTransaction: true, Logger: logger.Discard}))
}

// sql returns a statement written with ?, as the database wants it.
func (db *database) sql(query string) string {
	if db.name != postgresName {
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
