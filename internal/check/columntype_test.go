package check_test

import (
	"database/sql"
	"encoding/json"
	"net"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/internal/test/testdb"
)

func TestNumbersAndTimesInColumnsOfOtherTypes(t *testing.T) {
	type Reading struct {
		Whole    int64
		Fraction *float64
		Untagged decimal.Decimal
		Tagged   decimal.Decimal `bun:"type:decimal(9,2)"`
		Written  time.Time
		Counted  sql.NullTime
		Unix     int64
		Digits   string
		Flag     bool
		Rounded  int32
	}
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		db.Exec(`CREATE TABLE readings (whole varchar(9), fraction char(9), untagged varchar(9), tagged varchar(9), written varchar(40),
			counted bigint, unix date, digits bigint, flag smallint, rounded decimal(9))`)
		want := []string{"Reading.Whole is a number", "Reading.Fraction is a number", "remove the field's type tag"}
		if db.Kind != testdb.SQLite {
			want = append(want, "Reading.Written is a time", "Reading.Counted is a time", "Reading.Unix is a number")
		}
		assertProblems(t, db.Session().Check(t.Context(), Reading{}), want...)
	})
}

func TestSQLiteKeepsNumbersInColumnsWithoutTextAffinity(t *testing.T) {
	type Count struct{ A, B, C int64 }
	db := testdb.New(t, testdb.SQLite)
	db.Exec("CREATE TABLE counts (a, b blob, c string)")
	require.NoError(t, db.Session().Check(t.Context(), Count{}))
}

func TestWhatBunCreatesIsNoProblem(t *testing.T) {
	type Everything struct {
		ID        int64 `bun:",pk,autoincrement"`
		Small     int8
		Unsigned  uint64
		Single    float32
		Flag      *bool
		Bytes     []byte
		At        time.Time
		NullAt    sql.NullTime
		BunAt     bun.NullTime
		Generic   sql.Null[int64]
		GenericAt sql.Null[time.Time]
		Short     sql.NullInt16
		Wait      time.Duration
		Price     decimal.Decimal
		NullPrice decimal.NullDecimal
		Exact     decimal.Decimal `bun:"type:decimal(9,2)"`
		Number    json.Number
		UUID      uuid.UUID `bun:"type:char(36)"`
		Address   net.IP
		Raw       json.RawMessage
		List      []int
		Map       map[string]any
		Packed    []string  `bun:",msgpack"`
		InText    int64     `bun:"type:varchar(20)"`
		AtInText  time.Time `bun:"type:char(40)"`
		Home      Label     `bun:"embed:home_"`
		DeletedAt int64     `bun:",soft_delete,nullzero"`
	}
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*Everything)(nil))
		require.NoError(t, db.Session().Check(t.Context(), Everything{}))
	})
}
