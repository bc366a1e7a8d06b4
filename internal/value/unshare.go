package value

import (
	"reflect"
	"time"

	"github.com/sesame-orm/sesame/internal/mem"
)

// IsCopyable reports whether the field is safe to duplicate by copying its row and then calling Unshare.
// After that, a change to the field in one row cannot show in the other.
func (s *Setter) IsCopyable() bool {
	if s.basic == reflect.Invalid || s.basic == reflect.Slice {
		return false
	}
	return !s.pointer || unsharers[s.basic] != nil
}

// Unshare gives a pointer field a value of its own in each row.
func (s *Setter) Unshare(rows mem.Rows) {
	if s.pointer {
		unsharers[s.basic](rows, s.offset)
	}
}

var unsharers = map[reflect.Kind]func(mem.Rows, uintptr){
	reflect.String: unshare[string], reflect.Struct: unshare[time.Time], reflect.Bool: unshare[bool],
	reflect.Int: unshare[int], reflect.Int64: unshare[int64], reflect.Int32: unshare[int32], reflect.Float64: unshare[float64],
}

func unshare[T any](rows mem.Rows, offset uintptr) {
	values := make([]T, rows.Len)
	for i := range values {
		if field := mem.As[*T](rows.At(i).Add(offset)); *field != nil {
			values[i] = **field
			*field = &values[i]
		}
	}
}
