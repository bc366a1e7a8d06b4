package catalog

import (
	"fmt"
	"slices"
)

// rootOf returns the table that a partition is a part of. Any other table is its own root.
func (d *draft) rootOf(id tableID) tableID {
	root, isPartition := d.roots[id]
	if isPartition {
		return root
	}
	return id
}

// agreedByPartitions returns the foreign keys that a table has through partitions. Not every partition needs the key. But
// where the same columns refer to different things, a relation would give some rows a parent that is not theirs.
func (t *table) agreedByPartitions() []*constraint {
	first, disputed := map[string]*constraint{}, map[string]bool{}
	var implied []*constraint
	for _, c := range t.constraints {
		if !c.implied {
			continue
		}
		columns := c.columnSet()
		if first[columns] == nil {
			first[columns] = c
			implied = append(implied, c)
		} else if !c.refersAs(first[columns]) {
			disputed[columns] = true
		}
	}
	return slices.DeleteFunc(implied, func(c *constraint) bool { return disputed[c.columnSet()] })
}

func (c *constraint) columnSet() string {
	return fmt.Sprintf("%q", slices.Sorted(slices.Values(c.columns)))
}

// refersAs reports whether each column refers to the same in another key, which has the same columns in any order.
func (c *constraint) refersAs(other *constraint) bool {
	for i, column := range c.columns {
		if c.targetColumns[i] != other.targetColumns[slices.Index(other.columns, column)] {
			return false
		}
	}
	return c.target == other.target
}
