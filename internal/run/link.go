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
	case Sync:
		return l.sync()
	default:
		return l.graph.write()
	}
}

// sync removes the old links first, since a new one may take a unique value of theirs.
//
// If its reads are behind, it looks again with locks afterwards, and seldom finds more to do. Taking those locks before its
// inserts would make it deadlock with a Sync of the next parent.
func (l *linker) sync() error {
	if err := l.settle(); err != nil {
		return err
	}
	if err := l.unlinkOthers(0); err != nil {
		return err
	}
	if err := l.graph.write(); err != nil || !l.isBehind {
		return err
	}
	if err := l.unlinkOthers(toRead); err != nil || len(l.pairs) == 0 {
		return err
	}
	return l.linkPairs(l.pairs, toRead)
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
		l.isBehind = w.dialect.ReadsSnapshot && (isNested || w.hasConditions())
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

// hasConditions reports whether a read of the table may read others too. That fixes what the transaction's later
// reads see, even before the read has got its lock.
func (w *writer) hasConditions() bool {
	tableRules, err := w.engine.Rules(w.model)
	return err != nil || slices.ContainsFunc(tableRules.Filters, func(f rules.Applied) bool { return !f.IsTenant() })
}
