package compile

import (
	"slices"

	"github.com/uptrace/bun/dialect"

	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// Default stands among an insert's values for the column's default. SQLite has no way to say it.
type Default struct{}

// Insertion is the rows of one INSERT.
type Insertion struct {
	Model     *model.Model
	Columns   []*model.Column
	Values    []any // encoded, row by row; with no Columns there is one row
	Returning []*model.Column

	// For an upsert on PostgreSQL or SQLite.
	Conflict, Overwrite []*model.Column
}

// Insert compiles an INSERT.
func Insert(env *Env, in *Insertion) (Statement, error) {
	c := begin(env)
	m := in.Model
	explicitIdentity := c.dialect.Name == dialect.MSSQL && slices.ContainsFunc(in.Columns, func(c *model.Column) bool { return c.AutoIncrement })
	if explicitIdentity {
		c.text("SET IDENTITY_INSERT ", m.Quoted, " ON; ")
	}
	c.text("INSERT INTO ", m.Quoted)
	var root *source
	if len(in.Conflict) > 0 {
		root = c.open(noQuery, m).root()
		c.text(" AS ")
		c.name(root.alias)
	}
	if len(in.Columns) > 0 || c.dialect.Name == dialect.MySQL {
		c.text(" (")
		c.columnNames("", in.Columns)
		c.text(")")
	}
	if c.dialect.Name == dialect.MSSQL && len(in.Returning) > 0 {
		c.text(" OUTPUT ")
		c.columnNames("INSERTED.", in.Returning)
	}
	c.values(in)
	if root != nil {
		c.onConflict(root, in)
	}
	if c.dialect.Name != dialect.MSSQL && len(in.Returning) > 0 {
		c.text(" RETURNING ")
		for i, column := range in.Returning {
			c.separate(i, ", ")
			c.text(column.Quoted, column.Conversion)
		}
	}
	if explicitIdentity {
		c.text("; SET IDENTITY_INSERT ", m.Quoted, " OFF")
	}
	return c.finish(env)
}

func (c *compiler) columnNames(prefix string, columns []*model.Column) {
	for i, column := range columns {
		c.separate(i, ", ")
		c.text(prefix, column.Quoted)
	}
}

func (c *compiler) values(in *Insertion) {
	width := len(in.Columns)
	if width == 0 && c.dialect.Name != dialect.MySQL {
		c.text(" DEFAULT VALUES")
		return
	}
	c.text(" VALUES (")
	for i, v := range in.Values {
		if i%width > 0 {
			c.text(", ")
		} else if i > 0 {
			c.text("), (")
		}
		if _, isDefault := v.(Default); isDefault {
			c.text("DEFAULT")
			c.oneShot = true
		} else {
			c.stored(in.Columns[i%width], v)
		}
	}
	c.text(")")
}

// onConflict leaves alone a row that a global filter hides. The caller notices, because that row is not returned.
func (c *compiler) onConflict(root *source, in *Insertion) {
	c.text(" ON CONFLICT (")
	c.columnNames("", in.Conflict)
	c.text(") DO UPDATE SET ")
	for i, column := range in.Overwrite {
		c.separate(i, ", ")
		c.text(column.Quoted, " = excluded.", column.Quoted)
	}
	if version := in.Model.Version; version != nil {
		c.separate(len(in.Overwrite), ", ")
		c.template(version.Quoted+" = COALESCE(§, 0) + 1", columnOperand(columnAt(root, version)))
	} else if len(in.Overwrite) == 0 {
		c.text(in.Conflict[0].Quoted, " = excluded.", in.Conflict[0].Quoted)
	}
	root.deleted = tree.WithDeleted
	where := c.clause(" WHERE ")
	c.restrict(&where, root)
}

// Columns resolves nodes that must be columns of the model itself.
func Columns(env *Env, m *model.Model, nodes []*tree.Node) (columns []*model.Column, err error) {
	if len(nodes) == 0 {
		return nil, nil
	}
	c := begin(env)
	root := c.open(noQuery, m).root()
	for _, n := range nodes {
		op := c.operand(n)
		if c.err == nil && (op.source != root || len(op.path) > 0) {
			c.invalid("%s is not a column of %s", describe(op), m.Name)
		}
		columns = append(columns, op.column)
	}
	_, err = c.finish(env)
	return columns, err
}
