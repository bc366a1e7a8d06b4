package render

import (
	"strconv"

	"github.com/sesame-orm/sesame/internal/mem"
)

// Outcome is the result of one change of a write.
type Outcome struct {
	Key     []any    // nil if the change is not to one known row
	Result  mem.Rows // the row as the endpoint shows it, or none
	Shape   *Shape   // of the result; nil to leave that out
	Count   int64    // of the rows that were written
	Created bool
}

// KeyField is one column of a primary key.
type KeyField struct {
	Name  string
	Field *Field // nil if the result does not show it
}

// Outcome appends an outcome as {"id","result","count"}. With no keys, the id is null.
func (e *Encoder) Outcome(b []byte, keys []KeyField, o Outcome) []byte {
	b = e.room(b, smallValue)
	b = append(b, `{"id":`...)
	b = e.id(b, keys, o)
	b = append(b, `,"result":`...)
	if o.Result.Len > 0 && o.Shape != nil {
		b = e.Row(b, o.Shape, o.Result.At(0))
	} else {
		b = append(b, "null"...)
	}
	b = append(b, `,"count":`...)
	b = strconv.AppendInt(b, o.Count, 10)
	return append(b, '}')
}

// id appends the key's value, or an object for a key of several columns.
func (e *Encoder) id(b []byte, keys []KeyField, o Outcome) []byte {
	if len(keys) == 0 || o.Key == nil {
		return append(b, "null"...)
	}
	if len(keys) == 1 {
		return e.keyValue(b, keys[0], o.Key[0], o.Result)
	}
	b = append(b, '{')
	for i, key := range keys {
		if i > 0 {
			b = append(b, ',')
		}
		b = AppendString(b, key.Name)
		b = append(b, ':')
		b = e.keyValue(b, key, o.Key[i], o.Result)
	}
	return append(b, '}')
}

// keyValue takes the value from the result if it can, so that the id is spelt as the result's own field is.
func (e *Encoder) keyValue(b []byte, key KeyField, v any, result mem.Rows) []byte {
	if key.Field != nil && result.Len > 0 {
		return e.Value(b, key.Field, result.At(0))
	}
	return e.Any(b, v)
}
