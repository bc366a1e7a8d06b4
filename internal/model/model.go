// Package model describes tables as columns, keys and relations, whether they come from bun structs or from a catalog.
package model

import (
	"cmp"
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/internal/scan"
	"github.com/sesame-orm/sesame/internal/value"
	"github.com/sesame-orm/sesame/internal/value/record"
)

// Model is a table or view. Fill in its exported fields, call Finish, and change nothing afterwards.
type Model struct {
	Name   string // the Go type's, or for a catalog table the name that fluent.Table takes
	Schema string // "" for the default one
	Home   string // the schema's name even if it is the default one, which only a catalog knows
	Table  string
	// Quoted is the table as SQL, with its schema. QuotedSelect is what reads use instead; it defaults to Quoted.
	Quoted, QuotedSelect string
	// Alias is what raw SQL may call the table. It defaults to Table.
	Alias string
	Type  reflect.Type // the struct, or record.Type for a catalog table
	View  bool

	Columns    []*Column // in the table's order
	ScanOnly   []*Column // fields that only a Select can fill
	Keys       []*Column // the primary key in order; may be empty
	Relations  []*Relation
	SoftDelete *Column // bun's soft_delete field
	Version    *Column
	// Created and Updated are the stamps; see stamp.go. Either may be nil.
	Created, Updated *Column
	// RowID is SQLite's own number for a row, if the key may be NULL and so does not tell rows apart.
	RowID *Column

	// BehindPointers are those of Columns whose fields lie in an embedded pointer.
	BehindPointers []*Column

	// Plan reads all of Columns into the struct. A catalog table has none.
	Plan *scan.Plan
	// CacheName is the table as the cache knows it. Tables of one name in two schemas count as one there, which is harmless.
	CacheName string

	exact, folded, alternatives map[string]*Column
}

// Finish completes the model from the fields that were filled in.
func (m *Model) Finish() {
	if m.QuotedSelect == "" {
		m.QuotedSelect = m.Quoted
	}
	if m.Alias == "" {
		m.Alias = m.Table
	}
	if m.Type == nil {
		m.Type = record.Type
	}
	m.CacheName = CacheName(m.FullName())
	m.exact, m.folded = map[string]*Column{}, map[string]*Column{}
	m.alternatives = map[string]*Column{}
	all := slices.Concat(m.Columns, m.ScanOnly)
	for _, c := range all {
		c.finish(m)
		if c.Field == nil {
			continue
		}
		if !c.ScanOnly && c.isBehindPointer() {
			m.BehindPointers = append(m.BehindPointers, c)
		}
		if name, ok := c.Field.Tag.Option("alt"); ok {
			m.alternatives[name] = c
		}
	}
	// Later entries win: the first of two columns over the second, and SQL names over Go names.
	for _, c := range slices.Backward(all) {
		m.exact[c.GoName], m.folded[names.Fold(c.GoName)] = c, c
	}
	for _, c := range slices.Backward(all) {
		m.exact[c.Name], m.folded[names.Fold(c.Name)] = c, c
	}
	if m.QuotedSelect == m.Quoted && slices.ContainsFunc(m.Keys, (*Column).MayBeNullKey) {
		m.RowID = &Column{Name: "_rowid_", Quoted: "_rowid_", Kind: value.Int, SQLType: "integer", NotNull: true, TypeIsGuess: m.IsStruct()}
		m.RowID.finish(m)
	}
}

// CacheName returns the name under which the cache knows a table, given as it is written in SQL.
// The table is in lower case. Its qualifiers, which may name a database, keep theirs.
func CacheName(table string) string {
	if alias := aliasKeyword.FindStringIndex(table); alias != nil {
		table = table[:alias[0]]
	}
	parts := strings.Split(table, ".")
	for i, part := range parts {
		parts[i] = strings.Trim(part, "\"`[] ")
	}
	last := len(parts) - 1
	name, _, _ := strings.Cut(parts[last], " ") // an alias; a name with a space is shortened alike for readers and writers
	parts[last] = strings.ToLower(strings.Trim(name, "\"`[]"))
	return strings.Join(parts, ".")
}

