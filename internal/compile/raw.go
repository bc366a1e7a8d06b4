package compile

import (
	"reflect"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/compile/sqltext"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
	"github.com/sesame-orm/sesame/internal/value/record"
)

// Raw compiles a whole statement that the user wrote. It also reports whether the statement starts as a read does.
func Raw(env *Env, n *tree.Node) (st Statement, isRead bool, err error) {
	c := begin(env)
	tokens := c.split(n.Text)
	for _, arg := range n.Args {
		if arg.Op != tree.Value {
			c.invalid("the arguments of a raw statement are values, not expressions")
		}
	}
	c.parameters(tokens, n.Args)
	_, first := sqltext.Skip(tokens, 0, 1)
	writes := func(t sqltext.Token) bool { return t.Is("INSERT") || t.Is("UPDATE") || t.Is("DELETE") }
	isRead = first.Is("SELECT") || first.Is("VALUES") || first.Is("EXPLAIN") || first.Is("PRAGMA") ||
		first.Is("WITH") && !slices.ContainsFunc(tokens, writes)
	st, err = c.finish(env)
	return st, isRead, err
}

func (c *compiler) split(sql string) []sqltext.Token {
	tokens, err := sqltext.Split(sql, c.dialect.Name)
	if err == nil {
		err = value.CheckText(sql)
	}
	if err != nil {
		c.invalid("raw SQL: %w", err)
		return nil
	}
	if _, first := sqltext.Skip(tokens, 0, 1); first == (sqltext.Token{}) {
		c.invalid("raw SQL is empty")
	}
	return tokens
}

func (c *compiler) splitFragment(sql string) []sqltext.Token {
	tokens := c.split(sql)
	if err := sqltext.CheckFragment(tokens); err != nil {
		c.invalid("raw SQL: %w", err)
	}
	if c.env.Cached && slices.ContainsFunc(tokens, func(t sqltext.Token) bool { return t.Is("FROM") || t.Is("TABLE") }) {
		c.hidesTables = true
	}
	return tokens
}

func (c *compiler) fragment(n *tree.Node) { c.parameters(c.splitFragment(n.Text), n.Args) }

// parameters writes tokens with their arguments bound.
func (c *compiler) parameters(tokens []sqltext.Token, args []*tree.Node) {
	starts := make([]int, len(tokens))
	used, usesNames := 0, false
	for i := 0; i < len(tokens) && c.err == nil; i++ {
		starts[i] = len(c.sql)
		var arg *tree.Node
		switch t := tokens[i]; {
		case t.Kind == sqltext.Positional && used == len(args):
			c.invalid("raw SQL has no argument for its parameter number %d; on PostgreSQL the ? operator is written ??", used+1)
		case t.Kind == sqltext.Positional:
			arg = args[used]
			used++
		case t.Kind == sqltext.Named:
			arg, usesNames = c.namedArgument(t.Text, args), true
		case t.Kind == sqltext.TableAlias && c.scope == nil:
			c.invalid("?TableAlias means nothing in a raw statement")
		case t.Kind == sqltext.TableAlias:
			c.name(c.scope.root().alias)
		default:
			c.text(t.Text)
		}
		if arg != nil {
			i = c.argument(arg, tokens, starts, i)
		}
	}
	switch {
	case usesNames && used > 0:
		c.invalid("raw SQL mixes ? and @name parameters")
	case !usesNames && used < len(args) && (len(args) > 1 || !holdsNames(args[0].Value)):
		c.invalid("raw SQL has %d arguments for %d parameters", len(args), used)
	}
}

// argument writes the parameter at tokens[i], and returns the last token that it took the place of.
func (c *compiler) argument(arg *tree.Node, tokens []sqltext.Token, starts []int, i int) int {
	if arg.Op != tree.Value {
		c.write(c.operand(arg))
		return i
	}
	list := reflect.ValueOf(arg.Value)
	if !value.IsList(list) {
		c.dialect.literal(c, c.encode(operand{}, arg.Value))
		return i
	}
	items, err := model.EncodeElements(list, value.Other)
	if err != nil {
		c.fail(fault.New(fault.ErrInvalidValue, "an item of a list cannot be bound: %w", err))
		return i
	}
	first, last, negated, isIn := enclosingIn(tokens, i)
	switch {
	case isIn:
		c.sql = c.sql[:starts[first]]
		c.dialect.rawIn(c, items, negated)
		return last
	case c.dialect.isPostgres():
		c.param(value.ArrayText(items))
	default:
		c.invalid("a slice in raw SQL must stand alone in IN (?)")
	}
	return i
}

