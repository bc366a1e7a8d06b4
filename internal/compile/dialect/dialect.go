// Package dialect holds all that differs between databases, and prints a resolved statement as SQL.
//
// Each database has one file, with its [Capabilities] and its spelling of what standard.go does not get right for it.
// Code outside this package asks what a database can do, and never which one it is.
package dialect

import (
	"fmt"
	"sync"
	"time"

	bundialect "github.com/uptrace/bun/dialect"
	"github.com/uptrace/bun/dialect/feature"
	"github.com/uptrace/bun/schema"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

// Dialect is one kind of database.
type Dialect struct {
	Capabilities
	// Name picks the reader of the database's catalog.
	Name bundialect.Name

	grammar
	syntax syntax

	columnLists sync.Map // *model.Model → the SQL of its ir.AllColumns
}

// Times is what a session's options say about times.
type Times struct {
	Uniform bool // those that are stored as text all have one spelling
	AsBun   bool // those that are stored with no zone are written in bun's
}

// New returns the dialect for one of bun's.
func New(of schema.Dialect, times Times) (*Dialect, error) {
	var d *Dialect
	switch of.Name() {
	case bundialect.SQLite:
		d = newSQLite(times.Uniform)
	case bundialect.PG:
		d = newPostgres()
	case bundialect.MySQL:
		// Bun asks the server what it is, and gives only MariaDB this feature.
		d = newMySQL(of, of.Features().Has(mariaDBFeature), times.AsBun)
	case bundialect.MSSQL:
		d = newSQLServer()
	default:
		return nil, fmt.Errorf("sesame: the dialect %s is not supported", of.Name())
	}
	d.Name = of.Name()
	d.Returning = of.Features().Has(feature.InsertReturning | feature.Output)
	return d, nil
}

// grammar is the differences that the printer deals with by itself.
type grammar struct {
	quote byte
	// marker stands before a parameter's number. Without one, each parameter is a question mark.
	marker string
	// timeLayout is how a time is written in a list that is bound as JSON, unless timeText says it.
	timeLayout string
	timeText   func(time.Time) string
	// exactNumber is a template that reads text as a decimal.
	exactNumber string
	// compactJSON is a template that takes the spaces out of JSON, where that is kept as text.
	compactJSON string

	// parametersKeepTypes: a prepared statement's parameters keep their types when its columns' change. See typecheck.go.
	parametersKeepTypes bool
	// boundLimitPlansAgain: a plan is kept only if it looks no dearer than one made for the values. A bound LIMIT is
	// guessed to be a tenth of the rows, so its statement is planned on every call.
	boundLimitPlansAgain bool
	// groupExprsNeedAggregate: HAVING and ORDER BY cannot see the columns inside an expression of GROUP BY.
	groupExprsNeedAggregate bool
	// boundExprsDiffer: two mentions of an expression are not recognized as the same if it holds a parameter.
	boundExprsDiffer bool
	// semiJoinsForgetColumns: a prepared statement can fail from its second run, if a subquery that became a join reads a derived table.
	semiJoinsForgetColumns bool
	// ranksAreUnsigned: arithmetic on the number or the rank of a row fails if its result is negative.
	ranksAreUnsigned bool
	// randomOrderNeedsFrame: a window with the default frame cannot have a random order.
	randomOrderNeedsFrame bool
	// assignsInOrder: in an UPDATE, an expression sees the results of the assignments before it.
	assignsInOrder bool
	// simultaneousPrefix turns that off for the statement that it stands before, where that can be done.
	simultaneousPrefix string
	// setSeesEarlierRows: a subquery in SET sees the rows that the UPDATE has changed so far, unless that has a FROM clause.
	setSeesEarlierRows bool
	// updatesAlias and deletesAlias: the statement names the alias first, and the table in a FROM clause.
	updatesAlias, deletesAlias bool
	// shiftsInSubquery: a time goes to another zone inside a subquery, where an aggregate would be one of that subquery's rows.
	shiftsInSubquery bool
	// withComesFirst: WITH can only start a statement, and never has the word RECURSIVE.
	withComesFirst bool
	// recursesByUnionAll: a recursion cannot drop the rows that it has already.
	recursesByUnionAll bool
	// emptyValues: a row of defaults is "() VALUES ()" and not "DEFAULT VALUES".
	emptyValues bool
	// outputClause: an insert returns columns by OUTPUT before its values, and not by RETURNING after them.
	outputClause bool
	// identityInsert: storing a key that the database would generate needs SET IDENTITY_INSERT.
	identityInsert bool
}

// syntax is what each database spells in its own way. Embedding [standard] gives the usual spelling of most of it.
// The values that it is given are encoded, and those in lists are not NULL.
type syntax interface {
	jsonSyntax
	calendarSyntax
	fullTextSyntax

	// storable, comparand and rebindable are behind the methods of [Dialect] with those names.
	storable(column *model.Column, encoded any) (any, error)
	comparand(column *model.Column, encoded any) any
	rebindable(stored any, kind value.Kind) any
	// storedForm is behind the method of that name too.
	storedForm(sqlType string) string
	// argument returns what the driver is given for a value.
	argument(v any) any

	// literal, typed, stored and cursorValue bind a value, for the operations tree.Value, ir.Typed, ir.Stored and ir.CursorValue.
	literal(p *printer, v any)
	typed(p *printer, v any, kind value.Kind)
	stored(p *printer, column *model.Column, v any)
	cursorValue(p *printer, v any, kind value.Kind)
	// hasAlready prints the condition that a column has a value in some spelling, for ir.Restored.
	hasAlready(p *printer, column *ir.Expr, v any)
	// hasSpellings reports whether there is more than one, so that this is worth asking.
	hasSpellings(v any) bool

	// comparable prints an expression for comparing and sorting.
	comparable(p *printer, e *ir.Expr)
	// fromNumber is the template that makes a number fit for a decimal's column of text.
	fromNumber(p *printer, column *model.Column) string
	// cursorForm is a template that reads a sort key exactly, or "" if the key does that as it is.
	cursorForm(kind value.Kind) string
	// function is the template of a function. The argument is nil for one that takes none.
	function(op tree.Op, argument *ir.Expr) string
	// truth is the template that makes a condition true or false.
	truth() string
	// constant prints an ir.Constant.
	constant(p *printer, e *ir.Expr)
	// concat joins text, in which NULL counts as empty.
	concat(p *printer, parts []*ir.Expr)
	// division is the operator whose result has the given kind.
	division(kind value.Kind) string
	// integer is the template of an integer that is divided, divides or has its bits tested.
	integer(e *ir.Expr) string
	// rightOperand prints the right side of arithmetic, or the fallback of COALESCE.
	rightOperand(p *printer, e *ir.Expr)

	compareValue(p *printer, left *ir.Expr, op tree.Op, v any)
	compareCursor(p *printer, comparison *ir.Expr)
	match(p *printer, left *ir.Expr, pattern ir.Pattern)
	in(p *printer, left *ir.Expr, values []any)
	// inTuples tests several columns at once. The values hold the tuples one after the other.
	inTuples(p *printer, left []*ir.Expr, values []any)
	rawIn(p *printer, values []any, negated bool)

	sortKey(p *printer, key ir.SortKey)
	// withLimitsRaised lets a whole statement recurse to any depth, and sort by as much as its SortLength asks for.
	withLimitsRaised(p *printer, sql string) string
	page(p *printer, page ir.Page, ordered bool)
	// lockHint follows the locked table, and lockClause ends the query.
	lockHint(p *printer, lock tree.Lock)
	lockClause(p *printer, lock tree.Lock, table *ir.Source)
}
