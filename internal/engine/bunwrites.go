package engine

import (
	"context"
	"database/sql"
	"errors"
	"reflect"
	"slices"
	"sync"

	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/internal/engine/tablecache"
	"github.com/sesame-orm/sesame/internal/mem"
)

// Bun returns the context's transaction, or else the database. With a cache, writes built on it invalidate their table.
func (e *Engine) Bun(ctx context.Context) bun.IDB {
	switch tx := e.Tx(ctx); {
	case tx != nil:
		tx.root.lent.Store(true)
		return tx.lend()
	case e.cache != nil:
		return e.db.WithQueryHook(&databaseWatcher{engine: e})
	}
	return e.db
}

// txWatcher notes what bun's queries do to one of Sesame's transactions: the tables that they write, and an error that ends it.
type txWatcher struct {
	transaction *transaction
}

func (txWatcher) BeforeQuery(ctx context.Context, _ *bun.QueryEvent) context.Context { return ctx }

func (w txWatcher) AfterQuery(ctx context.Context, event *bun.QueryEvent) {
	t := w.transaction
	if t.engine.cache != nil {
		t.wrote(writtenByBun(event)...)
		t.engine.noteSchemaChange(event)
	}
	failed := event.Err != nil && !errors.Is(event.Err, sql.ErrNoRows)
	isStatement := event.Query != "BEGIN" && event.Query != "COMMIT" && event.Query != "ROLLBACK"
	if !failed || !isStatement || t.engine.dialect.RefusedInTx == "" {
		return
	}
	if cause := t.endedBy(ctx, event.Err); cause != nil {
		t.abortEnded(t.engine.classify(ctx, cause))
	}
}

func (e *Engine) watchesTransactions() bool { return e.cache != nil || e.dialect.RefusedInTx != "" }

func (t *transaction) watchedDB() *bun.DB {
	if !t.engine.watchesTransactions() {
		return t.engine.db
	}
	return t.engine.db.WithQueryHook(txWatcher{transaction: t})
}

// A bun.Tx keeps the database whose hooks it runs, and the context that its RunInTx passes on. Bun offers no way to change either.
var (
	txDatabase, txDatabaseKnown = txField[*bun.DB]("db")
	txContext, txContextKnown   = txField[context.Context]("ctx")
)

func txField[T any](name string) (offset uintptr, known bool) {
	f, ok := reflect.TypeFor[bun.Tx]().FieldByName(name)
	return f.Offset, ok && len(f.Index) == 1 && f.Type == reflect.TypeFor[T]()
}

// lend returns a copy of the transaction whose savepoints keep Sesame's queries inside it, and have their writes watched.
func (tx *Tx) lend() bun.Tx {
	t, lent := tx.root, tx.root.conn.Bun()
	if lent.Tx == nil {
		return lent
	}
	if txContextKnown {
		ctx := mem.As[context.Context](mem.Of(&lent).Add(txContext))
		*ctx = tx.in(*ctx)
	}
	switch {
	case !t.joined || !t.engine.watchesTransactions(): // watched from its start, or not at all
	case txDatabaseKnown:
		db := mem.As[*bun.DB](mem.Of(&lent).Add(txDatabase))
		*db = (*db).WithQueryHook(txWatcher{transaction: t})
	default:
		t.wrote(tablecache.AllTables)
	}
	return lent
}

// databaseWatcher invalidates what bun writes outside Sesame's transactions, which may be inside one of bun's own.
type databaseWatcher struct {
	engine *Engine

	mu      sync.Mutex
	open    int      // bun's transactions
	written []string // since the oldest of them began
}

func (w *databaseWatcher) BeforeQuery(ctx context.Context, event *bun.QueryEvent) context.Context {
	if event.Query == "BEGIN" {
		_ = w.engine.readyToInvalidate(ctx) // BEGIN is about to fail for the same reason
	}
	return ctx
}

func (w *databaseWatcher) AfterQuery(ctx context.Context, event *bun.QueryEvent) {
	w.engine.noteSchemaChange(event)
	if due := w.note(event); len(due) > 0 {
		w.engine.invalidateAfter(ctx, due, event.Err)
	}
}

// note returns the tables to invalidate now. A hook cannot tell which transaction a query is in, so it errs towards more.
func (w *databaseWatcher) note(event *bun.QueryEvent) (due []string) {
	w.mu.Lock()
	defer w.mu.Unlock()
	switch written := writtenByBun(event); {
	case len(written) > 0:
		for _, name := range written {
			if w.open > 0 && !slices.Contains(w.written, name) {
				w.written = append(w.written, name)
			}
		}
		return written
	case event.Query == "BEGIN" && event.Err == nil:
		w.open++
	case event.Query == "COMMIT", event.Query == "ROLLBACK" && event.Err == nil:
		due = slices.Clone(w.written)
		if w.open > 0 && event.Err == nil {
			w.open--
		}
		if w.open == 0 {
			w.written = nil
		}
	}
	return due
}
