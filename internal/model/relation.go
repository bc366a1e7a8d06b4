package model

// RelationKind is how two models are related.
type RelationKind uint8

// The kinds of relation.
const (
	BelongsTo RelationKind = iota
	HasOne
	HasMany
	ManyToMany
)

// Relation leads from a model to another one.
type Relation struct {
	Name string // the struct field's name, or the one that the catalog gave
	Kind RelationKind
	// Link returns the other end. It is lazy, because models refer to each other in cycles,
	// and because a bad model should fail only the queries that reach it.
	Link func() (*Link, error)
}

// ToMany reports whether the relation can lead to several rows.
func (r *Relation) ToMany() bool { return r.Kind >= HasMany }

// Link is how the rows of a relation are matched.
type Link struct {
	Target *Model
	// From are columns of the relation's own model and To are Target's. They match pairwise, or through the junction.
	From, To []*Column

	// For many-to-many: JunctionFrom matches From, and JunctionTo matches To.
	Junction                 *Model
	JunctionFrom, JunctionTo []*Column

	// For a polymorphic relation: Target's TypeColumn must hold TypeName.
	TypeColumn *Column
	TypeName   string

	// Conditions are the SQL of bun's join_on options. They may call Target by its alias or by Alias.
	Conditions []string
	Alias      string
}
