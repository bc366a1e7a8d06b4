package scan

import "reflect"

// A large result is read in parts, which are then copied once into an array of the exact size. That allocates a little over
// twice the rows' size. Doubling one array would allocate up to four times, and leave the caller with up to half of it unused.

// part is a full array of rows, with their keys.
type part struct {
	rows reflect.Value
	keys []any
}

// partShare is the rows so far for each row of a new part. It bounds what the last part leaves unused.
const partShare = 8

// startPart sets the full array aside, and goes on in a new one.
func (r *Result) startPart() {
	r.setArrayAside()
	r.reserve(max(quadrupleBelow, r.setAside/partShare))
}

func (r *Result) setArrayAside() {
	r.parts = append(r.parts, part{rows: r.array.Slice(0, r.length), keys: r.keys})
	r.setAside += r.length
	r.length = 0
	r.keys = nil
}

// joinParts puts all the rows in one array again. If earlier statements have given some of them, more are likely to follow,
// so it leaves room for as many again.
func (r *Result) joinParts(earlier int) {
	if r.parts == nil {
		return
	}
	r.setArrayAside()
	r.reserve(r.setAside + earlier)
	for _, p := range r.parts {
		r.length += reflect.Copy(r.array.Slice(r.length, r.capacity), p.rows)
		r.keys = append(r.keys, p.keys...)
	}
	r.parts = nil
	r.setAside = 0
}
