package compile

import (
	"reflect"
	"slices"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/compile/sqltext"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

// Raw compiles a whole statement that the user wrote. It also reports whether the statement starts as a read does.
func Raw(env *Env, n *tree.Node) (st Statement, isRead bool, err error) {
	r := begin(env)
	defer r.release()
	tokens := r.split(n.Text)
	for _, arg := range n.Args {
		if arg.Op != tree.Value {
			r.invalid("the arguments of a raw statement are values, not expressions")
		}
	}
	st, err = r.finish(r.withArguments(tokens, n.Args))
	isRead = startsAsRead(tokens)
	st.OneShot = st.OneShot || !r.dialect.MayKeepRaw(st.Args, !isRead)
	return st, isRead, err
}

func startsAsRead(tokens []sqltext.Token) bool {
	first := sqltext.First(tokens)
	if first.Is("WITH") {
		return !hasWord(tokens, "INSERT", "UPDATE", "DELETE")
	}
	return first.Is("SELECT") || first.Is("VALUES") || first.Is("EXPLAIN") || first.Is("PRAGMA")
}

func hasWord(tokens []sqltext.Token, words ...string) bool {
	return slices.ContainsFunc(tokens, func(t sqltext.Token) bool { return slices.ContainsFunc(words, t.Is) })
}

func (r *resolver) split(sql string) []sqltext.Token {
	tokens, err := r.dialect.Lexing.Split(sql)
	if err == nil {
		err = value.CheckText(sql)
	}
	if err != nil {
		r.invalid("raw SQL: %w", err)
		return nil
	}
	if sqltext.First(tokens) == (sqltext.Token{}) {
		r.invalid("raw SQL is empty")
	}
	return tokens
}

func (r *resolver) splitFragment(sql string) []sqltext.Token {
	tokens := r.split(sql)
	if err := sqltext.CheckFragment(tokens); err != nil {
		r.invalid("raw SQL: %w", err)
	}
	if r.env.Cached && hasWord(tokens, "FROM", "TABLE") {
		r.hidesTables = true
	}
	return tokens
}

// fragment resolves raw SQL that stands inside a statement.
func (r *resolver) fragment(n *tree.Node) *ir.Expr {
	return r.withArguments(r.splitFragment(n.Text), n.Args)
}

// replacement is an expression that takes the place of the tokens from first to last.
type replacement struct {
	first, last int
	expr        *ir.Expr
}

// spliced returns the SQL of tokens with replacements, which are in order.
func (r *resolver) spliced(tokens []sqltext.Token, replacements []replacement) *ir.Expr {
	e := r.node(ir.Fragment)
	e.Args = r.listSlab.list(2*len(replacements) + 1)
	next := 0
	for _, replaced := range replacements {
		e.Args = append(e.Args, r.verbatim(sqltext.Join(tokens[next:replaced.first])), replaced.expr)
		next = replaced.last + 1
	}
	e.Args = append(e.Args, r.verbatim(sqltext.Join(tokens[next:])))
	return e
}

// withArguments returns the SQL of tokens with an argument for each parameter.
func (r *resolver) withArguments(tokens []sqltext.Token, args []*tree.Node) *ir.Expr {
	replacements := make([]replacement, 0, 8)
	used, usesNames := 0, false
	for i, t := range tokens {
		switch {
		case r.err != nil:
			return r.failed()
		case t.Kind == sqltext.Positional && used == len(args):
			r.invalid("raw SQL has no argument for its parameter number %d; on PostgreSQL the ? operator is written ??", used+1)
		case t.Kind == sqltext.Positional:
			replacements = append(replacements, r.parameter(tokens, i, args[used]))
			used++
		case t.Kind == sqltext.Named:
			replacements = append(replacements, r.valueParameter(tokens, i, r.namedArgument(t.Text, args)))
			usesNames = true
		case t.Kind == sqltext.TableAlias && r.scope == nil:
			r.invalid("?TableAlias means nothing in a raw statement")
		case t.Kind == sqltext.TableAlias:
			replacements = append(replacements, replacement{i, i, r.aliasOf(r.scope.root())})
		}
	}
	switch {
	case usesNames && used > 0:
		r.invalid("raw SQL mixes ? and @name parameters")
	case !usesNames && used < len(args) && !isNamedArguments(args):
		r.invalid("raw SQL has %d arguments for %d parameters", len(args), used)
	}
	return r.spliced(tokens, replacements)
}

func (r *resolver) aliasOf(t *table) *ir.Expr {
	e := r.node(ir.Alias)
	e.Source = &t.Source
	return e
}

// parameter resolves the argument of the parameter at tokens[i].
func (r *resolver) parameter(tokens []sqltext.Token, i int, arg *tree.Node) replacement {
	if arg.Op == tree.Value {
		return r.valueParameter(tokens, i, arg.Value)
	}
	return replacement{i, i, r.exprOf(arg)}
}

// valueParameter is parameter for a value. A list also takes the place of the IN around it.
func (r *resolver) valueParameter(tokens []sqltext.Token, i int, v any) replacement {
	list := reflect.ValueOf(v)
	if !value.IsList(list) {
		return replacement{i, i, r.literal(v)}
	}
	items, err := model.EncodeElements(list, value.Other)
	if err != nil {
		r.fail(fault.New(fault.ErrInvalidValue, "an item of a list cannot be bound: %w", err))
	}
	if in, ok := r.enclosingIn(tokens, i); ok {
		in.expr.Values = items
		return in
	}
	if !r.dialect.Arrays {
		r.invalid("a slice in raw SQL must stand alone in IN (?)")
	}
	return replacement{i, i, r.withValue(ir.Param, value.ArrayText(items))}
}

// enclosingIn finds the tokens of "[NOT] IN (?)" or "[NOT] IN ?" around the parameter at i.
func (r *resolver) enclosingIn(tokens []sqltext.Token, i int) (replacement, bool) {
	first, before := sqltext.Previous(tokens, i)
	last := i
	if before.Is("(") {
		closing, after := sqltext.Next(tokens, i)
		if !after.Is(")") {
			return replacement{}, false
		}
		last = closing
		first, before = sqltext.Previous(tokens, first)
	}
	if !before.Is("IN") {
		return replacement{}, false
	}
	if not, t := sqltext.Previous(tokens, first); t.Is("NOT") {
		return replacement{not, last, r.node(ir.RawNotIn)}, true
	}
	return replacement{first, last, r.node(ir.RawIn)}, true
}
