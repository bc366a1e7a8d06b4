package autoquery

import (
	"maps"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/internal/model"
)

// snapshot is an API's endpoints at one time, and their views. Adding an endpoint makes a new one.
type snapshot struct {
	endpoints []*endpoint
	tables    map[view.TableID]*endpoint // the first endpoint of each catalog table
	byTable   map[string][]*endpoint     // by the table's name in lower case, without its schema
	structs   []*model.Model             // of the endpoints, each once
	// conditions has each HideUnless once, with the first endpoint that has it.
	conditions []ownedCondition
	views      *view.Registry
	// verdict is what the check of a strict API has found, once it has run.
	verdict atomic.Pointer[error]
}

type ownedCondition struct {
	*condition
	owner *endpoint
}

// with returns a snapshot that has more endpoints, and more rules for what relations show.
func (s *snapshot) with(added []*endpoint, rules []view.ColumnRule) *snapshot {
	next := &snapshot{
		endpoints: slices.Concat(s.endpoints, added), structs: slices.Clone(s.structs), conditions: slices.Clone(s.conditions),
		tables: map[view.TableID]*endpoint{}, byTable: map[string][]*endpoint{},
	}
	maps.Copy(next.tables, s.tables)
	maps.Copy(next.byTable, s.byTable)
	for _, e := range added {
		next.index(e)
	}
	next.views = s.views.With(rules, next.servesAllRows)
	return next
}

func (s *snapshot) index(e *endpoint) {
	id := view.TableID{Engine: e.spec.Engine, Name: e.spec.Model.Name}
	if !e.spec.Model.IsStruct() && s.tables[id] == nil {
		s.tables[id] = e
	}
	if e.spec.Model.IsStruct() && !slices.Contains(s.structs, e.spec.Model) {
		s.structs = append(s.structs, e.spec.Model)
	}
	name := strings.ToLower(e.spec.Model.Table)
	s.byTable[name] = append(slices.Clip(s.byTable[name]), e)
	for _, c := range e.conditions {
		if !slices.ContainsFunc(s.conditions, func(known ownedCondition) bool { return known.condition == c }) {
			s.conditions = append(s.conditions, ownedCondition{c, e})
		}
	}
}

// servesAllRows reports whether a table has an endpoint that shows every row which a relation to it would.
func (s *snapshot) servesAllRows(table view.TableID) bool {
	e := s.tables[table]
	return e != nil && !e.mayNarrowRows()
}

// endpointsOf returns the endpoints of a target's table. Another session may well be on another database, so its endpoints
// count only if the target's own session has none, and they have the target's struct or its pool of connections.
func (s *snapshot) endpointsOf(t view.Target) []*endpoint {
	var own, others []*endpoint
	for _, e := range s.byTable[strings.ToLower(t.Model.Table)] {
		switch {
		case !e.spec.Model.SameTable(t.Model):
		case e.inOtherRouter && len(e.authorizers) == 0 && !e.view.Strict: // nothing tells whom that router admits
		case e.spec.Engine == t.From.Engine:
			own = append(own, e)
		case t.Model.IsStruct() && e.spec.Model.Type == t.Model.Type, e.spec.Engine.DB().DB == t.From.Engine.DB().DB:
			others = append(others, e)
		}
	}
	if own != nil {
		return own
	}
	return others
}
