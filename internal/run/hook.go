package run

import (
	"fmt"
	"reflect"
	"strings"

	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/mem"
)

// operation is what a write does to a row.
type operation uint8

const (
	inserting operation = iota
	updating
	deleting
)

// runHook calls bun's BeforeAppendModel, with the kind of query that bun would pass.
func (w *writer) runHook(row mem.Ptr, op operation) error {
	hook, ok := w.pointerTo(row).(bun.BeforeAppendModelHook)
	if !ok {
		return nil
	}
	if w.hookDB == nil {
		w.hookDB = w.engine.Bun(w.env.Context)
	}
	var query, untouched bun.Query
	switch op {
	case inserting:
		query, untouched = withCopy(w.hookDB.NewInsert().Model(hook))
	case updating:
		query, untouched = withCopy(w.hookDB.NewUpdate().Model(hook))
	case deleting:
		query, untouched = withCopy(w.hookDB.NewDelete().Model(hook))
	}
	if err := hook.BeforeAppendModel(w.env.Context, query); err != nil {
		return err
	}
	if reflect.DeepEqual(query, untouched) {
		return nil
	}
	return w.answerChangedQuery(query, op)
}

func withCopy[Q any](query *Q) (same, shallowCopy *Q) { return query, new(*query) }

// answerChangedQuery is for a hook that has added to its query, which is never sent. A condition guards rows,
// so going on without it is refused. Anything else only goes missing.
func (w *writer) answerChangedQuery(query bun.Query, op operation) error {
	if op != inserting && w.hasCondition(query) {
		return fault.Invalid("BeforeAppendModel of %s adds a condition to bun's query, which Sesame does not send; "+
			"put the condition on the chain or in session.Filter", w.model.Name)
	}
	w.engine.WarnOnce(fmt.Sprintf("sesame: BeforeAppendModel of %s changes bun's %s query, which Sesame does not send; "+
		"have it change the model's fields", w.model.Name, query.Operation()))
	return nil
}

// hasCondition goes by bun's refusal to write an UPDATE or a DELETE without one. Any other outcome counts as a condition.
func (w *writer) hasCondition(query bun.Query) bool {
	_, err := query.AppendQuery(w.engine.DB().QueryGen(), nil)
	return err == nil || !strings.Contains(err.Error(), "require at least one Where")
}