var aliasKeyword = regexp.MustCompile(`(?i) as `)

// FullName returns the table's name, after its schema's unless that is the default one.
func (m *Model) FullName() string {
	if m.Schema == "" {
		return m.Table
	}
	return m.Schema + "." + m.Table
}

// IsStruct reports whether the model comes from a Go struct.
func (m *Model) IsStruct() bool { return m.Type != record.Type }

// SameTable reports whether two models describe one table.
func (m *Model) SameTable(other *Model) bool {
	if !strings.EqualFold(m.Table, other.Table) {
		return false
	}
	return strings.EqualFold(m.Schema, other.Schema) || m.namesHomeOf(other) || other.namesHomeOf(m)
}

func (m *Model) namesHomeOf(other *Model) bool {
	return m.Schema != "" && strings.EqualFold(m.Schema, other.Home)
}

// Column finds a column or scan-only field by SQL or Go name: exactly, else ignoring case and underscores. It may be nil.
func (m *Model) Column(name string) *Column {
	if c, ok := m.exact[name]; ok {
		return c
	}
	return m.folded[names.Fold(name)]
}

// FieldFor is Column for the name of a result's column, which may also be the one in a field's alt tag.
func (m *Model) FieldFor(name string) *Column {
	if c, ok := m.exact[name]; ok {
		return c
	}
	return cmp.Or(m.alternatives[name], m.Column(name))
}

// ColumnAt finds a column or scan-only field by its struct field's index. It may be nil.
func (m *Model) ColumnAt(index []int) *Column {
	for _, columns := range [...][]*Column{m.Columns, m.ScanOnly} {
		for _, c := range columns {
			if slices.Equal(c.Index, index) {
				return c
			}
		}
	}
	return nil
}

// Relation finds a relation by name, as Column does. It may be nil.
func (m *Model) Relation(name string) *Relation {
	i := slices.IndexFunc(m.Relations, func(r *Relation) bool { return r.Name == name })
	if i < 0 {
		folded := names.Fold(name)
		i = slices.IndexFunc(m.Relations, func(r *Relation) bool { return names.Fold(r.Name) == folded })
	}
	if i < 0 {
		return nil
	}
	return m.Relations[i]
}

// NoColumn returns the error for a name that is not one of the model's columns.
func (m *Model) NoColumn(name string) error {
	known := make([]string, len(m.Columns))
	for i, c := range m.Columns {
		known[i] = c.GoName
	}
	return fault.New(fault.ErrUnknownName, "%s has no column %q%s", m.Name, name, names.Hint(name, known))
}

// NoRelation returns the error for a name that is not one of the model's relations.
func (m *Model) NoRelation(name string) error {
	if cure := m.MissingRelationTag(name); cure != "" {
		return fault.New(fault.ErrUnknownName, "%s has no relation %q: %s", m.Name, name, cure)
	}
	known := make([]string, len(m.Relations))
	for i, r := range m.Relations {
		known[i] = r.Name
	}
	return fault.New(fault.ErrUnknownName, "%s has no relation %q%s", m.Name, name, names.Hint(name, known))
}

// MissingRelationTag says what to do about a field that holds structs and is not a relation. For any other it returns "".
func (m *Model) MissingRelationTag(name string) string {
	field, ok := m.Type.FieldByNameFunc(func(field string) bool { return names.Fold(field) == names.Fold(name) })
	if !ok || !m.IsStruct() {
		return ""
	}
	held, kind := value.Indirect(field.Type), "belongs-to"
	if held.Kind() == reflect.Slice {
		held, kind = value.Indirect(held.Elem()), "has-many"
	}
	if held.Kind() != reflect.Struct || value.KindOf(held) != value.JSON {
		return ""
	}
	return fmt.Sprintf(`%s.%s needs a tag such as bun:"rel:%s,join:…"`, m.Name, field.Name, kind)
}
