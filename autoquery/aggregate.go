package autoquery

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strconv"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
	"github.com/sesame-orm/sesame/internal/value/record"
)

func (p *plan) addAggregate(call parse.Call, function string) error {
	a := aggregate{key: cmp.Or(call.Alias, call.Spelt)}
	if !call.Brackets && call.Alias == "" {
		a.key += "(*)"
	}
	builtIn := builtInAggregates[function]
	if len(call.Args) == 0 || len(call.Args) == 1 && call.Args[0] == (parse.CallArg{Text: "*"}) {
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
func (p *plan) operand(arg parse.CallArg) (none fluent.Expr[any], _ target, _ value.Kind, _ error) {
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
		if number, err := (parse.Type{Kind: kind}).Parse(arg.Text); err == nil {
			return exprOf(tree.Argument(number)), target{}, kind, nil
		}
	}
	return none, target{}, 0, p.root.unknown(arg.Text)
}

func (p *plan) addTop(call parse.Call) (err error) {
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