// enclosingIn finds the tokens of "[NOT] IN (?)" or "[NOT] IN ?" around the parameter at i.
func enclosingIn(tokens []sqltext.Token, i int) (first, last int, negated, ok bool) {
	first, before := sqltext.Skip(tokens, i-1, -1)
	last = i
	if before.Is("(") {
		var after sqltext.Token
		if last, after = sqltext.Skip(tokens, i+1, 1); !after.Is(")") {
			return 0, 0, false, false
		}
		first, before = sqltext.Skip(tokens, first-1, -1)
	}
	if not, t := sqltext.Skip(tokens, first-1, -1); t.Is("NOT") {
		first, negated = not, true
	}
	return first, last, negated, before.Is("IN")
}

func holdsNames(arg any) bool {
	v := reflect.Indirect(reflect.ValueOf(arg))
	return v.Kind() == reflect.Map && v.Type().Key().Kind() == reflect.String || v.Kind() == reflect.Struct && !value.IsScalar(v.Type())
}

func (c *compiler) namedArgument(name string, args []*tree.Node) *tree.Node {
	if len(args) != 1 || !holdsNames(args[0].Value) {
		c.invalid(`the parameter @%s needs one struct or map as the argument; a variable of the database is written \@%[1]s`, name)
		return nil
	}
	holder := reflect.Indirect(reflect.ValueOf(args[0].Value))
	var row record.Row
	switch {
	case holder.Type() == record.Type:
		row = holder.Interface().(record.Row)
	case holder.Kind() == reflect.Map:
		keys := holder.MapKeys()
		slices.SortFunc(keys, func(a, b reflect.Value) int { return strings.Compare(a.String(), b.String()) })
		columns, values := make([]string, len(keys)), make([]any, len(keys))
		for i, key := range keys {
			columns[i], values[i] = key.String(), holder.MapIndex(key).Interface()
		}
		row = record.New(columns, values)
	default:
		return c.fieldArgument(name, holder)
	}
	v, ok := row.Lookup(name)
	if !ok {
		c.fail(fault.New(fault.ErrUnknownName, "the parameter @%s has no value%s", name, names.Hint(name, row.Columns())))
	}
	return &tree.Node{Op: tree.Value, Value: v}
}

func (c *compiler) fieldArgument(name string, holder reflect.Value) *tree.Node {
	m, err := c.env.Schema.Model(holder.Type())
	if c.fail(err); err != nil {
		return nil
	}
	column := m.Column(name)
	if column == nil {
		c.fail(fault.New(fault.ErrUnknownName, "the parameter @%s has no value: %w", name, m.NoColumn(name)))
		return nil
	}
	arg := &tree.Node{Op: tree.Value}
	if field, err := holder.FieldByIndexErr(column.Index); err == nil {
		arg.Value = field.Interface()
	}
	// A slice stays a list unless a tag says how it is stored.
	if tag := column.Field.Tag; column.Type.Kind() != reflect.Slice || tag.HasOption("type") && column.Kind == value.JSON || tag.HasOption("msgpack") {
		arg.Value = c.encode(operand{like: column}, arg.Value)
	}
	return arg
}

// joinOn writes a join_on condition of bun's, with its names pointed at the aliases in use.
func (c *compiler) joinOn(src *source, condition string) {
	tokens := c.splitFragment(condition)
	c.text("(")
	for i, t := range tokens {
		_, before := sqltext.Skip(tokens, i-1, -1)
		_, after := sqltext.Skip(tokens, i+1, 1)
		name := strings.Trim(t.Text, "\"`[]")
		isName := (t.Kind == sqltext.Word || t.Kind == sqltext.QuotedName) && !before.Is(".") && !before.Is(":") && !after.Is("(")
		isColumn := func(column *model.Column) bool { return strings.EqualFold(column.Name, name) }
		switch table := src.calledInLink(name); {
		case t.Kind == sqltext.TableAlias:
			c.name(src.alias)
		case t.Kind == sqltext.Positional, t.Kind == sqltext.Named:
			c.invalid("the join_on condition of %s has a parameter", src.relation.Name)
		case isName && after.Is(".") && table != nil:
			c.name(table.alias)
		case isName && !after.Is(".") && slices.ContainsFunc(src.model.Columns, isColumn):
			c.name(src.alias)
			c.text(".", t.Text)
		default:
			c.text(t.Text)
		}
	}
	c.text(")")
}

func (src *source) calledInLink(name string) *source {
	if strings.EqualFold(name, src.link.Alias) {
		return src
	}
	for _, table := range []*source{src, src.junction, src.parent} {
		if table != nil && (strings.EqualFold(name, table.model.Alias) || strings.EqualFold(name, table.model.Table)) {
			return table
		}
	}
	return nil
}
