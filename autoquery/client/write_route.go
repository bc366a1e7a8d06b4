package client

import (
	"context"
	"fmt"
	"net/url"
	"reflect"
	"slices"
	"sync"

	"github.com/sesame-orm/sesame/internal/names"
)

// writeCall returns where a write goes. Without a key it also takes a batch.
func (a address) writeCall(ctx context.Context, action Action, key []string, body object) (call, error) {
	if err := a.check(); err != nil {
		return call{}, err
	}
	r := call{method: methods[action], path: a.route}
	path, routable := a.itemPath(key)
	if routable && len(key) > 0 {
		r.path = path
		return r, nil
	}
	// A PUT to the route is an update or a save, whichever the endpoint allows, so only the API's list can tell.
	if routable && action != Update && action != Save {
		return r, nil
	}
	d, err := a.describe(ctx, action)
	if err == nil && len(key) > 0 {
		err = d.checkKey(key)
	}
	if err != nil {
		return call{}, err
	}
	switch write := d.write(action); {
	case a.route != "" && slices.Contains(write.Routes, d.Route):
	case len(d.variables) > 0:
		return call{}, fmt.Errorf("client: an update at %s needs its key after its fields, one row at a time", a.route)
	default:
		r.path = namedPath(write.Name)
	}
	r.query = url.Values{}
	for i, text := range key {
		if !body.has(d.Keys[i], text) {
			r.query.Set(d.Keys[i], text)
		}
	}
	return r, nil
}

// unwritable returns the omitter that lets a caller write back a row of that type just as it was read. It leaves out each field
// that the endpoint shows but the action does not take, and each zero field that a variable of the route fills.
// It asks the API for its list only when it is first given a field of such a row.
func (a address) unwritable(ctx context.Context, action Action, row reflect.Type) omitter {
	lookUp := sync.OnceValues(func() (readOnly, inRoute map[string]bool) {
		d, err := a.describe(ctx, action)
		if err != nil {
			return nil, nil // the write itself gets the server's own answer
		}
		inRoute = map[string]bool{}
		for _, variable := range d.Variables {
			inRoute[names.Fold(variable.Column)] = a.route != "" && variable.Operator == "eq"
		}
		return d.readOnly(action), inRoute
	})
	if row.Kind() == reflect.Pointer {
		row = row.Elem()
	}
	return func(owner reflect.Type, name string, zero bool) bool {
		if owner != row {
			return false
		}
		readOnly, inRoute := lookUp()
		return readOnly[names.Fold(name)] || zero && inRoute[names.Fold(name)]
	}
}

// readOnly returns folded names. A key is never among them: the server says so if it cannot take one.
func (d described) readOnly(action Action) map[string]bool {
	found := map[string]bool{}
	for _, c := range d.Columns {
		found[outerName(c.Name, c.Path)] = !slices.Contains(d.Keys, c.Name)
	}
	for _, c := range d.Counts {
		found[names.Fold(c.Name)] = true
	}
	for _, r := range d.Relations {
		found[names.Fold(r.Name)] = true
	}
	if action == Delete && len(d.Keys) == 0 {
		return nil // the fields are filters then
	}
	for _, f := range d.write(action).Fields {
		delete(found, outerName(f.Name, f.Path))
	}
	for _, r := range d.write(action).Relations {
		delete(found, names.Fold(r.Name))
	}
	return found
}

// outerName returns a field's own name in a body, or that of the object it is nested in, folded.
func outerName(name string, path []string) string {
	if len(path) > 0 {
		name = path[0]
	}
	return names.Fold(name)
}
