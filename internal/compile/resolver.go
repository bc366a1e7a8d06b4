package compile

import (
	"slices"
	"sync"

	"github.com/sesame-orm/sesame/internal/compile/dialect"
	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/compile/rules"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/tree"
)

// resolver builds one statement. It keeps its first error and carries on, so its methods return none.
// What it has built after an error is never printed.
type resolver struct {
	progress
	// These keep their memory for the next statement.
	tables       []*table // one for each mention of a table
	firstAliases []string
	slabs
}

type progress struct {
	env     *Env
	dialect *dialect.Dialect
	err     error
	depth   int
	// hidesTables is set by raw SQL that has a source of its own.
	hidesTables bool
	unseen      unseenRows
	proposed    proposed
	tests       []relatedTest
	// hasDerived is set once a query reads a tree.Source.
	hasDerived   bool
	namedSources []*namedSource
	recursions   []*ir.With
	surroundings
}

// surroundings is what a node's meaning depends on besides the node.
type surroundings struct {
	scope   *scope
	aliases *[]string       // those that are taken
	lifted  []string        // the names of the filters that do not apply
	active  []rules.Applied // the filters whose conditions this is part of
	// seesNoWith is true where the statement's common table expressions cannot be mentioned.
	seesNoWith bool
}

type slabs struct {
	exprSlab     slab[ir.Expr]
	listSlab     slab[*ir.Expr]
	itemSlab     slab[ir.Item]
	sortKeySlab  slab[ir.SortKey]
	scopeSlab    slab[scope]
	tableSlab    slab[table]
	selectedSlab slab[item]
	aliasSlab    slab[[]string]
	nameSlab     slab[string]
}

var resolvers = sync.Pool{New: func() any { return new(resolver) }}

// begin returns a resolver from the pool. The caller releases it once it has no more use for the statement's data.
func begin(env *Env) *resolver {
	r := resolvers.Get().(*resolver)
	r.env = env
	r.dialect = env.Schema.Dialect()
	r.aliases = &r.firstAliases
	if set := env.Schema.RuleSet(); len(set.Filters) > 0 {
		r.lift(set.Lifted(env.Context))
	}
	r.lift(env.Lifted)
	return r
}

func (r *resolver) release() {
	r.exprSlab.reset()
	r.listSlab.reset()
	r.itemSlab.reset()
	r.sortKeySlab.reset()
	r.scopeSlab.reset()
	r.tableSlab.reset()
	r.selectedSlab.reset()
	r.aliasSlab.reset()
	r.nameSlab.reset()
	clear(r.tables)
	r.tables = r.tables[:0]
	r.firstAliases = r.firstAliases[:0]
	r.progress = progress{}
	resolvers.Put(r)
}

func (r *resolver) lift(names []string) {
	if len(names) > 0 {
		r.fail(r.env.Schema.RuleSet().CheckNames(names))
		r.lifted = slices.Concat(r.lifted, names)
	}
}

func (r *resolver) fail(err error) {
	if r.err == nil {
		r.err = err
	}
}

func (r *resolver) invalid(format string, args ...any) { r.fail(fault.Invalid(format, args...)) }

// deepestNesting keeps a statement inside the databases' own limits, and ends a name that is defined by itself.
const deepestNesting = 400

// descend reports whether to go on into a nested node. If so, the caller ends with ascend.
func (r *resolver) descend() bool {
	if r.depth >= deepestNesting {
		r.invalid("the query is nested more than %d deep", deepestNesting)
	}
	if r.err != nil {
		return false
	}
	r.depth++
	return true
}

func (r *resolver) ascend() { r.depth-- }

func (r *resolver) node(op tree.Op) *ir.Expr {
	e := r.exprSlab.new()
	e.Op = op
	return e
}

// failed stands for an expression that could not be resolved.
func (r *resolver) failed() *ir.Expr { return r.node(tree.Bad) }

func (r *resolver) unary(op tree.Op, left *ir.Expr) *ir.Expr { return r.binary(op, left, nil) }

func (r *resolver) binary(op tree.Op, left, right *ir.Expr) *ir.Expr {
	e := r.node(op)
	e.Left, e.Right = left, right
	return e
}

func (r *resolver) nary(op tree.Op, args ...*ir.Expr) *ir.Expr {
	e := r.node(op)
	e.Args = append(r.listSlab.list(len(args)), args...)
	return e
}

func (r *resolver) withValue(op tree.Op, encoded any) *ir.Expr {
	e := r.node(op)
	e.Value = encoded
	return e
}

func (r *resolver) withQuery(op tree.Op, query *ir.Select) *ir.Expr {
	e := r.node(op)
	e.Query = query
	return e
}

func (r *resolver) verbatim(sql string) *ir.Expr {
	e := r.node(ir.Verbatim)
	e.Text = sql
	return e
}
