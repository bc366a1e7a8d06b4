package statements

import (
	"fmt"
	"reflect"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/run"
)

func (r *recorder) inserts() {
	books, tags, tasks := fluent.From[Book](r.plain), fluent.From[Tag](r.plain), fluent.From[Task](r.guards)
	r.sent("an insert of a new row", errorOf(fluent.InsertNew(r.ctx, r.plain, &Tag{ID: 1, Name: "x"})))

	byTitle := books.OnConflict(&book.Title)
	add := fluent.SetExpr(&book.Pages, fluent.Num(&book.Pages).AddCol(fluent.Excluded(&book.Pages)))
	r.sent("an upsert by expression", fluent.OnConflictSet(byTitle, add).Upsert(r.ctx, &Book{Title: "x", Pages: 1}))
	live := fluent.OnConflictWhere(tasks.OnConflict(&task.Title), fluent.Col(&task.DeletedAt).IsNull())
	r.sent("an upsert on a partial index", live.Upsert(r.ctx, &Task{Title: "x"}))
	r.upsertByHand(fluent.OnConflictSet(fluent.OnConflictWhere(byTitle, fluent.Col(&book.Pages).Gt(0)), add).WhereOp("Title", "=", "x"))

	r.sent("a copy within a table", errorOf(fluent.InsertFrom(r.ctx, books, books.Select("*", fluent.Value(2).As("author_id")).OrderBy(&book.Title).Take(3))))
	r.sent("a copy of distinct rows", errorOf(fluent.InsertFrom(r.ctx, tags, books.Select(fluent.Col(&book.Title).As("name")).Distinct())))
	r.sent("guards on a copy", errorOf(fluent.InsertFrom(r.ctx, tasks, tasks)))
	authors := fluent.From[Author](r.plain)
	mentors := fluent.Recursive(authors.WhereOp("ID", "=", 1), &author.Mentor)
	r.sent("a copy of a recursion, with keys", errorOf(fluent.InsertFrom(r.ctx, authors, mentors.Select(fluent.Num(&author.ID).Add(100).As("id")))))
}

// upsertByHand records statements that run inside a transaction, which cannot begin without a server.
func (r *recorder) upsertByHand(upsert fluent.Query[Book]) {
	q, env := run.Chain(upsert).Tree(), &compile.Env{Context: r.ctx, Schema: (*engine.Engine)(r.plain)}
	record := func(name string, st compile.Statement, err error) {
		if err != nil {
			r.refused(name, err)
			return
		}
		fmt.Fprintf(&r.text, "-- %s\n%s\n\n", name, st.SQL)
	}
	m, err := env.Schema.Model(reflect.TypeFor[Book]())
	if err != nil {
		r.refused("an upsert by hand", err)
		return
	}
	st, err := compile.InIndex(env, m, q.ConflictWhere, []*model.Column{m.Column("pages")}, []any{int64(1)})
	record("whether a new row is in a partial index", st, err)
	proposal := &compile.Proposal{Values: []any{int64(1), int64(1), "x", int64(1), nil, nil}}
	st, err = compile.Write(env, q, m, compile.Change{Assignments: q.ConflictSet, Proposal: proposal})
	record("the update of an upsert by expression", st, err)
}
