package property

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/relation"
)

// conventions is the manual's table, typed again. An asterisk is the column.
var conventions = map[string]string{
	">":          "*Above Above* *Beyond Beyond* *Over Over* *After After* *GreaterThan GreaterThan* Begin* *OlderThan *>",
	">=":         "*From From* *Higher Higher* *GreaterThanOrEqualTo GreaterThanOrEqualTo* *OnOrAfter OnOrAfter* Since* Start* Min* Minimum* >*",
	"<":          "*Below Below* *Under Under* *Lower Lower* *Before Before* *LessThan LessThan* Behind* <* *YoungerThan",
	"<=":         "*LessThanOrEqualTo LessThanOrEqualTo* *OnOrBefore OnOrBefore* End* Stop* To* Until* Max* Maximum* *<",
	"=":          "* * *EqualTo",
	"<>":         "<>* *NotEqualTo *!",
	"like":       "*Like Like*",
	"startsWith": "*StartsWith",
	"contains":   "*Contains",
	"endsWith":   "*EndsWith",
	"in":         "*s *In *Ids *sIn",
	"notIn":      "*NotIn *sNotIn",
	"between":    "*Between Between*",
	"hasAll":     "*HasAll",
	"hasAny":     "*HasAny",
	"isNull":     "*IsNull",
	"isNotNull":  "*IsNotNull",
}

var meaningsByKind = func() map[kind][]string {
	all := []string{"=", "<>", "in", "notIn", "isNull", "isNotNull"}
	ordered := slices.Concat(all, []string{">", ">=", "<", "<=", "between"})
	return map[kind][]string{
		boolean: all, float: ordered, instant: ordered,
		integer: slices.Concat(ordered, []string{"hasAll", "hasAny"}),
		text:    slices.Concat(ordered, []string{"like", "startsWith", "contains", "endsWith", "like", "contains"}),
	}
}()

// pair is one argument as a client sends it.
type pair struct{ name, value string }

// respell changes a name's case and underscores, which mean nothing.
func (g *generator) respell(name string) string {
	var snake strings.Builder
	for i, r := range name {
		if i > 0 && unicode.IsUpper(r) && unicode.IsLower(rune(name[i-1])) {
			snake.WriteByte('_')
		}
		snake.WriteRune(unicode.ToLower(r))
	}
	return pick(g.dice, name, strings.ToLower(name), strings.ToUpper(name), snake.String())
}

// filter returns the pairs of one filter, and its condition. That is zero where the value makes it no filter.
// Filters with the same subject may be read as one.
func (g *generator) filter(t *table) (pairs []pair, cond fluent.Cond, subject string) {
	var many []string
	if g.oneIn(4) {
		many, t = g.toOnePath(t, 1)
		if len(t.toMany) == 0 {
			return nil, cond, ""
		}
		step := pick(g.dice, t.toMany...)
		many = append(many, step.name)
		t = tables[step.target]
	}
	s := scope{table: t}
	e := g.subject(s)
	meaning, path := pick(g.dice, meaningsByKind[e.kind]...), slices.Concat(many, strings.Split(e.spelt, "."))
	subject = strings.Join(path, "") + " " + meaning
	last := &path[len(path)-1]
	*last = strings.Replace(pick(g.dice, strings.Fields(conventions[meaning])...), "*", *last, 1)
	values, cond := g.operands(s, e, meaning)
	for _, value := range values {
		pairs = append(pairs, pair{g.respell(strings.Join(path, ".")), value})
	}
	if len(many) > 0 && cond != (fluent.Cond{}) {
		cond = relation.Any(strings.Join(many, "."), cond)
	}
	return pairs, cond, subject
}

