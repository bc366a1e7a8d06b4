package run

import (
	"time"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/value"
)

// This file gives rows their created and updated times. The compiler adds the same time to each UPDATE.

// startStamps stamps a new row. A time that it has already is kept, so that old rows can be imported.
// An upsert may turn out to be an update, so its updated time is always new.
func (w *writer) startStamps(row mem.Ptr) error {
	for _, c := range [...]*model.Column{w.model.Created, w.model.Updated} {
		if c == nil {
			continue
		}
		v, _ := w.field(row, c)
		isRenewed := w.upserts && c == w.model.Updated
		if !isRenewed && !value.IsUnset(v) {
			continue
		}
		if err := w.setStamp(row, c); err != nil {
			return err
		}
	}
	return nil
}

// advance gives a row the time and the version that an update has stored. The version before that may be nil.
func (w *writer) advance(row mem.Ptr, version *int64) error {
	if c := w.model.Updated; c != nil {
		if err := w.setStamp(row, c); err != nil {
			return err
		}
	}
	return w.advanceVersion(row, version)
}

func (w *writer) setStamp(row mem.Ptr, c *model.Column) error {
	now, err := compiling(w.Run, func() (time.Time, error) { return compile.Stamp(&w.env, c) })
	if err != nil {
		return err
	}
	return w.set(row, c, now)
}
