package autoquery

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/args"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/internal/record"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

var functionName = regexp.MustCompile(`^[A-Za-z_][A-Za-z0-9_]{0,29}$`)

var builtInAggregates = map[string]func(fluent.Expr[any]) any{
	"COUNT": func(e fluent.Expr[any]) any { return e.Count() },
	"SUM":   func(e fluent.Expr[any]) any { return fluent.NumOf[any](e).Sum() },
	"AVG":   func(e fluent.Expr[any]) any { return fluent.NumOf[any](e).Avg() },
	"MIN":   func(e fluent.Expr[any]) any { return e.Min() },
	"MAX":   func(e fluent.Expr[any]) any { return e.Max() },
	"FIRST": func(e fluent.Expr[any]) any { return e.First() },
	"LAST":  func(e fluent.Expr[any]) any { return e.Last() },
}

// aggregate is an entry of meta that the database computes. COUNT(*) has no expr, since it is the total.
type aggregate struct {
	key  string
	expr any
	of   target
}

// top asks for a column's most frequent values.
type top struct {
	key  string
	of   target
	most int
}

const defaultTop = 10

func (p *plan) planIncludes(s *sorter) {
	p.calls = make([][]Call, len(p.endpoint.metaHooks))
	for _, entry := range p.includes {
		s.problems.add("include", s.passOver(p.addInclude(entry)))
	}
	if p.raw[rawSelect] != "" {
		p.selection.children = nil
	}
}

func (p *plan) addInclude(entry string) error {
	if strings.EqualFold(entry, "total") {
		p.total = true
		return nil
	}
	if p.includePath(entry) {
		return nil
	}
	if err := p.root.takeDepthError(); err != nil {
		return err
	}
	call, err := args.ParseCall(entry)
	if err != nil {
		return badRequest(codeUnknown, "%v", err)
	}
	function := strings.ToUpper(call.Name)
	switch {
	case p.passToHooks(call, call.Name):
		return nil
	case builtInAggregates[function] != nil, slices.Contains(p.endpoint.aggregates, function):
		return p.addAggregate(call, function)
	case function == "TOP" && call.Brackets:
		return p.addTop(call)
	case p.passToHooks(call, "*"):
		return nil
	case call.Brackets:
		return badRequest(codeUnknown, "there is no function %.60q%s", call.Name, names.Hint(call.Name, p.endpoint.functions()))
	}
	return p.root.unknownAs("relation", entry, func(end scope, rest string) string {
		if len(end.path) > 0 {
			return names.Nearest(rest, end.relationNames())
		}
		return names.Nearest(rest, append(end.relationNames(), "total"))
	})
}

// functions lists what include can call.
func (c *config) functions() []string {
	all := append([]string{"COUNT", "SUM", "AVG", "MIN", "MAX", "FIRST", "LAST", "TOP"}, c.aggregates...)
	for _, h := range c.metaHooks {
		all = append(all, h.handles...)
	}
	return slices.DeleteFunc(all, func(name string) bool { return name == "*" })
}

func (p *plan) passToHooks(call args.Call, name string) (handled bool) {
	for i, h := range p.endpoint.metaHooks {
		if slices.ContainsFunc(h.handles, func(known string) bool { return strings.EqualFold(known, name) }) {
			passed := Call{Name: call.Name, Key: cmp.Or(call.Alias, call.Spelt)}
			for _, arg := range call.Args {
				passed.Args = append(passed.Args, arg.Text)
			}
			p.calls[i], handled = append(p.calls[i], passed), true
		}
	}
	return handled
}

func (p *plan) addAggregate(call args.Call, function string) error {
	a := aggregate{key: cmp.Or(call.Alias, call.Spelt)}
	if !call.Brackets && call.Alias == "" {
		a.key += "(*)"
	}
	builtIn := builtInAggregates[function]
	if len(call.Args) == 0 || len(call.Args) == 1 && call.Args[0] == (args.CallArg{Text: "*"}) {
		if function != "COUNT" || call.Distinct {
			return badRequest(codeUnknown, "%.60s needs a column", call.Spelt)
		}
		p.aggregates, p.total = append(p.aggregates, a), true
		return nil
	}
	if builtIn != nil && len(call.Args) > 1 {
		return badRequest(codeUnknown, "%s takes one argument", function)
	}
	operands := make([]any, len(call.Args))
	for i, arg := range call.Args {
		expr, of, kind, err := p.operand(arg)
		if err != nil {
			return err
		}
		if (function == "SUM" || function == "AVG") && !kind.IsNumber() || (function == "MIN" || function == "MAX") && kind >= value.Bytes {
			return badRequest(codeNotAllowed, "%s does not apply to %.60s, which is of type %s", function, arg.Text, kind)
		}
		if i == 0 && call.Distinct && function != "FIRST" && function != "LAST" {
			expr = expr.Distinct()
		}
		if operands[i] = expr; i == 0 {
			a.of = of
		}
	}
	if builtIn != nil {
		a.expr = builtIn(fluent.ColOf[any](operands[0]))
	} else {
		a.expr = fluent.Func[any](function, operands...)
	}
	p.aggregates = append(p.aggregates, a)
	return nil
}

