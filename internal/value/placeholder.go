package value

import (
	"cmp"
	"errors"
	"reflect"
	"slices"
	"sync/atomic"
)

// A placeholder is a pointer into the memory behind fluent.Fields. It names a column and holds no data,
// so binding the zero that it points to would always be a mistake.

var errPlaceholder = errors.New("it is a pointer from fluent.Fields, which names a column and holds no value")

// span is the addresses from start up to end.
type span struct{ start, end uintptr }

var placeholders atomic.Pointer[[]span] // in order

// AddPlaceholders declares that pointers into what these point to are placeholders. That memory must never be freed.
// Calls must not overlap.
func AddPlaceholders(pointers []reflect.Value) {
	var spans []span
	if earlier := placeholders.Load(); earlier != nil {
		spans = slices.Clone(*earlier)
	}
	for _, p := range pointers {
		if size := p.Type().Elem().Size(); size > 0 { // all values without a size share one address
			spans = append(spans, span{p.Pointer(), p.Pointer() + size})
		}
	}
	slices.SortFunc(spans, func(a, b span) int { return cmp.Compare(a.start, b.start) })
	placeholders.Store(&spans)
}

// IsPlaceholder reports whether v is a pointer into the memory behind fluent.Fields.
func IsPlaceholder(v any) bool {
	pointer := reflect.ValueOf(v)
	if pointer.Kind() != reflect.Pointer {
		return false
	}
	spans := placeholders.Load()
	if spans == nil {
		return false
	}
	_, found := slices.BinarySearchFunc(*spans, pointer.Pointer(), func(s span, address uintptr) int {
		switch {
		case s.end <= address:
			return -1
		case s.start > address:
			return 1
		}
		return 0
	})
	return found
}