// operands returns the value of each pair of a filter, and its condition.
func (g *generator) operands(s scope, e expression, meaning string) ([]string, fluent.Cond) {
	x, v := e.sql, g.value(s, e)
	switch meaning {
	case "in", "notIn":
		list := g.list(s, e)
		cut := pick(g.dice, 0, g.IntN(len(list)+1))
		values := []string{g.spellList(list[cut:])}
		if cut > 0 {
			values = append(values, g.spellList(list[:cut]))
		}
		if len(list) == 0 {
			return values, fluent.Cond{}
		}
		return values, map[string]fluent.Cond{"in": x.In(list...), "notIn": x.NotIn(list...)}[meaning]
	case "between":
		high := g.value(s, e)
		return []string{g.spellList([]any{v, high})}, x.Between(v, high)
	case "isNull", "isNotNull":
		wanted := g.oneIn(2)
		value := pick(g.dice, g.spellValue(wanted), map[bool]string{true: "", false: "false"}[wanted])
		return []string{value}, map[bool]fluent.Cond{true: x.IsNull(), false: x.IsNotNull()}[wanted == (meaning == "isNull")]
	case "like":
		v = g.pattern(g.part(s, e))
	case "startsWith", "contains", "endsWith":
		v = g.part(s, e)
	}
	if v == "" || g.oneIn(15) {
		return []string{""}, map[string]fluent.Cond{"=": x.IsNull(), "<>": x.IsNotNull()}[meaning]
	}
	ofText := func(build func(string) fluent.Cond) func(any) fluent.Cond {
		return func(v any) fluent.Cond { return build(v.(string)) }
	}
	words, bits := fluent.TextOf(x), fluent.NumOf[any](x)
	return []string{g.spellValue(v)}, map[string]func(any) fluent.Cond{
		"=": x.Eq, "<>": x.Ne, ">": x.Gt, ">=": x.Gte, "<": x.Lt, "<=": x.Lte, "hasAll": bits.HasAll, "hasAny": bits.HasAny,
		"like": ofText(words.LikeFold), "startsWith": ofText(words.StartsWithFold), "contains": ofText(words.ContainsFold),
		"endsWith": ofText(words.EndsWithFold),
	}[meaning](v)
}

func (g *generator) spellList(values []any) string {
	items := make([]string, len(values))
	for i, v := range values {
		items[i] = g.spellValue(v)
		if strings.TrimSpace(items[i]) == "" || strings.ContainsAny(items[i], `,"[]`) || g.oneIn(5) {
			items[i] = `"` + strings.ReplaceAll(items[i], `"`, `""`) + `"`
		}
	}
	return fmt.Sprintf(pick(g.dice, "%s", "%s", "[%s]"), strings.Join(items, ","))
}

func (g *generator) spellValue(v any) string {
	var spelt string
	switch x := v.(type) {
	case string:
		return x
	case int64:
		spelt = fmt.Sprintf(pick(g.dice, "%d", "%d", "%+d", "%03d"), x)
	case float64:
		spelt = pick(g.dice, strconv.FormatFloat(x, 'f', -1, 64), strconv.FormatFloat(x, 'e', -1, 64), strconv.FormatFloat(x, 'f', 4, 64))
	case bool:
		spelt = pick(g.dice, map[bool][]string{true: {"true", "1", "yes", "on", "TRUE"}, false: {"false", "0", "No", "OFF"}}[x]...)
	case time.Time:
		spelt = g.spellTime(x)
	}
	return fmt.Sprintf(pick(g.dice, "%s", "%s", "%s", " %s", "%s "), spelt)
}

func (g *generator) spellTime(t time.Time) string {
	if t.Nanosecond()%1e6 == 0 && g.oneIn(6) {
		return fmt.Sprintf("/Date(%d%s)/", t.UnixMilli(), pick(g.dice, "", "+0800", "-0000"))
	}
	for {
		layout := pick(g.dice, time.DateOnly, "20060102", "2006/01/02", "2006-01-02 15:04", "2006-01-02T15:04:05.999999", time.RFC3339Nano)
		if spelt, exact := spell(t.In(g.zone()), layout); exact {
			return strings.ReplaceAll(spelt, "+", pick(g.dice, "+", " "))
		}
	}
}
