package scan

import (
	"context"
	"errors"
	"reflect"
	"slices"

	"github.com/sesame-orm/sesame/internal/budget"
	"github.com/sesame-orm/sesame/internal/mem"
)

// ErrFull reports more rows than Result.Most.
var ErrFull = errors.New("too many rows")

const (
	firstCapacity = 8
	// quadrupleBelow is the capacity up to which an array is copied to a larger one. Then parts.go takes over.
	quadrupleBelow = 512
)

// Result collects rows in one backing array.
type Result struct {
	Plan     *Plan
	Expected int            // a guess at the number of rows, or 0
	Most     int            // reading more rows than this fails; 0 is no limit
	Memory   *budget.Budget // is charged for the rows; may be nil

	array    reflect.Value
	first    mem.Ptr
	size     uintptr
	length   int
	capacity int
	keys     []any

	// While Consume runs, parts holds the setAside rows that come before those in array.
	parts    []part
	setAside int
}

// Len returns the number of rows.
func (r *Result) Len() int { return r.length }

// Row returns the address of row i.
func (r *Result) Row(i int) mem.Ptr { return r.first.Add(uintptr(i) * r.size) }

// Keys returns the keys that are kept beside row i.
func (r *Result) Keys(i int) []any { return r.keys[i*r.Plan.keys:][:r.Plan.keys] }

// Truncate keeps the first n rows.
func (r *Result) Truncate(n int) {
	r.length = n
	r.keys = r.keys[:n*r.Plan.keys]
}

// Items returns the rows as a slice that is never nil. T must be the plan's type.
func Items[T any](r *Result) []T {
	if r.length == 0 {
		return []T{}
	}
	return mem.Slice[T](r.first, r.length)
}

// Consume adds all the rows.
func (r *Result) Consume(ctx context.Context, rows Rows) (int, error) {
	reader, err := NewReader(r.Plan, rows)
	if err != nil {
		return 0, err
	}
	defer reader.Release()
	reader.Memory = r.Memory
	start := r.length
	for err == nil && rows.Next() {
		var row mem.Ptr
		row, err = r.add(reader)
		if err == nil {
			err = reader.Scan(ctx, rows, row)
		}
	}
	r.joinParts(start)
	return r.length - start, err
}

func (r *Result) add(reader *Reader) (mem.Ptr, error) {
	if r.Most > 0 && r.setAside+r.length >= r.Most {
		return mem.Ptr{}, ErrFull
	}
	if r.Memory != nil {
		if err := r.Memory.Charge(r.Plan.rowBytes() + boxedBytes*len(reader.plan.Names)); err != nil {
			return mem.Ptr{}, err
		}
	}
	if r.length == r.capacity {
		r.grow()
	}
	if n := r.Plan.keys; n > 0 {
		r.keys = r.keys[:len(r.keys)+n]
		reader.keys = r.keys[len(r.keys)-n:]
	}
	r.length++
	return r.Row(r.length - 1), nil
}

func (r *Result) grow() {
	switch {
	case r.capacity >= quadrupleBelow:
		r.startPart()
	case r.capacity > 0:
		r.reserve(r.capacity * 4)
	case r.Expected > 0:
		r.reserve(r.Expected)
	default:
		r.reserve(firstCapacity)
	}
}

func (r *Result) reserve(capacity int) {
	array := reflect.MakeSlice(r.Plan.sliceType(), capacity, capacity)
	if r.length > 0 {
		reflect.Copy(array, r.array)
	}
	r.use(array)
	r.keys = slices.Grow(r.keys, capacity*r.Plan.keys-len(r.keys))
}

// use makes a slice the backing array.
func (r *Result) use(array reflect.Value) {
	r.array = array
	r.first = mem.Target(array)
	r.size = r.Plan.Type.Size()
	r.capacity = array.Len()
}

// Arrange keeps the given rows, in that order. Their keys are dropped.
func (r *Result) Arrange(rows []int) {
	n := len(rows)
	array := reflect.MakeSlice(r.array.Type(), n, n)
	for position, i := range rows {
		array.Index(position).Set(r.array.Index(i))
	}
	r.use(array)
	r.length = n
	r.keys = nil
}

// AfterRows runs AfterScanRow on each row. The statement is closed by then, so the hook may run queries of its own.
func (r *Result) AfterRows(ctx context.Context) error {
	if !r.Plan.after {
		return nil
	}
	for i := range r.length {
		if err := r.Plan.AfterRow(ctx, r.Row(i)); err != nil {
			return err
		}
	}
	return nil
}
