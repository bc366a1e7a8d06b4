package autoquery

import (
	"cmp"
	"errors"
	"fmt"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/args"
	"github.com/sesame-orm/sesame/internal/names"
)

const randomOrder = "random"

// plan is what a read request means. Making one takes no connection.
type plan struct {
	*exchange
	pairs []args.Pair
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
	if err := s.problems.err(); err != nil {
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
		q = p.selection.apply(q, e.reshapes())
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
		if most = e.limits.Take; e.cacheFor > 0 && !p.random && p.raw == nil {
			q = q.Cached(e.cacheFor)
		}
	}
	if p.take < 0 || p.take > most {
		p.take = most
	}
	return q.Skip(p.skip).Take(p.take)
}

func (p *plan) addReserved(pair args.Pair, bad *problems) {
	limits := &p.endpoint.limits
	var err error
	var items []string
	switch pair.Name {
	case "skip":
		p.skip, err = parseCount(pair.Value, false)
	case "take":
		p.take, err = parseCount(pair.Value, true)
	case "cursor":
		err = p.setCursor(pair.Value)
	case "format":
		if f, ok := formatNamed(pair.Value); !ok {
			err = fmt.Errorf("%.40q is not json, jsonl or csv", pair.Value)
		} else if !p.formatInPath {
			p.format = f
		}
	case "jsconfig":
		p.dropZeros, err = dropsZeros(pair.Value)
	case "include":
		if items, err = args.Include(pair.Value, limits.Includes-len(p.includes)); err != nil {
			err = limits.tooManyIncludes()
		}
		p.includes = append(p.includes, items...)
	case "fields":
		text, distinct := args.CutDistinct(pair.Value)
		items, err = args.Names(text, limits.ListItems-len(p.fields))
		p.fields, p.distinct = append(p.fields, items...), p.distinct || distinct
	case "orderBy", "orderByDesc":
		items, err = args.Names(pair.Value, limits.ListItems)
		for i := 0; i < len(items) && len(*bad) < mostProblems; i++ {
			bad.add(pair.Name, p.addSortKey(items[i], pair.Name == "orderByDesc"))
		}
	default:
		err = p.addRaw(pair)
	}
	if errors.Is(err, args.ErrListTooLong) {
		err = limits.listTooLong()
	}
	bad.add(pair.Name, err)
}

// mostProblems bounds the suggestions that one long list of bad names can cost.
const mostProblems = 200

func parseCount(text string, cut bool) (int, error) {
	n, err := strconv.Atoi(text)
	switch {
	case err != nil && !errors.Is(err, strconv.ErrRange):
		return 0, fmt.Errorf("%.40q is not an integer", text)
	case n < 0:
		return 0, errors.New("it cannot be negative")
	case n > largestLimit && err != nil && !cut:
		return 0, fmt.Errorf("%.40s is out of range", text)
	}
	return n, nil
}

// setCursor also takes a whole next link, so that a client which keeps its own arguments need not take that apart.
func (p *plan) setCursor(text string) error {
	if p.cursor = text; !strings.HasPrefix(text, "/") {
		return nil
	}
	_, query, _ := strings.Cut(text, "?")
	values, _ := url.ParseQuery(query) // what is damaged is then missing
	if p.cursor = values.Get("cursor"); p.cursor != "" {
		return nil
	}
	skip, err := parseCount(values.Get("skip"), false)
	if p.cursor, p.skip = "", skip; err != nil {
		p.cursor = text // it fails as a cursor, unless a later one replaces it
	}
	return nil
}

// dropsZeros reads jsconfig. ServiceStack's other settings are passed over.
func dropsZeros(text string) (drop bool, err error) {
	for item := range strings.SplitSeq(text, ",") {
		name, state, hasState := strings.Cut(item, ":")
		if folded := names.Fold(name); folded == "edv" || folded == "excludedefaultvalues" {
			if drop = true; hasState {
				drop, err = args.Bool(state)
			}
		}
	}
	return drop, err
}

func (p *plan) addSortKey(name string, desc bool) error {
	if rest, minus := strings.CutPrefix(name, "-"); minus {
		name, desc = rest, !desc
	}
	allowed := p.root.view.sortKeys
	t, found := p.root.Find(strings.TrimPrefix(name, "+"))
	if !found && !strings.EqualFold(name, randomOrder) {
		return p.root.unknown(name)
	}
	if name = randomOrder; found {
		name = t.name()
	}
	switch {
	case allowed != nil && !allowed[name]:
		return badRequest(codeNotAllowed, "%s is not one of the sort keys that are allowed", name)
	case !found:
		if !p.random {
			p.order, p.random = append(p.order, sortKey{expr: fluent.ColOf[any](fluent.Random())}), true
		}
	case t.lastToMany() > 0:
		return badRequest(codeNotAllowed, "%s has many values for each row, so it cannot be a sort key", name)
	case len(p.order) >= p.endpoint.limits.Arguments:
		return p.endpoint.limits.tooManyArguments()
	case !slices.ContainsFunc(p.order, func(key sortKey) bool { return key.target.field == t.field && slices.Equal(key.target.path, t.path) }):
		p.order = append(p.order, sortKey{t, t.expr(p.endpoint.model), desc})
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
