package property

import (
	"encoding/json"
	"reflect"
	"time"

	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/fluent"
)

// Data is in every model, so that one generator serves them all.
type Data struct {
	ID       int64 `bun:",pk"`
	TenantID int64 `json:"-"`
	Name     string
	Note     *string
	Age      int64
	Score    *int64
	Big      int64
	Ratio    *float64
	Price    float64 `bun:"type:decimal(8,2)"`
	Active   *bool
	Seen     *time.Time
	Extra    json.RawMessage `bun:"type:jsonb,nullzero"`
}

// Team has a soft-delete flag, a relation to itself and one by a composite key.
type Team struct {
	bun.BaseModel `bun:"table:team"`
	Data
	Gone     bool     `json:"-"`
	ParentID *int64   `json:"-"`
	Parent   *Team    `bun:"rel:belongs-to,join:parent_id=id"`
	Children []Team   `bun:"rel:has-many,join:id=parent_id"`
	People   []Person `bun:"rel:has-many,join:id=team_id,join:tenant_id=tenant_id"`
}

type Person struct {
	bun.BaseModel `bun:"table:person"`
	Data
	DeletedAt time.Time `bun:",soft_delete,nullzero" json:"-"`
	TeamID    *int64    `json:"-"`
	Team      *Team     `bun:"rel:belongs-to,join:team_id=id"`
	Badge     *Tag      `bun:"rel:has-one,join:id=owner_id"`
	Posts     []*Post   `bun:"rel:has-many,join:id=person_id"`
	Tags      []Tag     `bun:"m2m:person_tag,join:Person=Tag"`
	Follows   []Person  `bun:"m2m:person_tag,join:Person=Followed" json:"-"`
}

// Post has no soft delete, and a relation by a text key.
type Post struct {
	bun.BaseModel `bun:"table:post"`
	Data
	PersonID *int64  `json:"-"`
	TagCode  *string `json:"-"`
	Person   *Person `bun:"rel:belongs-to,join:person_id=id"`
	Tag      *Tag    `bun:"rel:belongs-to,join:tag_code=code"`
	Echoes   []Post  `bun:"rel:has-many,join:note=name" json:"-"`
}

type Tag struct {
	bun.BaseModel `bun:"table:tag"`
	Data
	DeletedAt time.Time `bun:",soft_delete,nullzero" json:"-"`
	Code      string    `json:"-"`
	OwnerID   *int64    `json:"-"`
	Posts     []Post    `bun:"rel:has-many,join:code=tag_code"`
	People    []Person  `bun:"m2m:person_tag,join:Tag=Person"`
}

// PersonTag is also the junction of a relation from people to people.
type PersonTag struct {
	bun.BaseModel `bun:"table:person_tag"`
	PersonID      int64 `bun:",pk"`
	TagID         int64 `bun:",pk"`
	TenantID      int64
	DeletedAt     time.Time `bun:",soft_delete,nullzero"`
	Person        *Person   `bun:"rel:belongs-to,join:person_id=id"`
	Tag           *Tag      `bun:"rel:belongs-to,join:tag_id=id"`
	Followed      *Person   `bun:"rel:belongs-to,join:tag_id=id"`
}

// table describes a model a second time, without asking Sesame. One with outputs is the rows of a projection, or a model joined to those.
type table struct {
	name          string
	standIn       any // nil without a model
	softDeletes   bool
	toOne, toMany []link
	toItself      []string // the relations for Recursive

	outputs []output
	samples []*row
}

type link struct {
	name   string
	target string
	many   bool
}

var tables = map[string]*table{
	"team": {
		name: "team", standIn: fluent.Fields[Team](), softDeletes: true, toItself: []string{"Parent", "Children"},
		toOne: []link{{"Parent", "team", false}}, toMany: []link{{"Children", "team", true}, {"People", "person", true}},
	},
	"person": {
		name: "person", standIn: fluent.Fields[Person](), softDeletes: true, toItself: []string{"Follows"},
		toOne: []link{{"Team", "team", false}, {"Badge", "tag", false}}, toMany: []link{{"Posts", "post", true}, {"Tags", "tag", true}},
	},
	"post": {
		name: "post", standIn: fluent.Fields[Post](), toItself: []string{"Echoes"},
		toOne: []link{{"Person", "person", false}, {"Tag", "tag", false}},
	},
	"tag": {
		name: "tag", standIn: fluent.Fields[Tag](), softDeletes: true,
		toMany: []link{{"Posts", "post", true}, {"People", "person", true}},
	},
}

func (t *table) links() []link { return append(t.toOne[:len(t.toOne):len(t.toOne)], t.toMany...) }

// pointer returns the address that &t.A.B.C has in typed code.
func (t *table) pointer(names []string) any {
	v := reflect.ValueOf(t.standIn)
	for _, name := range names {
		v = v.Elem().FieldByName(name)
		if v.Kind() != reflect.Pointer {
			v = v.Addr()
		}
	}
	return v.Interface()
}

type kind int

const (
	integer kind = iota
	float
	text
	boolean
	instant
)

// column reads one field of Data as nil, an int64, a float64, a string, a bool or a time.Time.
type column struct {
	name string
	kind kind
	// computes is true if arithmetic on it is exact on every database.
	computes bool
	of       func(*Data) any
}

var columns = []column{
	{"ID", integer, true, func(d *Data) any { return d.ID }},
	{"Name", text, false, func(d *Data) any { return d.Name }},
	{"Note", text, false, func(d *Data) any { return orNil(d.Note) }},
	{"Age", integer, true, func(d *Data) any { return d.Age }},
	{"Score", integer, true, func(d *Data) any { return orNil(d.Score) }},
	{"Big", integer, false, func(d *Data) any { return d.Big }},
	{"Ratio", float, true, func(d *Data) any { return orNil(d.Ratio) }},
	{"Price", float, false, func(d *Data) any { return d.Price }},
	{"Active", boolean, false, func(d *Data) any { return orNil(d.Active) }},
	{"Seen", instant, false, func(d *Data) any { return orNil(d.Seen) }},
}

func orNil[V any](p *V) any {
	if p == nil {
		return nil
	}
	return *p
}
