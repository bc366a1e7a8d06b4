// Package budget counts the memory that one HTTP request holds, so that it is refused before it takes too much.
//
// Whoever is about to keep bytes charges them first. A nil *Budget allows everything, which is how queries outside
// a request run.
package budget

import (
	"errors"
	"math"
	"sync/atomic"
)

// ErrExceeded is the error of a charge that does not fit.
var ErrExceeded = errors.New("sesame: the request has reached its limit on memory (MemoryBytes)")

// Budget is a number of bytes that may be held. It is safe for concurrent use.
type Budget struct {
	whole  *Budget // that this is a part of, or nil
	limit  int64
	held   atomic.Int64
	lifted atomic.Bool
}

// New returns a budget of limit bytes.
func New(limit int) *Budget { return &Budget{limit: int64(limit)} }

// Part returns a budget for memory that is freed all at once, with RefundAll. Its charges count against b too.
func (b *Budget) Part() *Budget { return b.PartOf(math.MaxInt) }

// PartOf is Part with a limit of its own.
func (b *Budget) PartOf(limit int) *Budget {
	if b == nil {
		return nil
	}
	return &Budget{whole: b, limit: int64(limit)}
}

// Charge counts n bytes as held. If they do not fit, it counts nothing and returns ErrExceeded.
func (b *Budget) Charge(n int) error {
	if b == nil {
		return nil
	}
	if n > b.Left() {
		return ErrExceeded
	}
	b.add(n)
	return nil
}

// Refund gives back n of the bytes that were charged.
func (b *Budget) Refund(n int) { b.add(-n) }

// RefundAll gives back all that was charged.
func (b *Budget) RefundAll() { b.Refund(b.Held()) }

func (b *Budget) add(n int) {
	for ; b != nil; b = b.whole {
		b.held.Add(int64(n))
	}
}

// Held returns the bytes that are charged.
func (b *Budget) Held() int {
	if b == nil {
		return 0
	}
	return int(b.held.Load())
}

// Left returns the largest charge that fits.
func (b *Budget) Left() int {
	left := int64(math.MaxInt)
	for ; b != nil; b = b.whole {
		if !b.lifted.Load() {
			left = min(left, b.limit-b.held.Load())
		}
	}
	return int(left)
}

// Lift ends the limit, for work that keeps a request's context after its response.
func (b *Budget) Lift() { b.lifted.Store(true) }
