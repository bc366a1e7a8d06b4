package engine

import (
	"bytes"
	"context"
	"sync/atomic"
	"time"

	"github.com/sesame-orm/sesame/internal/model/catalog"
)

// zoneCheck watches for a time that bun would write otherwise. MySQL keeps no zone with a time: the driver writes and
// reads in its own, and bun writes in its dialect's, or else in the value's.
type zoneCheck struct {
	driver atomic.Pointer[time.Location]
	warned atomic.Bool
}

const zoneWarning = "sesame: bun would write this time with other hours, so each may miss the other's rows; " +
	"give mysqldialect.WithTimeLocation the zone of the DSN's loc, or see session.WithBunTimes"

func (e *Engine) checkZones(ctx context.Context, args []any) {
	if e.zones == nil || e.zones.warned.Load() {
		return
	}
	for _, arg := range args {
		t, isTime := arg.(time.Time)
		if isTime && e.bunWritesOtherwise(ctx, t) {
			e.zones.warned.Store(true)
			e.WarnOnce(zoneWarning)
			return
		}
	}
}

func (e *Engine) bunWritesOtherwise(ctx context.Context, t time.Time) bool {
	var byBun, byDriver [32]byte
	driverText := t.In(e.driverZone(ctx)).AppendFormat(byDriver[:0], time.DateTime)
	return !bytes.Contains(e.db.Dialect().AppendTime(byBun[:0], t), driverText)
}

// driverZone asks once. A warning is not worth more than that, so after an error it is the default, UTC.
func (e *Engine) driverZone(ctx context.Context) *time.Location {
	if zone := e.zones.driver.Load(); zone != nil {
		return zone
	}
	var answer any
	_ = e.ask(ctx, func(db catalog.Querier) error { return askRow(ctx, db, e.dialect.DriverZoneQuery, nil, &answer) })
	t, _ := answer.(time.Time)
	e.zones.driver.Store(t.Location())
	return t.Location()
}