// operand reads a call's argument: a quoted literal, a column or a number.
func (p *plan) operand(arg args.CallArg) (none fluent.Expr[any], _ target, _ value.Kind, _ error) {
	if arg.Quoted {
		// PostgreSQL cannot tell the type of a lone parameter, and takes two that meet for text.
		return exprOf(tree.Argument(arg.Text)).Coalesce(""), target{}, value.Text, nil
	}
	if t, ok := p.root.Find(arg.Text); ok {
		if t.lastToMany() > 0 {
			return none, t, 0, badRequest(codeNotAllowed, "%s has many values for each row", t.name())
		}
		return t.expr(p.endpoint.model), t, t.field.typ.Kind, nil
	}
	for _, kind := range [...]value.Kind{value.Int, value.Float} {
		if number, err := (args.Type{Kind: kind}).Parse(arg.Text); err == nil {
			return exprOf(tree.Argument(number)), target{}, kind, nil
		}
	}
	return none, target{}, 0, p.root.unknown(arg.Text)
}

func (p *plan) addTop(call args.Call) (err error) {
	t := top{key: cmp.Or(call.Alias, call.Spelt), most: defaultTop}
	if len(call.Args) == 0 || len(call.Args) > 2 || call.Distinct {
		return errors.New("TOP takes a column, and perhaps how many of its values to count")
	}
	if len(call.Args) == 2 {
		if t.most, err = parseCount(call.Args[1].Text, true); err != nil {
			return fmt.Errorf("TOP's number: %w", err)
		}
	}
	var kind value.Kind
	if _, t.of, kind, err = p.operand(call.Args[0]); err != nil {
		return err
	}
	if t.of.field == nil || kind == value.JSON || p.raw[rawSelect] != "" {
		return badRequest(codeNotAllowed, "TOP needs a column that holds no JSON")
	}
	t.most = min(t.most, p.endpoint.limits.Take)
	p.tops = append(p.tops, t)
	return nil
}

// summarize fills in the total and the aggregates, with one statement or none.
func (p *plan) summarize(ctx context.Context, result *page) error {
	var exprs []any
	for _, a := range p.aggregates {
		if a.expr != nil {
			exprs = append(exprs, a.expr)
		}
	}
	counts := p.total && result.total == nil
	if counts {
		exprs = append(exprs, fluent.CountAll())
	}
	var values []any
	if len(exprs) > 0 {
		row, err := p.query.Aggregate(ctx, exprs...)
		if err != nil {
			return err
		}
		_, values = record.Cells(&row)
	}
	if counts {
		total, _ := values[len(exprs)-1].(int64)
		result.total = &total
	}
	encoder := p.encoder()
	for _, a := range p.aggregates {
		if a.expr == nil {
			result.meta[a.key] = strconv.FormatInt(*result.total, 10)
		} else {
			result.meta[a.key], values = encoder.Text(values[0]), values[1:]
		}
	}
	return encoder.Err
}

// countTop writes a column's most frequent values as JSON, the most frequent first.
func (p *plan) countTop(ctx context.Context, t top) (string, error) {
	column, count := t.of.expr(p.endpoint.model), fluent.CountAll()
	rows, err := matching(p.query).GroupBy(column).Select(column, count).OrderByDesc(count).Take(t.most).Get(ctx)
	encoder, b := p.encoder(), []byte{'['}
	for i := range rows {
		if i > 0 {
			b = append(b, ',')
		}
		_, cells := record.Cells(&rows[i])
		b = encoder.Any(append(b, `{"value":`...), cells[0])
		b = fmt.Appendf(b, `,"count":%d}`, cells[1])
	}
	return string(append(b, ']')), cmp.Or(err, encoder.Err)
}
