package property

import (
	"context"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery"
)

// site is an API, and the model of its options.
type site struct {
	api       *autoquery.API
	strict    bool
	endpoints []*endpoint
	inputs    *inputs // what the hooks read
	// fault is why the check of a strict API failed. It then serves nothing.
	fault error
}

// endpoint is the options of one Expose or ExposeTable.
type endpoint struct {
	table     *entity
	name      string
	isCatalog bool
	variable  string // the column that its route binds, if any
	bars      int64  // the person whom Authorize refuses, if any
	open      []string
	hidden    []string
	concealed []string // by HideUnless, from all but confidant
	confidant int64
	hook      *clause
	hookOr    *clause // what the hook adds with OrWhere, if anything
	isCached  bool

	actions    []autoquery.Action
	barsWriter int64 // the person whom Writable refuses, if any
	declares   bool  // its writes take docForm
}

// docForm is for DeclareWrite. It may name columns that reads hide.
type docForm struct{ OrgID, Level, Secret *int64 }

var (
	docFormColumns = []string{"org_id", "level", "secret"}
	writeActions   = []autoquery.Action{autoquery.Create, autoquery.Update, autoquery.Patch, autoquery.Delete, autoquery.Save}
)

func some[V any](d dice, odds int, all []V) []V {
	return keep(all, func(V) bool { return d.oneIn(odds) })
}

func (d dice) site() *site {
	s := &site{strict: d.oneIn(2), inputs: newInputs()}
	for _, e := range entities {
		isCatalog := d.oneIn(3)
		if e.name == "doc" || !d.oneIn(6) {
			s.endpoints = append(s.endpoints, d.endpoint(&endpoint{table: e, name: e.name, isCatalog: isCatalog}, s.inputs))
		}
		if len(e.keys) < 2 && len(e.foreignKeys()) > 0 && d.oneIn(3) {
			nested := &endpoint{table: e, name: "nested" + e.name, isCatalog: isCatalog, variable: e.foreignKeys()[0].from}
			s.endpoints = append(s.endpoints, d.endpoint(nested, s.inputs))
		}
	}
	if s.strict && !d.oneIn(10) { // or most strict APIs would fail their check
		for _, e := range s.endpoints {
			e.open = keep(e.open, func(path string) bool { return !s.passesGuards(e.table, path) })
		}
	}
	return s
}

func (d dice) endpoint(e *endpoint, read *inputs) *endpoint {
	e.bars = pick(d, 0, 0, 0, d.upTo(people))
	e.barsWriter = pick(d, 0, 0, 0, d.upTo(people))
	e.hidden = some(d, 8, factColumns)
	e.concealed = some(d, 8, factColumns)
	e.confidant = d.upTo(people)
	e.isCached = d.oneIn(3)
	e.actions = keep(writeActions, func(autoquery.Action) bool { return !d.oneIn(12) })
	e.declares = e.table.name == "doc" && len(e.actions) == len(writeActions) && d.oneIn(2)
	if d.oneIn(5) {
		maker := clauseMaker{dice: d, read: read}
		e.hook = new(anyOf(maker.clause(e.table, tableDoor(e.table), 1), maker.clause(e.table, tableDoor(e.table), 0)))
		e.hookOr = pick(d, nil, new(maker.clause(e.table, tableDoor(e.table), 0)))
	}
	if d.oneIn(2) {
		e.open = []string{"*"}
		return e
	}
	for _, t := range some(d, 2, e.table.ties) {
		e.open = append(e.open, pick(d, t.name, t.name+"."+pick(d, t.end().ties...).name))
	}
	return e
}

func (e *endpoint) route() string {
	if e.variable == "" {
		return "/" + e.name
	}
	return "/in/{" + folded(e.variable) + "}/" + e.name
}

func (e *endpoint) options() []autoquery.Option {
	barring := func(person int64) func(*autoquery.Request) error {
		return func(r *autoquery.Request) error {
			if callerOf(r.Context()).person == person {
				return autoquery.ErrForbidden
			}
			return nil
		}
	}
	options := []autoquery.Option{autoquery.Name("Query" + e.name), autoquery.Open(e.open...), autoquery.Hide(e.hidden...)}
	if e.bars != 0 {
		options = append(options, autoquery.Authorize(barring(e.bars)))
	}
	if len(e.concealed) > 0 {
		isConfidant := func(r *autoquery.Request) bool { return callerOf(r.Context()).person == e.confidant }
		options = append(options, autoquery.HideUnless(isConfidant, e.concealed...))
	}
	if e.hook != nil {
		options = append(options, autoquery.Hook(func(r *autoquery.Request, q anyChain) (anyChain, error) {
			me := callerOf(r.Context())
			q = q.Where(e.hook.build(me))
			if e.hookOr != nil {
				q = q.OrWhere(e.hookOr.build(me))
			}
			return q, nil
		}))
	}
	if e.isCached {
		options = append(options, autoquery.Cache(time.Hour))
	}
	if len(e.actions) > 0 {
		options = append(options, autoquery.Writable(barring(e.barsWriter), e.actions...))
	}
	if e.declares {
		options = append(options, autoquery.DeclareWrite[docForm](autoquery.Create, autoquery.Update, autoquery.Patch))
	}
	return options
}

// serve returns the scenario's API.
func (st *stage) serve() *site {
	if st.site != nil {
		return st.site
	}
	s := roll(st.scenario, siteStream).site()
	st.site = s
	options := []autoquery.Option{autoquery.Hide("gone"), autoquery.Logger(slog.New(slog.NewTextHandler(&st.log, nil)))}
	if s.strict {
		options = append(options, autoquery.Strict())
	}
	s.api = autoquery.New(st.session, options...)
	ctx := context.WithValue(st.t.Context(), callerKey{}, caller{})
	for _, e := range s.endpoints {
		if e.isCatalog {
			require.NoError(st.t, autoquery.ExposeTable(ctx, s.api, e.table.name, e.route(), e.options()...), "%v", s)
		} else {
			require.NoError(st.t, e.table.model.expose(s.api, e.route(), e.options()...), "%v", s)
		}
	}
	if s.strict {
		s.fault = s.api.Check(ctx)
	}
	mayFail := slices.ContainsFunc(s.endpoints, func(e *endpoint) bool {
		return slices.ContainsFunc(e.open, func(path string) bool { return s.passesGuards(e.table, path) })
	})
	if !mayFail {
		require.NoError(st.t, s.fault, "scenario %d: %v", st.scenario, s)
	}
	return s
}

func (s *site) String() string {
	if s == nil {
		return ""
	}
	lines := []string{fmt.Sprintf("strict: %v, check: %v", s.strict, s.fault)}
	for _, e := range s.endpoints {
		line := fmt.Sprintf("%s: catalog %v, bars %d, opens %v, hides %v, and %v from all but %d; cached %v; %v but not for %d, declared %v",
			e.route(), e.isCatalog, e.bars, e.open, e.hidden, e.concealed, e.confidant, e.isCached, e.actions, e.barsWriter, e.declares)
		if e.hook != nil {
			line += "; hook " + e.hook.spelt
		}
		if e.hookOr != nil {
			line += " OrWhere " + e.hookOr.spelt
		}
		lines = append(lines, line)
	}
	return strings.Join(lines, "\n")
}
