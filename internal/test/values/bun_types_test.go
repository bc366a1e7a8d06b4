package values

import (
	"bytes"
	"database/sql"
	"encoding/json"
	"fmt"
	"math"
	"net"
	"net/netip"
	"reflect"
	"testing"
	"time"

	"github.com/google/uuid"
	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

type (
	corner struct{ X, Y int }
	level  int8
	mood   string
)

var zonedTime = time.Date(2024, time.January, 31, 20, 0, 0, 123456000, time.FixedZone("", 8*3600))

var goValues = []any{
	true, false, int8(-128), int16(7), int32(1), 2024, int64(9007199254740993), uint8(255), uint32(math.MaxUint32), uint64(math.MaxInt64),
	level(2), 2 * time.Second, float32(0.1), 19.99, 3.0, 0.30000000000000004, 1e20,
	"", "word", `it's "é" \ ?`, "12.50", "2024-01-31 09:30:00", "1", mood("calm"), new("pointed"), (*string)(nil), new(int64(5)),
	zonedTime, midnight, time.Time{}, new(morning), time.Date(0, 1, 1, 10, 30, 0, 0, time.UTC),
	[]byte("text"), []byte{0, 0xff}, []byte{}, json.RawMessage(`{"a":[1,2.50]}`),
	map[string]any{"k": "<v>"}, corner{1, 2}, &corner{3, 4}, []int{5, 6}, []string(nil),
	sql.NullString{String: "s", Valid: true}, sql.NullInt64{Int64: 7, Valid: true}, sql.NullFloat64{Float64: 1.5, Valid: true},
	sql.NullBool{Bool: true, Valid: true}, sql.NullTime{Time: morning, Valid: true}, sql.NullInt64{}, bun.NullTime{Time: morning},
	net.ParseIP("192.0.2.1"), netip.MustParseAddr("2001:db8::1"), netip.MustParsePrefix("10.0.0.0/8"),
	uuid.MustParse("00000000-0000-4000-8000-00000000000a"), decimal.RequireFromString("1234567.125"),
	decimal.NewNullDecimal(decimal.RequireFromString("-0.5")),
}

var columnTypes = map[string][]string{
	testdb.SQLite: {"integer", "real", "numeric", "text", "blob", "datetime", "date", "boolean", "json", ""},
	testdb.Postgres: {
		"boolean", "smallint", "bigint", "real", "float8", "numeric", "numeric(9,2)", "money", "text", "char(30)", "bytea", "uuid",
		"date", "time", "timestamp", "timestamptz", "interval", "json", "jsonb", "inet",
	},
	testdb.MySQL: {
		"tinyint(1)", "bigint", "bigint unsigned", "bit(16)", "float", "double", "decimal(30,18)", "varchar(60)", "text", "blob",
		"date", "time(6)", "datetime", "datetime(6)", "timestamp(6) NULL", "json", "enum('word','calm','1')",
	},
}

// TestEachGoTypeInEachColumnTypeIsAsBunHasIt takes bun for the oracle. Where bun works, Sesame does the same or refuses.
func TestEachGoTypeInEachColumnTypeIsAsBunHasIt(t *testing.T) {
	eachDriverInParallel(t, func(t *testing.T, db *testdb.DB) {
		c := comparison{T: t, db: db}
		for _, sqlType := range columnTypes[db.Kind] {
			createCells(db, sqlType)
			c.session = db.Session() // an older one remembers the last column's type
			for _, v := range goValues {
				c.compare(sqlType, v)
			}
		}
		t.Logf("%d pairs agree, and Sesame refuses %d", c.agreed, c.refused)
		assert.Greater(t, c.agreed, 20*c.refused, "a refusal must be the exception")
		assert.Greater(t, c.agreed, 400)
	})
}

func TestEachGoTypeInTheColumnThatBunMakesForItIsNeverRefused(t *testing.T) {
	eachDriverInParallel(t, func(t *testing.T, db *testdb.DB) {
		c := comparison{T: t, db: db, session: db.Session(), strict: true}
		byColumnType := map[string][]any{}
		for _, v := range goValues {
			sqlType := db.Bun.Table(newCellType(reflect.TypeOf(v), "").Type).FieldMap["v"].CreateTableSQLType
			if db.Kind == testdb.MySQL && sqlType == "VARCHAR" {
				sqlType = "VARCHAR(255)"
			}
			if sqlType != "" {
				byColumnType[sqlType] = append(byColumnType[sqlType], v)
			}
		}
		for sqlType, values := range byColumnType {
			createCells(db, sqlType)
			for _, v := range values {
				c.compare(sqlType, v)
			}
		}
		assert.Greater(t, c.agreed, 100)
	})
}

func TestANumberOrAFlagInATextColumnIsNeverRefused(t *testing.T) {
	eachDriverInParallel(t, func(t *testing.T, db *testdb.DB) {
		createCells(db, "text")
		s := db.Session()
		for _, v := range []any{int64(42), uint8(7), 19.99, true, time.Second} {
			cell := newCellType(reflect.TypeOf(v), "")
			db.Exec("DELETE FROM cells")
			db.Seed(cell.row(1, v).Interface())
			require.NoError(t, cell.insert(t.Context(), s, cell.row(2, v)), "%T", v)
			stored := storedText(t, db)
			require.Equal(t, stored[0], stored[1], "%T", v)
		}
	})
}

type comparison struct {
	*testing.T
	db      *testdb.DB
	session *session.Session
	// strict allows no refusal.
	strict          bool
	agreed, refused int
}

// compare has bun store a value in row 1 and Sesame in row 2, and then both read and find bun's.
func (c *comparison) compare(sqlType string, v any) {
	ctx, about := c.Context(), fmt.Sprintf("%T %v in %q", v, v, sqlType)
	cell := newCellType(reflect.TypeOf(v), "")
	c.db.Exec("DELETE FROM cells")
	if _, err := c.db.Bun.NewInsert().Model(cell.row(1, v).Interface()).Exec(ctx); err != nil {
		return
	}
	byBun := cell.row(1, nil)
	if c.db.Bun.NewSelect().Model(byBun.Interface()).WherePK().Scan(ctx) != nil {
		return
	}
	isWhole := normalized(valueIn(byBun)) == normalized(v)
	if !isWhole && c.keepsWhole(cell, v) {
		return // bun has lost something that Sesame does not
	}
	if rows, err := cell.get(ctx, cells(c.session)); c.worked(err, "read "+about) {
		assert.Equal(c, normalized(valueIn(byBun)), normalized(valueIn(rows[0])), "read %s", about)
	}
	found, _ := c.db.Bun.NewSelect().Model(cell.row(1, v).Interface()).Where("v = ?v").Exists(ctx)
	if found && isWhole {
		if rows, err := cell.get(ctx, cells(c.session).Where(fluent.Named("v").Eq(v))); c.worked(err, "find "+about) {
			assert.Len(c, rows, 1, "find %s", about)
		}
	}
	if c.worked(cell.insert(ctx, c.session, cell.row(2, v)), "insert "+about) {
		stored := storedText(c, c.db)
		assert.Equal(c, stored[0], stored[1], "insert %s", about)
		c.db.Exec("UPDATE cells SET v = NULL WHERE id = 2")
		require.NoError(c, cell.update(ctx, c.session, cell.row(2, v)), "update %s", about)
		assert.Equal(c, stored[0], storedText(c, c.db)[1], "update %s", about)
	}
}

// keepsWhole reports whether Sesame reads back the value that it has stored.
func (c *comparison) keepsWhole(cell cellType, v any) bool {
	defer c.db.Exec("DELETE FROM cells WHERE id = 3")
	if cell.insert(c.Context(), c.session, cell.row(3, v)) != nil {
		return false
	}
	rows, err := cell.get(c.Context(), cells(c.session).WhereIn("id", 3))
	return err == nil && normalized(valueIn(rows[0])) == normalized(v)
}

func (c *comparison) worked(err error, about string) bool {
	if err == nil {
		c.agreed++
		return true
	}
	c.refused++
	if c.strict {
		c.Errorf("%s: %v", about, err)
	} else {
		c.Logf("%s: %v", about, err)
	}
	return false
}

// normalized is a value as JSON. Drivers choose the zone of a time, and whether no bytes are nil.
func normalized(v any) string {
	switch x := v.(type) {
	case time.Time:
		return x.UTC().String()
	case *time.Time:
		return normalized(*x)
	case sql.NullTime:
		return normalized(x.Time)
	case bun.NullTime:
		return normalized(x.Time)
	case []byte:
		return fmt.Sprintf("%x", bytes.TrimRight(x, " ")) // char(n) pads
	case json.RawMessage:
		return string(x)
	}
	text, _ := json.Marshal(v) //nolint:errchkjson // every value here encodes
	return string(text)
}
