// Package softdelete makes deleting a row mark it, and hides marked rows from every query.
//
// A model with bun's soft_delete tag needs nothing from this package. [Flag] does the same for a boolean column.
// In both cases fluent's Delete marks rows, WithDeleted and OnlyDeleted show them, Restore unmarks them, and ForceDelete removes them.
package softdelete

import (
	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/session"
)

// Flag makes a boolean field from fluent.Fields the mark of a deleted row, for every model of that table.
// False and NULL both mean that the row is live.
func Flag[B ~bool](field *B) session.Option {
	return func(c *engine.Config) error {
		n := tree.FieldAt(field)
		if n.Op == tree.Bad {
			return n.Value.(error)
		}
		if len(n.Ref.Path) > 0 || n.Ref.Index == nil {
			return fault.Invalid("the soft-delete flag %s is not a field of the model itself", n.Ref)
		}
		c.Flags = append(c.Flags, n.Ref)
		return nil
	}
}
