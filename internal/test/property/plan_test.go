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
}

type sortKey struct {
	expression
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

// narrow adds conditions, and sometimes shows deleted rows.
func narrow[B builder[B]](g *generator, b B, p *plan, depth int) B {
	for range pick(g.dice, 0, 1, 1, 1, 2) {
		earlier, more := p.where, g.conditions(scope{table: p.table}, depth, pick(g.dice, 1, 1, 1, 2))
		b = b.Where(more.each...)
		p.where = more.all
		if earlier != nil {
			p.where = func(a at) truth { return min(earlier(a), more.all(a)) }
		}
		p.note(".Where(%s)", more.spelt)
	}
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

// arrange adds an order and a window.
func arrange[B builder[B]](g *generator, b B, p *plan) B {
	for range pick(g.dice, 0, 1, 1, 2, 3) {
		key := sortKey{expression: g.expression(scope{table: p.table}, 1), descending: g.oneIn(2)}
		key.nullsFirst = key.descending == (g.db.Kind == testdb.Postgres)
		order := key.sql.Asc()
		if key.descending {
			order = key.sql.Desc()
		}
		switch choice := g.IntN(5); {
		case choice == 0:
			b = b.OrderBy(order.NullsFirst())
			key.nullsFirst = true
		case choice == 1:
			b = b.OrderBy(order.NullsLast())
			key.nullsFirst = false
		case choice == 2 && key.descending:
			b = b.OrderByDesc(key.sql)
		default:
			b = b.OrderBy(order)
		}
		p.order = append(p.order, key)
		p.note(".OrderBy(%s, descending: %t, nulls first: %t)", key.spelt, key.descending, key.nullsFirst)
	}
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
	if g.oneIn(5) {
		p.columns = nil
		for _, i := range g.Perm(len(columns))[:1+g.IntN(3)] {
			b = b.Select(g.reference(p.table, columns[i].name))
			p.columns = append(p.columns, columns[i])
			p.note(".Select(%s)", columns[i].name)
		}
	}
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
		switch v := c.of(d).(type) {
		case int64:
			b = strconv.AppendInt(b, v, 10)
		case float64:
			b = strconv.AppendFloat(b, v, 'g', -1, 64)
		case string:
			b = strconv.AppendQuote(b, v)
		case bool:
			b = strconv.AppendBool(b, v)
		case time.Time:
			b = v.UTC().AppendFormat(b, time.RFC3339Nano)
		default:
			b = append(b, "NULL"...)
		}
		b = append(b, ' ')
	}
	return b
}
