package property

import (
	"fmt"
	"reflect"
	"strconv"
	"time"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/relation"
)

const unlimited = -1

// plan is what a chain, or one of its includes, asks for.
type plan struct {
	table      *table
	where      func(at) truth
	order      []sortKey
	skip, take int
	visibility visibility
	columns    []column
	includes   map[string]*plan
	spelt      string

	keepsOrder   bool   // without an order of its own, it has that of the rows that it reads
	takesWindows bool   // an include does not
	candidates   []*row // for lenientConditions; nil leaves the conditions to chance
}

type sortKey struct {
	expression
	order                  fluent.Order
	descending, nullsFirst bool
}

func newPlan(t *table) *plan {
	return &plan{table: t, take: unlimited, columns: columns, includes: map[string]*plan{}, spelt: t.name}
}

func (p *plan) note(format string, values ...any) { p.spelt += fmt.Sprintf(format, values...) }

// builder is what fluent.Query and relation.Spec have in common.
type builder[B any] interface {
	Where(...fluent.Cond) B
	OrderBy(...any) B
	OrderByDesc(...any) B
	Select(...any) B
	Skip(int) B
	Take(int) B
	WithDeleted() B
	OnlyDeleted() B
	Include(...any) B
}

// filter adds conditions.
func filter[B builder[B]](g *generator, b B, p *plan, depth int) B {
	for range pick(g.dice, 0, 1, 1, 1, 2) {
		earlier, more := p.where, g.lenientConditions(p, depth)
		b = b.Where(more.each...)
		p.where = more.all
		if earlier != nil {
			p.where = func(a at) truth { return min(earlier(a), more.all(a)) }
		}
		p.note(".Where(%s)", more.spelt)
	}
	return b
}

// lenientConditions tries to leave a good part of the plan's candidates, or few nested queries would have any rows.
func (g *generator) lenientConditions(p *plan, depth int) (drawn conditions) {
	rows, nests := p.matching(p.candidates), g.nests
	for range 5 {
		g.nests = nests
		drawn = g.conditions(scope{table: p.table}, depth, pick(g.dice, 1, 1, 1, 2))
		if 2*len(keep(rows, func(r *row) bool { return drawn.all(at{row: r}) == yes })) >= len(rows) {
			break
		}
	}
	return drawn
}

// narrow adds conditions, and sometimes shows deleted rows.
func narrow[B builder[B]](g *generator, b B, p *plan, depth int) B {
	b = filter(g, b, p, depth)
	switch choice := g.IntN(12); {
	case choice < 2:
		b = b.WithDeleted()
		p.visibility = withDeleted
		p.note(".WithDeleted()")
	case choice == 2 && p.table.softDeletes:
		b = b.OnlyDeleted()
		p.visibility = onlyDeleted
		p.note(".OnlyDeleted()")
	}
	return b
}

// arrange adds an order and a page.
func arrange[B builder[B]](g *generator, b B, p *plan) B {
	for range pick(g.dice, 0, 1, 1, 2, 3) {
		b = orderBy(g, b, p, g.expressionOrWindow(p))
	}
	return cut(g, b, p)
}

func orderBy[B builder[B]](g *generator, b B, p *plan, e expression) B {
	key := g.sortKey(e)
	p.order = append(p.order, key)
	p.note(".OrderBy(%v)", key)
	if key.descending && key.nullsFirst == g.nullsAreLast() && g.oneIn(3) {
		return b.OrderByDesc(e.sql)
	}
	return b.OrderBy(key.order)
}

// nullsAreLast is true if they are so in an ascending order that does not say.
func (g *generator) nullsAreLast() bool { return g.db.Kind == testdb.Postgres }

func (g *generator) sortKey(e expression) sortKey {
	key := sortKey{expression: e, order: e.sql.Asc(), descending: g.oneIn(2)}
	if key.descending {
		key.order = e.sql.Desc()
	}
	switch g.IntN(5) {
	case 0:
		key.order, key.nullsFirst = key.order.NullsFirst(), true
	case 1:
		key.order = key.order.NullsLast()
	default:
		key.nullsFirst = key.descending == g.nullsAreLast()
	}
	return key
}

