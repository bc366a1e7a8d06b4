package catalog

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/uptrace/bun/dialect"
)

// ConstraintKind is what a constraint asks of a row.
type ConstraintKind string

// The kinds of constraint, as the queries spell them.
const (
	Index      ConstraintKind = "i" // a primary key, a unique key or index, an exclusion, or on PostgreSQL any index
	ForeignKey ConstraintKind = "f"
	Check      ConstraintKind = "c"
	// Type is a column's type, and Domain a domain that it has. Only PostgreSQL's are read, as the others name the column.
	Type   ConstraintKind = "t"
	Domain ConstraintKind = "d"
	// Generation is a generated column, by its name. Its columns are those that it is computed from.
	Generation ConstraintKind = "v"
	// Trigger has no columns. Only MySQL's are read, where an error may not say which table it is about.
	Trigger ConstraintKind = "g"
)

// Constraint is something that can make a database refuse a write.
type Constraint struct {
	Kind ConstraintKind
	Name string // "" if it has none; for a Type, its SQL
	// Label is what errors call it, if that may not be its name.
	Label   string
	Table   string
	Columns []string
	// Computed marks an index of MySQL's that holds an expression of its columns.
	Computed bool

	// For a foreign key.
	Parent        string
	QuotedParent  string
	ParentColumns []string
	// Incoming marks a key that refers to the table that was asked about. MySQL's are not read.
	Incoming bool
	Cascades bool // an Incoming key's rows follow when their parent is deleted
}

// TableName names a table. An empty Schema is the default one.
type TableName struct{ Schema, Table string }

var constraintReaders = map[dialect.Name]func(context.Context, Querier, TableName, ConstraintKind) ([]*Constraint, error){
	dialect.SQLite: readSQLiteConstraints,
	dialect.PG:     readPostgresConstraints,
	dialect.MySQL:  readMySQLConstraints,
}

// ReadConstraints returns a table's constraints of one kind, and those of other kinds that cost no more to read.
// Unlike [Read] it has their names, and leaves none out. A table that does not exist has none.
func ReadConstraints(ctx context.Context, db Querier, name dialect.Name, table TableName, kind ConstraintKind) ([]*Constraint, error) {
	read, ok := constraintReaders[name]
	if !ok {
		return nil, nil
	}
	constraints, err := read(ctx, db, table, kind)
	if err != nil {
		return nil, fmt.Errorf("read the constraints of %s: %w", table.Table, err)
	}
	return constraints, nil
}

// constraintList collects constraints from results that have a row for each column.
type constraintList struct {
	all  []*Constraint
	byID map[string]*Constraint
}

// at returns the constraint with an id, which is first if it is new.
func (l *constraintList) at(id string, first Constraint) *Constraint {
	if l.byID == nil {
		l.byID = map[string]*Constraint{}
	}
	if l.byID[id] == nil {
		l.byID[id] = &first
		l.all = append(l.all, &first)
	}
	return l.byID[id]
}

func (c *Constraint) addColumns(names ...string) {
	for _, name := range names {
		if name != "" && !slices.Contains(c.Columns, name) {
			c.Columns = append(c.Columns, name)
		}
	}
}

func (t TableName) quoted(mark string) string {
	if t.Schema == "" {
		return quoteWith(mark, t.Table)
	}
	return quoteWith(mark, t.Schema) + "." + quoteWith(mark, t.Table)
}

func quoteWith(mark, name string) string {
	return mark + strings.ReplaceAll(name, mark, mark+mark) + mark
}
