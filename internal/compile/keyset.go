package compile

import (
	"hash/crc32"
	"slices"
	"strconv"
	"strings"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
)

// Keyset says where a result's sort values are, for the next page to start after.
type Keyset struct {
	Order uint32 // tells one order from another
	Keys  []int  // the index of each sort value among a row's keys
	// NullsRemain is true if the statement stops short of the rows whose first key is NULL, which come last.
	NullsRemain bool

	cuttable uint64 // a bit for each of the first keys
	// The last rowIDs sort values count only in a row that has NULL in one of nullableKeys.
	rowIDs       int
	nullableKeys []int
}

// PositionOf returns the position of a row, given its keys.
func (k *Keyset) PositionOf(rowKeys []any) Position {
	values := make([]any, len(k.Keys))
	for i, key := range k.Keys {
		values[i] = rowKeys[key]
	}
	if !slices.ContainsFunc(k.nullableKeys, func(i int) bool { return values[i] == nil }) {
		values = values[:len(values)-k.rowIDs]
	}
	return Position{Order: k.Order, Values: values}
}

// MayCut reports whether the start of a sort key's value is a value of the same type, as it is for text and not for JSON.
func (k *Keyset) MayCut(key int) bool { return k.cuttable&(1<<key) != 0 }

// Position is the sort values of a row, as the driver returned them.
type Position struct {
	Order  uint32
	Values []any
	// AtNulls stands for the place before the first row whose first key is NULL.
	AtNulls bool
	// Inclusive stands for the place before the row with these values, and not after it.
	Inclusive bool
	// Only asks for the rows that may have these values, and none that follow. It alone can have Abridged ones.
	Only bool
}

// Abridged stands for a sort value that is too long to keep.
type Abridged struct {
	Prefix string
	Digest [16]byte
}

func (r *resolver) keyset(keys []sortKey, p *projection) *Keyset {
	// Cursors that users have stored hold this checksum, so what goes into it must not change.
	description := strings.ToLower(r.scope.root().Model.Table)
	k := &Keyset{Keys: make([]int, len(keys))}
	for i, key := range keys {
		if key.node != nil && key.node.Op == tree.Random {
			r.fail(fault.New(fault.ErrNoKeyset, "a random order has no next page"))
		}
		if key.column != nil && key.column.MayBeNullKey() {
			k.nullableKeys = append(k.nullableKeys, i)
		}
		if key.isRowID() {
			k.rowIDs++
		}
		if !key.isOptional {
			description += "|" + strings.ToLower(r.signature(key.operand)) + "|" + strconv.FormatBool(key.desc) + "|" + strconv.Itoa(int(key.nulls))
		}
		forCursor, err := r.dialect.HasCursorForm(key.kind, key.storedColumn(), r.env)
		r.fail(err)
		k.Keys[i] = p.keepKey(item{operand: key.operand, forCursor: forCursor})
		if key.kind == value.Text || key.kind == value.Bytes {
			k.cuttable |= 1 << i
		}
	}
	k.Order = crc32.ChecksumIEEE([]byte(description))
	return k
}

// signature spells out an expression without its values.
func (r *resolver) signature(op operand) string {
	if op.column != nil {
		prefix := ""
		for _, relation := range op.path {
			prefix += relation.Name + "."
		}
		return prefix + op.model.Table + "." + op.column.Name
	}
	if op.node == nil {
		return ""
	}
	n := op.node
	text := opNames[n.Op] + "(" + n.Text
	if n.Op == tree.RelatedCount {
		return text + describeName(n.Left) + ")"
	}
	for _, inner := range append([]*tree.Node{n.Left, n.Right}, n.Args...) {
		if inner != nil && !inner.Op.IsCondition() {
			text += "," + r.signature(r.operand(inner))
		}
	}
	return text + ")"
}

