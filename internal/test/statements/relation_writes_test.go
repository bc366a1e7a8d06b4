package statements

import (
	"context"
	"reflect"
	"time"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

type Draft struct {
	ID      int64 `bun:",pk"`
	Text    string
	Created time.Time `sesame:"created"`
	Updated time.Time `sesame:"updated"`
}

// compiledWrite is a statement that is sent only inside a transaction, which cannot begin without a server.
type compiledWrite struct {
	engine *engine.Engine
	model  reflect.Type
	where  *tree.Node
	change func(*model.Model) compile.Change
}

func (w compiledWrite) ToSQL(ctx context.Context) (string, []any, error) {
	m, err := w.engine.Model(w.model)
	if err != nil {
		return "", nil, err
	}
	q := tree.New()
	q.Model, q.Where = w.model, w.where
	st, err := compile.Write(&compile.Env{Context: ctx, Schema: w.engine}, &q, m, w.change(m))
	return st.SQL, st.Args, err
}

func (r *recorder) relationWrites() {
	r.sent("an update with a stamp", fluent.Update(r.ctx, r.plain, &Draft{ID: 1}))

	e, id := (*engine.Engine)(r.plain), tree.Column("ID")
	byID := &tree.Node{Op: tree.InKeys, Args: []*tree.Node{id}, Value: []any{int64(1), int64(2)}}
	r.read("an update of rows to values of their own", compiledWrite{e, reflect.TypeFor[Book](), byID, func(m *model.Model) compile.Change {
		row := func(key int64, title string, rating any) compile.RowValues {
			values := []model.ColumnValue{{Column: m.Column("Title"), Value: title}, {Column: m.Column("Rating"), Value: rating}}
			return compile.RowValues{Is: tree.WithValue(tree.Eq, id, key), Values: values}
		}
		return compile.Change{
			Values: []model.ColumnValue{{Column: m.Column("AuthorID"), Value: 7}},
			Rows:   []compile.RowValues{row(1, "a", 4.25), row(2, "b", nil)},
		}
	}})
	byPair := &tree.Node{Op: tree.InKeys, Args: []*tree.Node{tree.Column("BookID"), tree.Column("TagID")}, Value: []any{int64(1), int64(2), int64(1), int64(3)}}
	r.read("a delete by composite keys", compiledWrite{e, reflect.TypeFor[BookTag](), byPair, func(*model.Model) compile.Change {
		return compile.Change{Delete: true}
	}})
}
