package property

import (
	"slices"
	"strings"
)

// view is the model of what one caller may name at one endpoint.
type view struct {
	sight
	site     *site
	endpoint *endpoint
}

func (s *site) endpointsOf(table *entity) []*endpoint {
	return keep(s.endpoints, func(e *endpoint) bool { return e.table == table })
}

func (e *endpoint) admits(me caller) bool { return e.bars != me.person }

func (e *endpoint) showsAllRows() bool { return e.hook == nil && e.variable == "" }

func (e *endpoint) conceals(me caller, column string) bool {
	return me.person != e.confidant && slices.Contains(e.concealed, column)
}

func (e *endpoint) hides(me caller, column string) bool {
	return slices.Contains(e.hidden, column) || e.conceals(me, column)
}

// passesGuards reports whether a path in Open leads to rows that every endpoint of their table narrows.
func (s *site) passesGuards(from *entity, path string) bool {
	isNarrowed := func(table *entity) bool {
		endpoints := s.endpointsOf(table)
		return len(endpoints) > 0 && !slices.ContainsFunc(endpoints, (*endpoint).showsAllRows)
	}
	for name := range strings.SplitSeq(path, ".") {
		if name == "*" {
			break
		}
		t := from.tie(name)
		if isNarrowed(t.end()) || isNarrowed(entityNamed(t.target)) {
			return true
		}
		from = t.end()
	}
	return false
}

// columns are those of the endpoint's own rows.
func (v view) columns() []string {
	return keep(v.endpoint.table.columns, func(column string) bool { return !v.endpoint.hides(v.caller, column) })
}

// columnsBelow are those of rows that come through a relation. They lack what any endpoint of their table hides.
func (v view) columnsBelow(table *entity) []string {
	return keep(table.columns, func(column string) bool {
		return !slices.ContainsFunc(v.site.endpointsOf(table), func(e *endpoint) bool { return e.hides(v.caller, column) })
	})
}

// knows says whether a request may name a trail. It is unknown where the specification does not say.
func (v view) knows(t trail) truth {
	if t.column == countColumn {
		return v.opens(t.ties)
	}
	columns := v.columns()
	if len(t.ties) > 0 {
		columns = v.columnsBelow(t.table)
	}
	return min(v.opens(t.ties), truthOf(slices.Contains(columns, t.column)))
}

func (v view) opens(path []tie) truth {
	open := yes
	for i, t := range path {
		listed := truthOf(v.endpoint.lists(path[:i+1]))
		if v.endpoint.isCatalog {
			listed = max(listed, min(v.servesFromCatalog(t.end()), v.servesFromCatalog(entityNamed(t.target))))
		}
		junction := max(unknown, v.mayReach(entityNamed(t.target))) // only the far table is the relation's target
		open = min(open, listed, v.mayReach(t.end()), junction)
	}
	return open
}

func (e *endpoint) lists(path []tie) bool {
	name := strings.Join(tieNames(path), ".") + "."
	return slices.ContainsFunc(e.open, func(open string) bool { return open == "*" || strings.HasPrefix(open+".", name) })
}

// mayReach is the rule that a table with endpoints is open only to callers whom one of those admits.
// Under Strict, that endpoint must have no hook. Whether it may have a route variable is not specified.
func (v view) mayReach(table *entity) truth {
	endpoints := v.site.endpointsOf(table)
	reach := truthOf(len(endpoints) == 0)
	for _, e := range endpoints {
		switch {
		case !e.admits(v.caller):
		case !v.site.strict, e.showsAllRows():
			reach = yes
		case e.hook == nil:
			reach = max(reach, unknown)
		}
	}
	return reach
}

// servesFromCatalog is the rule by which foreign keys are open without Open. It is written for tables with one endpoint.
func (v view) servesFromCatalog(table *entity) truth {
	endpoints := v.site.endpointsOf(table)
	fit := keep(endpoints, func(e *endpoint) bool { return e.isCatalog && e.admits(v.caller) && e.hook == nil })
	switch {
	case len(fit) == 0:
		return no
	case len(endpoints) == 1 && fit[0].showsAllRows():
		return yes
	}
	return unknown
}

// shows reports whether a row is within the endpoint's hook, and the value of its route's variable.
func (v view) shows(r record, variable int64) bool {
	e := v.endpoint
	isInRoute := e.variable == "" || r[e.variable] == variable
	passesHook := e.hook == nil || e.hook.holds(v.sight, r) == yes || v.isAddedByHook(r)
	return isInRoute && passesHook && v.sees(e.table, r)
}

func (v view) isAddedByHook(r record) bool {
	return v.endpoint.hookOr != nil && v.endpoint.hookOr.holds(v.sight, r) == yes
}

// shown returns the rows that the endpoint shows, in the order of their keys.
func (v view) shown(variable int64) []record {
	return keep(v.rows(v.endpoint.table), func(r record) bool { return v.shows(r, variable) })
}

// demand refuses a request that names what the caller does not have.
func (v *verdict) demand(known truth) {
	v.refuseIf(known == no, badRequest)
	if known == unknown {
		v.doubts = append(v.doubts, badRequest)
	}
}
