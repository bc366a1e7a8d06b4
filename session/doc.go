// Package session connects Sesame to a database.
//
// # Connecting
//
// [Open] takes a URL and needs the driver's package imported: session/sqlite, session/postgres, session/mysql or
// session/sqlserver. [New] takes a *bun.DB that the program already has. A [Session] is safe for concurrent use and
// lives as long as the program. A [Registry] holds several by name.
//
// # Transactions
//
// [Session.InTx] passes a context that carries the transaction, and every query on that session with that context joins
// it. [Session.Begin] is the manual form, [Session.JoinTx] joins a bun.Tx, and [Session.AfterCommit] defers work.
//
// # Global filters
//
// [Filter], [ColumnFilter] and [Tenant] add a condition for each table of each statement that package fluent builds.
// [Policy] does the same with a rule for each of reading, creating, updating and deleting.
// Raw SQL and plain bun queries are not filtered.
//
// # Scaling out
//
// [WithCache] turns on Cached. [WithReplicas] sends reads to replicas, and [OnPrimary] keeps them from there.
// [WithoutPreparedStatements] is for PgBouncer in transaction mode.
//
// # Watching statements
//
// [WithQueryLog] logs slow and failed statements to slog, and [WithQueryHook] adds a hook of bun's, such as one for tracing.
//
// # Errors
//
// [ErrDuplicateKey] and the other sentinels match under errors.Is on every driver, and errors.As still reaches the driver's own error.
package session
