package property

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// record is a row by its columns' SQL names. A value is nil, an int64 or a string, and gone is a bool. It never changes.
type record map[string]any

// dataset is the rows of each table. It never changes either.
type dataset map[*entity][]record

// firstGeneratedKey is above every other number, so that a rule gives one verdict whichever key the database picks.
const firstGeneratedKey int64 = 1_000_000

func (r record) with(values record) record {
	changed := record{}
	maps.Copy(changed, r)
	maps.Copy(changed, values)
	return changed
}

func (r record) only(columns []string) record {
	picked := record{}
	for _, column := range columns {
		picked[column] = r[column]
	}
	return picked
}

func (r record) isGone() bool { return r["gone"] == true }

func (d dataset) with(e *entity, rows []record) dataset {
	changed := maps.Clone(d)
	changed[e] = rows
	return changed
}

// String is the same for two datasets that differ only in the order of their rows and in generated keys.
func (d dataset) String() string {
	var lines []string
	for _, e := range entities {
		for _, r := range d[e] {
			line := e.name
			for _, column := range e.columns {
				line += " " + column + "=" + fmt.Sprint(r[column])
			}
			if r.isGone() {
				line += " gone"
			}
			lines = append(lines, withoutGeneratedKeys(line))
		}
	}
	slices.Sort(lines)
	return strings.Join(lines, "\n")
}

func (e *entity) compareKeys(a, b record) int {
	for _, column := range e.keys {
		if order := compare(a[column], b[column]); order != 0 {
			return order
		}
	}
	return 0
}

// find returns the index of the row that has another's key, or -1.
func (e *entity) find(rows []record, key record) int {
	if e.keys == nil || key[e.keys[0]] == nil {
		return -1
	}
	return slices.IndexFunc(rows, func(r record) bool { return r[e.keys[0]] != nil && e.compareKeys(r, key) == 0 })
}

func (d dice) upTo(n int64) int64 { return 1 + d.Int64N(n) }

// constant is a value that a column may hold. There are few, so that conditions often match.
func (d dice) constant(e *entity, column string) any {
	for _, key := range e.foreignKeys() {
		if key.from == column {
			return d.upTo(key.end().size + 1)
		}
	}
	switch column {
	case "id":
		return d.upTo(e.size + 4)
	case "label":
		return pick(d, "a", "b", "c")
	case "tenant":
		return d.tenant()
	}
	return d.upTo(people)
}

func (d dice) tenant() int64 { return pick[int64](d, 1, 1, 1, 1, 1, 2) }

// cell is a constant, or NULL where the column takes it.
func (d dice) cell(e *entity, column string) any {
	odds := 5
	if column == "tenant" {
		odds = 20
	}
	if !e.isKey(column) && d.oneIn(odds) {
		return nil
	}
	return d.constant(e, column)
}

func (d dice) record(e *entity) record {
	r := record{"gone": d.oneIn(6)}
	for _, column := range e.columns {
		r[column] = d.cell(e, column)
	}
	return r
}

func (d dice) dataset() dataset {
	data := dataset{}
	for _, e := range entities {
		for id := range e.size {
			r := d.record(e)
			if e.has("id") {
				r["id"] = id + 1
			}
			if parent, refers := r["parent_id"].(int64); refers && parent > id {
				r["parent_id"] = nil
			}
			if more := data.with(e, append(data[e], r)); more.canBeStored() {
				data = more
			}
		}
	}
	return data
}

// canBeStored reports whether no key is repeated, and each row comes after those that it refers to.
func (d dataset) canBeStored() bool {
	earlier := dataset{}
	for _, e := range entities {
		for _, r := range d[e] {
			if e.find(earlier[e], r) >= 0 || earlier.lacksParentOf(e, r) {
				return false
			}
			earlier[e] = append(earlier[e], r)
		}
	}
	return true
}

func (d dataset) lacksParentOf(e *entity, r record) bool {
	return slices.ContainsFunc(e.foreignKeys(), func(key tie) bool {
		return r[key.from] != nil && key.end().find(d[key.end()], record{key.to: r[key.from]}) < 0
	})
}
