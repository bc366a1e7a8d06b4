package session

import (
	"slices"

	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/cache"
	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/fault"
)

// Option configures a session. [New] and [Open] return the error of a wrong one.
type Option func(*engine.Config) error

func configure(opts []Option) (*engine.Config, error) {
	config := &engine.Config{Statements: engine.DefaultStatements}
	for _, opt := range opts {
		if opt == nil {
			return nil, fault.Invalid("a session option is nil")
		}
		if err := opt(config); err != nil {
			return nil, err
		}
	}
	return config, nil
}

// option returns an option that applies set if ok holds, and otherwise fails with the complaint.
func option(ok bool, complaint string, set func(*engine.Config)) Option {
	return func(c *engine.Config) error {
		if !ok {
			return fault.Invalid("%s", complaint)
		}
		set(c)
		return nil
	}
}

// WithModels registers models with bun, each given as (*T)(nil). Bun needs that for the junction model of a
// many-to-many relation, and for no other. Their order does not matter.
func WithModels(models ...any) Option {
	return option(!slices.Contains(models, nil), "WithModels takes each model as (*T)(nil), and got nil",
		func(c *engine.Config) { c.Models = append(c.Models, models...) })
}

// WithQueryHook adds a bun query hook, such as bunotel's. With [New], the hooks already on the database fire without it.
func WithQueryHook(hook bun.QueryHook) Option {
	return option(hook != nil, "WithQueryHook needs a hook", func(c *engine.Config) { c.Hooks = append(c.Hooks, hook) })
}

// WithCache sets the store for queries that call Cached.
func WithCache(store cache.Store) Option {
	return option(store != nil, "WithCache needs a store", func(c *engine.Config) { c.Store = store })
}

// OnCacheError sets what is told when the cache's store fails. The default logs to slog.
// Such a failure never fails a query or a commit. A failed invalidation is retried until it works.
func OnCacheError(report func(error)) Option {
	return option(report != nil, "OnCacheError needs a function", func(c *engine.Config) { c.OnCacheError = report })
}

// WithMaxConnections sets how many connections the primary and each replica may have open, and keep when idle.
// The default is 20 for [Open]. [New] leaves the pool as it is.
func WithMaxConnections(n int) Option {
	return option(n > 0, "WithMaxConnections needs at least 1", func(c *engine.Config) { c.Connections = n })
}

// WithMaxStatements sets how many statements stay prepared on each connection. The default is 128.
// On a pgx database given to [New], pgx's own statement_cache_capacity decides.
func WithMaxStatements(n int) Option {
	return option(n > 0, "WithMaxStatements needs at least 1; see WithoutPreparedStatements", func(c *engine.Config) { c.Statements = n })
}

// WithoutPreparedStatements keeps no statement on the server, as PgBouncer in transaction mode requires.
// A pgx database given to [New] also needs default_query_exec_mode=cache_describe in its URL.
func WithoutPreparedStatements() Option {
	return option(true, "", func(c *engine.Config) { c.Statements = 0 })
}

// WithUniformTimes promises that every time in a SQLite database has bun's spelling, "2006-01-02 15:04:05.999999+00:00".
// Times then compare and sort as text, which an index can do. By default any spelling compares by its instant.
func WithUniformTimes() Option {
	return option(true, "", func(c *engine.Config) { c.UniformTimes = true })
}

// WithBunTimes writes and compares times on MySQL and MariaDB as the database's bun dialect does: in the zone of
// mysqldialect.WithTimeLocation, or without that by each value's own clock. It is for sharing tables with bun where
// that is not the zone in which the driver reads, the DSN's loc. A time may then be read back as another instant, as with bun.
// By default a time is written in the driver's zone, and keeps its instant.
func WithBunTimes() Option {
	return option(true, "", func(c *engine.Config) { c.BunTimes = true })
}

// WithReplicas sends reads to these databases in turn. Writes, transactions, locks, raw SQL and cache fills go to the
// primary. A replica that does not answer is not used until it does. The replicas stay the caller's to close.
func WithReplicas(replicas ...*bun.DB) Option {
	return option(!slices.Contains(replicas, nil), "WithReplicas got a nil database", func(c *engine.Config) {
		for _, replica := range replicas {
			c.Replicas = append(c.Replicas, replica.DB)
		}
	})
}

// WithReplicaURLs is [WithReplicas] for [Open], which connects to them on first use and closes them with the session.
func WithReplicaURLs(urls ...string) Option {
	return option(true, "", func(c *engine.Config) { c.ReplicaURLs = append(c.ReplicaURLs, urls...) })
}
