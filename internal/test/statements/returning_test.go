package statements

import (
	"context"
	"reflect"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/run"
	"github.com/sesame-orm/sesame/internal/tree"
)

// step is one statement of a write that returns its rows. Those follow a BEGIN, which no server is there to answer.
type step struct {
	engine  *engine.Engine
	query   *tree.Select
	compile func(*compile.Env, *tree.Select, *model.Model) (compile.Statement, error)
}

func (s step) ToSQL(ctx context.Context) (string, []any, error) {
	env := &compile.Env{Context: ctx, Schema: s.engine}
	defer env.Release()
	m, err := compile.ModelOf(env, s.query)
	if err != nil {
		return "", nil, err
	}
	st, err := s.compile(env, s.query, m)
	return st.SQL, st.Args, err
}

func (r *recorder) returning() {
	e, tasks := (*engine.Engine)(r.guards), fluent.From[Task](r.guards)
	next := tasks.Where(fluent.Col(&task.Title).Eq("x")).OrderBy(&task.ProjectID).Take(1).LockForUpdate(fluent.SkipLocked, fluent.IgnoreOnSQLite)
	keys := []any{int64(4)}
	r.read("a claim chooses its row", step{e, run.Chain(next).Tree(), func(env *compile.Env, q *tree.Select, m *model.Model) (compile.Statement, error) {
		return compile.KeysInOrder(env, q, m, nil)
	}})
	r.read("a claim changes its row", step{e, run.Chain(tasks).Tree(), func(env *compile.Env, q *tree.Select, m *model.Model) (compile.Statement, error) {
		change := compile.Change{Values: []model.ColumnValue{{Column: m.Column("title"), Value: "y"}}, Keys: keys, Chosen: true}
		if e.Dialect().WritesReturnRows {
			change.Returning = m.Columns
		}
		return compile.Write(env, q, m, change)
	}})
	r.read("a claim reads its row", step{e, run.Chain(next).Tree(), func(env *compile.Env, q *tree.Select, m *model.Model) (compile.Statement, error) {
		rows, err := compile.ReturnedBy(env, q, m, reflect.TypeFor[Task]())
		if err != nil {
			return compile.Statement{}, err
		}
		return rows.Statement(env, keys)
	}})

	books, pages := fluent.From[Book](r.plain), fluent.Num(&book.Pages)
	most := fluent.Scalar[int64](books.Select(pages.Max()))
	r.sent("an update whose value reads its table", errorOf(books.Where(pages.Eq(0)).Update(r.ctx, pages.SetExpr(most))))
	r.sent("Explain", errorOf(fluent.Explain(r.ctx, books.Select(&book.ID).Where(pages.Eq(0)))))
}
