package openapi

import (
	"net/http"
	"slices"

	"github.com/sesame-orm/sesame/autoquery/internal/apidesc"
)

var summaries = map[string]string{
	"create": "Create a row of ", "update": "Replace a row of ", "patch": "Change fields of a row of ",
	"delete": "Delete a row of ", "save": "Replace or create a row of ",
}

// addWrites lists each write once for one row, and once for a batch. The server also takes it at other routes.
func (b *builder) addWrites(e *apidesc.Endpoint) {
	if len(e.Writes) == 0 {
		return
	}
	written := b.define(b.rows[e.Name].name+"Written", writtenSchema(e, b.rows[e.Name]))
	for _, w := range e.Writes {
		one := func(id string) *operation {
			return &operation{ID: id, Summary: summaries[w.Action] + e.Title, Responses: writeResponses(w.Action, written)}
		}
		atItem := e.ItemRoute != "" && slices.Contains(w.Routes, e.ItemRoute)
		hasBatch := len(e.Variables) == 0 // a batch goes to the named route, which has no place for variables
		keyInBody := !atItem && w.Action != "delete"
		var whole *schema // the fields with the key among them
		if hasBatch || keyInBody {
			whole = b.define(w.Name, bodySchema(w, true))
		}
		op := one(w.Name)
		switch {
		case atItem && w.Action == "delete":
			for _, f := range w.Fields {
				if f.Version {
					op.Parameters = append(op.Parameters, inQuery(f.Name, versionNote, argumentSchema(f.Value)))
				}
			}
			b.add(e, w.Method, e.ItemRoute, variablesOf(e), op)
		case atItem:
			op.Body = bodyOf(b.define(w.Name+"Fields", bodySchema(w, false)))
			b.add(e, w.Method, e.ItemRoute, variablesOf(e), op)
		case e.Route == "":
			op.Body = bodyOf(whole)
			b.add(e, http.MethodPost, namedRoute(w.Name), nil, op)
		case w.Action != "delete":
			op.Body = bodyOf(whole)
			addImports(op, w)
			b.add(e, w.Method, e.Route, variablesOf(e), op)
		}
		if w.Action == "delete" && e.Route != "" {
			op := one(w.Name + "Where")
			op.Summary = "Delete the matching rows of " + e.Title
			op.Description = "It needs a filter, and takes no empty one."
			op.Parameters = slices.Concat(conditions(e), prefixed(e))
			b.add(e, w.Method, e.Route, variablesOf(e), op)
		}
		if hasBatch {
			b.addBatch(e, w, whole, written)
		}
	}
}

func (b *builder) addBatch(e *apidesc.Endpoint, w apidesc.Write, item, written *schema) {
	op := &operation{
		ID: w.Name + "Batch", Summary: summaries[w.Action] + e.Title + " for each item", Description: "All are written in one transaction, or none is.",
		Body: bodyOf(&schema{Type: "array", Items: item, MaxItems: e.Limits.BatchItems}), Responses: writeResponses("", arrayOf(written)),
	}
	addImports(op, w)
	if w.Action == "create" { // an empty batch is a 200
		op.Responses["201"] = response{Description: "The rows were created.", Content: jsonOf(arrayOf(written))}
	}
	if !e.RouteOnly { // otherwise a batch goes to the route itself
		b.add(e, http.MethodPost, namedRoute(w.Name)+"[]", nil, op)
	}
}

func bodyOf(s *schema) *requestBody { return &requestBody{Required: true, Content: jsonOf(s)} }

const versionNote = "The version that was read. A stale one is a 409."

func bodySchema(w apidesc.Write, withKey bool) *schema {
	s := &schema{Type: "object"}
	for _, f := range w.Fields {
		value := *valueSchema(f.Value)
		if f.Version {
			value.Description = versionNote
		}
		if withKey || !f.Key {
			s.put(f.Name, f.Path, &value, f.Required)
		}
	}
	for _, r := range w.Relations {
		s.put(r.Name, nil, relationSchema(r), false)
	}
	switch w.Action {
	case "patch":
		s.put("reset", nil, &schema{Type: "array", Items: text, Description: "Fields to clear."}, false)
	case "delete":
		s.Description = "A key, or the filters of the query."
		s.Additional = anything
	}
	return s
}

func writtenSchema(e *apidesc.Endpoint, r *row) *schema {
	keySchema := func(name string, nullable bool) *schema {
		c := columnNamed(e, name)
		if c == nil {
			return anything
		}
		value := c.Value
		value.Nullable = value.Nullable || nullable
		return valueSchema(value)
	}
	id := anything
	if len(e.Keys) == 1 {
		id = keySchema(e.Keys[0], true)
	} else if len(e.Keys) > 1 {
		id = &schema{Type: "object", Nullable: true}
		for _, key := range e.Keys {
			id.put(key, nil, keySchema(key, false), true)
		}
	}
	return &schema{
		Type: "object", Description: "A delete with filters has only a count.", Required: []string{"id", "result", "count"},
		Properties: properties{{"id", id}, {"result", orNull(r.ref)}, {"count", count}},
	}
}

var locationHeader = map[string]parameter{"Location": {Description: "The new row's URL.", Schema: text}}

func writeResponses(action string, body *schema) map[string]response {
	all := map[string]response{"400": failure("BadRequest"), "409": failure("Conflict"), "default": failure("Error")}
	if action != "create" {
		all["200"] = response{Description: "The write was made.", Content: jsonOf(body)}
		all["404"] = failure("NotFound")
	}
	if action == "create" || action == "save" {
		all["201"] = response{Description: "The row was created.", Headers: locationHeader, Content: jsonOf(body)}
	}
	return all
}
