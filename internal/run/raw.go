package run

import (
	"context"
	"database/sql"
	"reflect"
	"regexp"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/scan"
	"github.com/sesame-orm/sesame/internal/tree"
)

// Raw is a statement that the user wrote.
type Raw struct {
	SQL       *tree.Node
	OnReplica bool
}

func (r *Run) rawRequest(raw Raw) (*engine.Request, error) {
	st, isRead, err := compile.Raw(&r.env, raw.SQL)
	return &engine.Request{Statement: st, Primary: !raw.OnReplica, Replica: r.replica, Writes: !isRead}, err
}

var changesSchema = regexp.MustCompile(`(?i)(^|;)\s*(create|alter|drop|rename)\s`)

// RawExec runs a statement for its effect.
func (r *Run) RawExec(raw Raw) (sql.Result, error) {
	request, err := r.rawRequest(raw)
	if err != nil {
		return nil, err
	}
	request.Script = len(request.Args) == 0
	if request.Script && changesSchema.MatchString(request.SQL) {
		defer r.engine.ForgetCatalog()
	}
	result, err := r.engine.Exec(r.env.Context, request)
	return result, r.explainRaw(err)
}

// firstRows keeps the first rows of a result, and leaves the rest to be discarded.
type firstRows struct{ *scan.Result }

func (f firstRows) Consume(ctx context.Context, rows scan.Rows) (int, error) {
	n, err := f.Result.Consume(ctx, rows)
	if err == scan.ErrFull { //nolint:errorlint // a hook's error that wraps it is not ours
		err = nil
	}
	return n, err
}

// RawRows reads a statement's rows. With most above 0 it keeps no more than that.
func (r *Run) RawRows(raw Raw, into reflect.Type, most int) (*scan.Result, error) {
	request, err := r.rawTarget(raw, into)
	if err != nil {
		return nil, err
	}
	result := &scan.Result{Plan: compile.RawPlan(r.engine, into), Expected: most, Most: most}
	if err := r.engine.Query(r.env.Context, request, firstRows{result}); err != nil {
		return nil, r.explainRaw(err)
	}
	return result, result.AfterRows(r.env.Context)
}

func (r *Run) rawTarget(raw Raw, into ...reflect.Type) (*engine.Request, error) {
	for _, t := range into {
		if err := compile.CheckRawTarget(r.engine, t); err != nil {
			return nil, err
		}
	}
	return r.rawRequest(raw)
}

// RawStream passes each row to yield until that returns false. The row is valid only during the call.
func (r *Run) RawStream(raw Raw, into reflect.Type, yield func(mem.Ptr) bool) error {
	request, err := r.rawTarget(raw, into)
	if err != nil {
		return err
	}
	return r.streamRows(request, rowStream{plan: compile.RawPlan(r.engine, into), yield: yield}.next)
}

// RawCells passes each row's cells to yield until that returns false. They are valid only during the call.
func (r *Run) RawCells(raw Raw, yield func(*scan.Cells) (more bool, err error), into ...reflect.Type) error {
	request, err := r.rawTarget(raw, into...)
	if err != nil {
		return err
	}
	return r.streamRows(request, func(_ context.Context, rows scan.Rows) (count int, stopped bool, err error) {
		cells, err := scan.NewCells(rows)
		if err != nil {
			return 0, false, err
		}
		for rows.Next() {
			count++
			if err := cells.Read(rows); err != nil {
				return count, false, err
			}
			if more, err := yield(cells); err != nil || !more {
				return count, err == nil, err
			}
		}
		return count, false, nil
	})
}
