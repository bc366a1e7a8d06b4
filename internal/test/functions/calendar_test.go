package functions

import (
	"fmt"
	"net/url"
	"testing"
	"time"
	_ "time/tzdata" // the zones must not depend on the machine

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

func zoneNamed(t *testing.T, name string) *time.Location {
	t.Helper()
	zone, err := time.LoadLocation(name)
	require.NoError(t, err)
	return zone
}

var (
	periods = []fluent.TimeUnit{fluent.Year, fluent.Quarter, fluent.Month, fluent.Week, fluent.Day, fluent.Hour, fluent.Minute}
	parts   = append([]fluent.TimeUnit{fluent.Weekday}, periods...)
)

func partOf(unit fluent.TimeUnit, at time.Time) int64 {
	_, week := at.ISOWeek()
	return int64(map[fluent.TimeUnit]int{
		fluent.Year: at.Year(), fluent.Quarter: (int(at.Month()) + 2) / 3, fluent.Month: int(at.Month()), fluent.Week: week,
		fluent.Day: at.Day(), fluent.Hour: at.Hour(), fluent.Minute: at.Minute(), fluent.Weekday: int(at.Weekday()),
	}[unit])
}

// startOf walks the clock: forward from the day before to the period's first day, or back to a whole hour or a change of it.
func startOf(unit fluent.TimeUnit, at time.Time) time.Time {
	year, month, day := at.Date()
	switch unit {
	case fluent.Minute:
		return at.Truncate(time.Minute)
	case fluent.Hour:
		start := at.Truncate(time.Minute)
		for start.Add(-time.Minute).Minute() < start.Minute() {
			start = start.Add(-time.Minute)
		}
		return start
	case fluent.Year:
		month, day = 1, 1
	case fluent.Quarter:
		month, day = month-(month-1)%3, 1
	case fluent.Month:
		day = 1
	case fluent.Week:
		day -= (int(at.Weekday()) + 6) % 7
	default:
	}
	first := time.Date(year, month, day, 0, 0, 0, 0, time.UTC)
	start := first.AddDate(0, 0, -1).In(at.Location())
	for start.Format(time.DateOnly) < first.Format(time.DateOnly) {
		start = start.Add(15 * time.Minute)
	}
	return start
}

func testCalendar(t *testing.T, db *testdb.DB) {
	db.Exec("CREATE TABLE moments (id int PRIMARY KEY, at " + map[string]string{
		testdb.SQLite: "timestamp", testdb.Postgres: "timestamptz", testdb.MySQL: "datetime(6)",
	}[db.Kind] + ")")
	type Moment struct {
		ID int `bun:",pk"`
		At time.Time
	}
	// Each zone is tried around its next two changes after a day.
	zones := map[*time.Location]string{
		time.UTC: "", time.FixedZone("odd", -(9*3600 + 1800)): "",
		zoneNamed(t, "America/New_York"):    "2040-01-01",
		zoneNamed(t, "America/Sao_Paulo"):   "2018-10-01", // no midnight
		zoneNamed(t, "America/Havana"):      "2020-10-01", // two midnights, on the first of a month
		zoneNamed(t, "Asia/Kathmandu"):      "1985-01-01",
		zoneNamed(t, "Australia/Lord_Howe"): "2024-01-01", // by half an hour
		zoneNamed(t, "Pacific/Apia"):        "2011-12-01", // a whole day is missing
	}
	var moments []Moment
	add := func(at time.Time) { moments = append(moments, Moment{len(moments) + 1, at.UTC()}) }
	add(time.Date(1969, 12, 31, 23, 59, 59, 999999000, time.UTC))
	add(time.Date(2021, 1, 3, 12, 0, 0, 0, time.UTC))
	add(time.Date(2040, 12, 31, 12, 0, 0, 0, time.UTC))
	add(time.Date(2099, 7, 1, 0, 0, 0, 0, time.UTC))
	add(time.Date(9999, 1, 15, 0, 0, 0, 0, time.UTC))
	for zone, day := range zones {
		change, err := time.ParseInLocation(time.DateOnly, day, zone)
		for n := 0; err == nil && n < 2; n++ {
			if _, change = change.ZoneBounds(); change.IsZero() {
				break
			}
			for _, after := range []time.Duration{-time.Microsecond, 0, 40 * time.Minute, 5 * time.Hour} {
				add(change.Add(after))
			}
		}
	}
	db.Seed(&moments)
	q := fluent.Table(db.Session(), "moments").OrderBy(id)
	for zone := range zones {
		var columns []any
		for _, unit := range periods {
			columns = append(columns, fluent.StartOf(unit, "at", zone))
		}
		for _, unit := range parts {
			columns = append(columns, fluent.PartOf(unit, "at", zone))
		}
		for i, row := range rowsOf(t, q.Select(columns...)) {
			at := moments[i].At.In(zone)
			var want []any
			for _, unit := range periods {
				want = append(want, startOf(unit, at))
			}
			for _, unit := range parts {
				want = append(want, partOf(unit, at))
			}
			assert.Equal(t, fmt.Sprint(want), fmt.Sprint(row.Values()), "%s in %s", at, zone)
		}
	}

	never := time.Date(9999, 12, 31, 23, 59, 59, 0, time.UTC)
	db.Seed(&[]Moment{{-1, time.Time{}}, {-2, never}})
	for _, zone := range []*time.Location{zoneNamed(t, "America/New_York"), zoneNamed(t, "Asia/Kathmandu")} {
		ends := q.Where(id.Lt(0))
		assert.Equal(t, []int64{9999, 1}, pluck(t, ends, fluent.PartOf(fluent.Year, "at", zone)))
		for _, unit := range periods {
			starts := pluck(t, ends, fluent.StartOf(unit, "at", zone))
			assert.WithinRange(t, starts[0], time.Date(9999, 1, 1, 0, 0, 0, 0, zone), never, unit)
			assert.Zero(t, starts[1], unit)
		}
	}
}

type Sale struct {
	ID  int `bun:",pk"`
	At  *time.Time
	Due time.Time `bun:"type:date"`
}

func testCalendarInClauses(t *testing.T, db *testdb.DB) {
	db.Create((*Sale)(nil))
	sessions := []*session.Session{db.Session()}
	switch db.Kind {
	case testdb.SQLite:
		sessions = append(sessions, db.Session(session.WithUniformTimes()))
	case testdb.MySQL: // its rows then hold another clock than UTC's
		elsewhere, err := session.Open(t.Context(), db.URL+"?loc="+url.QueryEscape("America/Los_Angeles"))
		require.NoError(t, err)
		defer elsewhere.Close()
		sessions = append(sessions, elsewhere)
	}
	for _, s := range sessions {
		checkSales(t, s)
	}
	sales := fluent.From[Sale](sessions[0])
	refuses(t, sales.Select(fluent.StartOf(fluent.Weekday, "At", time.UTC)), session.ErrInvalidValue, "no period")
	refuses(t, sales.Where(fluent.PartOf("day'", "At", time.UTC).Eq(1)), session.ErrInvalidValue, "not a unit")
	refuses(t, sales.OrderBy(fluent.StartOf(fluent.Day, "At", nil)), fluent.ErrInvalidQuery, "the zone is nil")
	refuses(t, sales.OrderBy(fluent.StartOf(fluent.Day, fluent.JSON[bool]("At"), time.UTC)), fluent.ErrInvalidQuery, "need a time")
}

func checkSales(t *testing.T, s *session.Session) {
	berlin, sale := zoneNamed(t, "Europe/Berlin"), fluent.Fields[Sale]()
	at := func(month time.Month, day int) *time.Time {
		return new(time.Date(2024, month, day, 0, 0, 0, 0, berlin))
	}
	sales, due := fluent.From[Sale](s), time.Date(2024, 3, 1, 12, 0, 0, 0, time.UTC)
	_, err := sales.AllRows().Delete(t.Context())
	require.NoError(t, err)
	require.NoError(t, fluent.Insert(t.Context(), s,
		&Sale{1, at(3, 1), due}, &Sale{2, at(3, 31), due}, &Sale{3, at(4, 1), due}, &Sale{4, at(2, 29), due}, &Sale{5, nil, due}))
	month := fluent.StartOf(fluent.Month, sale.At, berlin)

	finds(t, sales, month.Eq(*at(3, 1)), 1, 2)
	finds(t, sales, month.In(*at(2, 1), *at(4, 1)), 3, 4)
	finds(t, sales, month.EqCol(fluent.Col(sale.At)), 1, 3)
	finds(t, sales, month.IsNull(), 5)
	finds(t, sales, fluent.JSON[time.Time](fluent.Concat(`["2024-04-01T00:00:00+02:00"]`), 0).EqCol(fluent.Col(sale.At)), 3)
	finds(t, sales, fluent.PartOf(fluent.Weekday, sale.At, berlin).Eq(int64(time.Sunday)), 2)
	finds(t, sales, fluent.PartOf(fluent.Day, month, time.UTC).Eq(29), 1, 2)
	finds(t, sales, fluent.PartOf(fluent.Day, &sale.Due, time.FixedZone("", -13*3600)).Eq(1), 1, 2, 3, 4, 5)
	for _, start := range pluck(t, sales, fluent.StartOf(fluent.Quarter, &sale.Due, berlin)) {
		assert.Equal(t, "2024-01-01 00:00:00", start.Format(time.DateTime))
	}

	type count struct {
		Month time.Time
		N     int
	}
	counts := sales.GroupBy(month).Select(month.As("month"), fluent.CountAll().As("n")).Having(month.Gt(*at(2, 1))).OrderBy(month.Desc())
	assert.Equal(t, []count{{*at(4, 1), 1}, {*at(3, 1), 2}}, paged(t, fluent.As[count](counts)))
	assert.Equal(t, []count{{*at(3, 1), 2}}, rowsOf(t, fluent.FromQuery(fluent.As[count](counts)).WhereOp("month", "<", *at(4, 1))))
	groups, err := counts.Count(t.Context())
	require.NoError(t, err)
	assert.EqualValues(t, 2, groups)
	assert.Equal(t, []*time.Time{at(2, 1), at(3, 1), at(4, 1), nil}, pluck(t, sales.Distinct().OrderBy(month.NullsLast()), fluent.ColOf[*time.Time](month)))
	number := fluent.PartOf(fluent.Month, sale.At, berlin)
	assert.Equal(t, []int64{3, 4}, pluck(t, sales.GroupBy(number).Having(number.Gt(2)).OrderBy(number), number))

	latest, _, err := fluent.Max(t.Context(), sales, month)
	require.NoError(t, err)
	assert.Equal(t, *at(4, 1), latest)
	ofFirst := fluent.StartOf(fluent.Month, fluent.Col(sale.At).Min(), berlin)
	assert.Equal(t, []time.Time{*at(2, 1)}, pluck(t, sales, ofFirst))
	assert.Equal(t, []time.Time{*at(2, 1)}, pluck(t, sales.GroupBy(&sale.Due), ofFirst))
}
