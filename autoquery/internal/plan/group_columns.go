package plan

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/internal/value"
)

// This file reads the entries of groupBy and aggregate.

// mostLongGroupColumns bounds one row, as mostLongSortKeys does.
const mostLongGroupColumns = 8

func (p *readPlanner) addGroupColumn(g *Groups, entry string, isAggregate bool) error {
	call, err := parse.CallOf(entry)
	if err != nil {
		return err
	}
	plan := p.groupKey
	if isAggregate {
		plan = p.groupAggregate
	}
	c, err := plan(call)
	if err != nil {
		return err
	}
	if call.Alias != "" {
		c.name = call.Alias
	}
	if _, isTaken := g.Find(c.name); isTaken {
		return fmt.Errorf("two entries are called %.60q; give one an alias", c.name)
	}
	g.columns = append(g.columns, c)
	if !hasFixedSize(c.path.Field.Type.Kind) {
		p.longGroupColumns++
	}
	if p.longGroupColumns > mostLongGroupColumns {
		return badRequest(CodeLimit, "the limit on keys and aggregates of text is %d", mostLongGroupColumns)
	}
	return nil
}

var periods = map[string]fluent.TimeUnit{
	"YEAR": fluent.Year, "QUARTER": fluent.Quarter, "MONTH": fluent.Month, "WEEK": fluent.Week, "DAY": fluent.Day, "HOUR": fluent.Hour,
}

// Periods lists the functions that groupBy takes.
func Periods() []string { return []string{"YEAR", "QUARTER", "MONTH", "WEEK", "DAY", "HOUR"} }

func (p *readPlanner) groupKey(call parse.Call) (*GroupColumn, error) {
	if call.Brackets {
		return p.periodKey(call)
	}
	path, err := p.findOne(call.Name)
	if err != nil {
		return nil, err
	}
	if kind := path.Field.Type.Kind; len(path.Keys) == 0 && (kind == value.JSON || kind == value.Array) {
		return nil, badRequest(CodeNotAllowed, "%s is of type %s, so it cannot be a key", path.Name(), kind)
	}
	return &GroupColumn{name: path.ShownName(), expr: path.Expr(p.root.Model()), path: path, source: path}, nil
}

func (p *readPlanner) periodKey(call parse.Call) (*GroupColumn, error) {
	unit, isPeriod := periods[strings.ToUpper(call.Name)]
	switch {
	case !isPeriod:
		return nil, badRequest(CodeUnknown, "there is no period %.60q%s", call.Name, names.Hint(call.Name, Periods()))
	case len(call.Args) == 0 || len(call.Args) > 2 || call.Distinct:
		return nil, fmt.Errorf("%s takes a column, and perhaps a time zone", call.Name)
	}
	source, err := p.findOne(call.Args[0].Text)
	if err != nil {
		return nil, err
	}
	if kind := source.Field.Type.Kind; kind != value.Time {
		return nil, badRequest(CodeNotAllowed, "%s does not apply to %s, which is of type %s", call.Name, source.Name(), kind)
	}
	zone := time.UTC
	if len(call.Args) == 2 {
		if zone, err = parse.Zone(call.Args[1].Text); err != nil {
			return nil, err
		}
	}
	c := &GroupColumn{name: call.Spelt, source: source}
	column, kind := source.Expr(p.root.Model()), value.Time
	c.expr = fluent.ColOf[any](fluent.StartOf(unit, column, zone))
	if unit == fluent.Year {
		c.expr, kind = fluent.ColOf[any](fluent.PartOf(unit, column, zone)), value.Int
	}
	c.path = view.Derived(call, c.expr, parse.Type{Kind: kind}, source)
	return c, nil
}

func (p *readPlanner) groupAggregate(call parse.Call) (*GroupColumn, error) {
	function := strings.ToUpper(call.Name)
	if function == "FIRST" || function == "LAST" || builtInAggregates[function] == nil && !slices.Contains(p.options.Aggregates, function) {
		return nil, badRequest(CodeUnknown, "there is no function %.60q%s", call.Name, names.Hint(call.Name, p.options.GroupFunctions()))
	}
	a, err := p.aggregateOf(call, function)
	if err != nil {
		return nil, err
	}
	c := &GroupColumn{name: a.Key, expr: fluent.ColOf[any](fluent.CountAll()), isAggregate: true}
	if a.Expr != nil {
		c.expr = fluent.ColOf[any](a.Expr)
	}
	if function != "COUNT" { // a count says nothing of the column's values
		c.source = a.path
	}
	p.joined = append(p.joined, a.path)
	c.path = view.Derived(call, c.expr, a.result, c.source)
	return c, nil
}

// GroupFunctions lists what aggregate can call.
func (o *Options) GroupFunctions() []string {
	return append([]string{"COUNT", "SUM", "AVG", "MIN", "MAX"}, o.Aggregates...)
}

// findOne finds something of which each row has one value.
func (p *readPlanner) findOne(name string) (view.FieldPath, error) {
	path, found := p.root.FindAny(name)
	switch {
	case !found:
		return path, p.root.UnknownColumn(name)
	case path.ToMany():
		return path, badRequest(CodeNotAllowed, "%s has many values for each row", path.Name())
	}
	p.joined = append(p.joined, path)
	return path, nil
}
