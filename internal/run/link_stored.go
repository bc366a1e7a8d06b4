package run

import (
	"reflect"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/fields"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/internal/value"
	"github.com/sesame-orm/sesame/internal/value/record"
)

// This file is Link for a caller who has read the rows, and knows their types only by their models. That is how HTTP links.

// RelatedIn returns the rows that have been loaded into a to-many relation of a row of m.
func RelatedIn(row mem.Ptr, m *model.Model, relation *model.Relation) []mem.Ptr {
	var list reflect.Value
	if m.IsStruct() {
		list = reflect.Indirect(relationField(row, m, relation))
	} else {
		list = reflect.ValueOf(mem.As[record.Row](row).Get(relation.Name))
	}
	if !list.IsValid() {
		return nil
	}
	rows := make([]mem.Ptr, list.Len())
	for i := range rows {
		rows[i] = mem.Target(reflect.Indirect(list.Index(i)).Addr())
	}
	return rows
}

func relationField(row mem.Ptr, m *model.Model, relation *model.Relation) reflect.Value {
	field, _ := m.Type.FieldByName(relation.Name) // a struct's relation has its field's name
	return fields.At(row.Value(m.Type), field.Index)
}

// Unwrapped returns what a pointer or a sql.Null holds, or nil.
func Unwrapped(v any) any {
	held := reflect.Indirect(reflect.ValueOf(v))
	if !held.IsValid() {
		return nil
	}
	if _, isWrapper := value.Nullable(held.Type()); !isWrapper {
		return held.Interface()
	}
	if !held.FieldByName("Valid").Bool() {
		return nil
	}
	return held.Field(0).Interface()
}

// LinkStored attaches or detaches rows in a many-to-many relation of a parent, which the caller has locked.
// They are rows of from, which is any model of the related table.
func (r *Run) LinkStored(how Linking, parent mem.Ptr, relation *model.Relation, from *model.Model, rows []mem.Ptr) error {
	m, err := r.model()
	if err != nil {
		return err
	}
	link, err := relation.Link()
	if err != nil {
		return err
	}
	if !m.IsStruct() {
		return r.linkCatalogRows(how, parent, link, from, rows)
	}
	targets := reflect.MakeSlice(reflect.SliceOf(link.Target.Type), len(rows), len(rows))
	for i, row := range rows {
		key, err := valuesByName(row, from, link.Target.Keys)
		if err != nil {
			return err
		}
		for n, c := range link.Target.Keys {
			if err := value.Assign(fields.At(targets.Index(i), c.Index), key[n]); err != nil {
				return err
			}
		}
	}
	own := mem.Target(reflect.New(m.Type)) // Link changes the relation's field
	copyColumns(m, own, parent)
	return r.Link(how, own, relationField(own, m, relation).Addr().Interface(), targets)
}

// valuesByName returns what a row of m holds in the columns with those names.
func valuesByName(row mem.Ptr, m *model.Model, columns []*model.Column) ([]any, error) {
	values := make([]any, len(columns))
	for i, c := range columns {
		own := m.Column(c.Name)
		if own == nil {
			return nil, m.NoColumn(c.Name)
		}
		values[i] = Unwrapped(ValueIn(row, own))
	}
	return values, nil
}

// linkCatalogRows writes junction rows itself, since a graph holds only structs.
func (r *Run) linkCatalogRows(how Linking, parent mem.Ptr, link *model.Link, from *model.Model, rows []mem.Ptr) error {
	chain, q := From(r.engine, nil).Fork()
	q.Table = link.Junction.Name
	junction, err := chain.Start(r.env.Context)
	if err != nil {
		return err
	}
	defer junction.End()
	w, err := junction.modelWriter()
	if err != nil {
		return err
	}
	list := keyList{}
	for _, c := range junctionColumns(link) {
		own := w.model.Column(c.Name) // the link may be from an earlier reading of the catalog
		if own == nil {
			return w.model.NoColumn(c.Name)
		}
		list.columns = append(list.columns, own)
	}
	for _, row := range rows {
		key, err := pairKey(parent, row, link, from, list.columns)
		if err != nil {
			return err
		}
		list.keys = append(list.keys, key)
	}
	if how == Detach {
		return w.changeAmong(w.liveRows(0), list, compile.Change{Delete: true, Now: r.env.Now()})
	}
	return w.addCatalogLinks(list)
}

// pairKey returns the values of a junction's columns for two rows, encoded.
func pairKey(parent, row mem.Ptr, link *model.Link, from *model.Model, columns []*model.Column) ([]any, error) {
	key, err := valuesByName(parent, link.From[0].Model, link.From)
	if err != nil {
		return nil, err
	}
	to, err := valuesByName(row, from, link.To)
	if err != nil {
		return nil, err
	}
	key = append(key, to...)
	for i, c := range columns {
		key[i], err = c.Encode(key[i])
		if err != nil {
			return nil, err
		}
	}
	return key, nil
}

// addCatalogLinks brings back the junction rows that are soft-deleted, and inserts the others.
func (w *writer) addCatalogLinks(list keyList) error {
	rules, err := w.engine.Rules(w.model)
	if err != nil {
		return err
	}
	if rules.SoftDelete != nil {
		deleted := w.liveRows(0)
		deleted.Deleted = tree.OnlyDeleted
		if err := w.changeAmong(deleted, list, compile.Change{Restore: true}); err != nil {
			return err
		}
	}
	rows := make([]mem.Ptr, len(list.keys))
	for n, key := range list.keys {
		row := new(record.Row)
		for i, c := range list.columns {
			row.Set(c.Name, key[i])
		}
		rows[n] = mem.Of(row)
	}
	if rules.SoftDelete == nil {
		return w.insert(rows)
	}
	_, err = w.insertNew(rows)
	return err
}
