package value

import (
	"reflect"

	"github.com/sesame-orm/sesame/internal/mem"
)

// Arena hands out the strings and pointers of one result from a few larger allocations. Whoever keeps one of them keeps
// its neighbours alive too, so each allocation is small: a few KiB at most. The zero Arena is ready to use.
type Arena struct {
	text    []byte // the spare capacity is what is left
	ints    slab[int64]
	floats  slab[float64]
	strings slab[string]
}

const (
	smallestChunk = 64
	largestChunk  = 4096
	// longestSharedText is the length above which a string, and a pointer to it, get allocations of their own.
	longestSharedText = 256
	largestSlab       = 64
	slabGrowth        = 4
)

// Text returns a copy of b.
func (a *Arena) Text(b []byte) string {
	if len(b) == 0 || len(b) > longestSharedText {
		return string(b)
	}
	if len(b) > cap(a.text)-len(a.text) {
		a.text = make([]byte, 0, min(largestChunk, max(smallestChunk, len(b), slabGrowth*cap(a.text))))
	}
	start := len(a.text)
	a.text = append(a.text, b...)
	return mem.String(a.text[start:])
}

// Boxed returns n in an interface.
func (a *Arena) Boxed(n int64) any {
	const mostPreallocated = 255 // by the runtime
	if n >= 0 && n <= mostPreallocated {
		return n
	}
	return mem.Boxed(a.ints.hold(n))
}

// Interface is field.Interface, without an allocation for each of the usual values. A nil arena makes one.
func (a *Arena) Interface(field reflect.Value) any {
	if a == nil {
		return field.Interface()
	}
	switch field.Type() {
	case reflect.TypeFor[int64]():
		return a.Boxed(field.Int())
	case reflect.TypeFor[float64]():
		return mem.Boxed(a.floats.hold(field.Float()))
	case reflect.TypeFor[string]():
		return mem.Boxed(a.strings.hold(field.String()))
	}
	return field.Interface()
}

// Encoded returns what Encode makes of a row's int64, float64, string or *string, without reflection.
// It reports false for any other field, for a zero, which may stand for no value, and for what Encode refuses.
func (a *Arena) Encoded(s *Setter, row mem.Ptr) (any, bool) {
	if s.basic == reflect.Invalid {
		return nil, false
	}
	field := row.Add(s.offset)
	switch s.typ {
	case reflect.TypeFor[int64]():
		n := *mem.As[int64](field)
		return a.Boxed(n), n != 0
	case reflect.TypeFor[float64]():
		f := *mem.As[float64](field)
		return mem.Boxed(a.floats.hold(f)), f != 0
	case reflect.TypeFor[string]():
		return a.encodedText(*mem.As[string](field))
	case reflect.TypeFor[*string]():
		if text := *mem.As[*string](field); text != nil && !IsPlaceholder(text) {
			return a.encodedText(*text)
		}
	}
	return nil, false
}

func (a *Arena) encodedText(text string) (any, bool) {
	if text == "" || CheckText(text) != nil {
		return nil, false
	}
	return mem.Boxed(a.strings.hold(text)), true
}

type slab[T any] struct{ used []T }

// hold returns the address of a copy of v.
func (s *slab[T]) hold(v T) *T {
	if len(s.used) == cap(s.used) {
		s.used = make([]T, 0, min(largestSlab, max(slabGrowth, slabGrowth*cap(s.used))))
	}
	s.used = append(s.used, v)
	return &s.used[len(s.used)-1]
}

// SetInt is Setter.SetInt with the arena's memory.
func (a *Arena) SetInt(s *Setter, row mem.Ptr, n int64) bool {
	switch {
	case s.basic != reflect.Int64:
		return s.SetInt(row, n)
	case s.pointer:
		*mem.As[*int64](row.Add(s.offset)) = a.ints.hold(n)
	default:
		*mem.As[int64](row.Add(s.offset)) = n
	}
	return true
}

// SetFloat is Setter.SetFloat with the arena's memory.
func (a *Arena) SetFloat(s *Setter, row mem.Ptr, f float64) bool {
	if s.basic != reflect.Float64 || !s.pointer {
		return s.SetFloat(row, f)
	}
	*mem.As[*float64](row.Add(s.offset)) = a.floats.hold(f)
	return true
}

// SetText stores a copy of b in a field that [Setter.HoldsText].
func (a *Arena) SetText(s *Setter, row mem.Ptr, b []byte) {
	text := a.Text(b)
	if s.pointer && len(b) <= longestSharedText {
		*mem.As[*string](row.Add(s.offset)) = a.strings.hold(text)
		return
	}
	store(s, row, text)
}

// HoldsText reports whether the field is a string, or points to one, and takes any text as it is.
func (s *Setter) HoldsText() bool { return s.basic == reflect.String }
