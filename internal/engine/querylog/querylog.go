// Package querylog writes a session's statements to slog.
package querylog

import (
	"context"
	"database/sql"
	"errors"
	"log/slog"
	"slices"
	"strconv"
	"time"

	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/internal/compile/sqltext"
)

// Settings is what the session's option sets.
type Settings struct {
	Logger *slog.Logger // nil is the default logger of the moment
	Slow   time.Duration
	Values bool
}

// Log is a bun query hook. The engine calls AfterStatement in place of AfterQuery for its own statements.
type Log struct {
	Settings
	Lexing sqltext.Lexing
}

// BeforeQuery does nothing, as the event has the start time.
func (*Log) BeforeQuery(ctx context.Context, _ *bun.QueryEvent) context.Context { return ctx }

// AfterQuery logs a statement of bun's, which has its values in its text.
func (l *Log) AfterQuery(ctx context.Context, event *bun.QueryEvent) {
	if event.Query == "ROLLBACK" && errors.Is(event.Err, sql.ErrTxDone) {
		return // one that was deferred, and had nothing to send
	}
	l.log(ctx, event, func() []slog.Attr {
		if l.Values {
			return []slog.Attr{slog.String("sql", event.Query)}
		}
		return []slog.Attr{slog.String("sql", l.Lexing.WithoutValues(event.Query))}
	})
}

// AfterStatement logs a statement whose values are bound.
func (l *Log) AfterStatement(ctx context.Context, event *bun.QueryEvent, args []any) {
	l.log(ctx, event, func() []slog.Attr {
		if l.Values && len(args) > 0 {
			return []slog.Attr{slog.String("sql", event.Query), slog.Any("args", slices.Clone(args))}
		}
		return []slog.Attr{slog.String("sql", event.Query)}
	})
}

// log calls statement only if the logger takes the record.
func (l *Log) log(ctx context.Context, event *bun.QueryEvent, statement func() []slog.Attr) {
	end := time.Now()
	took := end.Sub(event.StartTime)
	failed := event.Err != nil && !errors.Is(event.Err, sql.ErrNoRows)
	level, message := slog.LevelDebug, "sesame: statement"
	switch {
	case failed:
		level, message = slog.LevelError, "sesame: failed statement"
	case took >= l.Slow:
		level, message = slog.LevelWarn, "sesame: slow statement"
	}
	logger := l.Logger
	if logger == nil {
		logger = slog.Default()
	}
	if !logger.Enabled(ctx, level) {
		return
	}

	caller, pc := applicationCaller()
	record := slog.NewRecord(end, level, message, pc)
	record.AddAttrs(statement()...)
	record.AddAttrs(slog.Duration("duration", took))
	if rows, known := rowsOf(event); known {
		record.AddAttrs(slog.Int64("rows", rows))
	}
	switch {
	case failed && l.Values:
		record.AddAttrs(slog.String("error", event.Err.Error()))
	case failed:
		record.AddAttrs(slog.String("error", withoutValues(event.Err)))
	}
	if pc != 0 {
		record.AddAttrs(slog.String("caller", caller.File+":"+strconv.Itoa(caller.Line)))
	}
	_ = logger.Handler().Handle(ctx, record) // a log that cannot be written must not fail the statement
}

func rowsOf(event *bun.QueryEvent) (rows int64, known bool) {
	if event.Err != nil || event.Result == nil {
		return 0, errors.Is(event.Err, sql.ErrNoRows)
	}
	rows, err := event.Result.RowsAffected()
	return rows, err == nil
}
