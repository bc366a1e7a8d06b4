package fluent

import (
	"reflect"

	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/run"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/session"
)

// chain is a [Query] without its type. Its methods do the work of the steps, and those of run.Chain that of the terminal methods.
//
// This is why Sesame's generic code is one line a method, and why so much is marked go:noinline. A package that names
// Query[Track] compiles every method for Track, called or not, and does so four times: the code itself, and three
// wrappers. Whatever can be inlined is copied into all four, for each model, at each build of the user's package.
// So a generic method only converts and calls, and neither it nor what it calls is inlined. internal/test/buildcost measures this.
type chain run.Chain

//go:noinline
func chainOf(s *session.Session, model reflect.Type) run.Chain {
	return run.From((*engine.Engine)(s), model)
}

// edit gives this copy of the chain a tree of its own to change.
func (c *chain) edit() *tree.Select {
	forked, own := run.Chain(*c).Fork()
	*c = chain(forked)
	return own
}
