package view

import (
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/model"
)

// TableID names a table of a database's catalog.
type TableID struct {
	Engine *engine.Engine
	Name   string
}

// Registry builds and keeps the views of one API, for callers who meet the same conditions. It is safe for concurrent use.
//
// What one endpoint hides is also hidden wherever a relation or a join leads to its table, so a view depends on all
// the endpoints. Adding one therefore makes a new Registry, and the views in each are never out of date.
type Registry struct {
	rules  []ColumnRule
	served func(TableID) bool
	// meets reports whether its callers meet a condition.
	meets func(Condition) bool

	endpoints   sync.Map // *Spec → *View
	related     sync.Map // relatedKey → *View
	hiddenLinks sync.Map // linkUse → bool

	variants     sync.Map // the conditions that are met, as text → *Registry
	variantCount atomic.Int32
}

type relatedKey struct{ model, result *model.Model }

func meetsNone(Condition) bool { return false }

// NewRegistry returns the registry of an API that has no endpoints yet, for callers who meet no condition.
// The rules hold for all the endpoints that it will have.
func NewRegistry(rules []ColumnRule) *Registry {
	return &Registry{rules: rules, served: func(TableID) bool { return false }, meets: meetsNone}
}

// With returns a registry that has more rules. The function served reports whether some endpoint shows all the rows of
// a table. It decides which foreign keys an endpoint's options may name.
func (r *Registry) With(rules []ColumnRule, served func(TableID) bool) *Registry {
	return &Registry{rules: slices.Concat(r.rules, rules), served: served, meets: meetsNone}
}

// mostVariants bounds the memory for views, since n conditions can be met in 2ⁿ ways.
const mostVariants = 256

// Meeting returns the registry for callers who meet these conditions and no other.
func (r *Registry) Meeting(met []Condition) *Registry {
	if len(met) == 0 {
		return r
	}
	key := fmt.Sprint(met)
	if kept, ok := r.variants.Load(key); ok {
		return kept.(*Registry)
	}
	variant := &Registry{rules: r.rules, served: r.served, meets: func(c Condition) bool { return slices.Contains(met, c) }}
	if r.variantCount.Load() < mostVariants {
		r.variantCount.Add(1)
		r.variants.Store(key, variant)
	}
	return variant
}

// MeetingAll returns a new registry for a caller from whom no condition hides anything.
func (r *Registry) MeetingAll() *Registry {
	return &Registry{rules: r.rules, served: r.served, meets: func(Condition) bool { return true }}
}

// inForce leaves out the rules whose conditions the registry's callers meet.
func (r *Registry) inForce(rules []ColumnRule) []ColumnRule {
	return slices.DeleteFunc(slices.Clone(rules), func(rule ColumnRule) bool { return rule.Unless != 0 && r.meets(rule.Unless) })
}

// Check builds an endpoint's views without keeping them. It returns the scopes of a caller who meets every condition,
// and of one who meets none. Both may read every table.
func (r *Registry) Check(s *Spec) (most, least Scope, err error) {
	most, err = r.MeetingAll().Root(s, nil)
	if err != nil || !slices.ContainsFunc(slices.Concat(s.Rules, r.rules), ColumnRule.isConditional) {
		return most, most, err
	}
	least, err = r.With(nil, r.served).Root(s, nil)
	if err != nil {
		return most, least, err
	}
	for _, name := range s.Variables {
		if !most.View.DeclaredAs(name).means(least.View.DeclaredAs(name)) {
			return most, least, fmt.Errorf("the route's variable {%s} needs a column that HideUnless hides", name)
		}
	}
	return most, least, nil
}

// Root returns the scope in which one caller's names are looked up. A nil caller may read every table.
func (r *Registry) Root(s *Spec, caller Caller) (Scope, error) {
	kept, ok := r.endpoints.Load(s)
	if !ok {
		v, err := r.build(s)
		if err != nil {
			return Scope{}, err
		}
		kept, _ = r.endpoints.LoadOrStore(s, v)
	}
	return r.scopeOf(s, kept.(*View), caller), nil
}

func (r *Registry) scopeOf(s *Spec, v *View, caller Caller) Scope {
	if caller == nil {
		caller = anyone{r}
	}
	return Scope{Access: &Access{Spec: s, endpoint: v, registry: r, caller: caller}, View: v, open: v.open}
}

func (r *Registry) relatedView(m, result *model.Model) *View {
	key := relatedKey{m, result}
	kept, ok := r.related.Load(key)
	if !ok {
		kept, _ = r.related.LoadOrStore(key, r.buildRelated(m, result))
	}
	return kept.(*View)
}
