package property

import (
	"encoding/json"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/sesame-orm/sesame/fluent"
)

// This file makes a request's names for values inside JSON. Which rows a filter on one finds is worked out in Go.

var (
	// plainKeys can stand in a list of names.
	plainKeys = []string{"a", "A", "0", "0", "1", "é😀"}
	urlKeys   = slices.Concat(plainKeys, []string{`"\`, "$[*]"})
)

// documentKey is a name such as team.extra.a.0.
type documentKey struct {
	path, keys []string
	spelt      string
}

func (g *generator) documentKey(t *table, choices []string) documentKey {
	path, _ := g.toOnePath(t, 1)
	k := documentKey{path: path}
	for range pick(g.dice, 1, 1, 2) {
		k.keys = append(k.keys, pick(g.dice, choices...))
	}
	k.spelt = g.respell(k.column()) + "." + strings.Join(k.keys, ".")
	return k
}

func (k documentKey) column() string { return strings.Join(append(slices.Clip(k.path), "Extra"), ".") }

// valueAtKey tries each step that is digits both as a key and as an index.
func valueAtKey[V any](k documentKey) fluent.Expr[any] {
	paths := [][]any{nil}
	for _, key := range k.keys {
		var longer [][]any
		for _, path := range paths {
			longer = append(longer, append(slices.Clip(path), key))
			if index, err := strconv.Atoi(key); err == nil {
				longer = append(longer, append(slices.Clip(path), index))
			}
		}
		paths = longer
	}
	found := fluent.JSON[V](k.column(), paths[0]...)
	for _, path := range paths[1:] {
		found = found.CoalesceCol(fluent.JSON[V](k.column(), path...))
	}
	return fluent.ColOf[any](found)
}

func (g *generator) lookUp(r *row, k documentKey) (v any) {
	for _, end := range g.follow(r, k.path, live) {
		v = end.document
	}
	for _, key := range k.keys {
		_, isArray := v.([]any)
		if index, err := strconv.Atoi(key); err == nil && isArray {
			v = stepInto(v, index)
		} else {
			v = stepInto(v, key)
		}
	}
	return v
}

// numberIn returns a value of a document as a float64, or nil if it is no number.
func numberIn(v any) any {
	switch n := v.(type) {
	case int64:
		return float64(n)
	case float64:
		return n
	}
	return nil
}

// keyTests returns, by suffix, what a filter with some text asks of a value.
func keyTests(sent string) map[string]func(any) bool {
	number, err := strconv.ParseFloat(sent, 64)
	isNumber := err == nil && json.Valid([]byte(sent))
	equals := func(v any) bool {
		isSameNumber := isNumber && math.Abs(number) < 1<<53 && numberIn(v) == number
		return isSameNumber || v != nil && fmt.Sprint(v) == sent
	}
	compares := func(operator string) func(any) bool {
		return func(v any) bool {
			if isNumber {
				return holds(numberIn(v), operator, number) == yes
			}
			_, isText := v.(string)
			return isText && holds(v, operator, sent) == yes
		}
	}
	return map[string]func(any) bool{
		"": equals, "EqualTo": equals, "!": func(v any) bool { return v != nil && !equals(v) },
		"Above": compares(">"), "_below": compares("<"), "GreaterThanOrEqualTo": compares(">="),
		"IsNull": func(v any) bool { return v == nil }, "IsNotNull": func(v any) bool { return v != nil },
		"Contains": func(v any) bool {
			held, isText := v.(string)
			return isText && isLike([]rune(held), []rune("%"+literally(sent)+"%"), true)
		},
	}
}

// keyFilter is filter for a value inside JSON.
func (g *generator) keyFilter(t *table) ([]pair, fluent.Cond, string) {
	k, sent := g.documentKey(t, urlKeys), "1"
	for range 4 {
		switch v := g.lookUp(g.sample(t), k).(type) {
		case int64, float64, bool, string:
			if v != "" {
				sent = fmt.Sprint(v)
			}
		}
	}
	suffix := pick(g.dice, "", "", "EqualTo", "!", "Above", "_below", "GreaterThanOrEqualTo", "IsNull", "IsNotNull", "Contains")
	test := keyTests(sent)[suffix]
	if strings.HasSuffix(suffix, "Null") {
		sent = ""
	}
	ids := []any{int64(-1)}
	for _, r := range g.rows[t.name] {
		if test(g.lookUp(r, k)) {
			ids = append(ids, r.ID)
		}
	}
	return []pair{{k.spelt + suffix, sent}}, fluent.Named("ID").In(ids...), k.spelt + suffix
}
