package run

import (
	"context"
	"reflect"

	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/tree"
)

// RawChain is a raw statement and the session that it runs on. It is to fluent.RawQuery what a [Chain] is to fluent.Query.
type RawChain struct {
	engine *engine.Engine
	raw    Raw
}

// NewRawChain returns the chain of a raw statement.
func NewRawChain(e *engine.Engine, sql *tree.Node) RawChain { return RawChain{e, Raw{SQL: sql}} }

// Raw returns the statement.
func (c RawChain) Raw() Raw { return c.raw }

// OnReplica returns the same statement, allowed to run on a replica.
func (c RawChain) OnReplica() RawChain {
	c.raw.OnReplica = true
	return c
}

var noOptions = new(tree.New())

// Start begins a run for the statement. Unless it fails, the caller ends with End.
func (c RawChain) Start(ctx context.Context) (*Run, error) { return Start(ctx, c.engine, noOptions) }

// Get is as [Chain.Get].
func (c RawChain) Get(ctx context.Context, into reflect.Type, most int) (mem.Rows, error) {
	r, err := c.Start(ctx)
	if err != nil {
		return mem.Rows{}, err
	}
	defer r.End()
	result, err := r.RawRows(c.raw, into, most)
	return rowsOf(result, into, err)
}

// One is as [Chain.One].
//
//go:noinline
func (c RawChain) One(ctx context.Context, into reflect.Type, most int) (mem.Ptr, error) {
	return only(c.Get(ctx, into, most))
}

// Stream is as [Chain.Stream].
func (c RawChain) Stream(ctx context.Context, into reflect.Type, yield func(mem.Ptr) bool) error {
	r, err := c.Start(ctx)
	if err != nil {
		return err
	}
	defer r.End()
	return r.RawStream(c.raw, into, yield)
}
