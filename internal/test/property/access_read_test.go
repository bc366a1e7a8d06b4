package property

import (
	"context"
	"fmt"

	"github.com/sesame-orm/sesame/fluent"
)

// chainReads end a draft in a read. A new terminal method or step is a new entry.
var chainReads = []func(*draft) deed{(*draft).get, (*draft).get, (*draft).get, (*draft).join, (*draft).aggregate, (*draft).group}

func (st *stage) chainRead(d dice) deed { return st.draft(d).read() }

func (st *stage) cachedRead(d dice) deed {
	c := st.draft(d)
	c.addCache()
	return c.read()
}

func (c *draft) read() deed {
	if c.oneIn(3) {
		c.addOrigin()
	}
	return pick(c.dice, chainReads...)(c)
}

// end makes a deed of the draft and a terminal method.
func (c *draft) end(kind, spelt string, call func(context.Context, anyChain) (any, error), predict func(sight) verdict) deed {
	do := func(ctx context.Context) reply {
		got := replyOf(call(ctx, c.build(callerOf(ctx))))
		for rule, calls := range c.stage.guards.calls {
			if calls > 1 {
				return replyOf(nil, fmt.Errorf("one run called the rule %s %d times", rule, calls))
			}
		}
		return got
	}
	if c.origin.spelt != c.via.name {
		kind += " of queries"
	}
	return deed{kind: kind, spelt: c.spelt + "." + spelt, do: do, predict: predict}
}

func (c *draft) get() deed {
	c.addWhere()
	c.addDeleted()
	c.addPage(8)
	branches := c.branches(c.table, 2)
	for _, b := range branches {
		c.add(fmt.Sprintf("Include(%v)", b), func(me caller, q anyChain) anyChain { return q.Include(b.build(me)) })
	}
	tidied := func(rows any) any {
		if c.table.keys == nil {
			rows = unordered(rows)
		}
		return bare(plain(rows))
	}
	return c.end("Get", "Get()", func(ctx context.Context, q anyChain) (any, error) {
		rows, err := c.via.get(ctx, q)
		return tidied(rows), err
	}, func(s sight) verdict {
		rows := c.window.cut(s, c.matching(s))
		return verdict{value: tidied(s.load(rows, c.via.columns(c.table), branches, c.via.columns))}
	})
}

func (c *draft) join() deed {
	if c.via.only != nil {
		return c.get()
	}
	t, method := pick(c.dice, c.table.ties...), pick(c.dice, "Join", "LeftJoin", "RightJoin")
	if method == "RightJoin" && t.onward != "" {
		method = "Join"
	}
	if method != "RightJoin" { // the model has no conditions on a row that is missing
		c.addWhere()
	}
	join := map[string]func(anyChain, any, ...fluent.Cond) anyChain{
		"Join": anyChain.Join, "LeftJoin": anyChain.LeftJoin, "RightJoin": anyChain.RightJoin,
	}[method]
	return c.end("Join", method+"("+t.name+")", func(ctx context.Context, q anyChain) (any, error) {
		rows, err := join(q, t.name).Select(fluent.Named("owner").As("near"), fluent.Named(t.name+".secret").As("far")).Get(ctx)
		return unordered(rows), err
	}, func(s sight) verdict {
		pairs := []record{}
		var joined []record
		for _, r := range c.matching(s) {
			related := s.related(r, t)
			joined = append(joined, related...)
			if len(related) == 0 && method == "LeftJoin" {
				related = []record{{}}
			}
			for _, other := range related {
				pairs = append(pairs, record{"near": r["owner"], "far": other["secret"]})
			}
		}
		for _, other := range s.rows(t.end()) {
			if method == "RightJoin" && !containsRecord(joined, other) {
				pairs = append(pairs, record{"near": nil, "far": other["secret"]})
			}
		}
		return verdict{value: unordered(pairs)}
	})
}

func (c *draft) aggregate() deed {
	c.addWhere()
	c.addDeleted()
	if c.oneIn(3) {
		return c.end("Count", "Count()", func(ctx context.Context, q anyChain) (any, error) { return q.Count(ctx) },
			func(s sight) verdict { return verdict{value: len(c.matching(s))} })
	}
	of := c.number(c.table, c.via, 2)
	n := fluent.NumOf[int64](of.String())
	return c.end("Aggregate", fmt.Sprintf("Aggregate(%s)", of), func(ctx context.Context, q anyChain) (any, error) {
		return q.Aggregate(ctx, n.Count().As("count"), n.Min().As("min"), n.Max().As("max"), n.Sum().As("sum"))
	}, func(s sight) verdict { return verdict{value: s.summary(c.matching(s), of)} })
}

func (c *draft) group() deed {
	c.addWhere()
	by := c.trail(c.table, c.via, 2)
	key := fluent.Named(by.String())
	return c.end("GroupBy", fmt.Sprintf("GroupBy(%s)", by), func(ctx context.Context, q anyChain) (any, error) {
		rows, err := q.GroupBy(key).Select(key.As("value"), fluent.CountAll().As("count")).Get(ctx)
		return unordered(rows), err
	}, func(s sight) verdict { return verdict{value: unordered(s.tally(c.matching(s), by))} })
}
