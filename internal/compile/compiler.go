// Package compile turns a query tree into SQL with placeholders, its arguments and a scan plan.
// It adds soft delete and global filters for every table that it writes into a statement (see filter.go).
package compile

import (
	"context"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/sesame-orm/sesame/internal/compile/rules"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// Schema is what the compiler needs to know about a session's database.
type Schema interface {
	Dialect() *Dialect
	Model(t reflect.Type) (*model.Model, error)
	Table(ctx context.Context, name string) (*model.Model, error)
	RuleSet() *rules.Set
	// Collation returns the collation of a MySQL text column.
	Collation(ctx context.Context, c *model.Column) (string, error)
}

// Env is one run of a query. All its statements see the same values of the global filters.
type Env struct {
	Context context.Context
	Schema  Schema
	Lifted  []string // by the query; the context may lift more
	Cached  bool     // statements list the tables that they read

	evaluated []evaluatedFilter
}

// Statement is SQL that is ready to run.
type Statement struct {
	SQL    string
	Args   []any
	Tables []string // the cache names of the tables that it reads
	// HidesTables is true if it may read others too, through a view or raw SQL.
	HidesTables bool
	// OneShot marks SQL that is too large or too particular to keep prepared.
	OneShot bool
}

// compiler writes one statement. It keeps its first error and carries on, so its methods return none.
type compiler struct {
	env     Env
	dialect *Dialect
	err     error

	sql     []byte
	args    []any
	models  []*model.Model // one for each mention of a table
	aliases []string
	oneShot bool
	// hidesTables is set by raw SQL that has a source of its own.
	hidesTables bool

	scope  *scope
	lifted []string
	active []rules.Applied // the filters being written
	depth  int

	// Most statements need no more than these.
	firstScope  scope
	firstSource source
}

var compilers = sync.Pool{New: func() any { return new(compiler) }}

// largestKept stops one huge statement from pinning its buffers in the pool.
const largestKept = 1 << 16

func begin(env *Env) *compiler {
	c := compilers.Get().(*compiler)
	c.env, c.dialect = *env, env.Schema.Dialect()
	if set := env.Schema.RuleSet(); len(set.Filters) > 0 {
		c.lift(set.Lifted(env.Context))
	}
	c.lift(env.Lifted)
	return c
}

func (c *compiler) lift(names []string) {
	if len(names) > 0 {
		c.fail(c.env.Schema.RuleSet().CheckNames(names))
		c.lifted = slices.Concat(c.lifted, names)
	}
}

// finish returns the statement and releases c.
func (c *compiler) finish(env *Env) (st Statement, err error) {
	if most := c.dialect.mostArgs(); len(c.args) > most {
		c.invalid("the statement has %d values, and this database takes %d", len(c.args), most)
	}
	if err = c.err; err == nil {
		st = Statement{SQL: string(c.sql), OneShot: c.oneShot, HidesTables: c.hidesTables}
		if len(c.args) > 0 {
			st.Args = slices.Clone(c.args)
		}
		for i := 0; env.Cached && i < len(c.models); i++ {
			if name := c.models[i].CacheName; !slices.Contains(st.Tables, name) {
				st.Tables = append(st.Tables, name)
			}
			st.HidesTables = st.HidesTables || c.models[i].View || c.models[i].QuotedSelect != c.models[i].Quoted
		}
	}
	env.evaluated = c.env.evaluated
	if cap(c.sql) <= largestKept {
		clear(c.args)
		*c = compiler{
			sql: c.sql[:0], args: c.args[:0], models: c.models[:0], aliases: c.aliases[:0],
			firstScope: scope{sources: c.firstScope.sources[:0]},
		}
		compilers.Put(c)
	}
	return st, err
}

func (c *compiler) fail(err error) {
	if c.err == nil {
		c.err = err
	}
}

func (c *compiler) invalid(format string, args ...any) { c.fail(fault.Invalid(format, args...)) }

func (c *compiler) text(parts ...string) {
	for _, part := range parts {
		c.sql = append(c.sql, part...)
	}
}

// separate writes the separator before every item but the first.
func (c *compiler) separate(i int, separator string) {
	if i > 0 {
		c.text(separator)
	}
}

func (c *compiler) number(n int) { c.sql = strconv.AppendInt(c.sql, int64(n), 10) }

// name writes a name for which isSimpleName holds.
func (c *compiler) name(name string) {
	quote := c.dialect.quote()
	c.sql = append(append(append(c.sql, quote), name...), quote)
}

// longestAlias is well inside every database's limit.
const longestAlias = 30

func isSimpleName(name string) bool {
	for i := range len(name) {
		if b := name[i]; b != '_' && (b|0x20 < 'a' || b|0x20 > 'z') && (i == 0 || b < '0' || b > '9') {
			return false
		}
	}
	return name != "" && len(name) <= longestAlias
}

// param binds an encoded value.
func (c *compiler) param(v any) {
	c.args = append(c.args, c.dialect.argument(v))
	marker := c.dialect.marker()
	if c.text(marker); marker != "?" {
		c.number(len(c.args))
	}
}

// template writes SQL in which each § stands for the operand.
func (c *compiler) template(sql string, op operand) {
	for {
		before, after, found := strings.Cut(sql, "§")
		if c.text(before); !found {
			return
		}
		c.write(op)
		sql = after
	}
}

// deepestNesting keeps a statement inside the databases' own limits, and ends a name that is defined by itself.
const deepestNesting = 400

// descend reports whether to go on into a nested node. If so, the caller ends with ascend.
func (c *compiler) descend() bool {
	if c.depth >= deepestNesting {
		c.invalid("the query is nested more than %d deep", deepestNesting)
	}
	if c.err != nil {
		return false
	}
	c.depth++
	return true
}

func (c *compiler) ascend() { c.depth-- }

// ModelOf returns the model that a query reads.
func ModelOf(env *Env, q *tree.Select) (*model.Model, error) {
	if q.Err != nil {
		return nil, q.Err
	}
	if q.Model != nil {
		return env.Schema.Model(q.Model)
	}
	return env.Schema.Table(env.Context, q.Table)
}
