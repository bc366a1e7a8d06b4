package property

import (
	"slices"
	"strings"

	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/fluent"
)

// Facts is in every model of the access tests. Gone marks a deleted row in the tables that a scenario gives soft delete.
type Facts struct {
	Owner, Level, Secret *int64
	Label                *string
	Gone                 bool
}

// Org has a key that the writer chooses, and refers to itself.
type Org struct {
	bun.BaseModel    `bun:"table:org"`
	ID               int64 `bun:",pk"`
	Tenant, ParentID *int64
	Facts
	Parent   *Org   `bun:"rel:belongs-to,join:parent_id=id"`
	Children []Org  `bun:"rel:has-many,join:id=parent_id"`
	Seats    []Seat `bun:"rel:has-many,join:id=org_id"`
	Docs     []Doc  `bun:"rel:has-many,join:id=org_id"`
}

// Seat has a composite key.
type Seat struct {
	bun.BaseModel `bun:"table:seat"`
	OrgID         int64 `bun:",pk"`
	Person        int64 `bun:",pk"`
	Tenant        *int64
	Facts
	Org *Org `bun:"rel:belongs-to,join:org_id=id"`
}

// Doc has a generated key.
type Doc struct {
	bun.BaseModel `bun:"table:doc"`
	ID            int64 `bun:",pk,autoincrement"`
	Tenant, OrgID *int64
	Facts
	Org     *Org     `bun:"rel:belongs-to,join:org_id=id"`
	Visits  []Visit  `bun:"rel:has-many,join:id=doc_id"`
	Filings []Filing `bun:"rel:has-many,join:id=doc_id"`
	Topics  []Topic  `bun:"m2m:filing,join:Doc=Topic"`
}

// Topic has no tenant.
type Topic struct {
	bun.BaseModel `bun:"table:topic"`
	ID            int64 `bun:",pk"`
	Facts
	Filings []Filing `bun:"rel:has-many,join:id=topic_id"`
	Docs    []Doc    `bun:"m2m:filing,join:Topic=Doc"`
}

// Filing is a junction.
type Filing struct {
	bun.BaseModel `bun:"table:filing"`
	DocID         int64 `bun:",pk"`
	TopicID       int64 `bun:",pk"`
	Tenant        *int64
	Facts
	Doc   *Doc   `bun:"rel:belongs-to,join:doc_id=id"`
	Topic *Topic `bun:"rel:belongs-to,join:topic_id=id"`
}

// Visit has no key.
type Visit struct {
	bun.BaseModel `bun:"table:visit"`
	Tenant, DocID *int64
	Facts
	Doc *Doc `bun:"rel:belongs-to,join:doc_id=id"`
}

// briefOrg and briefDoc are second structs. They lack the tenant, the mark, the relations and most of what rules read.
type briefOrg struct {
	bun.BaseModel   `bun:"table:org"`
	ID              int64 `bun:",pk"`
	ParentID, Level *int64
}

type briefDoc struct {
	bun.BaseModel `bun:"table:doc"`
	ID            int64 `bun:",pk,autoincrement"`
	OrgID, Owner  *int64
}

// entity describes a table a second time, without asking Sesame.
type entity struct {
	name    string
	keys    []string
	columns []string // all but gone
	size    int64    // the keys of its first rows are at most this
	ties    []tie
	model   modelOf
	brief   *door // nil if it has no second struct
}

// tie is a relation, which has the same name in the struct and in the catalog. One that is not many is a foreign key.
type tie struct {
	name, from, target, to string
	many                   bool
	onward                 string // if the target is a junction, its tie to the far table
}

var factColumns = []string{"owner", "level", "secret", "label"}

func withFacts(columns ...string) []string { return slices.Concat(columns, factColumns) }

// entities has each table after those that it refers to.
var entities = []*entity{
	{
		name: "org", keys: []string{"id"}, columns: withFacts("id", "tenant", "parent_id"), size: 6,
		model: newModelOf(func(m *Org) *bool { return &m.Gone }), brief: new(structDoor[briefOrg]("id", "parent_id", "level")),
		ties: []tie{
			{"parent", "parent_id", "org", "id", false, ""}, {"children", "id", "org", "parent_id", true, ""},
			{"seats", "id", "seat", "org_id", true, ""}, {"docs", "id", "doc", "org_id", true, ""},
		},
	},
	{
		name: "seat", keys: []string{"org_id", "person"}, columns: withFacts("org_id", "person", "tenant"), size: 9,
		model: newModelOf(func(m *Seat) *bool { return &m.Gone }),
		ties:  []tie{{"org", "org_id", "org", "id", false, ""}},
	},
	{
		name: "doc", keys: []string{"id"}, columns: withFacts("id", "tenant", "org_id"), size: 9,
		model: newModelOf(func(m *Doc) *bool { return &m.Gone }), brief: new(structDoor[briefDoc]("id", "org_id", "owner")),
		ties: []tie{
			{"org", "org_id", "org", "id", false, ""}, {"visits", "id", "visit", "doc_id", true, ""},
			{"filings", "id", "filing", "doc_id", true, ""}, {"topics", "id", "filing", "doc_id", true, "topic"},
		},
	},
	{
		name: "topic", keys: []string{"id"}, columns: withFacts("id"), size: 5,
		model: newModelOf(func(m *Topic) *bool { return &m.Gone }),
		ties:  []tie{{"filings", "id", "filing", "topic_id", true, ""}, {"docs", "id", "filing", "topic_id", true, "doc"}},
	},
	{
		name: "filing", keys: []string{"doc_id", "topic_id"}, columns: withFacts("doc_id", "topic_id", "tenant"), size: 10,
		model: newModelOf(func(m *Filing) *bool { return &m.Gone }),
		ties:  []tie{{"doc", "doc_id", "doc", "id", false, ""}, {"topic", "topic_id", "topic", "id", false, ""}},
	},
	{
		name: "visit", columns: withFacts("tenant", "doc_id"), size: 7,
		model: newModelOf(func(m *Visit) *bool { return &m.Gone }),
		ties:  []tie{{"doc", "doc_id", "doc", "id", false, ""}},
	},
}

func entityNamed(name string) *entity {
	return entities[slices.IndexFunc(entities, func(e *entity) bool { return e.name == name })]
}

func (e *entity) tie(name string) tie {
	return e.ties[slices.IndexFunc(e.ties, func(t tie) bool { return t.name == name })]
}

func (e *entity) foreignKeys() []tie { return keep(e.ties, func(t tie) bool { return !t.many }) }

func (e *entity) has(column string) bool { return slices.Contains(e.columns, column) }

func (e *entity) isKey(column string) bool { return slices.Contains(e.keys, column) }

func (e *entity) generatesKey() bool { return e.name == "doc" }

// end is the table whose rows the relation gives.
func (t tie) end() *entity {
	if t.onward != "" {
		return entityNamed(t.target).tie(t.onward).end()
	}
	return entityNamed(t.target)
}

// anyChain is a query of any model, so that one generator serves them all.
type anyChain = fluent.Query[fluent.Row]

// folded is the same for a name in Go, in SQL and in JSON.
func folded(name string) string { return strings.ToLower(strings.ReplaceAll(name, "_", "")) }

func keep[V any](all []V, wanted func(V) bool) []V {
	return slices.DeleteFunc(slices.Clone(all), func(v V) bool { return !wanted(v) })
}