func (key sortKey) String() string {
	return fmt.Sprintf("%s, descending: %t, nulls first: %t", key.spelt, key.descending, key.nullsFirst)
}

// cut sometimes adds Skip and Take.
func cut[B builder[B]](g *generator, b B, p *plan) B {
	if g.oneIn(4) {
		p.skip = g.IntN(4)
		b = b.Skip(p.skip)
		p.note(".Skip(%d)", p.skip)
	}
	if g.oneIn(2) {
		p.take = pick(g.dice, 0, 1, 2, 2, 3, 5, 50)
		b = b.Take(p.take)
		p.note(".Take(%d)", p.take)
	}
	return b
}

// shape chooses columns and includes.
func shape[B builder[B]](g *generator, b B, p *plan, depth int) B {
	return include(g, pickColumns(g, b, p), p, depth)
}

func pickColumns[B builder[B]](g *generator, b B, p *plan) B {
	if g.oneIn(5) {
		p.columns = nil
		for _, i := range g.Perm(len(columns))[:1+g.IntN(3)] {
			b = b.Select(g.reference(p.table, columns[i].name))
			p.columns = append(p.columns, columns[i])
			p.note(".Select(%s)", columns[i].name)
		}
	}
	return b
}

func include[B builder[B]](g *generator, b B, p *plan, depth int) B {
	for _, l := range p.table.links() {
		if depth == 0 || !g.oneIn(6) {
			continue
		}
		spec, inner := relation.Of(g.reference(p.table, l.name)), newPlan(tables[l.target])
		if g.oneIn(2) {
			spec = narrow(g, spec, inner, 1)
		}
		if l.many && !g.oneIn(3) {
			spec = arrange(g, spec, inner)
		}
		b = b.Include(shape(g, spec, inner, depth-1))
		p.includes[l.name] = inner
		p.note(".Include(%s: %s)", l.name, inner.spelt)
	}
	return b
}

// expected writes what rows should be read as.
func (g *generator) expected(b []byte, p *plan, rows []*row) []byte {
	for _, r := range rows {
		b = p.appendData(b, &r.Data)
		for _, l := range p.table.links() {
			if inner := p.includes[l.name]; inner != nil {
				if children := inner.window(inner.matching(g.follow(r, []string{l.name}, inner.visibility))); l.many || len(children) > 0 {
					b = append(g.expected(append(append(b, l.name...), '['), inner, children), ']')
				}
			}
		}
		b = append(b, '\n')
	}
	return b
}

// actual writes a slice of models, or a pointer to one, as expected does.
func (p *plan) actual(b []byte, rows reflect.Value) []byte {
	if rows.Kind() == reflect.Slice {
		for i := range rows.Len() {
			b = p.actual(b, reflect.Indirect(rows.Index(i)).Addr())
		}
		return b
	}
	b = p.appendData(b, rows.Elem().FieldByName("Data").Addr().Interface().(*Data))
	for _, l := range p.table.links() {
		if held := rows.Elem().FieldByName(l.name); !held.IsNil() {
			inner := p.includes[l.name]
			if inner == nil {
				inner = newPlan(tables[l.target])
			}
			b = append(inner.actual(append(append(b, l.name...), '['), held), ']')
		}
	}
	return append(b, '\n')
}

func (p *plan) appendData(b []byte, d *Data) []byte {
	for _, c := range p.columns {
		b = appendValue(b, c.of(d))
	}
	return b
}

func appendValue(b []byte, value any) []byte {
	switch v := value.(type) {
	case nil:
		b = append(b, "NULL"...)
	case float64:
		if v == 0 { // not every database has a negative zero
			v = 0
		}
		b = strconv.AppendFloat(b, v, 'e', -1, 64)
	case int64:
		b = strconv.AppendInt(b, v, 10)
	case string:
		b = strconv.AppendQuote(b, v)
	case bool:
		b = strconv.AppendBool(b, v)
	case time.Time:
		b = v.UTC().AppendFormat(b, time.RFC3339Nano)
	default:
		b = fmt.Appendf(b, "%T(%[1]v)", v)
	}
	return append(b, ' ')
}
