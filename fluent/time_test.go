package fluent_test

import (
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

type moment struct {
	bun.BaseModel `bun:"table:moment"`

	ID int `bun:",pk"`
	At time.Time
}

func TestSQLiteTimeSpellings(t *testing.T) {
	nine, us := time.Date(2024, time.January, 31, 9, 0, 0, 0, time.UTC), time.Microsecond
	spellings := []struct {
		text string
		at   time.Time
	}{
		{"2024-01-31 09:00:00", nine},
		{"2024-01-31T09:00:00Z", nine},
		{"2024-01-31 17:00:00+08:00", nine},
		{"2024-01-30 21:00:00-12:00", nine},
		{"2024-01-31 09:00", nine},
		{"2024-01-31T12:30+03:30", nine},
		{"2024-01-31 09:00:00.000000+00:00", nine},
		{"2024-01-31 17:00:00 +0800 CST", nine},
		{"2024-01-31 17:00:00+08", nine},
		{"2024-01-31 17:00:00+0800", nine},
		{"2024-01-31 09:00:00.000001", nine.Add(us)},
		{"2024-01-31 09:00:00.000001999 +0000 UTC m=+0.5", nine.Add(us)},
		{"2024-01-31 11:00:00.000001+02", nine.Add(us)},
		{"2024-01-31T08:59:59.999999Z", nine.Add(-us)},
		{"2024-01-31 08:59:59.9995+00:00", nine.Add(-500 * us)},
		{"2024-01-31 10:00:00.5+01:00", nine.Add(time.Second / 2)},
		{"2024-02-01 00:00:00+14:00", nine.Add(time.Hour)},
		{"2024-01-31", nine.Add(-9 * time.Hour)},
		{"1969-12-31 23:59:59.25", time.Unix(-1, 25e7)},
		{"0001-01-01 00:00:00+00:00", time.Time{}},
		{"9999-12-31 23:59:59.999999", time.Date(9999, time.December, 31, 23, 59, 59, 999999e3, time.UTC)},
	}
	at := fluent.Col(&fluent.Fields[moment]().At)
	where := func(test func(time.Time) bool) []int {
		ids := []int{}
		for id, s := range spellings {
			if test(s.at) {
				ids = append(ids, id)
			}
		}
		return ids
	}
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		if db.Kind != testdb.SQLite {
			t.Skip("only SQLite keeps times as text")
		}
		db.Create((*moment)(nil))
		for id, s := range spellings {
			_, err := db.Bun.ExecContext(t.Context(), "INSERT INTO moment VALUES (?, ?)", id, s.text)
			require.NoError(t, err)
		}
		moments := fluent.From[moment](db.Session())
		for _, row := range rowsOf(t, moments) {
			require.True(t, row.At.Truncate(us).Equal(spellings[row.ID].at), "%s read as %s", spellings[row.ID].text, row.At)
		}
		for _, s := range spellings {
			v := s.at.In(time.FixedZone("", -7200))
			require.Equal(t, where(v.Equal), idsOf(t, moments.Where(at.Eq(v))), "= %s", s.text)
			require.Equal(t, where(v.Before), idsOf(t, moments.Where(at.Gt(v))), "> %s", s.text)
			require.Equal(t, where(v.After), idsOf(t, moments.Where(fluent.Not(at.Gte(v)))), "< %s", s.text)
			require.Equal(t, where(v.Equal), idsOf(t, moments.Where(at.In(v, v))), "in %s", s.text)
		}
		sorted := where(func(time.Time) bool { return true })
		slices.SortStableFunc(sorted, func(a, b int) int { return spellings[a].at.Compare(spellings[b].at) })
		require.Equal(t, sorted, idsOf(t, moments.OrderBy(at)))
		require.Equal(t, sorted, pagedIDs(t, moments.OrderBy(at).Take(2)))
		require.Equal(t, idsOf(t, moments.OrderBy(at.Desc())), pagedIDs(t, moments.OrderBy(at.Desc()).Take(2)))

		nearNine := moments.Where(at.Between(nine.Add(-us), nine.Add(us)))
		require.True(t, foldedOf(fluent.Min(t.Context(), nearNine, at)).value.Equal(nine.Add(-us)))
		require.Equal(t, []int64{1, 10, 3}, columnOf(t, nearNine.GroupBy(at).OrderBy(at), fluent.CountAll()))
		require.Len(t, columnOf(t, nearNine.Distinct(), at), 3)
		require.Equal(t, where(nine.Equal), idsOf(t, moments.Where(at.InQuery(moments.WhereIn("id", 0).Select(at)))))
	})
}

func TestTimesAreInstantsToTheMicrosecond(t *testing.T) {
	local := time.Local
	time.Local = time.FixedZone("elsewhere", -5*3600)
	t.Cleanup(func() { time.Local = local })
	instant := time.Date(2024, time.January, 31, 1, 0, 0, 123456e3, time.FixedZone("", 12600))
	at := fluent.Col(&fluent.Fields[moment]().At)
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		sqlType := map[string]string{testdb.SQLite: "TIMESTAMP", testdb.Postgres: "TIMESTAMPTZ", testdb.MySQL: "DATETIME(6)", testdb.SQLServer: "DATETIME2(6)"}
		db.Exec("CREATE TABLE moment (id INTEGER PRIMARY KEY, at " + sqlType[db.Kind] + ")")
		s := db.Session()
		require.NoError(t, fluent.Insert(t.Context(), s, &moment{ID: 1, At: instant}, &moment{ID: 2, At: instant.Add(time.Microsecond)}))
		moments := fluent.From[moment](s)
		require.True(t, instant.Equal(rowsOf(t, moments.OrderBy(at))[0].At))
		checkConds(t, moments, []condCase{
			{"Eq", at.Eq(instant.Local()), []int{1}},
			{"Gt", at.Gt(instant), []int{2}},
			{"nanoseconds are cut, as they are when stored", at.Eq(instant.Add(999)), []int{1}},
			{"In", at.In(instant), []int{1}},
			{"as text", fluent.Named("at").Eq(instant.Format(time.RFC3339Nano)), []int{1}},
			{"in raw SQL", fluent.SQL("at = ?", instant), []int{1}},
			{"the zero time", at.Gt(time.Time{}), []int{1, 2}},
		})
		require.Equal(t, []int{2, 1}, pagedIDs(t, moments.OrderBy(at.Desc()).Take(1)))
	})
}
