package autoquery

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/names"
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
	call, err := parse.ParseCall(entry)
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

func (p *plan) passToHooks(call parse.Call, name string) (handled bool) {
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
