package compile

import (
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/uptrace/bun/dialect"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

// Change is what a statement does to a query's rows.
type Change struct {
	Assignments []tree.Assignment
	// Delete marks the rows as deleted at Now, or removes them if the model has no soft delete or Force is set.
	Delete, Force bool
	Now           time.Time
	Restore       bool
}

// assigned is an Assignment whose column is resolved. It has either a node or an encoded value.
type assigned struct {
	column  *model.Column
	node    *tree.Node
	encoded any
}

// Write compiles an UPDATE or a DELETE.
func Write(env *Env, q *tree.Select, m *model.Model, change Change) (Statement, error) {
	byKeys := len(q.Joins) > 0 || q.IsPaged()
	st, rereads, err := compileWrite(env, q, m, change, byKeys)
	// MySQL lets a statement read the table that it writes only through a derived table.
	if rereads && !byKeys && len(m.Keys) > 0 && env.Schema.Dialect().Name == dialect.MySQL {
		st, _, err = compileWrite(env, q, m, change, true)
	}
	return st, err
}

func compileWrite(env *Env, q *tree.Select, m *model.Model, change Change, byKeys bool) (st Statement, rereads bool, err error) {
	c := begin(env)
	c.checkWrite(q, m, byKeys)
	own := *q
	if byKeys {
		// Repeating the conditions outside lets PostgreSQL check them again on a row that changed while it waited.
		if own.EditExtras().Joins = nil; len(q.Joins) > 0 || c.dialect.Name == dialect.MySQL {
			own.Where = nil
		}
	}
	s := c.open(&own, m)
	s.noJoins = true
	if !byKeys {
		c.sortKeys(nil, s, nil) // a bad key is still an error
	}
	c.writeHead(s.root(), c.simultaneous(c.assignments(s, change)))
	where := c.clause(" WHERE ")
	where.add(own.Where)
	c.restrict(&where, s.root())
	rereads = slices.ContainsFunc(c.models[1:], m.SameTable)
	if byKeys && c.err == nil {
		where.next()
		c.keyIn(s.root(), q)
	}
	st, err = c.finish(env)
	return st, rereads, err
}

func (c *compiler) checkWrite(q *tree.Select, m *model.Model, byKeys bool) {
	c.fail(q.Err)
	switch {
	case q.Lock != 0:
		c.invalid("LockForUpdate cannot be combined with a write, which takes its own locks")
	case q.Distinct, len(q.Group) > 0, q.Having != nil, q.RawFrom != nil, q.RawSelect != nil:
		c.invalid("a write cannot be combined with Distinct, GroupBy, Having, SelectRaw or FromRaw")
	case tree.IsVacuous(q.Where) && !q.AllRows:
		c.fail(fault.New(fault.ErrNoCondition, "the write to %s has no condition; call AllRows if every row is meant", m.Name))
	case byKeys && len(m.Keys) == 0:
		c.invalid("a write with a join, Skip or Take needs a primary key, and %s has none", m.Name)
	}
}

// assignments returns nil for a change that removes rows.
func (c *compiler) assignments(s *scope, change Change) (all []assigned) {
	m := s.root().model
	switch t := c.rulesOf(m); {
	case change.Delete && (change.Force || t.SoftDelete == nil):
		return nil
	case change.Delete:
		mark, err := t.SoftDelete.Encode(DeletedMark(t, change.Now))
		c.fail(err)
		all = append(all, assigned{column: t.SoftDelete, encoded: mark})
	case change.Restore && t.SoftDelete == nil:
		c.invalid("%s has no soft delete, so there is nothing to restore", m.Name)
	case change.Restore:
		all = append(all, assigned{column: t.SoftDelete, encoded: c.liveMark(t)})
	case len(change.Assignments) == 0:
		c.invalid("Update needs at least one assignment")
	}
	all = slices.Grow(all, len(change.Assignments)+1)
	for _, a := range change.Assignments {
		if next := c.assignment(s.root(), a); c.err == nil {
			all = append(slices.DeleteFunc(all, func(earlier assigned) bool { return earlier.column == next.column }), next)
		}
	}
	for _, tenant := range c.tenants(m) {
		for _, a := range all {
			if a.column == tenant.Column {
				c.fail(tenant.Check(a.encoded))
			}
		}
	}
	if v := m.Version; v != nil && !slices.ContainsFunc(all, func(a assigned) bool { return a.column == v }) {
		current := tree.WithValue(tree.Coalesce, &tree.Node{Op: tree.Name, Text: v.Name}, 0)
		all = append(all, assigned{column: v, node: tree.WithValue(tree.Add, current, 1)})
	}
	return all
}

func (c *compiler) assignment(root *source, a tree.Assignment) assigned {
	if a.Column == nil {
		c.invalid("an Assignment is its type's zero value; build it with Set")
		return assigned{}
	}
	target := c.operand(a.Column)
	if c.err == nil && (target.source != root || len(target.path) > 0 || target.column.Generated) {
		c.invalid("%s is not a column of %s that can be written", describe(target), root.model.Name)
	}
	if c.err != nil || a.Value.Op != tree.Value {
		return assigned{column: target.column, node: a.Value}
	}
	v := a.Value.Value
	if f := target.column.Field; f != nil && f.NullZero && !f.NotNull && reflect.TypeOf(v) == target.column.Type {
		held := reflect.New(target.column.Type).Elem()
		if held.Set(reflect.ValueOf(v)); f.IsZero(held) {
			v = nil
		}
	}
	encoded, err := c.dialect.Storable(target.column, v)
	c.fail(err)
	return assigned{column: target.column, encoded: encoded}
}

// Storable encodes a value for writing, and refuses one that the database would change without a word.
func (d *Dialect) Storable(column *model.Column, v any) (any, error) {
	encoded, err := column.Encode(v)
	switch x := encoded.(type) {
	case float64:
		if column.Kind.IsInteger() && x != math.Trunc(x) || d.Name == dialect.SQLite && math.IsNaN(x) {
			return nil, fault.New(fault.ErrInvalidValue, "%s cannot hold %v", column, x)
		}
	case uint64:
		if d.Name == dialect.SQLite {
			return nil, fault.New(fault.ErrInvalidValue, "%s cannot hold %d: SQLite's integers are signed", column, x)
		}
	}
	if d.isPostgres() && isTextType(column.SQLType) {
		switch encoded.(type) {
		case int64, float64, bool: // as PostgreSQL does with bun's literals; pgx would refuse them
			return value.ToText(encoded), err
		}
	}
	return encoded, err
}

func isTextType(sqlType string) bool {
	return sqlType == "text" || strings.HasPrefix(sqlType, "varchar") || strings.HasPrefix(sqlType, "char")
}

func (c *compiler) writeHead(root *source, all []assigned) {
	table := func() {
		c.text(root.model.Quoted, " AS ")
		c.name(root.alias)
	}
	// MySQL's DELETE and both of SQL Server's statements name the alias first, and the table in FROM.
	aliasFirst := c.dialect.Name == dialect.MSSQL || c.dialect.Name == dialect.MySQL && all == nil
	switch {
	case all == nil && aliasFirst:
		c.text("DELETE ")
		c.name(root.alias)
	case all == nil:
		c.text("DELETE FROM ")
		table()
	case aliasFirst:
		c.text("UPDATE ")
		c.name(root.alias)
	default:
		c.text("UPDATE ")
		table()
	}
	set := " SET "
	for _, a := range all {
		if c.text(set, a.column.Quoted, " = "); a.node != nil {
			c.write(c.operand(a.node))
		} else {
			c.stored(a.column, a.encoded)
		}
		set = ", "
	}
	if aliasFirst {
		c.text(" FROM ")
		table()
	}
}

// stored binds a value for a column.
func (c *compiler) stored(column *model.Column, encoded any) {
	// A SQLite date is text, and the programs that own a table without a struct expect no time of day in it.
	if t, ok := encoded.(time.Time); ok && column.Field == nil && column.SQLType == "date" && t.Equal(t.Truncate(24*time.Hour)) &&
		c.dialect.Name == dialect.SQLite {
		encoded = t.UTC().Format(time.DateOnly)
	}
	if encoded == nil && c.dialect.Name == dialect.MSSQL {
		c.text("NULL") // a NULL parameter is text there, which a binary column refuses
		return
	}
	c.param(encoded)
}

// keyIn writes the condition that a row's key is one of those that the query selects.
func (c *compiler) keyIn(root *source, q *tree.Select) {
	keys := root.model.Keys
	noTuples := c.dialect.Name == dialect.MSSQL
	if noTuples {
		c.text("EXISTS (SELECT 1 FROM (")
	} else {
		for i, key := range keys {
			c.text([...]string{"(", ", "}[min(i, 1)])
			c.column(root, key)
		}
		c.text(") IN (SELECT * FROM (")
	}
	c.independent(func() {
		inner := *q
		// MySQL would merge a plain derived table back into the statement.
		inner.Distinct = c.dialect.Name == dialect.MySQL && !q.IsPaged()
		if inner.Distinct {
			inner.Order = nil
		}
		s := c.open(&inner, root.model)
		items := make([]item, len(keys))
		for i, key := range keys {
			items[i].operand = columnOperand(columnAt(s.root(), key))
		}
		c.list(s, items, true)
		c.rest(s, items, windowOf(q, 0))
	})
	c.text(") AS chosen_keys")
	where := c.clause(" WHERE ")
	for i := 0; noTuples && i < len(keys); i++ {
		where.next()
		c.column(root, keys[i])
		c.text(" = chosen_keys.c", strconv.Itoa(i))
	}
	c.text(")")
}
