package run

import (
	"reflect"
	"slices"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/compile/rules"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/value"
)

// graph is structs that are written together, and the foreign keys and junction rows between them.
// It decides what to write, and when. A row writer for each model does the writing.
//
// This file collects it. graph_find.go tells new rows from stored ones, graph_keys.go fills in foreign keys,
// graph_write.go writes the rows, and graph_junction.go adds the junction rows.
type graph struct {
	*Run
	rows  []*graphRow
	pairs []pair
	// onlyLinks is true if a stored row gets its foreign keys and nothing else, as in Attach.
	onlyLinks bool
	// hasLockedParent is true if all rows have one parent, which is locked.
	// isBehind is true if a plain read may still show them as they were before that.
	hasLockedParent, isBehind bool

	byAddress map[rowAddress]*graphRow
	byKey     map[rowKey]*graphRow
	followed  map[followedRelation]bool
	writers   map[*model.Model]*writer
	undo      []snapshot
}

type (
	rowAddress struct {
		model *model.Model // a struct and its first field have one address
		at    mem.Ptr
	}
	rowKey struct {
		model *model.Model
		text  string
	}
	followedRelation struct {
		row      *graphRow
		relation *compile.Include
	}
)

// graphRow is one of the caller's structs.
type graphRow struct {
	rowAddress
	state rowState
	// isKeyAlone is true if the struct has nothing but its key. It names a row, and does not say what that holds.
	isKeyAlone bool
	// isOwned is true if the struct leaves a part of its key to a parent, as a line of an order does.
	isOwned bool
	// hasKey is true once the struct is known to have its whole key before it is written.
	hasKey bool
	// hasUnsentKeys is true if a foreign key was filled in after the row's last write.
	isWritten, hasUnsentKeys bool
	// wasNew stays true once the row has been inserted.
	wasNew bool
	// stored is a copy of the row in the database, if the struct's own values are not to be written.
	stored mem.Ptr
	// sameAs is an earlier struct with the same key, which is written in this one's place.
	sameAs *graphRow

	// waits are the foreign keys that are still to be filled in. Those in postponed are left for after the row's first write.
	waits, postponed []foreignKey
	// filled holds the values of the others, encoded.
	filled []model.ColumnValue
}

type rowState uint8

const (
	rowUnknown rowState = iota
	rowNew
	// rowLikelyNew is a key that was not found, and is all that its row needs. Others may be inserting it too.
	rowLikelyNew
	rowStored
)

// foreignKey says that columns of a row take the values that its parent has in parentColumns.
type foreignKey struct {
	columns, parentColumns []*model.Column
	parent                 *graphRow
	link                   *model.Link
}

// pair is two rows that a junction row must link.
type pair struct {
	link           *model.Link
	parent, target *graphRow
}

func newGraph(r *Run) *graph {
	return &graph{
		Run: r, byAddress: map[rowAddress]*graphRow{}, byKey: map[rowKey]*graphRow{},
		followed: map[followedRelation]bool{}, writers: map[*model.Model]*writer{},
	}
}

// add returns the same row each time for one struct.
func (g *graph) add(m *model.Model, at mem.Ptr) *graphRow {
	address := rowAddress{m, at}
	if row := g.byAddress[address]; row != nil {
		return row
	}
	hasData := func(c *model.Column) bool { return !c.Key && !isZero(ValueIn(at, c)) && !g.isTenant(c) }
	row := &graphRow{rowAddress: address, isKeyAlone: !slices.ContainsFunc(m.Columns, hasData)}
	g.byAddress[address] = row
	g.rows = append(g.rows, row)
	g.undo = append(g.undo, snapshotOf(m, m.Type, []mem.Ptr{at}))
	return row
}

// isTenant finds a column that says whose row a struct names, and so is no reason to overwrite that row.
func (g *graph) isTenant(c *model.Column) bool {
	table, err := g.engine.Rules(c.Model) // the write reports an error
	return err == nil && slices.ContainsFunc(table.Filters, func(f rules.Applied) bool { return f.IsTenant() && f.Column.SameName(c) })
}

// follow adds the structs that a row holds in the relations, and in those below them.
func (g *graph) follow(row *graphRow, relations []*compile.Include) error {
	for _, inc := range relations {
		if g.followed[followedRelation{row, inc}] {
			continue
		}
		g.followed[followedRelation{row, inc}] = true
		field, err := row.at.Value(row.model.Type).FieldByIndexErr(inc.Field.Index)
		if err != nil { // it is behind a nil embedded pointer
			continue
		}
		structs, err := structsIn(field, row.model, inc)
		if err != nil {
			return err
		}
		for _, at := range structs {
			related := g.add(inc.Link.Target, at)
			g.connect(row, related, inc)
			if err := g.follow(related, inc.Includes); err != nil {
				return err
			}
		}
	}
	return nil
}

// structsIn returns what a value of a relation's field holds. A to-one relation that is nil or zero holds nothing.
func structsIn(field reflect.Value, owner *model.Model, inc *compile.Include) ([]mem.Ptr, error) {
	held := reflect.Indirect(field)
	if field.IsZero() {
		return nil, nil
	}
	items := []reflect.Value{held}
	if held.Kind() == reflect.Slice {
		items = make([]reflect.Value, held.Len())
		for i := range items {
			items[i] = reflect.Indirect(held.Index(i))
		}
	}
	structs := make([]mem.Ptr, len(items))
	for i, item := range items {
		if !item.IsValid() {
			return nil, fault.Invalid("row %d for %s.%s is nil", i, owner.Name, inc.Relation.Name)
		}
		structs[i] = mem.Target(item.Addr())
		if value.IsPlaceholder(mem.As[byte](structs[i])) {
			return nil, fault.Invalid("row %d for %s.%s comes from fluent.Fields, and holds no values", i, owner.Name, inc.Relation.Name)
		}
	}
	return structs, nil
}

// connect notes what it takes to put related in a relation of row.
func (g *graph) connect(row, related *graphRow, inc *compile.Include) {
	link := inc.Link
	switch {
	case link.Junction != nil:
		g.pairs = append(g.pairs, pair{link, row, related})
	case row.model.HoldsKeyOf(inc.Relation.Kind, link):
		g.refer(row, foreignKey{link.From, link.To, related, link})
	default:
		g.refer(related, foreignKey{link.To, link.From, row, link})
	}
}

func (g *graph) refer(row *graphRow, key foreignKey) {
	row.waits = append(row.waits, key)
	if slices.ContainsFunc(key.columns, func(c *model.Column) bool { return !c.Key }) {
		return
	}
	isOpen := slices.ContainsFunc(key.columns, func(c *model.Column) bool { return value.IsUnset(ValueIn(row.at, c)) })
	row.isOwned = row.isOwned || isOpen
	if !isOpen && !g.onlyLinks { // it has its foreign key, as a row that was read does, so its zeros are meant
		row.isKeyAlone = false
	}
}
