package model

import (
	"reflect"

	"github.com/uptrace/bun"
)

// queryHooks are the hooks of a model that take one of bun's queries, to change it or to read its result.
var queryHooks = []reflect.Type{
	reflect.TypeFor[bun.BeforeSelectHook](), reflect.TypeFor[bun.AfterSelectHook](),
	reflect.TypeFor[bun.BeforeInsertHook](), reflect.TypeFor[bun.AfterInsertHook](),
	reflect.TypeFor[bun.BeforeUpdateHook](), reflect.TypeFor[bun.AfterUpdateHook](),
	reflect.TypeFor[bun.BeforeDeleteHook](), reflect.TypeFor[bun.AfterDeleteHook](),
}

// QueryHooks returns the names of the model's hooks that Sesame cannot run, since it builds no query of bun's.
func (m *Model) QueryHooks() []string {
	var methods []string
	for _, hook := range queryHooks {
		if reflect.PointerTo(m.Type).Implements(hook) {
			methods = append(methods, hook.Method(0).Name)
		}
	}
	return methods
}
