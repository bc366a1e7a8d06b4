package compile

import (
	"slices"
	"strconv"
	"strings"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/tree/standin"
)

// table is one mention of a table in a statement: its source, and what resolving and restricting must know about it.
type table struct {
	ir.Source
	scope   *scope
	name    string // from fluent.Alias or "table AS name"
	deleted tree.Deleted
	action  tree.Action
	// isChosen is true for rows whose keys come from a subquery that has the same filters. Only their tenant is tested again.
	isChosen bool
	// justWritten is true for rows that must be found wherever a write has left them. Only their tenant is certain.
	justWritten bool
	// optional is true where a join can make all of the columns NULL.
	optional bool
	// via is the pointer that named the relation leading here, so that longer pointers find this table too.
	via *standin.Ref

	// derived is set for a table that stands for the rows of other queries.
	derived *derived
	// reached is the condition of a recursion beside a right join. In WHERE it would drop the rows that the join keeps.
	reached *ir.Expr

	// For a joined table.
	kind     tree.JoinKind
	on       *tree.Node
	parent   *table
	relation *model.Relation
	link     *model.Link
	// backLink leads from this table to parent, where no relation leads the other way.
	backLink *model.Link
	// isNamedItself is true if the join names this table's model, and not a relation that leads to it.
	isNamedItself bool
	junction      *table
	join          *ir.Join // nil for the first table in FROM
}

// scope is one SELECT, UPDATE or DELETE within a statement.
type scope struct {
	outside, inside surroundings

	query  *tree.Select
	tables []*table // the root, then the explicit joins
	paths  []*table // the LEFT JOINs that to-one paths added
	// noJoins makes a path a subquery, where a join cannot stand or would lock too much.
	noJoins bool
	// selectedFirst makes a name mean an alias from Select before it means a column.
	selectedFirst bool
	// clause is the part that is being resolved, if that cannot hold a window function. isSorting is true for the order.
	clause    clause
	isSorting bool
	// shares makes equal expressions one ir.Expr, which DISTINCT and GROUP BY need. Shared holds those so far.
	shares bool
	shared []sharedExpr

	body ir.Select
	// where is the conditions of the body, or of the write. Those of the first table's filters go in at filtersAt.
	where     *[]*ir.Expr
	filtersAt int

	rootOnly [1]*table // the first backing array of tables
}

type sharedExpr struct {
	node *tree.Node
	expr *ir.Expr
}

func (s *scope) root() *table { return s.tables[0] }

func (s *scope) outer() *scope { return s.outside.scope }

// and adds a condition to WHERE.
func (s *scope) and(condition *ir.Expr) { *s.where = append(*s.where, condition) }

// filtersGoHere puts the first table's filters after the conditions that WHERE has so far.
func (s *scope) filtersGoHere() { s.filtersAt = len(*s.where) }

var noQuery = new(tree.New())

// usualConditions is the room that a WHERE clause starts with.
const usualConditions = 4

// push starts a scope without tables. The caller ends with close.
func (r *resolver) push(q *tree.Select) *scope {
	s := r.scopeSlab.new()
	s.outside = r.surroundings
	r.scope = s
	r.lift(q.Lifted)
	s.inside = r.surroundings
	s.query = q
	s.tables = s.rootOnly[:0]
	s.body.Where = r.listSlab.list(usualConditions)
	s.where = &s.body.Where
	return s
}

// open starts a scope on the query's tables.
func (r *resolver) open(q *tree.Select, m *model.Model) *scope {
	r.fail(q.Err)
	if q.Recursion != nil {
		q = asStarted(q)
	}
	s := r.push(q)
	s.shares = q.Distinct || len(q.Group) > 0
	root := r.newTable(m, m.Alias)
	root.deleted = q.Deleted
	root.action = q.Action
	if q.RawFrom != nil {
		root.Alias = ""
	}
	s.tables = append(s.tables, root)
	if q.Source != nil {
		r.readSource(s)
	}
	for _, join := range q.Joins {
		r.addJoin(join)
	}
	return s
}

// openQuery is open for a query whose model is not known yet. It returns nil after an error.
func (r *resolver) openQuery(q *tree.Select) *scope {
	m := r.modelOf(q)
	if r.err != nil {
		return nil
	}
	return r.open(q, m)
}

// modelOf is [ModelOf] within a statement, and returns nil after an error.
//
// The catalog may be read again at any time, also after a write has looked up its table. Columns are compared by their
// addresses, so a table keeps the model that the statement has for it already.
func (r *resolver) modelOf(q *tree.Select) *model.Model {
	m, err := ModelOf(r.env, q)
	r.fail(err)
	if err != nil || m.IsStruct() {
		return m
	}
	for _, t := range r.tables {
		if !t.Model.IsStruct() && t.Model.Quoted == m.Quoted {
			return t.Model
		}
	}
	return m
}

// close ends the scope and returns its query. Only now is it known which joins its paths need.
func (r *resolver) close(s *scope) *ir.Select {
	for _, t := range s.paths {
		s.body.Joins = append(s.body.Joins, r.join(t))
	}
	r.surroundings = s.outside
	return &s.body
}

// independent resolves a subquery as if it began a statement, so that its tables get the aliases that raw SQL expects.
func (r *resolver) independent(resolve func() *ir.Select) (query *ir.Select) {
	r.inside(nil, func() { query = resolve() })
	return query
}

// newTable adds a table to the statement, and so to the work of the restrict pass.
// It gets the alias that raw SQL would expect, or else a short one of its own.
func (r *resolver) newTable(m *model.Model, alias string) *table {
	t := r.tableSlab.new()
	t.Model = m
	t.Alias = r.newAlias(alias)
	t.scope = r.scope
	r.tables = append(r.tables, t)
	return t
}

func (r *resolver) newAlias(alias string) string {
	isTaken := func(used string) bool { return strings.EqualFold(used, alias) }
	for n := len(*r.aliases); !isSimpleName(alias) || slices.ContainsFunc(*r.aliases, isTaken); n++ {
		alias = "t" + strconv.Itoa(n)
	}
	*r.aliases = append(*r.aliases, alias)
	return alias
}

// longestSimpleName is well inside every database's limit.
const longestSimpleName = 30

// isSimpleName reports whether a name needs no escaping: ASCII letters, underscores, and digits after the first.
func isSimpleName(name string) bool {
	for i := range len(name) {
		b := name[i]
		isLetter := b >= 'a' && b <= 'z' || b >= 'A' && b <= 'Z' || b == '_'
		isLaterDigit := i > 0 && b >= '0' && b <= '9'
		if !isLetter && !isLaterDigit {
			return false
		}
	}
	return name != "" && len(name) <= longestSimpleName
}
