package compile

import (
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/compile/sqltext"
	"github.com/sesame-orm/sesame/internal/model"
)

// joinOn resolves a join_on condition of bun's, with its names pointed at the aliases in use.
func (r *resolver) joinOn(t *table, sql string) *ir.Expr {
	tokens := r.splitFragment(sql)
	var replacements []replacement
	for i, token := range tokens {
		switch token.Kind {
		case sqltext.Positional, sqltext.Named:
			r.invalid("the join_on condition of %s has a parameter", t.relation.Name)
		case sqltext.TableAlias:
			replacements = append(replacements, replacement{i, i, r.aliasOf(t)})
		case sqltext.Word, sqltext.QuotedName:
			if e := r.nameInJoinOn(t, tokens, i); e != nil {
				replacements = append(replacements, replacement{i, i, e})
			}
		default:
		}
	}
	return r.unary(ir.Bracket, r.spliced(tokens, replacements))
}

// nameInJoinOn returns what to write for the name at tokens[i] if it is a table or a bare column, and otherwise nil.
func (r *resolver) nameInJoinOn(t *table, tokens []sqltext.Token, i int) *ir.Expr {
	_, before := sqltext.Previous(tokens, i)
	_, after := sqltext.Next(tokens, i)
	name := strings.Trim(tokens[i].Text, "\"`[]")
	isNamed := func(column *model.Column) bool { return strings.EqualFold(column.Name, name) }
	switch {
	case before.Is("."), before.Is(":"), after.Is("("): // a qualified column, a type or a function
	case after.Is("."):
		if named := t.calledInLink(name); named != nil {
			return r.aliasOf(named)
		}
	case slices.ContainsFunc(t.Model.Columns, isNamed):
		return r.nary(ir.Fragment, r.aliasOf(t), r.verbatim("."+tokens[i].Text))
	}
	return nil
}

// calledInLink returns the table that a name means in the join_on condition of the relation that leads to t, or nil.
func (t *table) calledInLink(name string) *table {
	if strings.EqualFold(name, t.link.Alias) {
		return t
	}
	for _, other := range []*table{t, t.junction, t.parent} {
		if other != nil && (strings.EqualFold(name, other.Model.Alias) || strings.EqualFold(name, other.Model.Table)) {
			return other
		}
	}
	return nil
}
