package catalog

import (
	"cmp"
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/value"
)

// draft collects what a database reports, before the names in it are resolved.
type draft struct {
	defaultSchema string
	open, close   string // the quotes around an identifier
	tables        map[tableID]*table
	roots         map[tableID]tableID // for each partition, the table that it is a part of
	// decoders are for the columns that their kind's decoder would misread.
	decoders map[*model.Column]value.Decoder
	// withoutTransactions becomes the Catalog's.
	withoutTransactions map[string]string
}

type tableID struct{ schema, name string }

type table struct {
	*model.Model
	constraints []*constraint

	unique  [][]*model.Column // the primary key and the other unique keys
	foreign []*foreignKey
	// implied are the foreign keys that were declared on a partition, or to one.
	implied []*foreignKey
}

// The kinds of constraint, as the queries spell them.
const (
	primaryKind = "p"
	uniqueKind  = "u"
	foreignKind = "f"
)

type constraint struct {
	kind          string
	columns       []string
	target        tableID
	targetColumns []string // empty strings stand for the target's primary key
	implied       bool     // a partition stood in the place of the table or of the target
}

type foreignKey struct {
	child, parent *table
	from, to      []*model.Column
	implied       bool
}

func newDraft(defaultSchema, open, closing string) *draft {
	return &draft{
		defaultSchema: defaultSchema, open: open, close: closing,
		tables: map[tableID]*table{}, roots: map[tableID]tableID{}, decoders: map[*model.Column]value.Decoder{},
	}
}

func (d *draft) quote(name string) string {
	return d.open + strings.ReplaceAll(name, d.close, d.close+d.close) + d.close
}

// addColumn appends a column to a table, which it creates if need be.
func (d *draft) addColumn(id tableID, view bool, c model.Column) *model.Column {
	t := d.tables[id]
	if t == nil {
		t = &table{Model: &model.Model{Name: id.name, Table: id.name, Home: id.schema, Quoted: d.quote(id.name), View: view}}
		if id.schema != d.defaultSchema {
			t.Schema = id.schema
			t.Name = id.schema + "." + id.name
			t.Quoted = d.quote(id.schema) + "." + t.Quoted
		}
		d.tables[id] = t
	}
	c.Quoted = d.quote(c.Name)
	t.Columns = append(t.Columns, &c)
	return &c
}

// readConstraints runs a query that yields a row for each column of a key, in the key's order: schema, table, kind,
// a name for the key, column, and for a foreign key the schema, table and column that it refers to.
func (d *draft) readConstraints(ctx context.Context, db Querier, query string) error {
	var id, target tableID
	var kind, name, column, targetColumn string
	dest := []any{&id.schema, &id.name, &kind, &name, &column, &target.schema, &target.name, &targetColumn}
	type constraintID struct {
		table      tableID
		kind, name string
	}
	seen := map[constraintID]*constraint{}
	return each(ctx, db, query, dest, func() {
		owner := id
		if kind == foreignKind { // a partition's unique key says nothing of the other partitions
			owner = d.rootOf(id)
		}
		t := d.tables[owner]
		if t == nil {
			return
		}
		c := seen[constraintID{id, kind, name}]
		if c == nil {
			c = &constraint{kind: kind, target: d.rootOf(target)}
			c.implied = owner != id || c.target != target
			seen[constraintID{id, kind, name}] = c
			t.constraints = append(t.constraints, c)
		}
		c.columns = append(c.columns, column)
		c.targetColumns = append(c.targetColumns, targetColumn)
	})
}

// finish resolves the keys and returns the tables in order. It drops a key with a part that the user may not read.
func (d *draft) finish() []*table {
	tables := slices.SortedFunc(maps.Values(d.tables), func(a, b *table) int {
		return cmp.Or(cmp.Compare(a.Schema, b.Schema), cmp.Compare(a.Table, b.Table))
	})
	for _, t := range tables {
		for _, c := range t.constraints {
			if columns := t.columns(c.columns); columns != nil && c.kind != foreignKind {
				t.unique = append(t.unique, columns)
				if c.kind == primaryKind {
					t.Keys = columns
				}
			}
		}
		t.Finish()
	}
	for c, decoder := range d.decoders {
		c.Decode = decoder
	}
	for _, t := range tables {
		for _, c := range t.constraints {
			if c.kind == foreignKind && !c.implied {
				t.addForeignKey(c, d.tables[c.target])
			}
		}
		for _, c := range t.agreedByPartitions() {
			t.addForeignKey(c, d.tables[c.target])
		}
		t.sortKeys(t.foreign)
		t.sortKeys(t.implied)
	}
	return tables
}

// sortKeys sorts by position, because each database lists and names its constraints in its own way.
func (t *table) sortKeys(keys []*foreignKey) {
	slices.SortFunc(keys, func(a, b *foreignKey) int {
		return cmp.Or(slices.Compare(t.positions(a.from), t.positions(b.from)), cmp.Compare(a.parent.Name, b.parent.Name))
	})
}

func (t *table) addForeignKey(c *constraint, parent *table) {
	if parent == nil {
		return
	}
	key := &foreignKey{child: t, parent: parent, from: t.columns(c.columns), to: parent.Keys, implied: c.implied}
	if c.targetColumns[0] != "" {
		key.to = parent.columns(c.targetColumns)
	}
	// SQLite and MySQL accept a key to columns that are not unique. A join on it would repeat rows.
	if len(key.from) != len(key.to) || !parent.isUnique(key.to) {
		return
	}
	isSame := func(k *foreignKey) bool { return k.parent == parent && sameSet(k.from, key.from) }
	if slices.ContainsFunc(t.foreign, isSame) || slices.ContainsFunc(t.implied, isSame) {
		return
	}
	if key.implied {
		t.implied = append(t.implied, key)
	} else {
		t.foreign = append(t.foreign, key)
	}
}

// columns returns the named columns, or nil if one is missing.
func (t *table) columns(names []string) []*model.Column {
	columns := make([]*model.Column, len(names))
	for i, name := range names {
		at := slices.IndexFunc(t.Columns, func(c *model.Column) bool { return c.Name == name })
		if at < 0 {
			return nil
		}
		columns[i] = t.Columns[at]
	}
	return columns
}

func (t *table) positions(columns []*model.Column) []int {
	positions := make([]int, len(columns))
	for i, c := range columns {
		positions[i] = slices.Index(t.Columns, c)
	}
	return positions
}

func (t *table) isUnique(columns []*model.Column) bool {
	return slices.ContainsFunc(t.unique, func(key []*model.Column) bool { return containsAll(columns, key) })
}

func containsAll(set, subset []*model.Column) bool {
	return !slices.ContainsFunc(subset, func(c *model.Column) bool { return !slices.Contains(set, c) })
}

func sameSet(a, b []*model.Column) bool { return containsAll(a, b) && containsAll(b, a) }

// decodeReal reads a 32-bit float that the driver has widened, as 0.1 and not as 0.10000000149011612.
func decodeReal(src any) (any, error) {
	if f, ok := src.(float64); ok && f == float64(float32(f)) { // else the column has become a double
		src = float32(f)
	}
	return value.Float.Decoder()(src)
}
