package autoquery

import (
	"net/http"
	"slices"

	"github.com/sesame-orm/sesame/autoquery/internal/route"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/internal/model"
)

// caller finds out what the sender of one request may read. It keeps each answer of an endpoint's authorizers.
type caller struct {
	snapshot *snapshot
	request  *Request
	// endpoint and route are those that the request has matched. They are nil for a request for the API's description.
	endpoint *endpoint
	route    *route.Route

	admitted, admittedToAll map[*endpoint]bool
	refused                 map[tableAction]bool
	met                     map[*condition]bool // of other endpoints than the one that is looked at
}

// rootOf returns an endpoint as the caller sees it.
func (c *caller) rootOf(e *endpoint) (view.Scope, error) {
	var met []view.Condition
	for _, each := range c.snapshot.conditions {
		if c.meets(each, e) {
			met = append(met, each.id)
		}
	}
	return c.snapshot.views.Meeting(met).Root(&e.spec, c)
}

// meets asks a HideUnless about the caller, who is looking at e.
func (c *caller) meets(each ownedCondition, e *endpoint) bool {
	isOwn := slices.Contains(e.conditions, each.condition)
	switch {
	case isOwn && e == c.endpoint:
		return each.allowed(c.request)
	case isOwn:
		return each.allowed(c.requestTo(e, Query))
	}
	return once(&c.met, each.condition, func() bool { return each.allowed(c.requestTo(each.owner, Query)) })
}

func once[K comparable](answers *map[K]bool, question K, ask func() bool) bool {
	answer, asked := (*answers)[question]
	if asked {
		return answer
	}
	if *answers == nil {
		*answers = map[K]bool{}
	}
	(*answers)[question] = ask()
	return (*answers)[question]
}

// MayHearOf is part of view.Caller.
func (c *caller) MayHearOf(m *model.Model) bool {
	return c.endpoint == nil || !c.policyRefuses(c.endpoint, m, Query)
}

// MayReadAll is part of view.Caller.
func (c *caller) MayReadAll(table view.TableID) bool {
	return c.snapshot.servesAllRows(table) && c.mayQueryAll(c.snapshot.tables[table])
}

// MayReach is part of view.Caller. A table that has endpoints is open only to callers whom one of those admits.
// Under Strict, that endpoint must also show all that the caller would get at.
func (c *caller) MayReach(t view.Target) bool {
	endpoints := c.snapshot.endpointsOf(t)
	opens := func(e *endpoint) bool {
		switch {
		case !t.From.Strict:
			return c.mayQuery(e)
		case e.showsLessThan(t) != "":
			return false
		case t.KeepsTo(&e.spec):
			return c.mayQuery(e)
		}
		return c.mayQueryAll(e)
	}
	return len(endpoints) == 0 || slices.ContainsFunc(endpoints, opens)
}

// mayJoin reports whether the caller may get at the tables that an endpoint joins, or computes a field from.
func (c *caller) mayJoin(root view.Scope) bool {
	isClosed := func(way view.Way) bool { return !c.MayReach(way.Target) }
	return !root.Spec.Strict || !slices.ContainsFunc(root.JoinWays(), isClosed)
}

func (c *caller) mayQuery(e *endpoint) bool {
	return len(e.authorizers) == 0 || once(&c.admitted, e, func() bool { return c.may(e, Query) })
}

// mayQueryAll is mayQuery for all of an endpoint's rows. An authorizer that admits the caller to /users/2/notes has said
// nothing of other users' notes. So under Strict it is asked without the variables, unless a tenant keeps the rows apart.
// A policy is not enough: it may allow far more than this authorizer does.
func (c *caller) mayQueryAll(e *endpoint) bool {
	if !e.view.Strict || len(e.spec.Variables) == 0 || len(e.authorizers) == 0 || e.hasTenant() {
		return c.mayQuery(e)
	}
	return once(&c.admittedToAll, e, func() bool {
		request := c.requestTo(e, Query)
		request.HTTP = withoutVariables(request.HTTP, e.spec.Variables)
		return e.authorize(request) == nil
	})
}

func (c *caller) may(e *endpoint, action Action) bool {
	return e.authorize(c.requestTo(e, action)) == nil
}

// requestTo returns the request as an endpoint's functions get it when it was sent to another route.
func (c *caller) requestTo(e *endpoint, action Action) *Request {
	return &Request{HTTP: c.withVariablesOf(e), Endpoint: e.name, Action: action}
}

// withVariablesOf leaves only the variables that mean the same on an endpoint's route. The {id} of /users/{id} says nothing
// about whose salary a relation leads to, and an authorizer of /salaries/{id} must not take it so.
func (c *caller) withVariablesOf(e *endpoint) *http.Request {
	r := c.request.HTTP
	if c.route == nil {
		return r
	}
	return withoutVariables(r, c.route.VariablesOutside(e.pattern))
}

func withoutVariables(r *http.Request, names []string) *http.Request {
	if len(names) == 0 {
		return r
	}
	r = r.Clone(r.Context())
	for _, name := range names {
		r.SetPathValue(name, "")
	}
	return r
}
