package dialect

import "time"

// Few databases know time zones, and none knows them as the program does. So a zone's offsets come from package time,
// and the SQL only adds them to Unix time.

// shift is what to add to a count of seconds: by[0] before from[0], and by[i+1] from from[i] on.
type shift struct{ from, by []int64 }

// then makes the shift add something else from a second on. That replaces any steps that are not earlier.
func (s *shift) then(from, by int64) {
	for len(s.from) > 0 && s.from[len(s.from)-1] >= from {
		s.from, s.by = s.from[:len(s.from)-1], s.by[:len(s.by)-1]
	}
	if by != s.by[len(s.by)-1] {
		s.from, s.by = append(s.from, from), append(s.by, by)
	}
}

// A zone's changes are followed between these. Daylight saving has no end, so later times keep the last offset.
var (
	firstChange = time.Date(1800, time.January, 1, 0, 0, 0, 0, time.UTC)
	lastChange  = time.Date(2100, time.January, 1, 0, 0, 0, 0, time.UTC)
)

// Most databases know only the years 1 to 9999, and programs store both ends to mean "not set" and "never".
// Times beyond these are not moved out of that range.
var (
	firstShifted = time.Date(1, time.July, 1, 0, 0, 0, 0, time.UTC)
	lastShifted  = time.Date(9999, time.December, 30, 12, 0, 0, 0, time.UTC)
)

// toClock returns the shift from Unix time to a zone's clock.
func toClock(zone *time.Location) shift {
	t := firstChange.In(zone)
	_, offset := t.Zone()
	s := shift{by: []int64{0}}
	s.then(firstShifted.Unix(), int64(offset))
	for {
		_, end := t.ZoneBounds()
		if end.IsZero() || end.After(lastChange) {
			break
		}
		if !end.After(t) { // on the last day of a leap year, in the years that a rule covers
			end = t.Add(time.Hour)
		}
		t = end
		_, offset = t.Zone()
		s.then(t.Unix(), int64(offset))
	}
	s.then(lastShifted.Unix(), int64(min(offset, 0)))
	return s
}

// withinPeriod returns a shift to a clock that agrees with s's on where periods of that many seconds start, and never goes back.
// So an hour that is repeated counts as two. It has no steps for changes by whole periods, which most are.
func (s shift) withinPeriod(period int64) shift {
	by := int64(0)
	within := shift{by: []int64{by}}
	for i, from := range s.from {
		by += modulo(s.by[i+1]-s.by[i], period)
		within.then(from, by)
	}
	return within
}

// reversed returns the shift from the clock back to Unix time. A reading that is repeated becomes its first instant.
// The start of a period that the clock jumps over becomes the instant of the jump.
func (s shift) reversed(period int64) shift {
	back := shift{by: []int64{0}}
	for i, change := range s.from {
		left, reached := change+s.by[i], change+s.by[i+1]
		if start := left + modulo(-left, period); start < reached {
			back.then(left, change-start)
		}
		back.then(max(left, reached), -s.by[i+1])
	}
	return back
}

func modulo(n, by int64) int64 { return (n%by + by) % by }
