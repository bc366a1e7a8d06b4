// Package softdelete makes deleting a row mark it, and hides marked rows from every query.
//
// A model with bun's soft_delete tag needs nothing from this package. [Flag] does the same for a boolean column, and
// [Timestamp] extends a tag to the other structs of its table.
// In each case fluent's Delete marks rows, WithDeleted and OnlyDeleted show them, Restore unmarks them, and ForceDelete removes them.
package softdelete

import (
	"database/sql"
	"time"

	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/tree"
	"github.com/sesame-orm/sesame/session"
)

// Flag makes a boolean field from fluent.Fields the mark of a deleted row, for every model of that table.
// False and NULL both mean that the row is live.
func Flag[B ~bool](field *B) session.Option {
	return mark(tree.FieldArgument("softdelete.Flag", field))
}

// Timestamp makes a time field from fluent.Fields the mark of a deleted row, for every model of that table and for
// fluent.Table. Bun's soft_delete tag covers only the struct that has it. The field's zero value means that the row is live.
func Timestamp[T time.Time | sql.NullTime | bun.NullTime](field *T) session.Option {
	return mark(tree.FieldArgument("softdelete.Timestamp", field))
}

func mark(n *tree.Node) session.Option {
	return func(c *engine.Config) error {
		if n.Op == tree.Bad {
			return n.Value.(error)
		}
		if len(n.Ref.Path) > 0 || n.Ref.Index == nil {
			return fault.Invalid("the soft-delete field %s is not a field of the model itself", n.Ref)
		}
		c.Flags = append(c.Flags, n.Ref)
		return nil
	}
}
