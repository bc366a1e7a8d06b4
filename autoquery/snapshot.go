package autoquery

import (
	"maps"
	"slices"

	"github.com/sesame-orm/sesame/autoquery/internal/view"
)

// snapshot is an API's endpoints at one time, and their views. Adding an endpoint makes a new one.
type snapshot struct {
	endpoints []*endpoint
	tables    map[view.TableID]*endpoint // the first endpoint of each catalog table
	views     *view.Registry
}

// with returns a snapshot that has more endpoints, and more rules for what relations show.
func (s *snapshot) with(added []*endpoint, rules []view.ColumnRule) *snapshot {
	next := &snapshot{endpoints: slices.Concat(s.endpoints, added), tables: make(map[view.TableID]*endpoint, len(s.tables)+len(added))}
	maps.Copy(next.tables, s.tables)
	for _, e := range added {
		id := view.TableID{Engine: e.spec.Engine, Name: e.spec.Model.Name}
		if !e.spec.Model.IsStruct() && next.tables[id] == nil {
			next.tables[id] = e
		}
	}
	next.views = s.views.With(rules, next.servesAllRows)
	return next
}

// servesAllRows reports whether a table has an endpoint that shows every row which a relation to it would.
func (s *snapshot) servesAllRows(table view.TableID) bool {
	e := s.tables[table]
	return e != nil && !e.mayNarrowRows()
}

// caller finds out what the sender of one request may read. It asks each endpoint's authorizers at most once.
type caller struct {
	snapshot *snapshot
	request  *Request
	allowed  map[*endpoint]bool
}

// rootOf returns an endpoint as the caller sees it.
func (c *caller) rootOf(e *endpoint) (view.Scope, error) {
	return c.snapshot.views.Root(&e.spec, c.mayReadTable)
}

func (c *caller) mayReadTable(table view.TableID) bool {
	return c.snapshot.servesAllRows(table) && c.mayQuery(c.snapshot.tables[table])
}

func (c *caller) mayQuery(e *endpoint) bool {
	if len(e.authorizers) == 0 {
		return true
	}
	allowed, asked := c.allowed[e]
	if asked {
		return allowed
	}
	if c.allowed == nil {
		c.allowed = map[*endpoint]bool{}
	}
	c.allowed[e] = c.may(e, Query)
	return c.allowed[e]
}

func (c *caller) may(e *endpoint, action Action) bool {
	return e.authorize(&Request{HTTP: c.request.HTTP, Endpoint: e.name, Action: action}) == nil
}
