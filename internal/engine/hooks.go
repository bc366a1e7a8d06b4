package engine

import (
	"context"
	"database/sql"
	"reflect"
	"slices"
	"time"

	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/internal/mem"
)

// hooksField is where bun keeps the query hooks, which it offers no way to read. Calling them directly costs nothing
// when there are none, and lets them see each statement's real operation. If a later bun moves them, throughBun takes over.
var hooksField, hooksReadable = func() (reflect.StructField, bool) {
	f, ok := reflect.TypeFor[bun.DB]().FieldByName("queryHooks")
	return f, ok && len(f.Index) == 1 && f.Type == reflect.TypeFor[[]bun.QueryHook]()
}()

// withHooks shows the statement to the user's query hooks once, with placeholders and no values.
func (e *Engine) withHooks(ctx context.Context, c call) (sql.Result, error) {
	if !hooksReadable {
		return e.throughBun(ctx, c)
	}
	hooks := *mem.As[[]bun.QueryHook](mem.Of(e.db).Add(hooksField.Offset))
	if len(hooks) == 0 {
		err := e.execute(ctx, &c)
		return c.result, err
	}
	event := &bun.QueryEvent{DB: e.db, Query: c.SQL, QueryTemplate: c.SQL, StartTime: time.Now()}
	for _, hook := range hooks {
		ctx = hook.BeforeQuery(ctx, event)
	}
	if event.Err = e.execute(ctx, &c); event.Err == nil {
		event.Result = c.outcome()
	}
	for _, hook := range slices.Backward(hooks) {
		hook.AfterQuery(ctx, event)
	}
	return c.result, event.Err
}

// throughBun uses only bun's public API. Hooks then see every operation as SELECT.
func (e *Engine) throughBun(ctx context.Context, c call) (sql.Result, error) {
	conn := &callConn{engine: e, call: c}
	_, err := e.db.NewRaw(c.SQL).Conn(conn).Exec(ctx)
	return conn.call.result, err
}

// callConn is a connection whose only statement is the call. Bun uses no other method for Exec.
type callConn struct {
	bun.IConn
	engine *Engine
	call   call
}

func (c *callConn) ExecContext(ctx context.Context, _ string, _ ...any) (sql.Result, error) {
	if err := c.engine.execute(ctx, &c.call); err != nil {
		return nil, err
	}
	return c.call.outcome(), nil
}
