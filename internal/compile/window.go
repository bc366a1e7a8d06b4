package compile

import (
	"regexp"
	"slices"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

var overKeyword = regexp.MustCompile(`(?i)\bover\b`)

// mayHaveWindow reports whether a query may select or sort by a window function, which may be in raw SQL.
func mayHaveWindow(q *tree.Select) bool {
	return slices.ContainsFunc(q.Columns, mentionsOver) || slices.ContainsFunc(q.Order, mentionsOver)
}

func mentionsOver(n *tree.Node) bool {
	if n == nil {
		return false
	}
	if n.Op == tree.Window || n.Op == tree.Raw && overKeyword.MatchString(n.Text) {
		return true
	}
	return mentionsOver(n.Left) || mentionsOver(n.Right) || slices.ContainsFunc(n.Args, mentionsOver)
}

// typeOfKey returns the type by which the printer sorts a column.
func (r *resolver) typeOfKey(column *model.Column) string {
	if column.Kind != value.Decimal {
		return column.SQLType
	}
	sqlType, err := r.env.TypeOf(column)
	r.fail(err)
	return sqlType
}

// afterWindows resolves a keyset page of a query with window functions, and closes its scope. A window must see all the
// query's rows, so the query becomes a derived table, and the earlier pages are left out of that.
func (r *resolver) afterWindows(s *scope, items []item, keys []sortKey, position *Position, k *Keyset) *ir.Select {
	derived := r.tableSlab.new()
	derived.Alias = "windowed"
	inner := slices.Clip(items)
	outerKeys := slices.Clone(keys)
	for i, key := range keys {
		at := indexOf(inner, key.operand)
		if at < 0 {
			at = len(inner)
			inner = append(inner, item{operand: key.operand})
		}
		column := &model.Column{Quoted: itemName(at), Kind: key.kind}
		if key.column != nil {
			column.SQLType = r.typeOfKey(key.column)
			column.Field = key.column.Field
		}
		outerKeys[i].operand = columnOperand(place{table: derived, column: column})
	}
	r.namedList(s, inner)
	r.from(s)
	r.group(s, items)

	page := &ir.Select{Items: r.derivedItems(len(items)), From: &derived.Source}
	page.Where = r.after(position, outerKeys, k)
	page.Order = r.order(outerKeys)
	derived.Query = r.close(s)
	return page
}
