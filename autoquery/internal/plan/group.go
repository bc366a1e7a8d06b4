package plan

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/render"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/names"
)

// Groups makes a read's result one row for each group of the rows that match.
type Groups struct {
	columns []*GroupColumn
	having  []fluent.Cond
	order   []SortKey
}

// GroupColumn is a key or an aggregate.
type GroupColumn struct {
	name        string
	expr        fluent.Expr[any]
	isAggregate bool
	// path is what a filter on the column's name tests. Source is the column that it is made from, if any.
	path, source view.FieldPath
}

// Find is part of parse.Columns. A nil Groups has no column.
func (g *Groups) Find(name string) (*GroupColumn, bool) {
	if g == nil {
		return nil, false
	}
	i := slices.IndexFunc(g.columns, func(c *GroupColumn) bool { return names.Fold(c.name) == names.Fold(name) })
	if i < 0 {
		return nil, false
	}
	return g.columns[i], true
}

// Key is part of parse.Columns.
func (*Groups) Key() (*GroupColumn, bool) { return nil, false }

// resolve sets a filter on one of the columns, if that is what its name means.
func (g *Groups) resolve(f *filter, name string, spec *view.Spec) bool {
	column, meaning, found := parse.Resolve(spec.Conventions, g, name)
	if found {
		f.standsFor(column)
		f.meaning = spec.WithSymbols(meaning)
	}
	return found
}

func (f *filter) standsFor(column *GroupColumn) { f.path, f.onGroups = column.path, column.isAggregate }

// Apply turns a chain for the matching rows, without an order or columns, into one for the groups.
func (g *Groups) Apply(q Chain) Chain {
	for i, c := range g.columns {
		q = q.Select(c.expr.As(groupCell(i)))
		if !c.isAggregate {
			q = q.GroupBy(c.expr)
		}
	}
	q = applyOrder(q.Having(g.having...), g.order)
	for _, c := range g.columns {
		if !c.isAggregate {
			q = q.OrderBy(c.expr)
		}
	}
	return q
}

// groupCell is no name that a request can give, so no column's name is taken for it.
func groupCell(i int) string { return "group(" + strconv.Itoa(i) + ")" }

// Shape returns what to write of each group, which is a fluent.Row.
func (g *Groups) Shape() *render.Shape {
	shape := new(render.Shape)
	for i, c := range g.columns {
		shape.Add(render.Cell(groupCell(i), []string{c.name}), nil)
	}
	return shape
}

// planGroups reads groupBy and aggregate, and returns the other arguments. It comes first, since filters can use their aliases.
func (p *readPlanner) planGroups(arguments []parse.Pair) []parse.Pair {
	isGrouping := func(pair parse.Pair) bool { return view.GroupingName(pair.Name) != "" && p.root.IsFree(pair.Name) }
	if !slices.ContainsFunc(arguments, isGrouping) {
		return arguments
	}
	g := new(Groups)
	for _, argument := range [...]string{view.GroupByArgument, view.AggregateArgument} {
		for _, pair := range arguments {
			if isGrouping(pair) && view.GroupingName(pair.Name) == argument {
				p.addGroupColumns(g, argument, pair)
			}
		}
	}
	if len(g.columns) > 0 {
		p.groups, p.read.Groups = g, g
	}
	return slices.DeleteFunc(slices.Clone(arguments), isGrouping)
}

func (p *readPlanner) addGroupColumns(g *Groups, argument string, pair parse.Pair) {
	limits := &p.options.Limits
	entries, err := parse.Include(pair.Value, limits.Includes-len(g.columns))
	if err != nil {
		err = limits.TooManyGroupColumns()
	}
	if err = errors.Join(pair.Err, err); err != nil {
		p.problems.add(argument, err)
		return
	}
	for _, entry := range entries {
		p.problems.add(argument, p.addGroupColumn(g, entry, argument == view.AggregateArgument))
	}
}

// addGroupSortKey takes a column by its name, or a key by that of its own column.
func (p *readPlanner) addGroupSortKey(name string, desc bool) error {
	g := p.groups
	c, found := g.Find(name)
	if path, isColumn := p.root.FindAny(name); !found && isColumn {
		i := slices.IndexFunc(g.columns, func(c *GroupColumn) bool { return c.path.Equal(path) })
		if i < 0 {
			return badRequest(CodeNotAllowed, "%s is not one of the groups' keys or aggregates", path.Name())
		}
		c, found = g.columns[i], true
	}
	p.root.ForgetDepthError()
	if !found {
		known := make([]string, len(g.columns))
		for i, c := range g.columns {
			known[i] = c.name
		}
		return &view.NameError{What: "key or aggregate", Name: name, Suggestion: names.Nearest(name, known)}
	}
	if c.source.Field != nil && !p.root.MaySortBy(c.source.Name()) {
		return notASortKey(c.source.Name())
	}
	if !slices.ContainsFunc(g.order, func(key SortKey) bool { return key.Expr == c.expr }) {
		g.order = append(g.order, SortKey{Expr: c.expr, Desc: desc})
	}
	return nil
}

// checkGroups refuses what only rows have.
func (p *readPlanner) checkGroups() {
	if p.groups == nil {
		return
	}
	if len(p.fields) > 0 || p.read.Distinct || p.read.Raw.Select != "" {
		p.problems.add("fields", badRequest(CodeNotAllowed, "groups have the fields that groupBy and aggregate name"))
	}
	if slices.ContainsFunc(p.includes, func(entry string) bool { return !strings.EqualFold(entry, "total") }) {
		p.problems.add("include", badRequest(CodeNotAllowed, "with groupBy or aggregate it takes only total"))
	}
}
