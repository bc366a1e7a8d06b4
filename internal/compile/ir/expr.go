package ir

import (
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

// Expr is an expression or a condition. Its Op is one of those below, or one of these from package tree:
//
//	Value                            Value, bound so that it acts as it would if it were written into raw SQL
//	Call                             Text is the function, Args
//	Subquery, Exists                 Query
//	Random
//	Lower, Upper, Trim, Length       Left
//	Count, Sum, Avg, Min, Max        Left, which may be a Distinct; a Count without it counts rows
//	Distinct, IsNull, Not            Left
//	Coalesce, arithmetic, bit tests  Left, Right
//	comparisons, array conditions    Left, Right
//	Truth, Case, Concat              as in a tree
//	Window                           Over; Left, if set, is the argument or the aggregate
//	In                               Left, and Values of which none is NULL
//	InQuery                          Left, Query
//	Match                            Left; Value is a Pattern
//	JSONValue, StartOf, PartOf       Left; Value is a JSONRead or a Calendar
//	FullText, Relevance              Args; Value is a FullText
//	And, Or                          Args; without any, And is true and Or is false
//
// Every value in an Expr is encoded already.
type Expr struct {
	Op   tree.Op
	Kind value.Kind
	// Shared marks an expression that its SELECT may hold several times. GROUP BY and DISTINCT recognize it only if
	// it is spelled alike each time, down to the numbers of its parameters.
	Shared bool
	// Bare marks an And or an Or that needs no brackets of its own where it stands.
	Bare bool

	// Column is the stored column that the expression reads, directly or by a subquery along a to-one path.
	Column *model.Column
	// Like is a column whose values have the expression's type, if there is one.
	Like   *model.Column
	Source *Source

	Left, Right *Expr
	Args        []*Expr
	Text        string
	Value       any
	Values      []any
	Query       *Select
	Over        *Window
}

// The operations that only a resolved statement has. The comments name the fields that each uses.
const (
	Column      tree.Op = iota + tree.FirstResolvedOp // Column of Source
	AllColumns                                        // each column of Source's model, in order
	Alias                                             // the alias of Source
	Verbatim                                          // Text, which is SQL
	Fragment                                          // Args, one after the other: raw SQL and its parameters
	Bracket                                           // Left in brackets
	Tuple                                             // Args
	Comparable                                        // Left in the form in which it is compared and sorted
	AsNumber                                          // Left, a decimal that is kept as text, as a number
	FromNumber                                        // Left, a number, for the decimal's text column Like
	CursorForm                                        // Left in the form in which a cursor keeps it
	OneIfTrue                                         // 1 if the condition Left is true, and otherwise 0
	Output                                            // the column of the derived table Source whose name in SQL is Text
	OneSpelling                                       // Left, a time that is kept as text, spelled alike for each instant

	DefaultValue // the default of the column that it is assigned to
	Param        // Value, bound as it is
	Typed        // Value, compared or computed with an expression of type Kind
	Constant     // Value, with the type Kind even where nothing beside it has one
	Stored       // Value, to be stored in the column Like
	Restored     // as Stored, for a row that may have that value already in the column Left, and then keeps its spelling
	Proposed     // Column of the row that an upsert proposes for Source; Right is its value, unless the database has that
	CursorValue  // Value, as the driver returned it for the CursorForm of an expression of type Kind

	IsNotNull // Left
	IsNotTrue // Left, a condition
	NotExists // Query
	InTuples  // Args; Values holds the tuples one after the other
	RawIn     // the "IN (…)" of raw SQL, whose left side is text: Values
	RawNotIn  // as RawIn
)

// HasUnknownType reports whether e has the type of a catalog's column that Sesame knows nothing about.
func (e *Expr) HasUnknownType() bool {
	return e.Kind == value.Other && e.Like != nil && e.Like.Field == nil
}

// Window is a window function with its OVER clause.
type Window struct {
	Func      tree.WindowFunc
	N         int // as for tree.WindowCall
	Frame     tree.Frame
	Partition []*Expr
	Order     []SortKey
}

// Pattern is text to match: characters, and the wildcards AnyRun and AnyRune.
type Pattern struct {
	Runes []rune
	Fold  bool // case does not matter
}

// The wildcards of a Pattern.
const (
	AnyRun  rune = -1 // LIKE's %
	AnyRune rune = -2 // LIKE's _
)
