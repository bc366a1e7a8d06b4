package run

import (
	"cmp"
	"reflect"
	"slices"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/compile/rules"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/fields"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// Linking is a change to the rows that a to-many relation of one parent leads to.
type Linking uint8

// The changes, as package relation describes them.
const (
	Attach Linking = iota
	Detach
	Sync
)

// linker is one attempt at a Linking.
type linker struct {
	*graph
	how      Linking
	relation *compile.Include
	link     *model.Link
	// parent stands for the caller's struct, which is not written. It has the stored row.
	parent *graphRow
	target *writer
	// given is the structs that the caller named, and held is those in the relation's field.
	given, held []mem.Ptr
}

// Link changes the relation whose field rel points to, for a parent and a slice of rows, and then that field.
func (r *Run) Link(how Linking, parent mem.Ptr, rel any, rows reflect.Value) error {
	w, err := r.writer(r.query.Model, []mem.Ptr{parent})
	if err != nil {
		return err
	}
	name, err := relationAt(w.model, parent, rel)
	if err != nil {
		return err
	}
	q := *r.query
	q.AddIncludes([]any{name})
	r.query = &q
	relations, err := r.relationsToWrite()
	if err != nil {
		return err
	}
	l := linker{how: how, relation: relations[0], link: relations[0].Link}
	if len(l.link.Target.Keys) == 0 {
		return fault.Invalid("%s has no primary key to tell its rows apart", l.link.Target.Name)
	}
	l.given, err = structsIn(rows, w.model, l.relation)
	if err != nil {
		return err
	}
	field := fields.At(parent.Value(w.rowType), l.relation.Field.Index)
	l.held, err = structsIn(field, w.model, l.relation)
	if err != nil {
		return err
	}
	isNested := r.engine.Tx(r.env.Context) != nil
	var linked []mem.Ptr
	collect := func(g *graph) error {
		l.collect(g, w.model, parent)
		return nil
	}
	err = r.writingGraph(collect, func(*graph) (err error) {
		if err := l.write(isNested); err != nil {
			return err
		}
		linked, err = l.structsAfterwards()
		return err
	})
	if err == nil && (how != Detach || !field.IsNil()) {
		field.Set(sliceOf(field.Type(), linked))
	}
	return err
}

func (l *linker) collect(g *graph, m *model.Model, parent mem.Ptr) {
	l.graph = g
	g.onlyLinks = true
	own := mem.Target(reflect.New(m.Type))
	copyColumns(m, own, parent)
	l.parent = &graphRow{rowAddress: rowAddress{m, own}, state: rowStored, isWritten: true}
	if l.how == Detach {
		g.undo = append(g.undo, snapshotOf(l.link.Target, l.link.Target.Type, l.given))
		return
	}
	for _, at := range l.given {
		g.connect(l.parent, g.add(l.link.Target, at), l.relation)
	}
}

func (l *linker) write(isNested bool) (err error) {
	l.target, err = l.writerOf(l.link.Target)
	if err != nil {
		return err
	}
	if err := l.findParent(isNested); err != nil {
		return err
	}
	switch l.how {
	case Detach:
		return l.unlinkGiven()
	case Sync: // the old links go first, since a new one may take a unique value of theirs
		if err := l.unlinkOthers(); err != nil {
			return err
		}
	case Attach:
	}
	return l.graph.write()
}

// findParent reads the parent as the caller may see it. It locks it if what is written depends on the links that are there.
func (l *linker) findParent(isNested bool) error {
	m := l.parent.model
	w, err := l.writerOf(m)
	if err != nil {
		return err
	}
	if err := w.stampKey(l.parent.at); err != nil {
		return err
	}
	by := m.Keys
	if len(by) == 0 {
		by = l.link.From
	}
	list, err := keysIn([]mem.Ptr{l.parent.at}, by)
	if err != nil {
		return err
	}
	q := w.liveRows(0, l.link.From...)
	l.hasLockedParent, err = l.takesTurns()
	if err != nil {
		return err
	}
	if l.hasLockedParent {
		q.Lock = toWrite
		if isNested || w.hasConditions() {
			l.lock = toRead
		}
	}
	stored, err := w.readAmong(q, list)
	if err != nil || len(stored) == 0 {
		return cmp.Or(err, w.notFound())
	}
	l.parent.stored = stored[0]
	return nil
}

func (l *linker) takesTurns() (bool, error) {
	if l.how != Attach || l.link.Junction == nil {
		return l.how == Sync, nil
	}
	junction, err := l.writerOf(l.link.Junction)
	return err == nil && !junction.isKeyedByPair(l.link), err
}

// hasConditions reports whether a read of the table may read others too. On MySQL that fixes what the transaction's later
// reads see, even before the read has got its lock.
func (w *writer) hasConditions() bool {
	tableRules, err := w.engine.Rules(w.model)
	return err != nil || slices.ContainsFunc(tableRules.Filters, func(f rules.Applied) bool { return !f.IsTenant() })
}

// structsAfterwards returns what the relation's field is to hold, with each row once.
func (l *linker) structsAfterwards() ([]mem.Ptr, error) {
	columns := slices.DeleteFunc(slices.Clone(l.link.Target.Keys), l.target.isTenant)
	given, err := keysIn(l.given, columns)
	if err != nil {
		return nil, err
	}
	held, err := keysIn(l.held, columns)
	if err != nil {
		return nil, err
	}
	var structs []mem.Ptr
	isGiven, isListed := given.textSet(), map[string]bool{}
	for i, row := range l.held {
		if l.how == Attach || l.how == Detach && !isGiven[held.text(i)] {
			structs = append(structs, row)
			isListed[held.text(i)] = true
		}
	}
	for i, row := range l.given {
		if l.how != Detach && !isListed[given.text(i)] {
			structs = append(structs, row)
			isListed[given.text(i)] = true
		}
	}
	return structs, nil
}

// sliceOf returns a new slice of the structs, or of pointers to them. Parents with one key may share the old one.
func sliceOf(sliceType reflect.Type, structs []mem.Ptr) reflect.Value {
	slice := reflect.MakeSlice(sliceType, len(structs), len(structs))
	element := sliceType.Elem()
	for i, at := range structs {
		if element.Kind() == reflect.Pointer {
			slice.Index(i).Set(at.Value(element.Elem()).Addr())
		} else {
			slice.Index(i).Set(at.Value(element))
		}
	}
	return slice
}

// relationAt returns the name of the to-many relation whose field is at an address, in a parent or in its model's stand-in.
func relationAt(m *model.Model, parent mem.Ptr, field any) (string, error) {
	pointer := reflect.ValueOf(field)
	name := ""
	if n := tree.Operand(field); n != nil && n.Op == tree.Field && n.Ref.Root == m.Type && len(n.Ref.Path) == 1 && n.Ref.Index == nil {
		name = n.Ref.Path[0]
	}
	for _, relation := range m.Relations {
		declared, _ := m.Type.FieldByName(relation.Name)
		own, err := parent.Value(m.Type).FieldByIndexErr(declared.Index)
		isOwn := err == nil && own.Addr().UnsafePointer() == pointer.UnsafePointer()
		if relation.ToMany() && (isOwn || relation.Name == name) {
			return relation.Name, nil
		}
	}
	return "", fault.Invalid("the %s is not the address of a has-many or many-to-many field of this %s; pass &parent.Field", pointer.Type(), m.Name)
}
