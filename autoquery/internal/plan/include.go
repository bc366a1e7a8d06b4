package plan

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/internal/names"
)

// Call is an entry of include for one of the application's Meta hooks. It has the fields of autoquery.Call.
type Call struct {
	Name string
	Args []string
	Key  string
}

// anyFunction is the name by which a Meta hook takes the calls that nothing else handles.
const anyFunction = "*"

// addIncludeEntries reads one include argument. The entries are looked up later, by planIncludes.
func (p *readPlanner) addIncludeEntries(text string) error {
	limits := &p.options.Limits
	entries, err := parse.Include(text, limits.Includes-len(p.includes))
	p.includes = append(p.includes, entries...)
	if err != nil {
		return limits.TooManyIncludes()
	}
	return nil
}

// planIncludes adds the total, the relations and the calls that include asks for. It follows planFields.
func (p *readPlanner) planIncludes() {
	r := p.read
	r.Calls = make([][]Call, len(p.options.MetaFunctions))
	for _, entry := range p.includes {
		err := p.addInclude(entry)
		p.problems.add("include", p.passOverUnknown(err))
	}
	if r.Raw.Select != "" {
		r.Selection.children = nil
	}
}

func (p *readPlanner) addInclude(entry string) error {
	if strings.EqualFold(entry, "total") {
		p.read.Total = true
		return nil
	}
	if p.includeRelations(entry) {
		return nil
	}
	if err := p.root.TakeDepthError(); err != nil {
		return err
	}
	call, err := parse.CallOf(entry)
	if err != nil {
		return badRequest(CodeUnknown, "%v", err)
	}
	function := strings.ToUpper(call.Name)
	switch {
	case p.options.hasHookFor(call.Name):
		p.addCall(call, call.Name)
	case builtInAggregates[function] != nil, slices.Contains(p.options.Aggregates, function):
		err = p.addAggregate(call, function)
	case function == "TOP" && call.Brackets:
		err = p.addTop(call)
	case p.options.hasHookFor(anyFunction):
		p.addCall(call, anyFunction)
	case call.Brackets:
		err = badRequest(CodeUnknown, "there is no function %.60q%s", call.Name, names.Hint(call.Name, p.options.Functions()))
	default:
		err = p.root.Unknown("relation", entry, nearestRelation)
	}
	return err
}

// includeRelations selects the relations of a dotted name, and reports whether they are all open.
func (p *readPlanner) includeRelations(name string) bool {
	end := p.root
	for step := range strings.SplitSeq(name, ".") {
		next, ok := end.Follow(end.View.Relation(step))
		if !ok {
			return false
		}
		end = next
	}
	selection := p.read.Selection
	if selection.addPath(end) == nil {
		return false
	}
	for _, r := range end.Path {
		selection = selection.child(r)
		if len(selection.fields) == 0 { // the argument fields has not chosen among them
			selection.all = true
		}
	}
	return true
}

func nearestRelation(end view.Scope, name string) string {
	candidates := end.RelationNames()
	if len(end.Path) == 0 {
		candidates = append(candidates, "total")
	}
	return names.Nearest(name, candidates)
}

// addCall passes a call to each Meta hook that handles the function.
func (p *readPlanner) addCall(call parse.Call, function string) {
	for i, handled := range p.options.MetaFunctions {
		if !containsFold(handled, function) {
			continue
		}
		passed := Call{Name: call.Name, Key: metaKey(call)}
		for _, arg := range call.Args {
			passed.Args = append(passed.Args, arg.Text)
		}
		p.read.Calls[i] = append(p.read.Calls[i], passed)
	}
}

// metaKey returns the key that a call's result has in the response's meta.
func metaKey(call parse.Call) string { return cmp.Or(call.Alias, call.Spelt) }

func (o *Options) hasHookFor(function string) bool {
	return slices.ContainsFunc(o.MetaFunctions, func(handled []string) bool { return containsFold(handled, function) })
}

func containsFold(all []string, name string) bool {
	return slices.ContainsFunc(all, func(other string) bool { return strings.EqualFold(other, name) })
}

// Functions lists what include can call.
func (o *Options) Functions() []string {
	all := append([]string{"COUNT", "SUM", "AVG", "MIN", "MAX", "FIRST", "LAST", "TOP"}, o.Aggregates...)
	for _, handled := range o.MetaFunctions {
		all = append(all, handled...)
	}
	return slices.DeleteFunc(all, func(name string) bool { return name == anyFunction })
}
