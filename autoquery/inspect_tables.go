package autoquery

import (
	"reflect"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/internal/compile/rules"
	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/model"
)

// This file has the part of API.Check that concerns tables: does each way to one keep the guards of the others?

// findStructs collects the models of the endpoints, the hooks and the sessions' options, and all that those relate to.
func (in *inspection) findStructs() {
	seen := map[*model.Model]bool{}
	var visit func(m *model.Model)
	visit = func(m *model.Model) {
		if m == nil || seen[m] || !m.IsStruct() {
			return
		}
		seen[m] = true
		in.structs = append(in.structs, m)
		for _, relation := range m.Relations {
			if link, err := relation.Link(); err == nil {
				visit(link.Target)
				visit(link.Junction)
			}
		}
	}
	for _, e := range in.snapshot.endpoints {
		for _, t := range e.spec.Tables {
			visit(t.Model)
		}
		for _, t := range slices.Concat(e.spec.Engine.NamedModels(), hookedTypes(e.hooks)) {
			m, _ := e.spec.Engine.Model(t) // one that does not load describes no table
			visit(m)
		}
	}
}

func hookedTypes(hooks []hook) (types []reflect.Type) {
	for _, h := range hooks {
		if h.model != nil {
			types = append(types, h.model)
		}
	}
	return types
}

// inspectTables looks at the endpoint's own table, and at each that it gets at.
func (in *inspection) inspectTables(e *endpoint) {
	spec := &e.spec
	own := func() []*view.Field {
		return slices.DeleteFunc(slices.Clone(in.root(e).View.Fields), func(f *view.Field) bool { return f.Table != spec.Tables[0] })
	}
	in.inspectTenant(e.title()+" serves", spec.Engine, spec.Model)
	in.inspectTags(e.title(), spec.Engine, spec.Model, own)
	in.inspectHooks(e)
	if len(spec.Open) == 0 && len(spec.Joins) == 0 && !spec.Reshapes() && !spec.NamesColumns() {
		return // building a view for each of many tables is slow
	}
	for _, way := range in.root(e).Ways() {
		where := string(way.Kind) + " " + way.Name + " of " + e.title()
		if !way.IsJunction {
			in.inspectTenant(where+" leads to", spec.Engine, way.Model)
		}
		in.inspectTags(where, spec.Engine, way.Model, func() []*view.Field { return way.Fields })
		in.inspectWay(where, e, way)
	}
}

func (in *inspection) inspectTenant(where string, e *engine.Engine, m *model.Model) {
	if !e.RuleSet().HasTenant() {
		return
	}
	tableRules, err := e.CompleteRules(in.ctx, m)
	in.fail(err)
	if err == nil && !tableRules.HasTenant() && !tableRules.HasPolicy() && !isShared(e.RuleSet(), m) {
		in.traps.add("%s the table %s, which has no tenant column, so every tenant may get all of its rows; "+
			"give it a session.Policy, or say session.Shared if that is meant", where, m.Table)
	}
}

func isShared(set *rules.Set, m *model.Model) bool {
	return slices.ContainsFunc(set.Shared, func(t reflect.Type) bool {
		shared, err := set.Registry.Of(t)
		return err == nil && shared.SameTable(m)
	})
}

// inspectTags finds the tags of other structs for a table that the model m lacks.
func (in *inspection) inspectTags(where string, e *engine.Engine, m *model.Model, offered func() []*view.Field) {
	for _, other := range in.structs {
		if other.Type == m.Type || !other.SameTable(m) {
			continue
		}
		tableRules, err := e.Rules(m)
		in.fail(err)
		if err == nil && other.SoftDelete != nil && tableRules.SoftDelete == nil {
			in.traps.add("%s shows the rows that %s has soft-deleted; give the session softdelete.Timestamp for %s, "+
				"which holds for the whole table", where, other.Name, other.SoftDelete)
		}
		for _, missed := range view.HiddenOnlyIn(other, in.api.view.Rules, offered) {
			in.traps.add("%s shows %s, which the API hides only under the name that %s has for it; call it %q",
				where, missed.Name, other.Name, m.Table+"."+missed.Name)
		}
		for _, secret := range view.ColumnsNotInJSON(other) {
			if slices.ContainsFunc(offered(), func(f *view.Field) bool { return f.Column != nil && f.Column.SameName(secret) }) {
				in.traps.add(`%s shows %s, which %s tags json:"-"; add Hide(%q)`, where, secret.Name, other.Name, m.Table+"."+secret.Name)
			}
		}
	}
}

