package property

import (
	"context"
	"encoding/json"
	"net/http"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery"
)

// This file asks for the API's descriptions, which must offer each caller what the endpoints do.

func (st *stage) httpDocument(d dice) deed {
	s := st.serve()
	if d.oneIn(2) {
		return s.document("/api", s.readDescription, s.expectDescription)
	}
	return s.document("/openapi.json", s.readOpenAPI, s.expectOpenAPI)
}

func (s *site) document(path string, read func(caller, []byte) (record, error), expect func(view) any) deed {
	do := func(ctx context.Context) (got reply) {
		w := s.exchange(ctx, &got, http.MethodGet, path, "")
		if got.err == nil {
			got.value, got.err = read(callerOf(ctx), w.Body.Bytes())
		}
		return got
	}
	return deed{kind: path, spelt: "GET " + path, do: do, predict: func(seen sight) verdict {
		if s.fault != nil {
			return refused(serverError)
		}
		endpoints := record{}
		for _, e := range s.endpoints {
			if e.admits(seen.caller) && seen.hasRule(e.table, toRead) {
				endpoints[e.name] = expect(view{seen, s, e})
			}
		}
		return verdict{value: endpoints}
	}}
}

func (s *site) endpointAt(route string) *endpoint {
	i := slices.IndexFunc(s.endpoints, func(e *endpoint) bool { return e.route() == route })
	if i < 0 {
		return nil
	}
	return s.endpoints[i]
}

func nameSet(names []string) record {
	set := []string{}
	for _, name := range names {
		set = append(set, folded(name))
	}
	return unordered(set)
}

// settled drops the relations about which the specification does not say whether they are open.
func (v view) settled(relations []string) []string {
	return keep(relations, func(name string) bool { return v.opens([]tie{v.endpoint.table.tie(name)}) != unknown })
}

// hasRule is false if a nil rule allows nothing. The descriptions leave out what is then of no use.
func (g *guards) hasRule(e *entity, to right) bool {
	return !slices.ContainsFunc(g.policies[e], func(p policy) bool { return p[to].build == nil })
}

func (v view) couldAllow(action autoquery.Action) bool {
	needs := map[autoquery.Action][]right{
		autoquery.Create: {toCreate}, autoquery.Update: {toUpdate}, autoquery.Patch: {toUpdate},
		autoquery.Delete: {toDelete}, autoquery.Save: {toCreate, toUpdate},
	}
	return slices.ContainsFunc(needs[action], func(to right) bool { return v.hasRule(v.endpoint.table, to) })
}

func (s *site) expectDescription(v view) any {
	open := keep(v.endpoint.table.ties, func(t tie) bool { return v.opens([]tie{t}) == yes && v.hasRule(t.end(), toRead) })
	var writes []string
	for _, action := range writeActions {
		if v.endpoint.offers(action) && v.endpoint.barsWriter != v.person && v.couldAllow(action) {
			writes = append(writes, string(action))
		}
	}
	return record{"columns": nameSet(v.columns()), "relations": nameSet(tieNames(open)), "writes": nameSet(writes)}
}

func (s *site) readDescription(me caller, body []byte) (record, error) {
	var description struct {
		Endpoints []struct {
			Route              string
			Columns, Relations []struct{ Name string }
			Writes             []struct{ Action string }
		}
	}
	err := json.Unmarshal(body, &description)
	endpoints := record{}
	for _, described := range description.Endpoints {
		var columns, relations, writes []string
		for _, c := range described.Columns {
			columns = append(columns, c.Name)
		}
		for _, r := range described.Relations {
			relations = append(relations, r.Name)
		}
		for _, w := range described.Writes {
			writes = append(writes, w.Action)
		}
		e := s.endpointAt(described.Route)
		relations = view{sight{caller: me}, s, e}.settled(relations)
		endpoints[e.name] = record{"columns": nameSet(columns), "relations": nameSet(relations), "writes": nameSet(writes)}
	}
	return endpoints, err
}

// expectOpenAPI returns the columns that can be hidden, and that are parameters of the endpoint's query.
func (s *site) expectOpenAPI(v view) any {
	return nameSet(keep(v.columns(), func(column string) bool { return slices.Contains(factColumns, column) }))
}

func (s *site) readOpenAPI(_ caller, body []byte) (record, error) {
	var document struct {
		Paths map[string]struct {
			Get struct{ Parameters []struct{ Name string } }
		}
	}
	err := json.Unmarshal(body, &document)
	endpoints := record{}
	for route, path := range document.Paths {
		named := keep(factColumns, func(column string) bool {
			return slices.ContainsFunc(path.Get.Parameters, func(p struct{ Name string }) bool { return strings.HasPrefix(p.Name, column) })
		})
		if e := s.endpointAt(route); e != nil {
			endpoints[e.name] = nameSet(named)
		}
	}
	return endpoints, err
}
