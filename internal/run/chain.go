package run

import (
	"context"
	"reflect"

	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/tree"
)

// Chain is a query's tree and the session that it runs on.
//
// fluent.Query is a Chain under another name, so converting one to the other is the one way in which Sesame's packages
// reach a chain's tree. Users cannot name this type, and so cannot convert.
//
// It is one pointer, because the code that passes it on is compiled for every method and model in a user's package.
type Chain struct{ state *chainState }

type chainState struct {
	engine *engine.Engine
	tree   *tree.Select
}

// NewChain returns the chain of a tree, which nobody changes afterwards.
func NewChain(e *engine.Engine, q *tree.Select) Chain { return Chain{&chainState{e, q}} }

// From returns the chain of a model's table.
func From(e *engine.Engine, model reflect.Type) Chain {
	q := tree.New()
	q.Model = model
	c, _ := chainOfCopy(e, &q)
	return c
}

// chainOfCopy puts the state and the copy in one allocation.
func chainOfCopy(e *engine.Engine, q *tree.Select) (Chain, *tree.Select) {
	both := &struct {
		state chainState
		own   tree.Select
	}{own: *q}
	both.state = chainState{e, &both.own}
	return Chain{&both.state}, &both.own
}

var unstarted = func() *tree.Select {
	q := tree.New()
	q.Err = fault.Invalid("the query is its type's zero value; start it with From or Table")
	return &q
}()

// Tree returns the chain's tree, to read. Other chains share it.
func (c Chain) Tree() *tree.Select {
	if c.state == nil {
		return unstarted
	}
	return c.state.tree
}

func (c Chain) engine() *engine.Engine {
	if c.state == nil {
		return nil
	}
	return c.state.engine
}

// Fork returns a chain with a copy of the tree, and that copy. The caller may change it until it hands the chain on.
func (c Chain) Fork() (Chain, *tree.Select) { return chainOfCopy(c.engine(), c.Tree()) }

// WithTree returns the chain of another tree on the same session. Nobody changes the tree afterwards.
func (c Chain) WithTree(q *tree.Select) Chain {
	if c.state == nil {
		return c
	}
	return NewChain(c.state.engine, q)
}

// SharesSession reports whether two chains run on one session.
func (c Chain) SharesSession(other Chain) bool { return c.engine() == other.engine() }

// Start begins a run of the chain. Unless it fails, the caller ends with End.
func (c Chain) Start(ctx context.Context) (*Run, error) {
	if c.state == nil {
		return nil, unstarted.Err
	}
	return Start(ctx, c.state.engine, c.state.tree)
}
