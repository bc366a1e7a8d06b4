package autoquery

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/fluent"
)

const randomOrder = "random"

// plan is what a read request means. Making one takes no connection.
type plan struct {
	*exchange
	pairs []parse.Pair
	query chain

	skip, take int // take is -1 until it is known
	cursor     string
	dropZeros  bool
	order      []sortKey
	random     bool
	selection  *selection
	fields     []string
	distinct   bool
	raw        map[string]string

	includes   []string
	total      bool
	aggregates []aggregate
	tops       []top
	calls      [][]Call // for each meta hook
}

type sortKey struct {
	target target
	expr   fluent.Expr[any]
	desc   bool
}

func (x *exchange) plan() (*plan, error) {
	pairs, err := x.arguments()
	if err != nil {
		return nil, err
	}
	e := x.endpoint
	p := &plan{exchange: x, pairs: pairs, take: -1, total: e.totalByDefault}
	s := sorter{root: x.root, request: x.newQueryArgs()}
	s.addAll(x.variables, pairs)
	conds := s.conditions()
	for _, pair := range s.reserved {
		if pair.Value = strings.TrimSpace(pair.Value); pair.Value != "" {
			p.addReserved(pair, &s.problems)
		}
	}
	p.planFields(&s.problems)
	p.planIncludes(&s)
	p.checkDistinct(&s.problems)
	if err := cmp.Or(s.problems.err(), p.checkJoins(s.filters)); err != nil {
		return nil, err
	}
	key, err := x.root.keyConditions(x.key)
	if err != nil {
		return nil, err
	}
	if conds.binding = append(conds.binding, key...); p.raw[rawWhere] != "" {
		conds.add(&filter{or: e.or}, fluent.SQL(p.raw[rawWhere]))
	}
	if s.request.IsValid() {
		x.Args = s.request.Interface()
	}
	x.format = cmp.Or(x.format, acceptedFormat(strings.Join(x.HTTP.Header.Values("Accept"), ",")))
	if err := x.pickSession(); err != nil {
		return nil, err
	}
	p.query, err = x.hooked(&x.Request, p.chain(conds.combined(e.or)))
	return p, err
}

func (p *plan) chain(conds []fluent.Cond) chain {
	e := p.endpoint
	q := e.base(p.session, false).Where(conds...)
	if p.raw[rawFrom] != "" {
		q = q.FromRaw(p.raw[rawFrom])
	}
	if p.raw[rawSelect] != "" {
		q = q.SelectRaw(p.raw[rawSelect])
	} else {
		q = p.selection.apply(q, p.selectsByName())
	}
	if p.distinct {
		q = q.Distinct()
	}
	for _, key := range p.order {
		if key.desc {
			q = q.OrderByDesc(key.expr)
		} else {
			q = q.OrderBy(key.expr)
		}
	}
	if e.noTieBreak {
		q = q.WithoutTieBreak()
	}
	most := e.limits.Export
	if p.format == formatJSON {
		if most = e.limits.Take; e.cacheFor > 0 && !p.random && p.raw == nil && engineOf(p.session).Cache() != nil {
			q = q.Cached(e.cacheFor)
		}
	}
	if p.take < 0 || p.take > most {
		p.take = most
	}
	return q.Skip(p.skip).Take(p.take)
}

// selectsByName leaves the hidden columns unread, except in a struct, whose scan hooks may need them.
func (p *plan) selectsByName() bool {
	return p.endpoint.reshapes() || p.distinct || p.root.view.hasHidden && !p.endpoint.model.IsStruct()
}

// mostJoins leaves room for an endpoint's own tables under MySQL's limit of 61.
const mostJoins = 48

func (p *plan) checkJoins(filters []*filter) error {
	joins := map[string]bool{}
	note := func(t target) {
		for i := range t.path {
			if t.lastToMany() == 0 {
				joins[scope{path: t.path[:i+1]}.prefix()] = true
			}
		}
	}
	for _, f := range filters {
		note(f.target)
	}
	for _, key := range p.order {
		note(key.target)
	}
	for _, a := range p.aggregates {
		note(a.of)
	}
	if len(joins) > mostJoins {
		return badRequest(codeLimit, "the limit on to-one relations in one query is %d", mostJoins)
	}
	return nil
}

// checkDistinct refuses what distinct rows do not hold.
func (p *plan) checkDistinct(bad *problems) {
	if !p.distinct {
		return
	}
	selected := func(t target) bool {
		return len(t.path) == 0 && t.field != nil && (p.selection.all && t.field.out != nil || slices.Contains(p.selection.fields, t.field))
	}
	if slices.ContainsFunc(p.order, func(key sortKey) bool { return !selected(key.target) }) {
		bad.add("orderBy", badRequest(codeNotAllowed, "with DISTINCT, each sort key must be one of the fields"))
	}
	if slices.ContainsFunc(p.aggregates, func(a aggregate) bool { return a.of.field != nil && !selected(a.of) }) {
		bad.add("include", badRequest(codeNotAllowed, "with DISTINCT, an aggregate's column must be one of the fields"))
	}
	for _, child := range p.selection.children {
		link, _ := child.edge.relation.Link()
		for _, c := range link.From {
			if !p.selection.all && !slices.ContainsFunc(p.selection.fields, func(f *field) bool { return f.column == c }) {
				bad.add("fields", badRequest(codeNotAllowed, "with DISTINCT, %s loads only if its key is one of the fields", child.edge.name))
			}
		}
	}
}
