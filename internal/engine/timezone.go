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
	zone, err := e.DriverZone(ctx)
	if err != nil { // the statement itself has that to report
		return false
	}
	driverText := t.In(zone).AppendFormat(byDriver[:0], time.DateTime)
	return !bytes.Contains(e.db.Dialect().AppendTime(byBun[:0], t), driverText)
}

// DriverZone returns the zone in which the driver reads and writes times. The dialect must have a DriverZoneQuery.
func (e *Engine) DriverZone(ctx context.Context) (*time.Location, error) {
	if zone := e.driverZone.Load(); zone != nil {
		return zone, nil
	}
	var answer any
	err := e.ask(ctx, func(db catalog.Querier) error { return askRow(ctx, db, e.dialect.DriverZoneQuery, nil, &answer) })
	if err != nil {
		return nil, err
	}
	t, _ := answer.(time.Time) // a driver that returns text leaves it to Sesame, which reads it in UTC
	e.driverZone.Store(t.Location())
	return t.Location(), nil
}
