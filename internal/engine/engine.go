// Package engine is the inside of a session: connections, prepared statements, transactions, replicas and errors.
// session.Session is this package's Engine under another name, which keeps these methods out of the public API.
package engine

import (
	"cmp"
	"context"
	"database/sql"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/cache"
	"github.com/sesame-orm/sesame/internal/compile/dialect"
	"github.com/sesame-orm/sesame/internal/compile/rules"
	"github.com/sesame-orm/sesame/internal/engine/drivers"
	"github.com/sesame-orm/sesame/internal/engine/querylog"
	"github.com/sesame-orm/sesame/internal/engine/tablecache"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/model/catalog"
	"github.com/sesame-orm/sesame/internal/tree/standin"
)

// Config is what a session's options set.
type Config struct {
	Filters      []*rules.Filter
	Flags        []*standin.Ref
	Shared       []reflect.Type
	Models       []any
	Hooks        []bun.QueryHook
	Log          *querylog.Settings // nil is off
	Store        cache.Store
	OnCacheError func(error)
	Statements   int // prepared statements to keep; 0 is none
	Connections  int // 0 leaves the pool's size alone
	UniformTimes bool
	BunTimes     bool
	Replicas     []*sql.DB
	ReplicaURLs  []string
	// PlainDriver sends every statement through database/sql. Tests hold the faster ways equal to that.
	PlainDriver bool

	cache atomic.Pointer[tablecache.Cache] // set by New, for NoteNewPrimary

	// Set by Open.
	Opened  bool
	Closers []func() error
	// LastMove returns when the primary's pool last left one host for another. It is nil for a pool that cannot tell.
	LastMove func() time.Time
}

func (c *Config) times() dialect.Times {
	return dialect.Times{Uniform: c.UniformTimes, AsBun: c.BunTimes}
}

// namedModels is for a config whose Models have been registered, and so are pointers.
func (c *Config) namedModels() []reflect.Type {
	types := slices.Clone(c.Shared)
	for _, m := range c.Models {
		types = append(types, reflect.TypeOf(m).Elem())
	}
	for _, f := range c.Filters {
		if f.Model != nil {
			types = append(types, f.Model)
		}
	}
	for _, flag := range c.Flags {
		types = append(types, flag.Root)
	}
	return types
}

// DefaultStatements is the default of Config.Statements.
const DefaultStatements = drivers.DefaultStatements

// Engine runs statements on one database. It is safe for concurrent use.
type Engine struct {
	db       *bun.DB
	dialect  *dialect.Dialect
	late     *lateDialect // usually nil
	rules    rules.Set
	named    []reflect.Type // the structs that options name
	primary  drivers.Pool
	replicas []*replica
	rotation atomic.Uint32
	cache    *tablecache.Cache
	catalog  atomic.Pointer[catalog.Catalog]
	// constraints has what KeepConstraints has read, by quoted table.
	constraints sync.Map
	types       sync.Map // *model.Column → knownType
	fullText    sync.Map // a quoted table → knownFullText
	driverZone  atomic.Pointer[time.Location]
	references  sync.Map  // referencesKey → *knownReferences
	doubts      allowance // of MayDoubtCatalog
	zones       *zoneCheck
	// writeLock is for a database with one writer. Waiting here is fair, and SQLite's own busy handler is not.
	writeLock chan struct{}
	// tuned is true if Open set up the connections.
	tuned bool
	// demoted is set while connections to a primary that refuses writes are still to be closed.
	demoted atomic.Bool
	// lastMove is Config.LastMove.
	lastMove func() time.Time

	warned   sync.Map // the messages of WarnOnce
	warnings atomic.Int32

	// lifetime is the context of work in the background.
	lifetime  context.Context
	end       context.CancelFunc
	closers   []func() error
	closed    atomic.Bool
	closeOnce sync.Once
}

