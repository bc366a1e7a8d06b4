package tree

import (
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/names"
)

// Deleted is which soft-deleted rows a table shows.
type Deleted uint8

// The choices of rows.
const (
	WithoutDeleted Deleted = iota
	WithDeleted
	OnlyDeleted
)

// JoinKind is the kind of an explicit join.
type JoinKind uint8

// The kinds of join.
const (
	InnerJoin JoinKind = iota
	LeftJoin
	RightJoin
	CrossJoin
)

// Join is an explicit join to a relation, a model, a named table, or a Subquery that has a Source.
type Join struct {
	Kind   JoinKind
	Target *Node
	On     *Node
}

// Lock is a set of row-lock flags. Zero is no lock.
type Lock uint8

// The lock flags.
const (
	Locked Lock = 1 << iota
	Shared
	NoWait
	SkipLocked
	IgnoreUnsupported
)

// Action is what is done to a table's rows. A policy has a rule for each.
type Action uint8

// The actions.
const (
	Read Action = iota
	Create
	Update
	Delete
	// Mark is an update that sets the mark of soft delete. It needs the rules of both Update and Delete.
	Mark
)

// Select is a query, or the options of an included relation.
type Select struct {
	Model reflect.Type // nil for a table from the catalog
	Table string
	Err   error // the first mistake in building it

	Where    *Node
	Order    []*Node
	Columns  []*Node
	Includes []Include
	Skip     int
	Take     int
	HasTake  bool
	// HasSelect tells a Select with no columns from none at all.
	HasSelect bool

	Deleted    Deleted
	Lock       Lock
	Distinct   bool
	NoTieBreak bool
	AllRows    bool // a write may go without a condition
	// Action leaves only the rows of its own table on which the policy allows that too.
	Action Action

	// Extras holds what most queries lack, so that each step of a chain copies less. It is never nil.
	*Extras
}

// Extras is the less common parts of a Select.
type Extras struct {
	Source             *Source
	Recursion          *Recursion
	Joins              []Join
	Group              []*Node
	Having             *Node
	RawSelect, RawFrom *Node
	Lifted             []string // names of global filters
	KeepZero           []*Node
	Conflict           []*Node
	ConflictWhere      *Node
	ConflictSet        []Assignment
	CacheFor, Timeout  time.Duration
	RowLimit           int
}

var noExtras = new(Extras)

// New returns an empty query.
func New() Select { return Select{Extras: noExtras} }

// EditExtras gives q its own copy of Extras and returns it.
func (q *Select) EditExtras() *Extras {
	extras := *q.Extras
	q.Extras = &extras
	return q.Extras
}

// Fail keeps err unless there is an earlier one.
func (q *Select) Fail(err error) {
	if q.Err == nil {
		q.Err = err
	}
}

// IsPaged reports whether Skip or Take is set.
func (q *Select) IsPaged() bool { return q.HasTake || q.Skip > 0 }

// SetSkip sets Skip.
func (q *Select) SetSkip(n int) {
	q.Skip = n
	if n < 0 {
		q.Fail(fault.Invalid("Skip(%d): the number of rows cannot be negative", n))
	}
}

// SetTake sets Take.
func (q *Select) SetTake(n int) {
	q.Take, q.HasTake = n, true
	if n < 0 {
		q.Fail(fault.Invalid("Take(%d): the number of rows cannot be negative", n))
	}
}

// Pluck makes n the only column and drops the includes. Sort keys keep the meaning that the old aliases gave them.
func (q *Select) Pluck(n *Node) {
	unalias := func(n *Node) *Node {
		for _, column := range q.Columns {
			if n.Op == Name && column.Op == Alias && names.Fold(column.Text) == names.Fold(n.Text) {
				return column
			}
		}
		return n
	}
	q.Order = slices.Clone(q.Order)
	for i, key := range q.Order {
		q.Order[i] = Sorted(key)
		q.Order[i].Left = unalias(q.Order[i].Left)
	}
	q.Columns, q.Includes = []*Node{unalias(n)}, nil
}

// AddOrder appends sort keys. A name that starts with - is descending, and flip reverses each key.
func (q *Select) AddOrder(keys []any, flip bool) {
	start := len(q.Order)
	method := "OrderBy"
	if flip {
		method = "OrderByDesc"
	}
	q.Order = Arguments(method, q.Order, keys)
	for i, key := range keys {
		n, desc := q.Order[start+i], flip
		if n.Op == Name && reflect.TypeOf(key).Kind() == reflect.String {
			if name, minus := strings.CutPrefix(n.Text, "-"); minus {
				n.Text, desc = name, !flip
			}
		}
		if desc {
			sort := Sorted(n)
			sort.Desc = !sort.Desc
			q.Order[start+i] = sort
		}
	}
}

// Sorted returns a new Sort node for n, which may be one already.
func Sorted(n *Node) *Node {
	if n.Op == Sort {
		sort := *n
		return &sort
	}
	return &Node{Op: Sort, Left: n}
}

// Include is a relation to load, or a path of them. Query applies to the last one and is never nil.
type Include struct {
	Relation *Node
	Query    *Select
}

var plainInclude = &Select{Extras: noExtras}

// IncludeOf returns the include for a relation with no options.
func IncludeOf(method string, relation any) Include {
	return Include{Argument(method, relation), plainInclude}
}

// IncludeHandle is embedded by relation.Spec, as Handle is by expressions.
type IncludeHandle struct{ include Include }

type includeHolder interface{ heldInclude() Include }

// HoldInclude returns a handle on include.
func HoldInclude(include Include) IncludeHandle { return IncludeHandle{include} }

func (h IncludeHandle) heldInclude() Include {
	if h.include.Relation == nil {
		return IncludeOf("relation.Of", nil)
	}
	return h.include
}

// HeldInclude returns the handle's include.
func HeldInclude(h IncludeHandle) Include { return h.heldInclude() }

// AddIncludes appends relations, each a name, a field pointer or a relation.Spec.
func (q *Select) AddIncludes(relations []any) {
	q.Includes = slices.Clip(q.Includes)
	for _, relation := range relations {
		if h, ok := relation.(includeHolder); ok && reflect.TypeOf(h).Kind() == reflect.Struct {
			q.Includes = append(q.Includes, h.heldInclude())
		} else {
			q.Includes = append(q.Includes, IncludeOf("Include", relation))
		}
	}
}

// ThenInclude adds relations below the one that was included last, at whatever depth.
func (q *Select) ThenInclude(relations []any) {
	if len(q.Includes) == 0 {
		q.Fail(fault.Invalid("ThenInclude needs an Include before it"))
		return
	}
	q.Includes = slices.Clone(q.Includes)
	last := &q.Includes[len(q.Includes)-1]
	inner := *last.Query
	if len(inner.Includes) == 0 {
		inner.AddIncludes(relations)
	} else {
		inner.ThenInclude(relations)
	}
	last.Query = &inner
}

// Assignment sets a column in an update.
type Assignment struct {
	Column, Value *Node
}
