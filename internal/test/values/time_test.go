package values

import (
	"bytes"
	"database/sql"
	"log/slog"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"
	"github.com/uptrace/bun/dialect/mysqldialect"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

var evening = time.Date(2024, time.January, 31, 20, 0, 0, 0, time.FixedZone("", 8*3600))

// storedByBoth has bun store a time in row 1 and Sesame in row 2, and returns what they hold and which ones each then finds.
func storedByBoth(t *testing.T, db *testdb.DB, s *session.Session) (stored []string, byBun, bySesame []int) {
	t.Helper()
	db.Exec("DELETE FROM cells")
	_, err := s.DB().NewInsert().Model(&cell[time.Time]{ID: 1, V: evening}).Exec(t.Context())
	require.NoError(t, err)
	require.NoError(t, fluent.Insert(t.Context(), s, &cell[time.Time]{ID: 2, V: evening}))
	require.NoError(t, db.Bun.NewRaw("SELECT CAST(v AS CHAR) FROM cells ORDER BY id").Scan(t.Context(), &stored))
	require.NoError(t, s.DB().NewRaw("SELECT id FROM cells WHERE v = ? ORDER BY id", evening).Scan(t.Context(), &byBun))
	return stored, byBun, idsOf(t, fluent.From[cell[time.Time]](s).WhereOp("v", "=", evening))
}

func TestMySQLTimesInAZoneOfTheURLAreAsBunHasThem(t *testing.T) {
	db := testdb.New(t, testdb.MySQL)
	createCells(db, "datetime")
	db.URL += "?loc=Asia%2FTokyo"
	s := db.Open()
	stored, byBun, bySesame := storedByBoth(t, db, s)
	require.Equal(t, []string{"2024-01-31 21:00:00", "2024-01-31 21:00:00"}, stored)
	require.Equal(t, [][]int{{1, 2}, {1, 2}}, [][]int{byBun, bySesame})
	row, err := fluent.From[cell[time.Time]](s).Find(t.Context(), 1)
	require.NoError(t, err)
	require.True(t, row.V.Equal(evening), row.V)
}

func TestMySQLTimesOnTheCallersDatabase(t *testing.T) {
	db := testdb.New(t, testdb.MySQL)
	createCells(db, "datetime")
	address, err := url.Parse(db.URL)
	require.NoError(t, err)
	var warnings bytes.Buffer
	defer slog.SetDefault(slog.Default())
	slog.SetDefault(slog.New(slog.NewTextHandler(&warnings, nil)))

	inTokyo := []mysqldialect.DialectOption{mysqldialect.WithTimeLocation("Asia/Tokyo")}
	for _, c := range []struct {
		loc             string
		dialect         []mysqldialect.DialectOption
		options         []session.Option
		byBun, bySesame string
	}{
		{loc: "Asia/Tokyo", dialect: inTokyo, byBun: "21", bySesame: "21"},
		{loc: "Asia/Shanghai", byBun: "20", bySesame: "20"},
		{loc: "UTC", byBun: "20", bySesame: "12"},
		{loc: "UTC", dialect: inTokyo, byBun: "21", bySesame: "12"},
		{loc: "UTC", options: []session.Option{session.WithBunTimes()}, byBun: "20", bySesame: "20"},
		{loc: "UTC", dialect: inTokyo, options: []session.Option{session.WithBunTimes()}, byBun: "21", bySesame: "21"},
	} {
		warnings.Reset()
		pool, err := sql.Open("mysql", address.User.String()+"@tcp("+address.Host+")"+address.Path+"?parseTime=true&loc="+url.QueryEscape(c.loc))
		require.NoError(t, err)
		s, err := session.New(bun.NewDB(pool, mysqldialect.New(c.dialect...)), c.options...)
		require.NoError(t, err)
		stored, byBun, bySesame := storedByBoth(t, db, s)
		require.Equal(t, []string{"2024-01-31 " + c.byBun + ":00:00", "2024-01-31 " + c.bySesame + ":00:00"}, stored)
		if c.byBun == c.bySesame {
			require.Equal(t, [][]int{{1, 2}, {1, 2}}, [][]int{byBun, bySesame})
			require.Empty(t, warnings.String())
		} else {
			require.Equal(t, 1, strings.Count(warnings.String(), "WithBunTimes"), "one warning names the cure")
		}
		require.NoError(t, s.Close())
		require.NoError(t, pool.Close())
	}
}

// TestATimeInAnyFormIsFoundAndKeptByAStruct goes through fluent and through an endpoint.
func TestATimeInAnyFormIsFoundAndKeptByAStruct(t *testing.T) {
	forms := map[string][]column{
		testdb.SQLite: {of("datetime", "'2016-07-04'", "'2024-01-01 10:00:00'", "1706691600", "1706691601500", "2460341.25", "'2025-01-01T00:00:00Z'")},
		testdb.MySQL: {
			of("datetime", "'0000-00-00'", "'2024-01-01'"), of("date", "'0000-00-00'", "'2024-01-01'"), of("timestamp NULL", "'0000-00-00'", "'2024-01-01'"),
			of("time(6)", "'00:00'", "'10:30:00.5'"),
		},
		testdb.Postgres: {of("time", "'00:00'", "'10:30:00.5'"), of("date", "'0044-03-15 BC'", "'2024-01-01'", "'12000-01-01'")},
	}
	eachDriverInParallel(t, func(t *testing.T, db *testdb.DB) {
		for _, c := range forms[db.Kind] {
			db.Exec("DROP TABLE IF EXISTS cells")
			c.create(t, db, "cells")
			db.Exec("DELETE FROM cells WHERE v IS NULL")
			s, before := db.Session(), storedText(t, db)
			api := expose[cell[time.Time]](t, db, "/cells")
			cells, v := fluent.From[cell[time.Time]](s), fluent.Named("v")
			rows, err := cells.OrderBy("id").Take(len(c.values)).Get(t.Context())
			require.NoError(t, err, c.sqlType)
			var inOrder []int
			for i, row := range rows {
				twins := []int{row.ID, row.ID + len(rows) + 1}
				inOrder = append(inOrder, twins...)
				for name, cond := range map[string]fluent.Cond{"Eq": v.Eq(row.V), "In": v.In(row.V, row.V), "Between": v.Between(row.V, row.V)} {
					require.Equal(t, twins, idsOf(t, cells.Where(cond)), "%s %s %s", c.sqlType, name, c.values[i])
				}
				require.Len(t, idsOf(t, cells.Where(v.Lt(row.V))), 2*i, "%s before %s", c.sqlType, c.values[i])
				require.NoError(t, fluent.Update(t.Context(), s, &row), "%s %s", c.sqlType, c.values[i])
				if text, err := row.V.MarshalJSON(); err == nil && row.V.Year() > 0 {
					send(t, api, http.MethodPut, "/cells/"+strconv.Itoa(row.ID), `{"v":`+string(text)+`}`, http.StatusOK)
				}
			}
			require.Equal(t, inOrder, pagedIDs(t, cells.OrderBy(v)), c.sqlType)
			require.Equal(t, before, storedText(t, db), c.sqlType)
		}
	})
}

func TestSQLiteReadsANumberAsTheTimeThatItComparesAs(t *testing.T) {
	db := testdb.New(t, testdb.SQLite)
	createCells(db, "datetime")
	db.Exec("INSERT INTO cells VALUES (1, 1706691600), (2, 1706691600000), (3, 1706691600000000), (4, 1706691600000000000), (5, 2460340.875), (6, '2024-02-01')")
	cells := fluent.From[cell[time.Time]](db.Session())
	nine := midnight.Add(9 * time.Hour)
	rows, err := cells.WhereOp("v", "=", nine).Get(t.Context())
	require.NoError(t, err)
	require.Len(t, rows, 5)
	for _, row := range rows {
		require.True(t, row.V.Equal(nine), row)
	}
	earliest, err := fluent.As[time.Time](cells.Select(fluent.Named("v").Min())).Single(t.Context())
	require.NoError(t, err)
	require.True(t, earliest.Equal(nine), earliest)
}
