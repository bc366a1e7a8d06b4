package autoquery

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/internal/model"
)

// inspection is the work of API.Check. This file has what concerns one endpoint's options.
type inspection struct {
	ctx      context.Context //nolint:containedctx // it lives for one call
	api      *config
	snapshot *snapshot
	views    *view.Registry // for a caller from whom HideUnless hides nothing
	structs  []*model.Model // that the API and its sessions know of

	traps traps
	err   error // the first that kept it from looking
}

func inspect(ctx context.Context, api *config, s *snapshot) (traps, error) {
	in := &inspection{ctx: ctx, api: api, snapshot: s, views: s.views.MeetingAll()}
	in.findStructs()
	for _, e := range s.endpoints {
		in.traps = append(in.traps, e.ownTraps()...)
		in.inspectTables(e)
		in.inspectRawSQL(e)
		in.inspectWritableRelations(e)
		if !api.view.Strict {
			in.inspectWhatStrictCloses(e)
		}
		if in.err != nil {
			return nil, in.err
		}
	}
	in.inspectNames()
	return in.traps, in.err
}

func (in *inspection) fail(err error) { in.err = cmp.Or(in.err, err) }

// root returns an empty view after an error.
func (in *inspection) root(e *endpoint) view.Scope {
	root, err := in.views.Root(&e.spec, nil)
	if err != nil {
		in.fail(err)
		return view.Scope{Access: &view.Access{Spec: &e.spec}, View: new(view.View)}
	}
	return root
}

// ownTraps returns those that no other endpoint can mend.
func (e *endpoint) ownTraps() (found traps) {
	actions := e.actions()
	var declared, undeclared []string
	for _, action := range actions {
		switch {
		case e.view.WriteRequests[view.Action(action)] != nil:
			declared = append(declared, string(action))
		case action != Delete && action != Save: // a save takes the fields of the others
			undeclared = append(undeclared, string(action))
		}
	}
	if declared != nil && undeclared != nil {
		found.add("%s has DeclareWrite for %s, but %s may write every column; declare that too, or leave it out of Writable",
			e.title(), strings.Join(declared, " and "), strings.Join(undeclared, " and "))
	}
	if e.handler != nil && actions != nil {
		found.add("%s has a Handler, whose conditions do not bind its writes; put them in session.Policy or a Hook, "+
			"or serve the writes from another endpoint", e.title())
	}
	return found
}

// title names the endpoint in a message.
func (e *endpoint) title() string {
	if e.pattern != "" && !e.inOtherRouter {
		return e.pattern
	}
	return cmp.Or(e.name, "the endpoint")
}

func (in *inspection) inspectRawSQL(e *endpoint) {
	if !e.plan.RawSQL {
		return
	}
	isGuarded := func(other *endpoint) bool {
		hasGuard := other.narrowing() != "" || len(other.view.Rules) > 0 || other != e && in.hasOwnAuthorizer(other)
		return hasGuard && other.spec.Engine == e.spec.Engine
	}
	if len(e.spec.Engine.RuleSet().Filters) > 0 || slices.ContainsFunc(in.snapshot.endpoints, isGuarded) {
		in.traps.add("%s has RawSQL, which can read the tables that its session or other endpoints guard; "+
			"give it a Session whose database user can see nothing else", e.title())
	}
}

func (in *inspection) hasOwnAuthorizer(e *endpoint) bool {
	return len(e.authorizers) > len(in.api.authorizers)
}

// inspectWhatStrictCloses finds the traps that need no change but the option.
func (in *inspection) inspectWhatStrictCloses(e *endpoint) {
	const cure = "; give New the option Strict"
	if len(e.spec.Variables) > 0 && !e.inOtherRouter {
		in.traps.add("%s also answers at /api/%s and in other spellings, which go round any middleware on its route"+cure, e.title(), e.name)
	}
	if e.pickSession != nil {
		in.traps.add("where PickSession returns nil, the default database serves" + cure)
	}
	if e.spec.NamesColumns() {
		if opened := in.root(e).View.OpenedByArguments(); opened != nil {
			in.traps.add("the declared arguments of %s also open %s to aggregates, orderBy and cursors"+cure, e.title(), strings.Join(opened, ", "))
		}
	}
	if slices.Contains(e.actions(), Save) && slices.ContainsFunc(e.spec.Model.Keys, (*model.Column).IsDrawn) {
		in.traps.add("a save at %s creates a row with any key that the client chooses, and can use up the keys"+cure, e.title())
	}
	for _, ref := range in.keysToTenants(e) {
		in.traps.add("a write at %s can set %s to another tenant's row of %s"+cure, e.title(), ref.From[0].Name, ref.Parent().Table)
	}
}

// keysToTenants returns the foreign keys that an endpoint can set to a table which has a tenant and no policy.
func (in *inspection) keysToTenants(e *endpoint) []model.Reference {
	engine := e.spec.Engine
	setsValues := slices.ContainsFunc(e.actions(), func(action Action) bool { return action != Delete })
	if !setsValues || !engine.RuleSet().HasTenant() {
		return nil
	}
	references, err := engine.References(in.ctx, e.spec.Model, in.snapshot.structs)
	in.fail(err)
	return slices.DeleteFunc(slices.Clone(references), func(ref model.Reference) bool {
		rules, err := engine.CompleteRules(in.ctx, ref.Parent())
		in.fail(err)
		return err != nil || !rules.HasTenant() || rules.HasPolicy()
	})
}

// inspectNames finds the names in options for many endpoints that none of them has.
func (in *inspection) inspectNames() {
	matches := map[view.SharedName]bool{}
	for _, e := range in.snapshot.endpoints {
		e.spec.MatchSharedNames(matches, func() view.Scope { return in.root(e) })
	}
	byText := func(a, b view.SharedName) int {
		return cmp.Or(cmp.Compare(a.Option, b.Option), cmp.Compare(a.Text, b.Text))
	}
	for _, name := range slices.SortedFunc(maps.Keys(matches), byText) {
		if !matches[name] {
			in.traps.add("%q in %s matches nothing in any endpoint; correct it, or take it out", name.Text, name.Option)
		}
	}
}
