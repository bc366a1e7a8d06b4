package engine

import (
	"context"
	"database/sql"
	"errors"
	"slices"
	"strings"
	"time"

	"github.com/sesame-orm/sesame/internal/engine/constraint"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/model/catalog"
)

// Explain returns the error of a write with the columns that are at fault, if it is about any.
//
// It reads the table's constraints anew, so a change to them counts at once. A transaction that the error has failed
// takes no more statements, so then it asks on a spare connection. If there is none, it goes by what KeepConstraints read.
func (e *Engine) Explain(ctx context.Context, w *constraint.Write, err error) error {
	bound := *w
	bound.Values = make([]any, len(w.Values))
	for i, v := range w.Values {
		bound.Values[i] = e.dialect.Argument(v)
	}
	return constraint.Explain(&afterFailure{engine: e, ctx: ctx, written: w.Model}, &bound, err)
}

// KeepConstraints comes before a write. In a transaction that an error would fail, it reads the table's constraints, once.
func (e *Engine) KeepConstraints(ctx context.Context, m *model.Model) error {
	if !e.dialect.ErrorFailsTx || e.Tx(ctx) == nil {
		return nil
	}
	if _, isKept := e.constraints.Load(m.Quoted); isKept {
		return nil
	}
	return e.ask(ctx, func(db catalog.Querier) error {
		all, err := catalog.ReadConstraints(ctx, db, e.dialect.Name, catalog.TableName{Schema: m.Schema, Table: m.Table}, catalog.Check)
		if len(all) > 0 { // a table that is missing now may be created later
			e.constraints.Store(m.Quoted, all)
		}
		return err
	})
}

// Constraints reads those of one kind that a table has now.
func (e *Engine) Constraints(ctx context.Context, m *model.Model, kind catalog.ConstraintKind) (all []*catalog.Constraint, err error) {
	err = e.ask(ctx, func(db catalog.Querier) (err error) {
		all, err = catalog.ReadConstraints(ctx, db, e.dialect.Name, catalog.TableName{Schema: m.Schema, Table: m.Table}, kind)
		return err
	})
	return slices.DeleteFunc(all, func(c *catalog.Constraint) bool { return c.Kind != kind }), err
}

// afterFailure is the database as it can be reached after a write has failed.
type afterFailure struct {
	engine  *Engine
	ctx     context.Context //nolint:containedctx // it lives for one call
	written *model.Model    // nil for raw SQL
}

// spareTimeout bounds the wait for a second connection, which the holders of the others may be waiting for too.
const spareTimeout = time.Second

var errNoSpare = errors.New("no connection is free")

func (a *afterFailure) ask(question func(context.Context, catalog.Querier) error) error {
	e, ctx := a.engine, a.ctx
	tx := e.Tx(ctx)
	if tx == nil || tx.usable() == nil {
		return e.ask(ctx, func(db catalog.Querier) error { return question(ctx, db) })
	}
	if pool := e.db.Stats(); pool.MaxOpenConnections > 0 && pool.InUse >= pool.MaxOpenConnections {
		return errNoSpare
	}
	ctx, cancel := context.WithTimeout(ctx, spareTimeout)
	defer cancel()
	return question(ctx, e.db.DB)
}

func (a *afterFailure) Constraints(table catalog.TableName, kind catalog.ConstraintKind) (all []*catalog.Constraint) {
	e := a.engine
	err := a.ask(func(ctx context.Context, db catalog.Querier) (err error) {
		all, err = catalog.ReadConstraints(ctx, db, e.dialect.Name, table, kind)
		return err
	})
	if err != nil {
		all = nil
	}
	if a.written == nil || a.written.Table != table.Table {
		return all
	}
	kept, isKept := e.constraints.Load(a.written.Quoted)
	switch {
	case isKept && len(all) > 0:
		e.constraints.Store(a.written.Quoted, all)
	case isKept:
		e.constraints.Delete(a.written.Quoted) // it may be out of date, so the next write reads it again
		return kept.([]*catalog.Constraint)
	}
	return all
}

// HasParent is asked only on SQLite and MySQL, which both take these quotes and placeholders.
func (a *afterFailure) HasParent(key *catalog.Constraint, values []any) (exists bool, err error) {
	tests := make([]string, len(values))
	for i, column := range key.ParentColumns {
		tests[i] = "`" + strings.ReplaceAll(column, "`", "``") + "` = ?"
	}
	query := "SELECT 1 FROM " + key.QuotedParent + " WHERE " + strings.Join(tests, " AND ")
	err = a.ask(func(ctx context.Context, db catalog.Querier) error {
		err := askRow(ctx, db, query, values, new(int))
		exists = err == nil
		if errors.Is(err, sql.ErrNoRows) && ctx.Err() == nil {
			return nil
		}
		return err
	})
	return exists, err
}
