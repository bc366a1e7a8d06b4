package engine

import (
	"context"
	"slices"
	"sync"

	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/internal/model"
)

// Bun returns the context's transaction, or else the database. With a cache, writes built on it invalidate their table.
func (e *Engine) Bun(ctx context.Context) bun.IDB {
	tx := e.Tx(ctx)
	switch {
	case tx != nil && tx.root.joined && e.cache != nil:
		return joinedTx{tx.root.bun, tx.root.watchedDB()}
	case tx != nil:
		return tx.root.bun
	case e.cache != nil:
		return e.db.WithQueryHook(&databaseWatcher{engine: e})
	}
	return e.db
}

// writtenTable returns the cache name of the table that a query of bun's writes, or "".
func writtenTable(event *bun.QueryEvent) string {
	switch event.IQuery.(type) {
	case *bun.InsertQuery, *bun.UpdateQuery, *bun.DeleteQuery, *bun.MergeQuery, *bun.TruncateTableQuery, *bun.DropTableQuery:
		return model.CacheName(event.IQuery.GetTableName())
	}
	return ""
}

type passiveHook struct{}

func (passiveHook) BeforeQuery(ctx context.Context, _ *bun.QueryEvent) context.Context { return ctx }

// txWatcher notes the tables that bun writes in one of Sesame's transactions.
type txWatcher struct {
	passiveHook
	transaction *transaction
}

func (w txWatcher) AfterQuery(_ context.Context, event *bun.QueryEvent) {
	if table := writtenTable(event); table != "" {
		w.transaction.wrote(table)
	}
}

func (t *transaction) watchedDB() *bun.DB {
	if t.engine.cache == nil {
		return t.engine.db
	}
	return t.engine.db.WithQueryHook(txWatcher{transaction: t})
}

// joinedTx adds the watcher to a transaction that was begun without it.
type joinedTx struct {
	bun.Tx
	watched *bun.DB
}

func (j joinedTx) NewInsert() *bun.InsertQuery { return j.watched.NewInsert().Conn(j.Tx) }
func (j joinedTx) NewUpdate() *bun.UpdateQuery { return j.watched.NewUpdate().Conn(j.Tx) }
func (j joinedTx) NewDelete() *bun.DeleteQuery { return j.watched.NewDelete().Conn(j.Tx) }
func (j joinedTx) NewMerge() *bun.MergeQuery   { return j.watched.NewMerge().Conn(j.Tx) }

// databaseWatcher invalidates what bun writes outside Sesame's transactions, which may be inside one of bun's own.
type databaseWatcher struct {
	passiveHook
	engine *Engine

	mu      sync.Mutex
	open    int      // bun's transactions
	written []string // since the oldest of them began
}

func (w *databaseWatcher) AfterQuery(ctx context.Context, event *bun.QueryEvent) {
	if due := w.note(event); len(due) > 0 {
		w.engine.cache.InvalidateOrReport(ctx, due)
	}
}

// note returns the tables to invalidate now. A hook cannot tell which transaction a query is in, so it errs towards more.
func (w *databaseWatcher) note(event *bun.QueryEvent) (due []string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	switch table := writtenTable(event); {
	case table != "":
		if w.open > 0 && !slices.Contains(w.written, table) {
			w.written = append(w.written, table)
		}
		return []string{table}
	case event.Query == "BEGIN" && event.Err == nil:
		w.open++
	case event.Query == "COMMIT", event.Query == "ROLLBACK" && event.Err == nil:
		due = slices.Clone(w.written)
		if w.open > 0 && event.Err == nil {
			if w.open--; w.open == 0 {
				w.written = nil
			}
		}
	}
	return due
}
