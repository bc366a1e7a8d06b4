package compile

// slab hands out the parts of a statement from one array, so that compiling an ordinary query allocates none of them.
type slab[T any] struct {
	used []T // the spare capacity is what is left
}

const (
	smallestSlab = 8
	largestSlab  = 256
)

// take returns n zero items. A full array is left to those who point into it, and a larger one takes its place.
func (s *slab[T]) take(n int) []T {
	if n > largestSlab {
		return make([]T, n)
	}
	if len(s.used)+n > cap(s.used) {
		s.used = make([]T, 0, min(largestSlab, max(smallestSlab, n, 2*cap(s.used))))
	}
	start := len(s.used)
	s.used = s.used[:start+n]
	return s.used[start : start+n : start+n]
}

func (s *slab[T]) new() *T { return &s.take(1)[0] }

// list returns an empty slice with room for n items.
func (s *slab[T]) list(n int) []T { return s.take(n)[:0] }

// reset takes everything back. Nothing that was handed out may be used afterwards.
func (s *slab[T]) reset() {
	if len(s.used) > 0 {
		clear(s.used)
		s.used = s.used[:0]
	}
}
