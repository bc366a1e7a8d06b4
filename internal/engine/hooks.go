package engine

import (
	"context"
	"database/sql"
	"reflect"
	"slices"
	"time"

	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/internal/engine/querylog"
	"github.com/sesame-orm/sesame/internal/mem"
)

// hooksField is where bun keeps the query hooks, which it offers no way to read. Calling them directly costs nothing
// when there are none, and lets them see each statement's real operation. If a later bun moves them, throughBun takes over.
var hooksField, hooksReadable = func() (reflect.StructField, bool) {
	f, ok := reflect.TypeFor[bun.DB]().FieldByName("queryHooks")
	return f, ok && len(f.Index) == 1 && f.Type == reflect.TypeFor[[]bun.QueryHook]()
}()

// withHooks shows the statement to the user's query hooks once, with placeholders and no values.
func (e *Engine) withHooks(ctx context.Context, r *Request) (sql.Result, error) {
	if !hooksReadable {
		return e.throughBun(ctx, r)
	}
	ctx, event := e.beforeQuery(ctx, r)
	err := e.execute(ctx, r)
	e.afterQuery(ctx, event, r, err)
	return r.call.Result, err
}

func (e *Engine) hooks() []bun.QueryHook {
	return *mem.As[[]bun.QueryHook](mem.Of(e.db).Add(hooksField.Offset))
}

// beforeQuery returns no event if there are no hooks.
func (e *Engine) beforeQuery(ctx context.Context, r *Request) (context.Context, *bun.QueryEvent) {
	if len(e.hooks()) == 0 {
		return ctx, nil
	}
	event := &bun.QueryEvent{DB: e.db, Query: r.SQL, QueryTemplate: r.SQL, StartTime: time.Now()}
	for _, hook := range e.hooks() {
		ctx = hook.BeforeQuery(ctx, event)
	}
	return ctx, event
}

func (e *Engine) afterQuery(ctx context.Context, event *bun.QueryEvent, r *Request, err error) {
	if event == nil {
		return
	}
	event.Err = err
	if err == nil {
		event.Result = r.outcome()
	}
	for _, hook := range slices.Backward(e.hooks()) {
		if log, isLog := hook.(*querylog.Log); isLog {
			log.AfterStatement(ctx, event, r.Args) // no other hook gets the values
		} else {
			hook.AfterQuery(ctx, event)
		}
	}
}

// throughBun uses only bun's public API. Hooks then see every operation as SELECT.
func (e *Engine) throughBun(ctx context.Context, r *Request) (sql.Result, error) {
	_, err := e.db.NewRaw(r.SQL).Conn(&requestConn{engine: e, request: r}).Exec(ctx)
	return r.call.Result, err
}

// requestConn is a connection whose only statement is the request. Bun uses no other method for Exec.
type requestConn struct {
	bun.IConn
	engine  *Engine
	request *Request
}

func (c *requestConn) ExecContext(ctx context.Context, _ string, _ ...any) (sql.Result, error) {
	if err := c.engine.execute(ctx, c.request); err != nil {
		return nil, err
	}
	return c.request.outcome(), nil
}
