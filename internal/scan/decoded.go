package scan

import (
	"context"
	"hash/maphash"
	"reflect"
	"sync/atomic"
	"weak"

	"github.com/sesame-orm/sesame/internal/mem"
)

// decoded is the rows of a recording. Copying them is several times quicker than decoding it again.
type decoded struct {
	recording *byte
	rows      Result
}

// recentlyDecoded holds its rows weakly, so they last only until the next collection and need no share of the store's budget.
var (
	recentlyDecoded [256]atomic.Pointer[weak.Pointer[decoded]]
	decodedSeed     = maphash.MakeSeed()
)

// Replay adds the rows of a recording, which must never change afterwards, because strings share its memory.
// It fails with wire.ErrDamaged, and adds nothing, if this release did not write the recording.
func (r *Result) Replay(ctx context.Context, recording []byte) error {
	if err := r.Memory.Charge(len(recording)); err != nil {
		return err
	}
	if !r.Plan.copyable || r.length > 0 || r.Most > 0 || len(recording) == 0 {
		return r.decode(ctx, recording)
	}
	slot := &recentlyDecoded[maphash.Comparable(decodedSeed, &recording[0])%uint64(len(recentlyDecoded))]
	var d *decoded
	if held := slot.Load(); held != nil {
		d = held.Value()
	}
	if d == nil || d.recording != &recording[0] || d.rows.Plan != r.Plan {
		d = &decoded{&recording[0], Result{Plan: r.Plan}}
		if err := d.rows.decode(ctx, recording); err != nil {
			return err
		}
		slot.Store(new(weak.Make(d)))
	}
	if err := r.Memory.Charge(d.rows.length * r.Plan.rowBytes()); err != nil {
		return err
	}
	if d.rows.length > 0 {
		r.reserve(d.rows.length)
		r.length = reflect.Copy(r.array, d.rows.array)
		for _, cell := range r.Plan.Cells {
			cell.Setter.Unshare(mem.Rows{First: r.first, Size: r.size, Len: r.length})
		}
	}
	return nil
}

// Keep declares that the plan is complete and serves many queries, which makes its decoded rows worth remembering.
func (p *Plan) Keep() {
	p.slice = reflect.SliceOf(p.Type)
	p.copyable = !p.before && !p.after && p.keys == 0
	for _, cell := range p.Cells {
		p.copyable = p.copyable && cell.Setter != nil && cell.Setter.IsCopyable()
	}
}
