package run

import "github.com/sesame-orm/sesame/internal/model"

// ColumnValue is a value for a column, of its field's type or one that converts to it without loss.
type ColumnValue struct {
	Column *model.Column
	Value  any
}
