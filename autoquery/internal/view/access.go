package view

import (
	"slices"

	"github.com/sesame-orm/sesame/internal/model"
)

// Access is what the scopes of one request share. It is for one goroutine.
type Access struct {
	Spec *Spec

	registry *Registry
	caller   Caller
	isClosed func(*model.Model) bool // usually nil
	endpoint *View
	// tooDeep is set when the limit on depth stops a path, and stays set until that is reported.
	tooDeep bool
}

// Follow returns the scope at the end of a relation. It reports false if r is nil, closed to the caller, or too deep.
func (s Scope) Follow(r *Relation) (Scope, bool) {
	if r == nil {
		return s, false
	}
	link, err := r.Source.Link()
	if err != nil || s.isClosed != nil && s.isClosed(link.Target) {
		return s, false
	}
	open := s.open.below(r.Source.Name)
	if open == nil && !s.opensItself(link) {
		return s, false
	}
	v := s.ViewAt(r)
	if v == nil {
		return s, false
	}
	if open != nil && (!s.mayReach(link, v.Fields) || s.isLinkHidden(link, s.open.next[r.Source.Name] == nil)) {
		return s, false
	}
	if len(s.Path) >= s.Spec.Depth {
		s.tooDeep = true
		return s, false
	}
	return Scope{Access: s.Access, View: v, Path: append(slices.Clip(s.Path), r), open: open, skipped: s.skipped}, true
}

// ViewByDefault returns the view at the end of a relation that loads by default, or nil if it does not for this caller.
func (s Scope) ViewByDefault(r *Relation) *View {
	if !r.ByDefault {
		return nil
	}
	link, _ := r.Source.Link() // ViewAt checks it
	if v := s.ViewAt(r); v != nil && s.mayReach(link, v.Fields) && !s.isLinkHidden(link, false) {
		return v
	}
	return nil
}

// opensItself reports whether a relation that no option lists is open all the same. That is so for a catalog's
// foreign key, if it shows nothing that the caller could not get from the endpoints of the tables that it leads to.
func (a *Access) opensItself(link *model.Link) bool {
	if link.Target.IsStruct() {
		return false
	}
	for _, m := range [...]*model.Model{link.Target, link.Junction} {
		if m != nil && !a.caller.MayReadAll(TableID{a.Spec.Engine, m.Name}) {
			return false
		}
	}
	for _, key := range slices.Concat(link.From, link.To, link.JunctionFrom, link.JunctionTo) {
		visible := a.registry.relatedView(key.Model, key.Model).Fields
		if fieldOf(visible, key) == nil {
			return false
		}
	}
	return true
}

// ViewAt returns the view at the end of a relation, open or not. It is nil if a model there is broken.
func (a *Access) ViewAt(r *Relation) *View {
	link, err := r.Source.Link()
	if err != nil {
		return nil
	}
	result := link.Target
	if r.rowType != nil && r.rowType != result.Type {
		result, err = a.Spec.Engine.Model(r.rowType)
		if err != nil {
			return nil
		}
	}
	return a.registry.relatedView(link.Target, result)
}

// TakeDepthError returns a *DepthError if the limit on depth has stopped a path since the last call, or else nil.
func (a *Access) TakeDepthError() error {
	if !a.tooDeep {
		return nil
	}
	a.ForgetDepthError()
	return &DepthError{Limit: a.Spec.Depth}
}

// ForgetDepthError is for a name that was found after another reading of it had gone too deep.
func (a *Access) ForgetDepthError() { a.tooDeep = false }
