package model

import (
	"slices"
	"sync/atomic"
)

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
func (r *Relation) ToMany() bool { return r.Kind == HasMany || r.Kind == ManyToMany }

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

	LastLoad LoadSize
}

// LeadsToKey reports whether the link matches the target's primary key, and so at most one of its rows.
func (l *Link) LeadsToKey() bool { return l.Junction == nil && slices.Equal(l.To, l.Target.Keys) }

// IsPlain reports whether the link matches rows by their keys alone.
func (l *Link) IsPlain() bool {
	return l.Junction == nil && l.TypeColumn == nil && len(l.Conditions) == 0
}

// LoadSize remembers the size of a relation's last load, so that the next one seldom has to grow its array.
type LoadSize struct{ keys, rows atomic.Int64 }

// Note records a load.
func (s *LoadSize) Note(keys, rows int) {
	s.keys.Store(int64(keys))
	s.rows.Store(int64(rows))
}

// Guess returns the rows to expect for that many keys. It is never much more than the last load had, or than keys.
func (s *LoadSize) Guess(keys int) int {
	rows := s.rows.Load()
	scaled := min(rows, rows*int64(keys)/max(1, s.keys.Load()))
	return max(min(keys, 128), int(scaled+scaled/16))
}
