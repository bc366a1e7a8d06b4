package engine

import (
	"cmp"
	"context"
	"sync/atomic"

	"github.com/sesame-orm/sesame/internal/compile/dialect"
	"github.com/sesame-orm/sesame/internal/model/catalog"
)

// lateDialect is for a server that was down when bun asked what it is. The engine's own dialect serves for transactions
// and errors, which do not depend on the answer. Statements are compiled for this one.
type lateDialect struct {
	query string
	build func(version string) (*dialect.Dialect, error)
	known atomic.Pointer[dialect.Dialect]
}

// newLateDialect returns nil if bun knows the server.
func (e *Engine) newLateDialect(config *Config) *lateDialect {
	query := dialect.VersionQuery(e.db.Dialect())
	if query == "" {
		return nil
	}
	return &lateDialect{query: query, build: func(version string) (*dialect.Dialect, error) {
		return dialect.New(dialect.WithVersion(e.db.Dialect(), version), config.times())
	}}
}

// Dialect returns the kind of database. To compile a statement, call LearnDialect first.
func (e *Engine) Dialect() *dialect.Dialect {
	if e.late == nil {
		return e.dialect
	}
	return cmp.Or(e.late.known.Load(), e.dialect)
}

// LearnDialect asks the server what it is, unless that is known. If there is no answer, the caller's statement is about to
// fail for the same reason, and query hooks should see that.
func (e *Engine) LearnDialect(ctx context.Context) {
	if e.late == nil || e.late.known.Load() != nil {
		return
	}
	var version string
	question := func(db catalog.Querier) error { return askRow(ctx, db, e.late.query, nil, &version) }
	err := e.ask(ctx, question)
	for _, r := range e.replicas { // reads go on while only the primary is down
		if err != nil && e.Tx(ctx) == nil && question(r.db) == nil {
			err = nil
		}
	}
	if err != nil {
		return
	}
	d, err := e.late.build(version)
	if err == nil {
		e.late.known.CompareAndSwap(nil, d)
	}
}
