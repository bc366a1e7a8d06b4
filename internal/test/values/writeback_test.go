package values

import (
	"context"
	"net/http"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

func TestAPutOfWhatWasReadKeepsNullAndAPatchStoresTheZero(t *testing.T) {
	type sparse struct {
		bun.BaseModel `bun:"table:cells"`

		ID    int `bun:",pk"`
		V     int
		State string `bun:",nullzero,default:'new'"`
	}
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Exec("CREATE TABLE cells (id int PRIMARY KEY, v int, state varchar(9) DEFAULT 'new')", "INSERT INTO cells VALUES (1, NULL, NULL)")
		api, stored := expose[sparse](t, db, "/cells"), cells(db.Session())
		send(t, api, http.MethodPut, "/cells/1", `{"id":1,"v":0,"state":""}`, http.StatusOK)
		require.NoError(t, exactlyOne(stored.WhereNull("v").WhereNull("state").Count(t.Context())))
		send(t, api, http.MethodPatch, "/cells/1", `{"v":0}`, http.StatusOK)
		require.NoError(t, exactlyOne(stored.WhereIn("v", 0).Count(t.Context())))
	})
}

type lowered struct {
	bun.BaseModel `bun:"table:cells"`

	ID int `bun:",pk"`
	V  string
}

func (l *lowered) AfterScanRow(context.Context) error {
	l.V = strings.ToLower(l.V)
	return nil
}

func TestAValueThatOnlyAScanHookGaveTheRowIsStored(t *testing.T) {
	db := testdb.New(t, testdb.SQLite)
	createCells(db, "text")
	db.Exec("INSERT INTO cells VALUES (1, 'A')")
	send(t, expose[lowered](t, db, "/cells"), http.MethodPatch, "/cells/1", `{"v":"a"}`, http.StatusOK)
	require.Equal(t, []string{"text 61 'a'"}, storedText(t, db))
}

func TestAnUpdateKeepsTheTwoOfATrueFlag(t *testing.T) {
	db := testdb.New(t, testdb.MySQL)
	createCells(db, "tinyint(1)")
	db.Exec("INSERT INTO cells VALUES (1, 2), (2, 0), (3, NULL)")
	flag, s := newCellType(reflect.TypeFor[bool](), ""), db.Session()
	for id := range 3 {
		require.NoError(t, flag.update(t.Context(), s, flag.row(id+1, true)))
	}
	require.Equal(t, []string{"32", "31", "31"}, storedText(t, db))
}

func TestAnUpsertFindsATimeKeyInAnotherSpelling(t *testing.T) {
	db := testdb.New(t, testdb.SQLite)
	createCells(db, "date UNIQUE")
	db.Exec("INSERT INTO cells VALUES (1, '2024-01-31')")
	row := &cell[time.Time]{ID: 2, V: midnight}
	require.NoError(t, fluent.From[cell[time.Time]](db.Session()).OnConflict("v").Upsert(t.Context(), row))
	require.Equal(t, 1, row.ID)
	require.Len(t, storedText(t, db), 1)
}

func TestANumberIsATimeOnlyWhereItIsLikelyOne(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		createCells(db, "bigint")
		numbers := []string{"20240131", "20240131093000"}
		if db.Kind != testdb.SQLite {
			numbers = append(numbers, "1706691600")
		}
		for _, number := range numbers {
			db.Exec("DELETE FROM cells", "INSERT INTO cells VALUES (1, "+number+")")
			_, err := fluent.From[cell[time.Time]](db.Session()).Get(t.Context())
			require.ErrorContains(t, err, number+" is not a time")
		}
	})
}
