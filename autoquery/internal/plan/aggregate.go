package plan

import (
	"errors"
	"fmt"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

// Aggregate is an entry of meta that the database computes over all the matching rows.
type Aggregate struct {
	Key  string
	Expr any // nil for COUNT(*), which is the total

	path      view.FieldPath // of its first argument, if that is a column
	result    parse.Type
	mayBeLong bool // the result can be a stored value of any length
}

// Top is an entry of meta that holds a column's most frequent values.
type Top struct {
	Key    string
	Column fluent.Expr[any]
	Take   int
}

const defaultTop = 10

var builtInAggregates = map[string]func(fluent.Expr[any]) any{
	"COUNT": func(e fluent.Expr[any]) any { return e.Count() },
	"SUM":   func(e fluent.Expr[any]) any { return fluent.NumOf[any](e).Sum() },
	"AVG":   func(e fluent.Expr[any]) any { return fluent.NumOf[any](e).Avg() },
	"MIN":   func(e fluent.Expr[any]) any { return e.Min() },
	"MAX":   func(e fluent.Expr[any]) any { return e.Max() },
	"FIRST": func(e fluent.Expr[any]) any { return e.First() },
	"LAST":  func(e fluent.Expr[any]) any { return e.Last() },
}

// mostLongAggregates bounds the copies of a large value in one row, which a driver reads whole before it can be counted.
const mostLongAggregates = 4

// AggregateStatements returns the aggregates' expressions in order, and then perhaps COUNT(*), as a list for each statement.
// Most reads need one statement or none.
func (r *Read) AggregateStatements(withCount bool) (statements [][]any) {
	var exprs []any
	long := 0
	for _, a := range r.Aggregates {
		if a.mayBeLong && long == mostLongAggregates {
			statements = append(statements, exprs)
			exprs, long = nil, 0
		}
		if a.mayBeLong {
			long++
		}
		if a.Expr != nil {
			exprs = append(exprs, a.Expr)
		}
	}
	if withCount {
		exprs = append(exprs, fluent.CountAll())
	}
	if len(exprs) > 0 {
		statements = append(statements, exprs)
	}
	return statements
}

func (p *readPlanner) addAggregate(call parse.Call, function string) error {
	a, err := p.aggregateOf(call, function)
	if err != nil {
		return err
	}
	p.read.Aggregates = append(p.read.Aggregates, a)
	p.read.Total = p.read.Total || a.Expr == nil
	return nil
}

func (p *readPlanner) aggregateOf(call parse.Call, function string) (Aggregate, error) {
	isOfWholeRows := len(call.Args) == 0 || len(call.Args) == 1 && call.Args[0] == parse.CallArg{Text: "*"}
	if isOfWholeRows {
		return rowCount(call, function)
	}
	builtIn := builtInAggregates[function]
	if builtIn != nil && len(call.Args) > 1 {
		return Aggregate{}, badRequest(CodeUnknown, "%s takes one argument", function)
	}
	a := Aggregate{Key: metaKey(call)}
	exprs := make([]any, len(call.Args))
	for i, arg := range call.Args {
		o, err := p.operand(arg)
		if err != nil {
			return a, err
		}
		if len(o.path.Keys) > 0 && function != "COUNT" { // a value inside a document counts where it is a number
			o.expr, o.kind = view.KeyAs[float64](o.path, p.root.Model()), value.Float
		}
		if !aggregateSuits(function, o.kind) {
			return a, badRequest(CodeNotAllowed, "%s does not apply to %.60s, which is of type %s", function, arg.Text, o.kind)
		}
		if i == 0 {
			a.path, a.result = o.path, resultOf(function, o)
			if call.Distinct && function != "FIRST" && function != "LAST" {
				o.expr = o.expr.Distinct()
			}
		}
		a.mayBeLong = a.mayBeLong || function != "COUNT" && !hasFixedSize(o.kind)
		exprs[i] = o.expr
	}
	if builtIn != nil {
		a.Expr = builtIn(fluent.ColOf[any](exprs[0]))
	} else {
		a.Expr = fluent.Func[any](function, exprs...)
	}
	return a, nil
}

// resultOf returns the type of what a function makes of its first argument.
func resultOf(function string, of operand) parse.Type {
	isExtreme := function == "MIN" || function == "MAX"
	switch {
	case function == "COUNT", function == "SUM" && of.kind.IsInteger():
		return parse.Type{Kind: value.Int}
	case isExtreme && of.path.Field != nil && len(of.path.Keys) == 0:
		return of.path.Field.Type
	case function == "AVG" && of.kind.IsInteger():
		return parse.Type{Kind: value.Float}
	case builtInAggregates[function] == nil && of.kind.IsNumber():
		return parse.Type{Kind: value.Float}
	}
	return parse.Type{Kind: of.kind}
}

// rowCount is for a call without a column, which only COUNT may be.
func rowCount(call parse.Call, function string) (Aggregate, error) {
	if function != "COUNT" || call.Distinct {
		return Aggregate{}, badRequest(CodeUnknown, "%.60s needs a column", call.Spelt)
	}
	key := metaKey(call)
	if !call.Brackets && call.Alias == "" {
		key += "(*)"
	}
	return Aggregate{Key: key, result: parse.Type{Kind: value.Int}}, nil
}

func aggregateSuits(function string, kind value.Kind) bool {
	switch function {
	case "SUM", "AVG":
		return kind.IsNumber()
	case "MIN", "MAX":
		return kind != value.Bytes && kind != value.JSON && kind != value.Array
	default:
		return true
	}
}

func hasFixedSize(kind value.Kind) bool {
	return kind.IsNumber() || kind == value.Bool || kind == value.Time
}

// operand is an argument of a call: a quoted literal, a column or a number.
type operand struct {
	expr fluent.Expr[any]
	kind value.Kind
	path view.FieldPath // has a field only for a column
}

func (p *readPlanner) operand(arg parse.CallArg) (operand, error) {
	if arg.Quoted {
		// PostgreSQL cannot infer the type of a lone parameter. In COALESCE with a second one, it takes both for text.
		return operand{expr: view.ExprOf(tree.ValueNode(arg.Text)).Coalesce(""), kind: value.Text}, nil
	}
	if path, ok := p.root.FindAny(arg.Text); ok {
		if path.ToMany() {
			return operand{}, badRequest(CodeNotAllowed, "%s has many values for each row", path.Name())
		}
		return operand{expr: path.Expr(p.root.Spec.Model), kind: path.Field.Type.Kind, path: path}, nil
	}
	for _, kind := range [...]value.Kind{value.Int, value.Float} {
		if number, err := (parse.Type{Kind: kind}).Parse(arg.Text); err == nil {
			return operand{expr: view.ExprOf(tree.ValueNode(number)), kind: kind}, nil
		}
	}
	return operand{}, p.root.UnknownColumn(arg.Text)
}

func (p *readPlanner) addTop(call parse.Call) error {
	if len(call.Args) == 0 || len(call.Args) > 2 || call.Distinct {
		return errors.New("TOP takes a column, and perhaps how many of its values to count")
	}
	take := defaultTop
	if len(call.Args) == 2 {
		n, err := parseCount(call.Args[1].Text)
		if err != nil {
			return fmt.Errorf("TOP's number: %w", err)
		}
		take = n
	}
	column, err := p.operand(call.Args[0])
	if err != nil {
		return err
	}
	if column.path.Field == nil || column.kind == value.JSON && len(column.path.Keys) == 0 || p.read.Raw.Select != "" {
		return badRequest(CodeNotAllowed, "TOP needs a column that holds no JSON")
	}
	p.read.Tops = append(p.read.Tops, Top{Key: metaKey(call), Column: column.expr, Take: min(take, p.options.Limits.Take)})
	return nil
}
