package autoquery

import (
	"errors"
	"fmt"
	"net/http"
	"slices"

	"github.com/sesame-orm/sesame/autoquery/internal/apidesc"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/internal/model"
)

// WritableRelations lets a create, an update, a patch or a save give the rows of has-many and many-to-many relations, as in
// "tags":[{"id":3}]. A list is the new set of links. A relation that is left out, or null, keeps its links.
//
// The related table needs an endpoint with no variables in its route, whose authorizers, hooks and validation apply to each row.
// An item with a key links that row, and patches it if the item has other values too. An item without a key is created.
// No row is ever deleted.
func WritableRelations(relations ...string) Option {
	return setting(func(c *config) {
		for _, name := range relations {
			c.view.WritableRelations = append(c.view.WritableRelations, c.optionName(name))
		}
	})
}

// relatedEndpoint is the endpoint through which one caller writes a relation's rows.
type relatedEndpoint struct {
	*endpoint
	root view.Scope
	link *model.Link
	// request lacks the route variables that mean nothing here.
	request *http.Request
	// refusals has the reason for each of Create and Patch that the caller may not use.
	refusals map[Action]error
}

// endpointsToWrite returns the endpoints that can stand guard over a relation's rows in another's transaction.
func (s *snapshot) endpointsToWrite(from *endpoint, link *model.Link) []*endpoint {
	return slices.DeleteFunc(s.endpointsOf(view.Target{From: &from.spec, Model: link.Target}), func(e *endpoint) bool {
		sharesSession := e == from || e.spec.Engine == from.spec.Engine && !e.picksOwnSession
		guardsByItself := len(e.spec.Variables) == 0 && e.handler == nil && !e.inOtherRouter
		return !sharesSession || !guardsByItself || !e.keyed
	})
}

// relatedEndpointOf returns the first such endpoint that admits the caller, or nil. It prefers one that the caller may write to.
func (c *caller) relatedEndpointOf(from *endpoint, r *view.Relation) (best *relatedEndpoint) {
	link, _ := r.Source.Link() // the view has checked it
	for _, e := range c.snapshot.endpointsToWrite(from, link) {
		if !c.mayQuery(e) {
			continue
		}
		root, err := c.rootOf(e)
		if err != nil || !c.mayJoin(root) || root.View.Keys == nil {
			continue
		}
		related := &relatedEndpoint{endpoint: e, root: root, link: link, request: c.withVariablesOf(e), refusals: map[Action]error{}}
		for _, action := range []Action{Create, Patch} {
			if err := c.refusalOf(e, action); err != nil {
				related.refusals[action] = err
			}
		}
		if best == nil || len(related.refusals) < len(best.refusals) {
			best = related
		}
	}
	return best
}

func (c *caller) refusalOf(e *endpoint, action Action) error {
	if !slices.Contains(e.actions(), action) {
		return refusal(http.StatusForbidden, "", "that takes a %s of the related row, which its endpoint does not allow", action)
	}
	return e.authorize(c.requestTo(e, action))
}

// mayWrite reports whether the caller has a related endpoint for a writable relation, and keeps that for the writer.
func (x *exchange) mayWrite(r *view.Relation) bool {
	related, asked := x.related[r]
	if !asked {
		related = x.caller.relatedEndpointOf(x.endpoint, r)
		x.related[r] = related
	}
	return related != nil
}

func (in *inspection) inspectWritableRelations(e *endpoint) {
	if len(e.view.WritableRelations) == 0 {
		return
	}
	for _, r := range in.root(e).View.WritableRelations {
		link, _ := r.Source.Link() // the view has checked it
		if len(in.snapshot.endpointsToWrite(e, link)) == 0 {
			in.traps.add("%s cannot write its relation %s; expose %s in the same session, with its key, no route variables and no Handler",
				e.title(), r.Name, link.Target.Name)
		}
	}
}

// describeWritable describes the relations that the caller may give in a write.
func (d *describer) describeWritable(e *endpoint, root view.Scope) (all []apidesc.WritableRelation) {
	for _, r := range root.View.WritableRelations {
		related := d.caller.relatedEndpointOf(e, r)
		if related == nil || d.caller.policyRefuses(e, related.link.Target, Query) {
			continue
		}
		var fields []apidesc.Field
		columns := related.root.DescribeColumns()
		for _, c := range columns {
			if slices.Contains(view.NamesOf(related.root.View.Keys), c.Name) {
				fields = append(fields, apidesc.Field{Name: c.Name, Path: c.Path, Value: c.Value, Key: true})
			}
		}
		for _, action := range []Action{Patch, Create} {
			if related.refusals[action] == nil && !d.caller.policyRefuses(e, related.link.Target, action) {
				fields = withOptional(fields, related.root.DescribeForm(view.Action(action), columns))
			}
		}
		all = append(all, apidesc.WritableRelation{Name: r.Name, Fields: fields})
	}
	return all
}

// withOptional appends the fields that are new. None is required, since a key alone is enough.
func withOptional(fields, more []apidesc.Field) []apidesc.Field {
	for _, f := range more {
		if !slices.ContainsFunc(fields, func(known apidesc.Field) bool { return known.Name == f.Name }) {
			f.Required = false
			fields = append(fields, f)
		}
	}
	return fields
}

// relatedError is a fault in a relation's list, or in one item of it.
type relatedError struct {
	path  string // tags or tags[0]
	cause error
}

func (e *relatedError) Error() string { return e.path + ": " + e.cause.Error() }
func (e *relatedError) Unwrap() error { return e.cause }

// withRelatedPath says in an answer which related row it is about, if any.
func withRelatedPath(err error, told *Error) *Error {
	about, ok := errors.AsType[*relatedError](err)
	if !ok || told.Status >= http.StatusInternalServerError {
		return told
	}
	placed := &Error{Status: told.Status, Code: told.Code, Message: fmt.Sprintf("%s: %v", about.path, told)}
	for _, f := range told.Fields {
		f.Field = about.path + "." + f.Field
		placed.Fields = append(placed.Fields, f)
	}
	if placed.Fields == nil {
		placed.Fields = []FieldError{{Code: codeOf(told), Field: about.path, Message: told.Error()}}
	}
	return placed
}
