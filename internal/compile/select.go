package compile

import (
	"reflect"
	"slices"

	"github.com/sesame-orm/sesame/internal/compile/ir"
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
	// SortLength is that of ir.Select.
	SortLength int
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

// Select compiles a query and resolves its includes, so that a wrong name is found before any statement is sent.
func Select(env *Env, q *tree.Select, o Options) (Read, error) {
	r := begin(env)
	defer r.release()
	s := r.openQuery(q)
	if s == nil {
		return Read{}, r.err
	}
	var read Read
	var err error
	query := r.read(s, o, &read)
	if query != nil {
		query.SortLength = o.SortLength
	}
	read.Statement, err = r.finish(query)
	return read, err
}

// read resolves the query and closes its scope. It fills in all of read but its statement, and returns nil after an error.
func (r *resolver) read(s *scope, o Options, read *Read) *ir.Select {
	q, root := s.query, s.root()
	r.checkLock(s)

	// The common case builds no list and no plan.
	wholeRows := readsWholeRows(s, o)
	p := projection{plan: root.Model.Plan}
	counts := 0
	if !wholeRows {
		p, counts = r.projectWithCounts(s, o.Into)
	}
	var few [4]sortKey
	keys := r.sortKeys(few[:0], s, p.items)
	unique := false
	if needsTotalOrder(q, o) {
		keys, unique = r.breakTies(keys, s, p.items)
	}
	page := pageOf(q, o.Most)
	read.Plan = p.plan
	read.Expected = min(page.Take, largestExpected)
	read.Includes = r.includes(s, &p, nil)
	if counts > 0 {
		p.plan.Widen(o.Into)
	}
	if o.Keyset {
		if !unique {
			r.fail(fault.New(fault.ErrNoKeyset, "keyset pages of %s need a primary key in each table, or Distinct or GroupBy", root.Model.Name))
		}
		read.Keyset = r.keyset(keys, &p)
	}
	if r.err != nil {
		return nil
	}
	if o.After != nil && mayHaveWindow(q) {
		query := r.afterWindows(s, p.items, keys, o.After, read.Keyset)
		query.Page = page
		return query
	}

	if wholeRows {
		r.selectOnly(s, r.allColumns(root))
	} else {
		r.list(s, p.items)
	}
	r.from(s)
	r.group(s, p.items)
	switch {
	case o.After == nil:
	case len(q.Group) > 0:
		s.body.Having = append(s.body.Having, r.after(o.After, keys, read.Keyset)...)
	default:
		s.body.Where = append(s.body.Where, r.after(o.After, keys, read.Keyset)...)
	}
	s.body.Order = r.order(keys)
	s.body.Page = page
	return r.close(s)
}

// readsWholeRows reports whether the query reads each column of its model into its struct, and nothing else.
func readsWholeRows(s *scope, o Options) bool {
	q, m := s.query, s.root().Model
	intoOwnStruct := o.Into == m.Type && m.Plan != nil && len(m.Columns) > 0
	needsKeys := o.Keyset || len(q.Includes) > 0
	picksColumns := len(q.Columns) > 0 || len(q.Group) > 0 || q.RawSelect != nil || q.Source != nil
	return intoOwnStruct && !needsKeys && !picksColumns && !q.Distinct
}

// needsTotalOrder reports whether ties in the order could change which rows the caller gets.
func needsTotalOrder(q *tree.Select, o Options) bool {
	takesSome := q.IsPaged() || o.Most == 1
	return o.Keyset || takesSome && !q.NoTieBreak
}

func (r *resolver) checkLock(s *scope) {
	q := s.query
	if q.Lock == 0 {
		return
	}
	s.noJoins = r.dialect.LockSpreadsToJoins
	switch {
	case q.CacheFor > 0:
		r.invalid("LockForUpdate cannot be combined with Cached")
	case q.Distinct, len(q.Group) > 0, q.Having != nil, slices.ContainsFunc(q.Columns, hasAggregate):
		r.invalid("LockForUpdate cannot be combined with Distinct, GroupBy or an aggregate")
	case q.RawFrom != nil:
		r.invalid("LockForUpdate cannot be combined with FromRaw")
	case q.Lock&tree.NoWait != 0 && q.Lock&tree.SkipLocked != 0:
		r.invalid("a lock takes NoWait or SkipLocked, not both")
	case !r.dialect.RowLocks && q.Lock&tree.IgnoreUnsupported == 0:
		r.invalid("SQLite has no row locks; its transactions already write one at a time, so pass fluent.IgnoreOnSQLite")
	}
}

// Exists compiles a statement that returns one row if the query has any.
func Exists(env *Env, q *tree.Select) (Statement, error) {
	r := begin(env)
	defer r.release()
	s := r.openQuery(q)
	if s == nil {
		return Statement{}, r.err
	}
	r.checkLock(s)
	r.checkIncludes(s)
	items := r.fewestItems(s)
	r.list(s, items)
	return r.finish(r.closeAsSet(s, items, pageOf(q, 1)))
}

// closeAsSet resolves all that follows the list of a query whose order matters only to its paging, and closes its scope.
func (r *resolver) closeAsSet(s *scope, items []item, page ir.Page) *ir.Select {
	keys := r.sortKeys(nil, s, items)
	switch {
	case !s.query.IsPaged():
		keys = nil
	case !s.query.NoTieBreak:
		keys, _ = r.breakTies(keys, s, items)
	}
	r.from(s)
	r.group(s, items)
	s.body.Order = r.order(keys)
	s.body.Page = page
	return r.close(s)
}