// inspectHooks finds a Hook for another struct of the endpoint's table.
func (in *inspection) inspectHooks(e *endpoint) {
	m := e.spec.Model
	missed := in.hookedStruct(in.api.hooks, e.spec.Engine, m)
	if slices.Contains(hookedTypes(in.api.hooks), m.Type) {
		missed = nil
	}
	hasOwnHook := slices.ContainsFunc(e.hooks[len(in.api.hooks):], e.readsThrough)
	for _, other := range in.snapshot.byTable[strings.ToLower(m.Table)] {
		isOtherStruct := other.spec.Model.Type != m.Type && other.spec.Model.SameTable(m) && other.spec.Engine == e.spec.Engine
		if isOtherStruct && !hasOwnHook && slices.ContainsFunc(other.hooks[len(in.api.hooks):], other.readsThrough) {
			missed = other.spec.Model
		}
	}
	if missed != nil {
		in.traps.add("%s serves the table %s without the Hook of %s; put the hook's condition in session.Policy, "+
			"which holds for the whole table", e.title(), m.Table, missed.Name)
	}
}

// hookedStruct returns a struct for m's table that one of the hooks is for, or nil.
func (*inspection) hookedStruct(hooks []hook, e *engine.Engine, m *model.Model) *model.Model {
	for _, t := range hookedTypes(hooks) {
		if hooked, err := e.Model(t); err == nil && hooked.SameTable(m) {
			return hooked
		}
	}
	return nil
}

// inspectWay finds a way that shows more of a table than any of that table's own endpoints.
func (in *inspection) inspectWay(where string, from *endpoint, way view.Way) {
	const cure = "; guard the table with session.Policy and Hide, which hold on every path"
	strict, endpoints := in.api.view.Strict, in.snapshot.endpointsOf(way.Target)
	if len(endpoints) == 0 {
		if hooked := in.hookedStruct(in.api.hooks, from.spec.Engine, way.Model); hooked != nil {
			in.traps.add("%s passes the Hook of %s"+cure, where, hooked.Name)
		}
		return
	}
	showsAsMuch := func(e *endpoint) bool { return e.showsLessThan(way.Target) == "" }
	isClosedInstead := strict && way.Kind == view.ByStar
	if !isClosedInstead && !slices.ContainsFunc(endpoints, showsAsMuch) {
		trap := "%s shows more than %s, which %s" + cure
		if way.Kind == view.ByJoin || way.Kind == view.ByComputed {
			trap += ", and leave out of the result what it should not show"
		}
		in.traps.add(trap, where, endpoints[0].title(), endpoints[0].showsLessThan(way.Target))
		return
	}
	if strict || in.hasOwnAuthorizer(from) {
		return
	}
	// Without Strict, a relation is open to whomever any of the endpoints admits, and a join or a path to everyone.
	isForFew := func(e *endpoint) bool { return !showsAsMuch(e) || in.hasOwnAuthorizer(e) }
	admitsAll := func(e *endpoint) bool { return !in.hasOwnAuthorizer(e) }
	isOpenToAll := way.Kind != view.ByRelation && way.Kind != view.ByStar || slices.ContainsFunc(endpoints, admitsAll)
	if isOpenToAll && !slices.ContainsFunc(endpoints, func(e *endpoint) bool { return !isForFew(e) }) {
		in.traps.add("%s shows everyone what the endpoints of %s keep for some"+cure+", or give New the option Strict", where, way.Model.Table)
	}
}
