package property

import (
	"fmt"
	"slices"
	"strings"
	"time"
	_ "time/tzdata" // the same zones on every machine

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

// This file makes Search, JSON, StartOf and PartOf.

func (g *generator) search(s scope) condition {
	var searched []expression
	var arguments []any
	var spelt, words []string
	for range 1 + g.IntN(2) {
		e := g.column(s, func(c column) bool { return c.kind == text })
		searched, arguments, spelt = append(searched, e), append(arguments, e.sql), append(spelt, e.spelt)
	}
	for range pick(g.dice, 0, 1, 1, 1, 2) {
		words = append(words, g.part(s, pick(g.dice, searched...)))
	}
	wanted := strings.Join(words, pick(g.dice, " ", "\t", "\u00a0 "))
	return condition{fluent.Search(wanted, arguments...), func(a at) truth {
		isMissing := func(word string) bool {
			return !slices.ContainsFunc(valuesAt(a, searched), func(v any) bool {
				return v != nil && isLike([]rune(v.(string)), []rune("%"+literally(word)+"%"), true)
			})
		}
		return truthOf(!slices.ContainsFunc(strings.Fields(wanted), isMissing))
	}, fmt.Sprintf("Search(%q, %s)", wanted, strings.Join(spelt, ", "))}
}

// documentKeys mean something in a path or look like an index.
var documentKeys = []string{"a", "A", "0", "", "a.b", `"\`, "$[*]", "é😀"}

// document returns an object or an array. Its other values are nil, an int64, a float64, a string or a bool.
func (d dice) document(depth int) any {
	member := func() any {
		if depth > 1 && d.oneIn(3) {
			return d.document(depth - 1)
		}
		return pick[any](d, nil, d.small(), d.small(), pick(d, bigs...), pick(d, -2.5, 0.1, 0.25), d.text(), d.text(), d.oneIn(2))
	}
	if d.oneIn(4) {
		return []any{member(), member()}
	}
	object := map[string]any{}
	for _, key := range documentKeys {
		if !d.oneIn(4) {
			object[key] = member()
		}
	}
	return object
}

func stepInto(document, step any) any {
	if key, isKey := step.(string); isKey {
		object, _ := document.(map[string]any)
		return object[key]
	}
	if array, _ := document.([]any); step.(int) < len(array) {
		return array[step.(int)]
	}
	return nil
}

func (g *generator) inDocument(s scope) expression {
	path, _ := g.toOnePath(s.table, 1)
	column := g.reference(s.table, append(slices.Clip(path), "Extra")...)
	steps := make([]any, pick(g.dice, 1, 1, 1, 2))
	for i := range steps {
		steps[i] = pick[any](g.dice, pick(g.dice, documentKeys...), pick(g.dice, documentKeys...), g.IntN(3))
	}
	e := pick(g.dice,
		expression{sql: fluent.ColOf[any](fluent.JSON[int64](column, steps...)), kind: integer, spelt: "int64"},
		expression{sql: fluent.ColOf[any](fluent.JSON[string](column, steps...)), kind: text, spelt: "string"},
		expression{sql: fluent.ColOf[any](fluent.JSON[bool](column, steps...)), kind: boolean, spelt: "bool"},
		expression{sql: fluent.ColOf[any](fluent.JSON[float64](column, steps...)), kind: float, spelt: "float64"})
	as := e.spelt
	e.spelt = fmt.Sprintf("JSON[%s](%s, %s)", as, strings.Join(append(slices.Clip(path), "Extra"), "."), show(steps...))
	e.of = func(a at) any {
		var v any
		for _, end := range g.follow(a.row, path, live) {
			v = end.document
		}
		for _, step := range steps {
			v = stepInto(v, step)
		}
		if n, isInteger := v.(int64); isInteger && e.kind == float {
			return float64(n)
		}
		if fmt.Sprintf("%T", v) != as {
			return nil
		}
		return v
	}
	return e
}

// clock returns a zone. Almaty's clocks went back an hour as March 2024 began, which is near many of the rows' times.
func (d dice) clock() *time.Location {
	zone, err := time.LoadLocation(pick(d, "UTC", "Asia/Almaty", "America/St_Johns", "Asia/Kathmandu"))
	if err != nil || d.oneIn(3) {
		return d.zone()
	}
	return zone
}

func (g *generator) onCalendar(s scope) expression {
	e, zone := g.column(s, func(c column) bool { return c.kind == instant }), g.clock()
	isOfGroups := len(s.table.outputs) > 0 && s.table.outputs[0].name == ""
	if isOfGroups && g.db.Kind == testdb.SQLite { // it refuses to shift an aggregate to another zone
		zone = time.UTC
	}
	unit := pick(g.dice, fluent.Year, fluent.Quarter, fluent.Month, fluent.Week, fluent.Day, fluent.Hour, fluent.Minute, fluent.Weekday)
	result := expression{sql: fluent.ColOf[any](fluent.PartOf(unit, e.sql, zone)), kind: integer, computes: true, spelt: "PartOf"}
	of := func(t time.Time) any { return int64(partOf(unit, t)) }
	if unit != fluent.Weekday && g.oneIn(2) {
		result = expression{sql: fluent.ColOf[any](fluent.StartOf(unit, e.sql, zone)), kind: instant, spelt: "StartOf"}
		of = func(t time.Time) any { return startOf(unit, t) }
	}
	result.spelt += fmt.Sprintf("(%s, %s, %s %s)", unit, e.spelt, zone, time.Unix(0, 0).In(zone).Format("-07:00"))
	result.of = func(a at) any {
		if t, isTime := e.of(a).(time.Time); isTime {
			return of(t.In(zone))
		}
		return nil
	}
	return result
}

func partOf(unit fluent.TimeUnit, t time.Time) int {
	_, week := t.ISOWeek()
	return map[fluent.TimeUnit]int{
		fluent.Year: t.Year(), fluent.Quarter: (int(t.Month()) + 2) / 3, fluent.Month: int(t.Month()), fluent.Week: week,
		fluent.Day: t.Day(), fluent.Hour: t.Hour(), fluent.Minute: t.Minute(), fluent.Weekday: int(t.Weekday()),
	}[unit]
}

func startOf(unit fluent.TimeUnit, t time.Time) time.Time {
	year, month, day := t.Date()
	switch unit {
	case fluent.Minute:
		return t.Truncate(time.Minute)
	case fluent.Hour:
		return t.Truncate(time.Minute).Add(-time.Duration(t.Minute()) * time.Minute)
	case fluent.Week:
		day -= (int(t.Weekday()) + 6) % 7
	case fluent.Month:
		day = 1
	case fluent.Quarter:
		month, day = month-(month-1)%3, 1
	case fluent.Year:
		month, day = time.January, 1
	default:
	}
	return time.Date(year, month, day, 0, 0, 0, 0, t.Location())
}
