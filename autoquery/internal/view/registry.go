package view

import (
	"slices"
	"sync"

	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/model"
)

// TableID names a table of a database's catalog.
type TableID struct {
	Engine *engine.Engine
	Name   string
}

// Registry builds and keeps the views of one API. It is safe for concurrent use.
//
// What one endpoint hides is also hidden wherever a relation or a join leads to its table, so a view depends on all
// the endpoints. Adding one therefore makes a new Registry, and the views in each are never out of date.
type Registry struct {
	rules  []ColumnRule
	served func(TableID) bool

	endpoints sync.Map // *Spec → *View
	related   sync.Map // relatedKey → *View
}

type relatedKey struct{ model, result *model.Model }

// NewRegistry returns the registry of an API that has no endpoints yet. The rules hold for all that it will have.
func NewRegistry(rules []ColumnRule) *Registry {
	return &Registry{rules: rules, served: func(TableID) bool { return false }}
}

// With returns a registry that has more rules. The function served reports whether some endpoint shows all the rows of
// a table. It decides which foreign keys an endpoint's options may name.
func (r *Registry) With(rules []ColumnRule, served func(TableID) bool) *Registry {
	return &Registry{rules: slices.Concat(r.rules, rules), served: served}
}

// Check builds an endpoint's view without keeping it, and returns the scope of a caller who may read every table.
func (r *Registry) Check(s *Spec) (Scope, error) {
	v, err := r.build(s)
	if err != nil {
		return Scope{}, err
	}
	return r.scopeOf(s, v, r.served), nil
}

// Root returns the scope in which one caller's names are looked up.
// The function mayRead reports whether that caller could get all the rows of a table from an endpoint.
func (r *Registry) Root(s *Spec, mayRead func(TableID) bool) (Scope, error) {
	kept, ok := r.endpoints.Load(s)
	if !ok {
		v, err := r.build(s)
		if err != nil {
			return Scope{}, err
		}
		kept, _ = r.endpoints.LoadOrStore(s, v)
	}
	return r.scopeOf(s, kept.(*View), mayRead), nil
}

func (r *Registry) scopeOf(s *Spec, v *View, mayRead func(TableID) bool) Scope {
	return Scope{Access: &Access{Spec: s, registry: r, mayRead: mayRead}, View: v, open: v.open}
}

func (r *Registry) relatedView(m, result *model.Model) *View {
	key := relatedKey{m, result}
	kept, ok := r.related.Load(key)
	if !ok {
		kept, _ = r.related.LoadOrStore(key, r.buildRelated(m, result))
	}
	return kept.(*View)
}
