package compile

import (
	"reflect"

	"github.com/uptrace/bun/dialect"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/scan"
	"github.com/sesame-orm/sesame/internal/tree"
)

// Options is how a terminal method reads a query.
type Options struct {
	Into   reflect.Type
	Most   int // rows that the terminal needs; 0 is all
	Keyset bool
	After  *Position
}

// Read is a compiled query.
type Read struct {
	Statement
	Plan     *scan.Plan
	Includes []*Include
	Keyset   *Keyset
	Expected int // a guess at the number of rows, or 0
}

// largestExpected is how far Take is trusted as a guess: it is often a limit that few results reach.
const largestExpected = 128

// Select compiles a query and checks its includes, so that no mistake is found after a statement was sent.
func Select(env *Env, q *tree.Select, o Options) (read Read, err error) {
	c := begin(env)
	if s := c.openQuery(q); s != nil {
		read = c.read(s, o)
	}
	read.Statement, err = c.finish(env)
	return read, err
}

func (c *compiler) read(s *scope, o Options) (read Read) {
	q, root := s.query, s.root()
	c.checkLock(s)
	var p projection
	if o.Into == root.model.Type && root.model.Plan != nil && len(root.model.Columns) > 0 && !o.Keyset && !q.Distinct &&
		len(q.Columns)+len(q.Includes)+len(q.Group) == 0 && q.RawSelect == nil {
		p.plan = root.model.Plan // the common case builds no list and no plan
	} else {
		p = c.project(s, o.Into, c.selected(s))
	}
	w := windowOf(q, o.Most)
	var few [4]sortKey
	keys, unique := c.sortKeys(few[:0], s, p.items), false
	if o.Keyset || !q.NoTieBreak && (q.IsPaged() || o.Most == 1) {
		keys, unique = c.breakTies(keys, s, p.items)
	}
	read.Includes = c.includes(s, &p, nil, true)
	if o.Keyset {
		if !unique {
			c.fail(fault.New(fault.ErrNoKeyset, "keyset pages of %s need a primary key in each table, or Distinct or GroupBy", root.model.Name))
		}
		read.Keyset = c.keyset(keys, &p)
	}
	if c.err != nil {
		return read
	}
	if p.plan == root.model.Plan {
		c.allColumns(root)
	} else {
		c.list(s, p.items, false)
	}
	where := c.from(s)
	if o.After != nil && len(q.Group) == 0 {
		c.after(&where, keys, read.Keyset, o.After)
	}
	having := c.group(s, p.items)
	if o.After != nil && len(q.Group) > 0 {
		c.after(&having, keys, read.Keyset, o.After)
	}
	c.end(s, keys, w)
	read.Plan, read.Expected = p.plan, min(w.take, largestExpected)
	return read
}

func (c *compiler) allColumns(src *source) {
	c.text("SELECT ")
	for i, column := range src.model.Columns {
		c.separate(i, ", ")
		c.column(src, column)
	}
}

func (c *compiler) checkLock(s *scope) {
	q := s.query
	if q.Lock == 0 {
		return
	}
	// MariaDB cannot say which table to lock, but it locks nothing that a subquery reads.
	s.noJoins = c.dialect.Name == dialect.MySQL
	switch {
	case q.CacheFor > 0:
		c.invalid("LockForUpdate cannot be combined with Cached")
	case q.Distinct, len(q.Group) > 0, q.Having != nil, hasAggregate(&tree.Node{Args: q.Columns}):
		c.invalid("LockForUpdate cannot be combined with Distinct, GroupBy or an aggregate")
	case q.RawFrom != nil:
		c.invalid("LockForUpdate cannot be combined with FromRaw")
	case q.Lock&tree.NoWait != 0 && q.Lock&tree.SkipLocked != 0:
		c.invalid("a lock takes NoWait or SkipLocked, not both")
	}
}

// end writes what follows HAVING, and closes the scope.
func (c *compiler) end(s *scope, keys []sortKey, w window) {
	c.orderBy(keys)
	c.dialect.page(c, w, len(keys) > 0)
	if s.query.Lock != 0 {
		c.dialect.lockClause(c, s.query.Lock, s.root())
	}
	c.close(s)
}

// rest writes everything after the list of a SELECT whose order matters only to its paging.
func (c *compiler) rest(s *scope, items []item, w window) {
	var keys []sortKey
	if s.query.IsPaged() {
		if keys = c.sortKeys(nil, s, items); !s.query.NoTieBreak {
			keys, _ = c.breakTies(keys, s, items)
		}
	} else {
		c.sortKeys(nil, s, items) // a bad key is still an error
	}
	c.from(s)
	c.group(s, items)
	c.end(s, keys, w)
}

// Exists compiles a statement that returns one row if the query has any.
func Exists(env *Env, q *tree.Select) (Statement, error) {
	c := begin(env)
	if s := c.openQuery(q); s != nil {
		c.checkLock(s)
		c.checkIncludes(s)
		items := c.witnesses(s)
		c.list(s, items, false)
		c.rest(s, items, windowOf(q, 1))
	}
	return c.finish(env)
}

var one = item{operand: operand{node: &tree.Node{Op: tree.Raw, Text: "1"}}}

// witnesses returns the least that can be selected without changing the number of rows.
func (c *compiler) witnesses(s *scope) []item {
	items := c.selected(s)
	switch q := s.query; {
	case q.Distinct && items == nil:
		return appendAll(nil, tableAt(s.root()))
	case items == nil, !reshapes(q):
		return []item{one}
	}
	return items
}

// reshapes reports whether the query's rows are not simply those of its FROM and WHERE.
func reshapes(q *tree.Select) bool {
	return q.Distinct || len(q.Group) > 0 || q.RawSelect != nil || mayFold(q)
}

type subqueryUse uint8

const (
	anyRows subqueryUse = iota
	oneValue
	valueList
)

func (c *compiler) subquery(q *tree.Select, use subqueryUse) {
	s := c.openQuery(q)
	if s == nil {
		return
	}
	if q.Lock != 0 {
		c.invalid("a subquery cannot lock")
	}
	var items []item
	if use == anyRows {
		items = c.witnesses(s)
	} else if items = c.selected(s); items == nil && len(s.root().model.Keys) == 1 {
		items = []item{{operand: columnOperand(columnAt(s.root(), s.root().model.Keys[0]))}}
	} else if len(items) != 1 && q.RawSelect == nil {
		c.invalid("a subquery on %s must select exactly one column", s.root().model.Name)
	}
	listed := items
	if use == valueList && len(items) == 1 && c.dialect.byInstant(items[0].operand) {
		listed = []item{{operand: items[0].operand, template: sqliteInstant}}
	}
	// MySQL takes no LIMIT directly inside IN.
	derived := use == valueList && q.IsPaged() && c.dialect.Name == dialect.MySQL
	if c.text("("); derived {
		c.text("SELECT * FROM (")
		defer c.text(") AS paged)")
	} else {
		defer c.text(")")
	}
	c.list(s, listed, derived)
	c.rest(s, items, windowOf(q, 0))
}

// independent runs write as if it began a statement, so that its tables get the aliases that raw SQL expects.
func (c *compiler) independent(write func()) {
	scope, aliases := c.scope, c.aliases
	c.scope, c.aliases = nil, nil
	write()
	c.scope, c.aliases = scope, aliases
}
