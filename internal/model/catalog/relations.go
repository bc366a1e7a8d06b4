package catalog

import (
	"slices"

	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/value"
)

// junction is a many-to-many relation. Near and far are the junction table's two foreign keys:
// the relation starts at the table that near refers to, and leads to the one that far refers to.
type junction struct{ near, far *foreignKey }

// relate gives the tables their relations. Those that partitions imply are named last, so that a key on one partition
// never renames or removes a relation that the tables themselves declare.
func relate(tables []*table) {
	nouns, namers := nouns{}, map[*table]namer{}
	for _, t := range tables {
		namers[t] = newNamer(t, nouns)
	}
	addRelations(tables, namers, func(*foreignKey) bool { return true })
	for _, t := range tables {
		t.foreign = append(t.foreign, t.implied...)
	}
	addRelations(tables, namers, func(key *foreignKey) bool { return key.implied })
}

// addRelations adds the relations that use a wanted key. Where two want the same name, a belongs-to relation gets it first,
// then a has-one or has-many, and then a many-to-many.
func addRelations(tables []*table, namers map[*table]namer, wanted func(*foreignKey) bool) {
	outgoing, incoming, junctions := map[*table][]*foreignKey{}, map[*table][]*foreignKey{}, map[*table][]junction{}
	for _, t := range tables {
		for _, near := range t.foreign {
			if wanted(near) {
				outgoing[t] = append(outgoing[t], near)
				incoming[near.parent] = append(incoming[near.parent], near)
			}
			for _, far := range t.foreign {
				usesWanted := wanted(near) || wanted(far)
				if usesWanted && t.joins(near, far) {
					junctions[near.parent] = append(junctions[near.parent], junction{near, far})
				}
			}
		}
	}
	for _, t := range tables {
		n := namers[t]
		add := func(name string, kind model.RelationKind, link *model.Link) {
			t.Relations = append(t.Relations, &model.Relation{Name: name, Kind: kind, Link: func() (*model.Link, error) { return link, nil }})
		}
		for _, key := range outgoing[t] {
			add(n.parent(key), model.BelongsTo, &model.Link{Target: key.parent.Model, From: key.from, To: key.to})
		}
		for _, key := range incoming[t] {
			kind := model.HasMany
			if key.child.isUnique(key.from) {
				kind = model.HasOne
			}
			add(n.children(key, kind), kind, &model.Link{Target: key.child.Model, From: key.to, To: key.from})
		}
		for _, j := range junctions[t] {
			add(n.through(j, junctions[t]), model.ManyToMany, &model.Link{
				Target: j.far.parent.Model, From: j.near.to, To: j.far.to,
				Junction: j.near.child.Model, JunctionFrom: j.near.from, JunctionTo: j.far.from,
			})
		}
	}
}

// joins reports whether t is a junction table for two of its foreign keys: together they are a unique key,
// or the table holds nothing else but a key of its own and times.
func (t *table) joins(a, b *foreignKey) bool {
	if containsAll(a.from, b.from) || containsAll(b.from, a.from) || t.isUnique(a.from) || t.isUnique(b.from) {
		return false
	}
	both := slices.Concat(a.from, b.from)
	if t.isUnique(both) {
		return true
	}
	holdsData := func(c *model.Column) bool {
		isOwnKey := c.Key && len(t.Keys) == 1
		return !slices.Contains(both, c) && !isOwnKey && c.Kind != value.Time
	}
	return len(t.foreign) == 2 && !slices.ContainsFunc(t.Columns, holdsData)
}
