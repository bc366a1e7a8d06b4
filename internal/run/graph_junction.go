package run

import (
	"reflect"
	"slices"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/tree"
)

// linkPairs adds the junction rows that the pairs of one relation lack. It reads the present ones with a lock, which may be 0.
//
// If the junction's primary key is the pair, that keeps a link from being added twice. Otherwise writers take turns,
// by a lock on the parent.
func (g *graph) linkPairs(pairs []pair, lock tree.Lock) error {
	link := pairs[0].link
	w, err := g.writerOf(link.Junction)
	if err != nil {
		return err
	}
	wanted, err := junctionKeys(pairs)
	if err != nil {
		return err
	}
	if lock == 0 && !w.isKeyedByPair(link) {
		lock, err = g.takeTurn(w, pairs)
		if err != nil {
			return err
		}
	}
	missing, err := w.missingOf(wanted, lock)
	if err != nil || len(missing.keys) == 0 {
		return err
	}
	return w.addLinks(missing)
}

// takeTurn locks the parents, and returns the lock without which a read could miss a link and let it be added twice.
func (g *graph) takeTurn(junction *writer, pairs []pair) (tree.Lock, error) {
	isBehind := g.isBehind
	if !g.hasLockedParent {
		hasLocked, err := g.lockParents(pairs)
		if err != nil {
			return 0, err
		}
		isBehind = hasLocked && junction.dialect.ReadsSnapshot
	}
	if !isBehind {
		return 0, nil
	}
	columns := junctionColumns(pairs[0].link)
	for _, tenant := range junction.tenants {
		columns = append(columns, tenant.Column)
	}
	unique, err := junction.uniqueKeysAmong(model.WithColumns(nil, columns))
	if err != nil || len(unique) > 0 {
		return 0, err
	}
	return toWrite, nil
}

func junctionColumns(link *model.Link) []*model.Column {
	return slices.Concat(link.JunctionFrom, link.JunctionTo)
}

func (w *writer) isKeyedByPair(link *model.Link) bool {
	ends := junctionColumns(link)
	isOther := func(c *model.Column) bool { return w.isOwnKey(c) && !slices.Contains(ends, c) }
	return len(w.model.Keys) > 0 && !slices.ContainsFunc(w.model.Keys, isOther)
}

// junctionKeys returns each link once.
func junctionKeys(pairs []pair) (keyList, error) {
	link := pairs[0].link
	list := keyList{columns: junctionColumns(link)}
	for _, p := range pairs {
		from, err := p.parent.keyFor(link.From)
		if err != nil {
			return list, err
		}
		to, err := p.target.keyFor(link.To)
		if err != nil {
			return list, err
		}
		for i, c := range link.JunctionFrom {
			if shared := slices.Index(link.JunctionTo, c); shared >= 0 && !isSameKey(c, from[i], to[shared]) {
				return list, fault.Invalid("two rows cannot be linked, because they need different values in %s", c)
			}
		}
		list.keys = append(list.keys, slices.Concat(from, to))
	}
	return list.distinct(), nil
}

// lockParents reports whether there was any to lock. Nobody else can link a parent that is new.
func (g *graph) lockParents(pairs []pair) (bool, error) {
	link := pairs[0].link
	w, err := g.writerOf(link.From[0].Model)
	if err != nil {
		return false, err
	}
	list := keyList{columns: link.From}
	for _, p := range pairs {
		if p.parent.itself().wasNew {
			continue
		}
		key, err := p.parent.keyFor(link.From)
		if err != nil {
			return false, err
		}
		list.keys = append(list.keys, key)
	}
	_, err = w.readAmong(w.liveRows(toWrite, link.From...), list.distinct())
	return len(list.keys) > 0, err
}

// missingOf returns the keys that no live row has.
func (w *writer) missingOf(list keyList, lock tree.Lock) (keyList, error) {
	stored, err := w.findEach(w.liveRows(lock, list.columns...), list)
	if err != nil {
		return keyList{}, err
	}
	return list.where(func(i int) bool { return isMissing(stored[i]) }), nil
}

// addLinks inserts junction rows. One that clashes has just been added by someone else, or is soft-deleted, or is an error.
func (w *writer) addLinks(list keyList) error {
	w.discardsRows = true
	defer func() { w.discardsRows = false }()
	rows, err := w.structsWith(list)
	if err != nil {
		return err
	}
	inserted, err := w.insertNew(rows)
	if err != nil || inserted == int64(len(rows)) {
		return err
	}
	if err := w.restoreLinks(list); err != nil {
		return err
	}
	list, err = w.missingOf(list, toRead)
	if err != nil || len(list.keys) == 0 {
		return err
	}
	rows, err = w.structsWith(list)
	if err != nil {
		return err
	}
	return w.insert(rows) // its error names the key that is taken
}

// restoreLinks brings back one soft-deleted row for each key that has no live one.
func (w *writer) restoreLinks(list keyList) error {
	rules, err := w.engine.Rules(w.model)
	if err != nil || rules.SoftDelete == nil {
		return err
	}
	list, err = w.missingOf(list, toWrite)
	if err != nil {
		return err
	}
	q := w.liveRows(toWrite, slices.Concat(list.columns, w.model.Keys)...)
	q.Deleted = tree.OnlyDeleted
	deleted, err := w.findEach(q, list)
	if err == nil && len(w.model.Keys) > 0 {
		list, err = keysIn(withoutMissing(deleted), w.model.Keys)
	}
	if err != nil {
		return err
	}
	q.Columns, q.Lock = nil, 0
	return w.changeAmong(q, list, compile.Change{Restore: true})
}

// structsWith returns a new struct for each key.
func (w *writer) structsWith(list keyList) ([]mem.Ptr, error) {
	rows := make([]mem.Ptr, len(list.keys))
	values := make([]model.ColumnValue, len(list.columns))
	for n, key := range list.keys {
		for i, c := range list.columns {
			values[i] = model.ColumnValue{Column: c, Value: key[i]}
		}
		rows[n] = mem.Target(reflect.New(w.rowType))
		if err := w.setEach(rows[n], values); err != nil {
			return nil, err
		}
	}
	return rows, nil
}
