// Package ir is a resolved statement as plain data, the compiler's intermediate representation.
// It holds tables and columns where a tree holds names and pointers, and nothing in it is spelled for one database.
// Package compile builds and restricts it, and package dialect prints it.
package ir

import (
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// Statement is a *Select, an *Insert, an *Update, a *Delete, or for raw SQL an *Expr.
type Statement interface{ statement() }

func (*Select) statement() {}
func (*Insert) statement() {}
func (*Update) statement() {}
func (*Delete) statement() {}
func (*Expr) statement()   {}

// Source is what FROM or JOIN reads: the rows of Query, or of Raw, or else those of Model's table.
type Source struct {
	// Model describes the columns. It is nil for a derived table that the compiler made up.
	Model *model.Model
	Alias string // "" leaves the columns unqualified
	Query *Select
	Raw   *Expr
	// With, if set, is the common table expression to name in place of Query.
	With *With
	// Restricted says that the restrict pass has dealt with the table. The printer refuses any other.
	Restricted bool
	// Copied reads a copy of the table, for a database on which a write cannot read the table itself.
	// HasCopies marks the table that such a write changes.
	Copied, HasCopies bool
}

// With is a common table expression.
type With struct {
	Quoted string
	// Query of a recursive one is its start, with the step in More. The step's last join reads the rows so far.
	Query       *Select
	IsRecursive bool
}

// Join adds a source to FROM.
type Join struct {
	Kind   tree.JoinKind
	Source *Source
	// Through joins a junction table to Source first, so that the two are joined as one.
	Through *Join
	On      []*Expr
}

// Select is a query. Each list of conditions, here and in the other statements, is joined by AND.
type Select struct {
	With     []*With
	Distinct bool
	Items    []Item
	From     *Source // nil for one row of values
	Joins    []*Join
	Where    []*Expr
	Group    []*Expr
	Having   []*Expr
	// More is further queries, whose rows SetOp combines with these. None of them has an order, a page or a lock.
	More  []*Select
	SetOp tree.SetOp
	Order []SortKey
	Page  Page
	Lock  tree.Lock // on the rows of From
	// SortLength is how many bytes of each sort key count, where that must be more than usual. Only for the outermost query.
	SortLength int
}

// Item is one entry of a SELECT list.
type Item struct {
	Expr *Expr
	As   string // a name that the compiler made up, or ""
}

// SortKey is one entry of ORDER BY.
type SortKey struct {
	Expr  *Expr
	Desc  bool
	Nulls tree.Nulls
}

// Page is which of its rows a query returns. The zero Page is all of them.
type Page struct {
	Skip, Take int
	HasTake    bool
	// Constant is true if Sesame chose Take. It is then the same on each call, and a planner does better with a constant.
	Constant bool
}

// IsSet reports whether the page leaves rows out.
func (p Page) IsSet() bool { return p.HasTake || p.Skip > 0 }

// Insert adds rows to a table.
type Insert struct {
	Model   *model.Model
	Columns []*model.Column
	// Values holds the rows one after the other. Each value is encoded, or is Default. With no Columns there is one row.
	Values []any
	// Query gives the rows in place of Values, if it is set.
	Query      *Select
	OnConflict *OnConflict
	Returning  []*model.Column
	// ByColumn binds one array for each column, which PostgreSQL takes much faster than a parameter for each value.
	ByColumn bool
	// SkipsClashes passes over the rows that clash with any unique key.
	SkipsClashes bool
}

// Default stands among an insert's values for the column's default.
type Default struct{}

// OnConflict makes an insert update the row that has the same values in Columns, if that row meets Where.
type OnConflict struct {
	Table     *Source
	Columns   []*model.Column
	Overwrite []*model.Column
	Increment *model.Column // the version, or nil
	Set       []Assignment
	// IndexWhere is the condition of the partial index that has Columns, or nil.
	IndexWhere *Expr
	Where      []*Expr
}

// Update changes rows. Every expression in Set reads the row as it was before the statement.
type Update struct {
	Table     *Source
	Set       []Assignment
	Where     []*Expr
	Returning []*model.Column
}

// Assignment is one entry of SET.
type Assignment struct {
	Column *model.Column
	Value  *Expr
}

// Delete removes rows.
type Delete struct {
	Table     *Source
	Where     []*Expr
	Returning []*model.Column
}
