package property

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/session"
)

// people is how many callers there are. The columns owner and person hold their numbers.
const people = 3

type caller struct{ person, tenant int64 }

type callerKey struct{}

func callerOf(ctx context.Context) caller { return ctx.Value(callerKey{}).(caller) }

func (d dice) caller() caller { return caller{d.upTo(people), d.tenant()} }

// right is what a rule allows.
type right string

const (
	toRead   right = "Read"
	toCreate right = "Create"
	toUpdate right = "Update"
	toDelete right = "Delete"
)

var rights = []right{toRead, toCreate, toUpdate, toDelete}

// policy lacks the rules that are nil.
type policy map[right]clause

// guards is the options of a session that keep rows from callers.
type guards struct {
	hasTenants  bool
	softDeletes map[*entity]bool
	policies    map[*entity][]policy
	inputs      *inputs // what the rules read
	// updateReads is the columns that a table's rules for Update read of the row itself.
	updateReads map[*entity][]string
	calls       map[string]int // of each rule, since it was last cleared
}

func (d dice) guards() *guards {
	g := &guards{
		hasTenants: d.oneIn(2), softDeletes: map[*entity]bool{}, policies: map[*entity][]policy{},
		inputs: newInputs(), updateReads: map[*entity][]string{}, calls: map[string]int{},
	}
	for _, e := range entities {
		g.softDeletes[e] = d.oneIn(2)
		for range pick(d, 0, 0, 1, 1, 1, 1, 1, 1, 1, 2) {
			g.policies[e] = append(g.policies[e], d.policy(e, g))
		}
	}
	return g
}

func (d dice) policy(e *entity, g *guards) policy {
	p := policy{}
	for _, r := range rights {
		maker := clauseMaker{dice: d, read: g.inputs, own: new([]string)}
		switch {
		case d.oneIn(16):
		case d.oneIn(5):
			p[r] = everyRow
		case d.oneIn(2): // most single tests allow so few rows that hardly a write would pass
			p[r] = anyOf(maker.clause(e, e.model.door, 2), maker.clause(e, e.model.door, 1))
		default:
			p[r] = maker.clause(e, e.model.door, 2)
		}
		if r == toUpdate {
			g.updateReads[e] = append(g.updateReads[e], *maker.own...)
		}
	}
	return p
}

// updateReadsKey is true where a rule could look up the row that it judges, so that the row must also pass in the new table.
func (g *guards) updateReadsKey(e *entity) bool {
	isUnread := func(key string) bool { return !slices.Contains(g.updateReads[e], key) }
	return e.keys != nil && !slices.ContainsFunc(e.keys, isUnread)
}

func (g *guards) options() []session.Option {
	options := []session.Option{session.WithModels((*Filing)(nil))}
	if g.hasTenants {
		current := func(ctx context.Context) (int64, error) { return callerOf(ctx).tenant, nil }
		options = append(options, session.Tenant("tenant", current), session.Shared[Topic]())
	}
	for _, e := range entities {
		if g.softDeletes[e] {
			options = append(options, e.model.softDelete)
		}
		for i, p := range g.policies[e] {
			rule := func(r right) session.Rule { return g.rule(fmt.Sprint(e.name, " ", i, " ", r), p[r]) }
			rules := session.Rules{Read: rule(toRead), Create: rule(toCreate), Update: rule(toUpdate), Delete: rule(toDelete)}
			options = append(options, e.model.policy(rules))
		}
	}
	return options
}

func (g *guards) rule(name string, c clause) session.Rule {
	if c.build == nil {
		return nil
	}
	return func(ctx context.Context) (session.Cond, error) {
		g.calls[name]++
		return c.build(callerOf(ctx)), nil
	}
}

func (g *guards) String() string {
	var b strings.Builder
	fmt.Fprintf(&b, "tenants: %v\n", g.hasTenants)
	for _, e := range entities {
		fmt.Fprintf(&b, "%s: soft delete %v, %d policies\n", e.name, g.softDeletes[e], len(g.policies[e]))
		for _, p := range g.policies[e] {
			for _, r := range rights {
				if c, isSet := p[r]; isSet {
					fmt.Fprintf(&b, "  %s.%s: %s\n", e.name, r, c.spelt)
				} else {
					fmt.Fprintf(&b, "  %s.%s: nil\n", e.name, r)
				}
			}
		}
	}
	return b.String()
}
