package autoquery

import (
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/plan"
	"github.com/sesame-orm/sesame/autoquery/internal/render"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
)

// serveWrite takes a write through the stages: view, parse, plan, run and render.
func (x *exchange) serveWrite() error {
	e := x.endpoint
	root, err := x.admit()
	if err != nil {
		return err
	}
	refusals := e.refusalsOfSave(&x.Request)
	request, err := x.parseWrite()
	if err != nil {
		return err
	}
	if err := x.memory.Charge(request.Body.DecodedSize(request.Query, x.Action == Delete)); err != nil {
		return err
	}
	request.ChoosesKeys = request.Body.Import != nil && x.Action == Create && x.mayChooseKeys()
	if len(root.View.WritableRelations) > 0 {
		x.related = map[*view.Relation]*relatedEndpoint{}
		request.MayWrite = x.mayWrite
	}
	write, err := plan.NewWrite(root, &e.plan, view.Action(x.Action), request, x.validateArgs)
	if err != nil {
		return err
	}
	w, err := e.newWriter(&x.Request, write, x.memory)
	if err != nil {
		return err
	}
	w.related = x.related
	w.refusals = refusals
	result, err := w.run()
	if err != nil {
		return err
	}
	x.sendWritten(write, request.Variables, result)
	return nil
}

// mayChooseKeys reports whether the caller could give a new row its generated key by a save.
func (x *exchange) mayChooseKeys() bool {
	e := x.endpoint
	return !e.view.Strict && slices.Contains(e.actions(), Save) && x.caller.may(e, Save)
}

func (x *exchange) validateArgs(args any) error { return validate(x.Context(), args) }

func (x *exchange) sendWritten(write *plan.Write, variables []parse.Pair, result written) {
	status, created := http.StatusOK, result.last.Created
	if created && (!write.Batch || write.Action == view.Create) { // a batch of saves may have updated rows too
		status = http.StatusCreated
	}
	if created && !write.Batch && x.endpoint.keyed && result.last.Key != nil {
		if location := x.endpoint.location(write.Root, variables, result.last.Key); location != "" {
			render.SetLocation(x.w, x.match.Base+location)
		}
	}
	render.Send(x.w, x.HTTP, status, render.JSON, result.json...)
}

// location returns where a row can be read: at the item route if it can, and otherwise by a query for its key.
// It returns "" if there is no such place.
func (e *endpoint) location(root view.Scope, variables []parse.Pair, key []any) string {
	encoder := e.encoder(nil, false)
	var query []parse.Pair
	for i, f := range root.View.Keys {
		query = append(query, parse.Pair{Name: root.ArgumentFor(view.FieldPath{Field: f}, Eq), Value: encoder.Text(key[i])})
	}
	var values []string
	for _, pair := range slices.Concat(variables, query) {
		values = append(values, pair.Value)
	}
	hasAllVariables := len(variables) == len(e.spec.Variables) // a named route has none
	switch {
	case e.itemRoute != "" && hasAllVariables && !slices.ContainsFunc(values, isLostInPath):
		return e.api.routes.Path(e.itemRoute, values)
	case !e.isRouteOnly():
		return "/api/" + url.PathEscape(e.name) + "?" + parse.Join(query)
	case slices.ContainsFunc(values[:len(variables)], isLostInPath):
		return ""
	}
	return e.api.routes.Path(e.pattern, values) + "?" + parse.Join(query)
}

// isLostInPath reports whether a value is empty or all dots, which clients and servers clean out of a path.
func isLostInPath(value string) bool { return strings.Trim(value, ".") == "" }
