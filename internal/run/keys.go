package run

import (
	"cmp"
	"iter"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/sesame-orm/sesame/internal/compile/dialect"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/value"
	"github.com/sesame-orm/sesame/internal/value/wire"
)

// keyIndex numbers the distinct keys of a relation's parents. It works on drivers' values, so the two ends' Go types do not matter.
type keyIndex struct {
	dialect *dialect.Dialect
	columns []*model.Column // of the children's end
	keys    []any           // to bind, row by row

	ints   map[int64]int
	others map[string]int
	// folded finds the parent of a child that a collation matched although its text differs in case. It is built on demand.
	folded map[string]int

	tuple []any
	text  []byte
}

func newKeyIndex(d *dialect.Dialect, link *model.Link, parents int) *keyIndex {
	x := &keyIndex{dialect: d, columns: link.To}
	if link.Junction != nil {
		x.columns = link.JunctionFrom
	}
	x.keys = make([]any, 0, parents*len(x.columns))
	return x
}

func (x *keyIndex) len() int { return len(x.keys) / len(x.columns) }

// add returns the number of a parent's key, or -1 if it has a NULL in it.
func (x *keyIndex) add(values []any, indexes []int) int {
	if !x.normalize(values, indexes) {
		return -1
	}
	if at, ok := x.lookUp(); ok {
		return at
	}
	at := x.len()
	if n, ok := x.tuple[0].(int64); ok && len(x.tuple) == 1 {
		if x.ints == nil {
			x.ints = make(map[int64]int, cap(x.keys))
		}
		x.ints[n] = at
	} else {
		if x.others == nil {
			x.others = map[string]int{}
		}
		x.others[string(x.text)] = at
	}
	x.keys = append(x.keys, x.tuple...)
	return at
}

// has reports whether a key has been added, in that very spelling.
func (x *keyIndex) has(values []any, indexes []int) bool {
	if !x.normalize(values, indexes) {
		return false
	}
	_, ok := x.lookUp()
	return ok
}

// find returns the number of a child's key, or -1.
func (x *keyIndex) find(values []any, indexes []int) int {
	if !x.normalize(values, indexes) {
		return -1
	}
	if at, ok := x.lookUp(); ok {
		return at
	}
	if x.folded == nil {
		x.folded = map[string]int{}
		for at := x.len() - 1; at >= 0; at-- {
			x.folded[x.foldedKey(at)] = at
		}
	}
	if at, ok := x.folded[string(keyText(nil, x.tuple, true))]; ok {
		return at
	}
	return -1
}

func (x *keyIndex) foldedKey(at int) string {
	return string(keyText(nil, x.keys[at*len(x.columns):][:len(x.columns)], true))
}

// spelledOtherwise returns the keys that got no children, and differ only in case or trailing spaces from one that did.
func (x *keyIndex) spelledOtherwise(groups []group) map[int]bool {
	isText := func(c *model.Column) bool { return c.Kind == value.Text }
	isEmpty := func(g group) bool { return g.length == 0 }
	if !slices.ContainsFunc(x.columns, isText) || !slices.ContainsFunc(groups, isEmpty) {
		return nil
	}
	filled, doubtful := map[string]bool{}, map[int]bool{}
	for at, g := range groups {
		if g.length > 0 {
			filled[x.foldedKey(at)] = true
		}
	}
	for at, g := range groups {
		if g.length == 0 && filled[x.foldedKey(at)] {
			doubtful[at] = true
		}
	}
	return doubtful
}

func (x *keyIndex) lookUp() (at int, ok bool) {
	if n, isInt := x.tuple[0].(int64); isInt && len(x.tuple) == 1 {
		at, ok = x.ints[n]
		return at, ok
	}
	x.text = keyText(x.text[:0], x.tuple, false)
	at, ok = x.others[string(x.text)]
	return at, ok
}

// normalize fills tuple with the values at the indexes, as the children's columns would hold them.
// It reports false if one is NULL.
func (x *keyIndex) normalize(values []any, indexes []int) bool {
	x.tuple = x.tuple[:0]
	for i, index := range indexes {
		v, kind := values[index], x.columns[i].Kind
		if v == nil {
			return false
		}
		if _, isInt := v.(int64); !isInt || !kind.IsInteger() {
			v = normalKey(x.dialect.Rebindable(v, kind), kind)
		}
		x.tuple = append(x.tuple, v)
	}
	return true
}

func normalKey(v any, kind value.Kind) any {
	if coerced, err := value.Coerce(v, kind); err == nil {
		v = coerced
	}
	switch x := v.(type) {
	case float64:
		if x == math.Trunc(x) && math.Abs(x) < 1<<53 {
			return int64(x)
		}
	case string:
		if kind == value.Decimal && strings.Contains(x, ".") && !strings.ContainsAny(x, "eE") {
			return strings.TrimSuffix(strings.TrimRight(x, "0"), ".")
		}
	}
	return v
}

func keyText(b []byte, tuple []any, fold bool) []byte {
	for _, v := range tuple {
		text := value.ToText(v)
		if t, ok := v.(time.Time); ok {
			text = value.ToText(t.UnixMicro())
		} else if _, isText := v.(string); isText && fold {
			text = strings.ToLower(strings.TrimRight(text, " "))
		}
		b = wire.AppendText(b, text)
	}
	return b
}

// keyBatches splits keys of width columns, which stand one after the other, into as many as one statement takes.
func (r *Run) keyBatches(keys []any, width int) iter.Seq[[]any] {
	return slices.Chunk(keys, cmp.Or(r.engine.Dialect().KeysPerStatement(width)*width, len(keys), 1))
}
