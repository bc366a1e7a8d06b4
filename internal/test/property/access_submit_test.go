package property

import (
	"context"
	"encoding/json"
	"net/http"
	"slices"
	"strconv"

	"github.com/sesame-orm/sesame/autoquery"
)

// submission is a write over HTTP.
type submission struct {
	*visit
	action   autoquery.Action
	items    []record // the fields of the body; several make a batch
	isImport bool
}

var methodOf = map[autoquery.Action]string{
	autoquery.Create: http.MethodPost, autoquery.Update: http.MethodPut, autoquery.Patch: http.MethodPatch,
	autoquery.Delete: http.MethodDelete, autoquery.Save: http.MethodPut,
}

func (e *endpoint) offers(action autoquery.Action) bool {
	needsKey := action != autoquery.Create && action != autoquery.Delete
	return slices.Contains(e.actions, action) && (e.table.keys != nil || !needsKey)
}

func (st *stage) httpWrite(d dice) deed {
	w := &submission{visit: st.visit(d), action: pick(d, writeActions...)}
	if w.table.keys == nil {
		w.action = pick(d, autoquery.Create, autoquery.Delete)
	}
	if w.action == autoquery.Save && !w.endpoint.offers(autoquery.Save) { // a PUT without a key in its route is then an update
		w.action = autoquery.Update
	}
	kind, body := string(w.action), ""
	hasKeyInRoute := w.action != autoquery.Create && w.action != autoquery.Save && d.oneIn(2)
	if w.action == autoquery.Update && w.endpoint.offers(autoquery.Save) {
		hasKeyInRoute = true
	}
	switch {
	case hasKeyInRoute && w.table.keys != nil:
		row := w.row()
		w.key = row.only(w.table.keys)
		w.items = []record{w.fields(row)}
		if w.action != autoquery.Delete {
			body = asJSON(w.items[0])
		}
	case w.action == autoquery.Delete:
		kind = "delete by filter"
		w.addAnyFilter()
		if id, err := strconv.ParseInt(w.arguments.Get("id"), 10, 64); err == nil { // it is the key, and no filter
			w.items = []record{{"id": id}}
		}
	case d.oneIn(4):
		kind = "batch"
		w.items = []record{w.item(), w.item()}
		body = asJSON(w.items)
		if d.oneIn(2) {
			if file := w.asCSV(); file != "" {
				kind, body = "import", file
			}
		}
	default:
		w.items = []record{w.item()}
		body = asJSON(w.items[0])
	}
	method := methodOf[w.action]
	return w.end(kind, method+" "+w.target()+" "+body, func(ctx context.Context) (got reply) {
		response := w.site.exchange(ctx, &got, method, w.target(), body)
		if got.err == nil {
			got.err = json.Unmarshal(response.Body.Bytes(), &got.value)
		}
		return got
	}, w.predict)
}

// fields picks what a body says of a row, apart from its key. Now and then that is more than a client may write.
func (w *submission) fields(row record) record {
	if w.action == autoquery.Delete {
		return record{}
	}
	e := w.endpoint
	columns := keep(w.table.columns, func(column string) bool {
		switch {
		case w.table.isKey(column):
			return false
		case column == "tenant" && w.stage.guards.hasTenants, column == e.variable:
			return w.oneIn(12)
		case e.declares && !slices.Contains(docFormColumns, column), !e.declares && slices.Contains(e.hidden, column):
			return w.oneIn(12)
		case w.action == autoquery.Patch, slices.Contains(e.concealed, column):
			return w.oneIn(2)
		}
		return !w.oneIn(8)
	})
	return row.only(columns)
}

// item is fields with the key, for a route that has none.
func (w *submission) item() record {
	row := w.row()
	item := w.fields(row)
	switch {
	case w.action == autoquery.Create && w.table.generatesKey():
		return item
	case w.action == autoquery.Create && !w.oneIn(8), w.action == autoquery.Save && w.oneIn(2):
		row = w.withNewKey(w.table, row)
	}
	for _, column := range w.table.keys {
		if row[column] != nil {
			item[column] = row[column]
		}
	}
	return item
}

// predict takes the items of a batch as writes in a row, each of which sees those before it.
func (w *submission) predict(v view) verdict {
	switch {
	case !w.endpoint.offers(w.action):
		return refused(notAllowed, notFound)
	case w.endpoint.barsWriter == v.person:
		return refused(forbidden)
	case w.items == nil:
		return w.deleteMatching(v)
	}
	var all verdict
	var results []any
	for _, item := range w.items {
		w.checkFields(v, item, &all)
	}
	for _, item := range w.items {
		one := inStatuses(w.apply(v, item))
		all.refusals = append(all.refusals, one.refusals...)
		all.doubts = append(all.doubts, one.doubts...)
		all.meetsConstraint = all.meetsConstraint || one.meetsConstraint
		if outcome, isRecord := one.value.(record); isRecord && w.isImport {
			one.value = outcome.with(record{"result": nil})
		}
		results = append(results, one.value)
		if len(one.refusals) > 0 {
			break
		}
		v.data = one.after
	}
	all.after = v.data
	all.value = results
	if len(w.items) == 1 {
		all.value = results[0]
	}
	return all
}