// New returns an engine on db.
func New(db *bun.DB, config *Config) (*Engine, error) {
	d, err := dialect.New(db.Dialect(), config.times())
	if err != nil {
		return nil, err
	}
	if err := register(db, config.Models); err != nil {
		return nil, err
	}
	for _, hook := range config.Hooks {
		db = db.WithQueryHook(hook)
	}
	if config.Log != nil { // last, so that its context has what the other hooks add, such as a span
		db = db.WithQueryHook(&querylog.Log{Settings: *config.Log, Lexing: d.Lexing})
	}
	e := &Engine{db: db, dialect: d, primary: newPool(db.DB, config), tuned: config.Opened, closers: config.Closers}
	if d.ResetIsolation != "" {
		e.primary = drivers.ResettingIsolation(e.primary, d.ResetIsolation)
	}
	e.rules.Registry = model.NewRegistry(db.QueryGen(), d.TimesMayBeNumbers, e.warnOfQueryHooks)
	e.late = e.newLateDialect(config)
	e.rules.Filters = config.Filters
	e.rules.Flags = config.Flags
	e.rules.Shared = config.Shared
	e.named = config.namedModels()
	e.lastMove = config.LastMove
	if err := e.rules.CheckPolicyName(); err != nil {
		return nil, err
	}
	if d.DriverZoneQuery != "" && !config.Opened && !config.BunTimes {
		e.zones = new(zoneCheck)
	}
	e.writeLock = make(chan struct{}, 1)
	e.lifetime, e.end = context.WithCancel(context.Background())
	for _, db := range config.Replicas {
		e.replicas = append(e.replicas, &replica{db: db, pool: newPool(db, config)})
	}
	if config.Store != nil {
		e.cache = tablecache.New(config.Store, cachedDatabase{e}, config.OnCacheError)
		config.cache.Store(e.cache)
	}
	return e, nil
}

func newPool(db *sql.DB, config *Config) drivers.Pool {
	if config.Connections > 0 {
		db.SetMaxOpenConns(config.Connections)
		db.SetMaxIdleConns(config.Connections)
	}
	return drivers.NewPool(db, config.Statements, config.PlainDriver)
}

func register(db *bun.DB, models []any) error {
	var types []reflect.Type
	showBun := func() (err error) {
		defer fault.Recover(&err)
		for _, m := range models {
			types = append(types, reflect.TypeOf(m).Elem())
		}
		model.Register(db.Dialect().Tables(), types)
		return nil
	}
	if err := showBun(); err != nil {
		return cmp.Or(model.MissingJunction(err, types...), fault.Invalid("register models: %w", err))
	}
	return nil
}

// Check refuses an engine that cannot be used. It is safe on nil.
func (e *Engine) Check() error {
	if e == nil || e.db == nil {
		return fault.Invalid("there is no session; get one from session.Open or session.New")
	}
	if e.closed.Load() {
		return fault.New(fault.ErrUnavailable, "the session is closed")
	}
	return nil
}

// Close releases the prepared statements, and the connections that Open made.
func (e *Engine) Close() (err error) {
	if e == nil || e.db == nil {
		return nil
	}
	e.closeOnce.Do(func() {
		e.closed.Store(true)
		if e.cache != nil {
			e.cache.Close()
		}
		e.end()
		e.primary.Close()
		for _, r := range e.replicas {
			r.pool.Close()
		}
		for _, closer := range e.closers {
			err = errors.Join(err, closer())
		}
	})
	if err != nil {
		return fmt.Errorf("sesame: close: %w", err)
	}
	return nil
}

// DB returns the primary database.
func (e *Engine) DB() *bun.DB { return e.db }

// Model describes a struct type.
func (e *Engine) Model(t reflect.Type) (*model.Model, error) { return e.rules.Registry.Of(t) }

// NamedModels returns the structs that the session's options name. One may come twice.
func (e *Engine) NamedModels() []reflect.Type { return e.named }

// RuleSet returns the soft delete and global filters of all tables.
func (e *Engine) RuleSet() *rules.Set { return &e.rules }

// Rules returns those of one model.
func (e *Engine) Rules(m *model.Model) (*rules.Table, error) { return e.rules.For(m) }

// Cache returns the result cache, or nil.
func (e *Engine) Cache() *tablecache.Cache { return e.cache }

// OpenResultBlocks reports whether an open result would hold up other statements: all of them on a pool of one
// connection, and writes on a SQLite database without write-ahead logging.
func (e *Engine) OpenResultBlocks(ctx context.Context) bool {
	if e.db.Stats().MaxOpenConnections == 1 {
		return true
	}
	return e.dialect.OneWriter && e.readersBlockWriter(ctx)
}

type primaryKey struct{}

// OnPrimary returns a context whose reads go to the primary.
func OnPrimary(ctx context.Context) context.Context {
	return context.WithValue(ctx, primaryKey{}, true)
}
