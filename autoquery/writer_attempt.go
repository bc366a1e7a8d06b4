package autoquery

import (
	"context"
	"fmt"
	"net/http"

	"github.com/sesame-orm/sesame/autoquery/internal/plan"
	"github.com/sesame-orm/sesame/autoquery/internal/render"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/internal/budget"
	"github.com/sesame-orm/sesame/internal/model"
)

// attempt is one try at a write's transaction. It encodes each outcome inside that, so that a row which cannot be encoded
// is not committed either.
type attempt struct {
	*writer
	encoder render.Encoder
	json    []byte
	done    int // how many changes have been applied
	last    render.Outcome
	// drawn holds the keys that the database has given to the rows of an import that saves.
	drawn map[string]bool
}

var errKeyJustDrawn = refusal(http.StatusConflict, "DuplicateKey", "an earlier line without a key was given this one; put the lines that have keys first")

// applyOnce keeps a later line of an import from overwriting the row that an earlier one has created.
func (a *attempt) applyOnce(ctx context.Context, c *change) (render.Outcome, error) {
	if !a.plan.IsImport() || a.plan.Action != view.Save {
		return a.apply(ctx, c)
	}
	hasKey := len(c.Key) > 0
	if hasKey && a.drawn[fmt.Sprint(c.Key)] {
		return render.Outcome{}, errKeyJustDrawn
	}
	outcome, err := a.apply(ctx, c)
	if !hasKey {
		a.drawn[fmt.Sprint(outcome.Key)] = true
	}
	return outcome, err
}

func (w *writer) applyAll(ctx context.Context) (written, error) {
	w.response.RefundAll() // of an earlier attempt
	a := &attempt{writer: w, encoder: w.endpoint.encoder(w.response, w.plan.DropZeros), drawn: map[string]bool{}}
	a.encoder.Begin()
	if w.plan.Batch {
		a.json = append(a.json, '[')
	}
	if err := a.applyChanges(ctx); err != nil {
		return written{}, err
	}
	if w.plan.Batch {
		a.json = append(a.json, ']')
	}
	content := a.encoder.End(a.json)
	return written{json: content, last: a.last}, a.encoder.Err
}

func (a *attempt) applyChanges(ctx context.Context) error {
	inTransaction := a.request.HTTP.WithContext(ctx) // so that a hook's own queries join it
	ctx = budget.Keep(ctx, a.rows)
	inGroups, err := a.insertsInGroups(ctx)
	if err != nil {
		return err
	}
	mostBytes := min(groupBytes, a.endpoint.limits().MemoryBytes/16)
	var waiting group
	for planned, err := range a.plan.All() {
		if err != nil {
			return a.plan.ItemError(a.done+len(waiting.changes), planned, err)
		}
		c := a.newChange(planned, inTransaction)
		var values []model.ColumnValue
		if inGroups {
			values = a.newValues(c)
		}
		if !waiting.takes(c, values, mostBytes) {
			if err := a.applyGroup(ctx, &waiting); err != nil {
				return err
			}
			waiting = group{}
		}
		waiting.add(c, values)
	}
	return a.applyGroup(ctx, &waiting)
}

func (a *attempt) applyGroup(ctx context.Context, g *group) error {
	a.rows.RefundAll()
	inserted, err := a.insertGroup(ctx, g)
	if err != nil {
		return err
	}
	for i, c := range g.changes {
		var outcome render.Outcome
		if inserted != nil {
			outcome = inserted[i]
		} else {
			a.rows.RefundAll()
			outcome, err = a.applyOnce(ctx, c)
		}
		if err == nil {
			err = a.add(outcome)
		}
		if err != nil {
			return a.plan.ItemError(a.done, c.Change, withContextCause(ctx, a.withFields(err)))
		}
		a.done++
	}
	return nil
}

// add puts an outcome in the response.
func (a *attempt) add(o render.Outcome) error {
	if a.done > 0 {
		a.json = append(a.json, ',')
	}
	if a.plan.IsImport() { // the response must stay small for any number of rows
		o.Shape = nil
	}
	a.json = a.encoder.Outcome(a.json, a.keys, o)
	a.last = o
	return a.encoder.Err
}

func keyFields(write *plan.Write) (keys []render.KeyField) {
	for _, f := range write.Root.View.Keys {
		keys = append(keys, render.KeyField{Name: f.Name, Field: f.Out})
	}
	return keys
}
