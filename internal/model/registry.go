package model

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/uptrace/bun/schema"

	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/scan"
	"github.com/sesame-orm/sesame/internal/value"
	"github.com/sesame-orm/sesame/internal/value/record"
)

// Registry describes bun structs for one dialect, each once. It is safe for concurrent use.
type Registry struct {
	dialect           schema.Dialect
	gen               schema.QueryGen // has the arguments of bun.DB.WithNamedArg
	timesMayBeNumbers bool
	onNew             func(*Model)
	models            sync.Map // reflect.Type → *Model
	// failures keeps bun's first complaint about a type. A second try finds the table half built and says something else.
	failures sync.Map
}

// NewRegistry returns an empty registry, which shows each model to onNew once it is described.
func NewRegistry(gen schema.QueryGen, timesMayBeNumbers bool, onNew func(*Model)) *Registry {
	return &Registry{dialect: gen.Dialect(), gen: gen, timesMayBeNumbers: timesMayBeNumbers, onNew: onNew}
}

// Of returns the model of a struct type.
func (r *Registry) Of(t reflect.Type) (*Model, error) {
	if m, ok := r.models.Load(t); ok {
		return m.(*Model), nil
	}
	m, err := r.describe(t)
	if err != nil {
		first, _ := r.failures.LoadOrStore(t, notAModel(t, err))
		return nil, first.(error)
	}
	stored, known := r.models.LoadOrStore(t, m)
	if !known {
		r.onNew(m)
	}
	return stored.(*Model), nil
}

func notAModel(t reflect.Type, cause error) error {
	if t == record.Type {
		return fault.Invalid("fluent.Row is not a model; for a table with no struct, use fluent.Table")
	}
	return cmp.Or(MissingJunction(cause, t), fault.Invalid("%s is not a model: %w", t, cause))
}

func (r *Registry) describe(t reflect.Type) (m *Model, err error) {
	defer fault.Recover(&err)
	if t.Kind() != reflect.Struct {
		return nil, fmt.Errorf("it is of kind %s, and a model is a struct", t.Kind())
	}
	r.meetJunctions(t, nil)
	table := r.dialect.Tables().Get(t)
	m = &Model{
		Name: cmp.Or(t.Name(), table.Name), Table: r.gen.FormatQuery(table.Name), Alias: table.Alias, Type: t,
		Quoted: r.gen.FormatQuery(string(table.SQLName)), QuotedSelect: r.gen.FormatQuery(string(table.SQLNameForSelects)),
	}
	if inSchema, name, ok := strings.Cut(m.Table, "."); ok {
		m.Table = name
		if inSchema != r.dialect.DefaultSchema() {
			m.Schema = inSchema
		}
	}
	if err := addColumns(m, table); err != nil {
		return nil, err
	}
	if !r.timesMayBeNumbers {
		for _, c := range m.Columns {
			c.Setter.RefuseNumbersForTimes()
		}
	}
	byPosition := func(a, b *schema.Relation) int { return slices.Compare(a.Field.Index, b.Field.Index) }
	for _, rel := range slices.SortedFunc(maps.Values(table.Relations), byPosition) {
		m.Relations = append(m.Relations, &Relation{
			Name: rel.Field.GoName,
			Kind: relationKinds[rel.Type],
			Link: sync.OnceValues(func() (*Link, error) { return r.link(m, rel) }),
		})
	}
	m.Finish()
	return m, nil
}

var relationKinds = map[int]RelationKind{
	schema.BelongsToRelation: BelongsTo, schema.HasOneRelation: HasOne,
	schema.HasManyRelation: HasMany, schema.ManyToManyRelation: ManyToMany,
}

func addColumns(m *Model, table *schema.Table) error {
	m.Plan = scan.NewPlan(m.Type)
	for _, f := range table.Fields {
		c := columnOf(m.Type, f)
		m.Columns = append(m.Columns, c)
		m.Plan.Cells = append(m.Plan.Cells, scan.Cell{Name: c.Name, Setter: c.Setter})
		if f.IsPK {
			m.Keys = append(m.Keys, c)
		}
		if f == table.SoftDeleteField {
			m.SoftDelete = c
		}
		if hasOption(c.Tag, "version") {
			isPlainInteger := c.Kind.IsInteger() && !f.IsPtr && f.IndirectType.Kind() != reflect.Struct
			if !isPlainInteger || m.Version != nil {
				return fmt.Errorf("%s cannot be the version: a model has one, and it is a plain integer", f.GoName)
			}
			m.Version = c
		}
	}
	for _, name := range slices.Sorted(maps.Keys(table.FieldMap)) {
		if f := table.FieldMap[name]; f.Name == name && f.Tag.HasOption("scanonly") {
			m.ScanOnly = append(m.ScanOnly, columnOf(m.Type, f))
		}
	}
	m.Plan.Keep()
	if len(m.Columns)+len(m.ScanOnly) == 0 {
		return errors.New("it has no exported fields to use as columns")
	}
	return m.findStamps()
}

func columnOf(owner reflect.Type, f *schema.Field) *Column {
	return &Column{
		Name: f.Name, Quoted: string(f.SQLName), Kind: value.KindOfField(f), SQLType: strings.ToLower(f.UserSQLType),
		NotNull: f.NotNull, AutoIncrement: f.AutoIncrement || f.Identity, HasDefault: f.SQLDefault != "",
		GoName: f.GoName, Type: f.StructField.Type, Decode: value.BareSetterOf(f).Decoder(),
		Field: f, Index: f.Index, Tag: f.StructField.Tag, ScanOnly: f.Tag.HasOption("scanonly"),
		TypeIsGuess: !f.Tag.HasOption("type"), Setter: value.SetterOf(owner, f), encoder: value.EncoderOf(f),
	}
}

func (r *Registry) link(m *Model, rel *schema.Relation) (*Link, error) {
	target, err := r.Of(rel.JoinTable.Type)
	if err != nil {
		return nil, err
	}
	link := &Link{
		Target: target, From: columnsOf(m, rel.BasePKs), To: columnsOf(target, rel.JoinPKs),
		Conditions: rel.Condition, Alias: rel.Field.Name,
	}
	if rel.PolymorphicField != nil {
		link.TypeColumn, link.TypeName = target.Column(rel.PolymorphicField.Name), rel.PolymorphicValue
	}
	if rel.M2MTable != nil {
		link.Junction, err = r.Of(rel.M2MTable.Type)
		if err != nil {
			return nil, err
		}
		link.JunctionFrom, link.JunctionTo = columnsOf(link.Junction, rel.M2MBasePKs), columnsOf(link.Junction, rel.M2MJoinPKs)
	}
	if len(link.From) == 0 {
		return nil, fault.Invalid("the relation %s.%s joins on no column", m.Name, rel.Field.GoName)
	}
	return link, nil
}

func columnsOf(m *Model, fields []*schema.Field) []*Column {
	columns := make([]*Column, len(fields))
	for i, f := range fields {
		columns[i] = m.Column(f.Name)
	}
	return columns
}