// after returns the conditions for the rows that follow a position.
func (r *resolver) after(position *Position, keys []sortKey, k *Keyset) []*ir.Expr {
	for len(keys) > len(position.Values) && keys[len(keys)-1].isOptional {
		keys = keys[:len(keys)-1]
	}
	if position.Order != k.Order || len(position.Values) != len(keys) {
		r.fail(fault.New(fault.ErrBadCursor, "the cursor belongs to another query or order"))
		return nil
	}
	if position.Only {
		return r.at(position, keys)
	}
	first, firstValue := keys[0], position.Values[0]
	if position.AtNulls {
		return []*ir.Expr{r.keyEquals(first, nil)}
	}
	// "OR key IS NULL" would keep an index from seeking, so those rows are left to a statement of their own.
	mayHaveIndex := first.isIn(r.scope.root()) && !r.dialect.ComparesByInstant(first.kind)
	k.NullsRemain = firstValue != nil && r.nullsFollow(first) && mayHaveIndex

	// A row follows if it is past the first key, or is equal in that and follows by the remaining keys.
	var follows *ir.Expr
	for i, key := range slices.Backward(keys) {
		withNulls := r.nullsFollow(key) && (i > 0 || !k.NullsRemain)
		alternatives := r.keyIsPast(key, position.Values[i], withNulls)
		if follows != nil {
			tied := r.nary(tree.And, r.keyEquals(key, position.Values[i]), follows)
			tied.Bare = true
			alternatives = append(alternatives, tied)
		} else if position.Inclusive {
			alternatives = append(alternatives, r.keyEquals(key, position.Values[i]))
		}
		follows = r.nary(tree.Or, alternatives...)
	}
	startsAtValue := firstValue != nil && (k.NullsRemain || !r.nullsFollow(first))
	if len(keys) == 1 || !startsAtValue {
		return []*ir.Expr{follows}
	}
	// This one is redundant, but an index can seek by it.
	return []*ir.Expr{r.compareKey(first, tree.Gte, tree.Lte, firstValue), follows}
}

// at returns conditions that the row at a position meets, and few others.
func (r *resolver) at(position *Position, keys []sortKey) (conditions []*ir.Expr) {
	for i, key := range keys {
		abridged, isAbridged := position.Values[i].(Abridged)
		if !isAbridged {
			conditions = append(conditions, r.keyEquals(key, position.Values[i]))
			continue
		}
		if r.tellsRowsApart(key) && key.kind == value.Text && value.CheckText(abridged.Prefix) == nil {
			startsWith := r.unary(tree.Match, r.expr(key.operand))
			startsWith.Value = ir.Pattern{Runes: append([]rune(abridged.Prefix), ir.AnyRun)}
			conditions = append(conditions, startsWith)
		}
	}
	return conditions
}

func (r *resolver) nullsAtEnd(key sortKey) bool {
	if key.nulls == tree.NullsDefault {
		return r.dialect.NullsSortLast != key.desc
	}
	return key.nulls == tree.NullsLast
}

// nullsFollow reports whether rows with NULL in a key may come after those with a value. Text that spells no time has no instant.
func (r *resolver) nullsFollow(key sortKey) bool {
	isNullKey := key.column != nil && key.column.MayBeNullKey() && r.needsRowID(key.column.Model)
	return r.nullsAtEnd(key) && (key.nullable() || isNullKey || r.dialect.ComparesByInstant(key.kind))
}

// keyIsPast returns the ways in which a row's key can come after a stored value.
func (r *resolver) keyIsPast(key sortKey, stored any, withNulls bool) []*ir.Expr {
	switch {
	case stored == nil && r.nullsAtEnd(key):
		return []*ir.Expr{r.never()}
	case stored == nil:
		return []*ir.Expr{r.unary(ir.IsNotNull, r.unary(ir.Comparable, r.expr(key.operand)))}
	case withNulls:
		return []*ir.Expr{r.compareKey(key, tree.Gt, tree.Lt, stored), r.keyEquals(key, nil)}
	}
	return []*ir.Expr{r.compareKey(key, tree.Gt, tree.Lt, stored)}
}

func (r *resolver) keyEquals(key sortKey, stored any) *ir.Expr {
	if stored == nil {
		return r.unary(tree.IsNull, r.unary(ir.Comparable, r.expr(key.operand)))
	}
	return r.compareKey(key, tree.Eq, tree.Eq, stored)
}

// compareKey compares a key with a stored value, by the operator for the key's direction.
func (r *resolver) compareKey(key sortKey, ascending, descending tree.Op, stored any) *ir.Expr {
	op := ascending
	if key.desc {
		op = descending
	}
	v := r.withValue(ir.CursorValue, stored)
	v.Kind = key.kind
	left := r.sortExpr(key)
	if left.Op == ir.AsNumber { // so that both lose the same digits
		v = r.unary(ir.AsNumber, v)
	}
	return r.binary(op, left, v)
}
