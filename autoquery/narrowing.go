package autoquery

import (
	"context"
	"reflect"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/run"
	"github.com/sesame-orm/sesame/internal/tree"
)

// This file tells whether an endpoint may show less of its table than a relation to that table would.

// mayNarrowRows decides whether a catalog's foreign key opens itself.
func (e *endpoint) mayNarrowRows() bool {
	hasHook := slices.ContainsFunc(e.hooks, func(h hook) bool { return h.model == nil })
	return hasHook || e.handler != nil || len(e.spec.Tables) > 1
}

// narrowing says why the endpoint may keep rows from a caller whom it admits, or returns "".
func (e *endpoint) narrowing() string {
	switch {
	case slices.ContainsFunc(e.hooks, e.readsThrough):
		return "has a Hook"
	case e.handler != nil:
		return "has a Handler"
	case slices.ContainsFunc(e.spec.Joins, func(j view.Join) bool { return !j.Left }):
		return "has a Join"
	}
	return ""
}

// readsThrough reports whether a hook gets the endpoint's reads.
func (e *endpoint) readsThrough(h hook) bool {
	if h.args == nil {
		return e.takes(h)
	}
	return e.view.Request != nil && reflect.PointerTo(e.view.Request).AssignableTo(h.args)
}

// showsLessThan says how the endpoint may show less than a way to its table does, or returns "".
func (e *endpoint) showsLessThan(t view.Target) string {
	if why := e.narrowing(); why != "" {
		return why
	}
	if e.spec.Engine != t.From.Engine || e.picksOwnSession {
		return "has a session of its own"
	}
	beyond, err := t.ColumnsBeyond(&e.spec)
	switch {
	case err != nil:
		return "is broken: " + err.Error()
	case len(beyond) > 0:
		return "does not show " + strings.Join(beyond, ", ")
	}
	return ""
}

func (e *endpoint) hasTenant() bool {
	rules, err := e.spec.Engine.Rules(e.spec.Model)
	return err == nil && rules.HasTenant()
}

// readings returns what an expression in the endpoint's query reads.
func (e *endpoint) readings(expression *tree.Node) ([]compile.Reading, error) {
	r, err := run.Chain(withoutFilters(e.base(e.session), e.session)).Start(context.Background())
	if err != nil {
		return nil, err
	}
	defer r.End()
	return r.Readings(e.spec.Model, expression)
}
