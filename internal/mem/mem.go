// Package mem holds all of Sesame's use of package unsafe.
//
// Invariants, which callers keep:
//   - A Ptr points into one live Go allocation, or comes from Foreign, or is the zero Ptr.
//   - An offset given to Add comes from reflect, for the type that the Ptr points to, and stays inside the allocation.
//   - As, Slice and Value are asked for the type that is there, or for one with the same underlying type.
//
// Nothing of Go's is held as a uintptr, so the collector sees every pointer. The race detector checks the conversions.
package mem

import (
	"reflect"
	"unsafe"
)

// Ptr is the address of a value whose type is known only at run time.
type Ptr struct{ p unsafe.Pointer }

// Of returns p without its type.
func Of[T any](p *T) Ptr { return Ptr{unsafe.Pointer(p)} }

// Target returns what a pointer points to, or the first element of a slice.
func Target(v reflect.Value) Ptr { return Ptr{v.UnsafePointer()} }

// Add returns the address offset bytes further on.
func (p Ptr) Add(offset uintptr) Ptr { return Ptr{unsafe.Add(p.p, offset)} }

// Value returns the settable value of type t at p.
func (p Ptr) Value(t reflect.Type) reflect.Value { return reflect.NewAt(t, p.p).Elem() }

// Rows is values of one size that lie side by side.
type Rows struct {
	First Ptr
	Size  uintptr
	Len   int
}

// At returns the address of value i, which is less than Len.
func (r Rows) At(i int) Ptr { return r.First.Add(uintptr(i) * r.Size) }

// As returns p as a *T.
func As[T any](p Ptr) *T { return (*T)(p.p) }

// Slice returns the n values that start at p.
func Slice[T any](p Ptr, n int) []T { return unsafe.Slice((*T)(p.p), n) }

// SetSlice makes the slice at dest, of any element type, the n elements that start at first.
func SetSlice(dest, first Ptr, n int) {
	type header struct {
		data     unsafe.Pointer
		len, cap int
	}
	*(*header)(dest.p) = header{first.p, n, n}
}

// String returns b as a string without copying. Nothing may write to b while the string is in use.
func String(b []byte) string { return unsafe.String(unsafe.SliceData(b), len(b)) }

// Boxed returns *n in an interface without allocating. Nothing may write to *n afterwards.
func Boxed[T int64 | float64 | string](n *T) any {
	type words struct{ typ, data unsafe.Pointer }
	var boxed any = zeroOf[T]()
	(*words)(unsafe.Pointer(&boxed)).data = unsafe.Pointer(n)
	return boxed
}

func zeroOf[T any]() (zero T) { return zero }

// Foreign returns an address in memory that Go does not manage, such as SQLite's. The caller knows that it is still there.
func Foreign(address uintptr) Ptr { return Ptr{*(*unsafe.Pointer)(unsafe.Pointer(&address))} }
