package constraint_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

type Part struct {
	ID       int64 `bun:",pk"`
	Name     *string
	Code     string
	Shelf    int64
	Slot     int64
	Low      int64
	High     int64
	Weight   int64
	Price    float64
	MakerID  *int64
	Country  *string
	Town     *string
	ParentID *int64
}

type Maker struct {
	ID      int64 `bun:",pk"`
	Country string
	Town    string
}

func part(id int64, change func(*Part)) *Part {
	p := &Part{ID: id, Name: new(fmt.Sprint("name ", id)), Code: fmt.Sprint(id), Shelf: id, High: 9, MakerID: new(int64(1))}
	change(p)
	return p
}

func asItIs(*Part) {}

func createParts(db *testdb.DB) {
	db.Exec(`CREATE TABLE makers (id BIGINT PRIMARY KEY, country VARCHAR(9), town VARCHAR(9), UNIQUE (country, town))`,
		`CREATE TABLE parts (
			id BIGINT PRIMARY KEY,
			name VARCHAR(80) NOT NULL UNIQUE, -- CHECK (low, 'a comment'
			code VARCHAR(5),
			shelf BIGINT, slot BIGINT, low BIGINT CHECK (low >= 0), high BIGINT, weight SMALLINT, price DECIMAL(4,2),
			maker_id BIGINT, country VARCHAR(9), town VARCHAR(9), parent_id BIGINT,
			CONSTRAINT one_place UNIQUE (slot, shelf),
			CONSTRAINT in_order CHECK (low <= high),
			CHECK (lower(code) NOT IN ('name', '`+"`low`"+`', 'it''s')),
			FOREIGN KEY (maker_id) REFERENCES makers (id),
			CONSTRAINT made_in FOREIGN KEY (country, town) REFERENCES makers (country, town),
			FOREIGN KEY (parent_id) REFERENCES parts (id))`,
		"CREATE UNIQUE INDEX by_code ON parts (code)",
		"INSERT INTO makers VALUES (1, 'NO', 'Oslo'), (2, 'IT', 'Rome')")
	db.Seed(part(1, func(p *Part) { p.Country, p.Town = new("IT"), new("Rome") }), part(2, func(p *Part) { p.ParentID = new(int64(1)) }))
}

func eachDriver(t *testing.T, test func(*testing.T, *testdb.DB)) {
	t.Helper()
	testdb.EachDriver(t, exceptSQLServer(test))
}

func eachDatabase(t *testing.T, test func(*testing.T, *testdb.DB)) {
	t.Helper()
	testdb.Each(t, exceptSQLServer(test))
}

func exceptSQLServer(test func(*testing.T, *testdb.DB)) func(*testing.T, *testdb.DB) {
	return func(t *testing.T, db *testdb.DB) {
		if db.Kind == testdb.SQLServer {
			t.Skip("SQL Server's constraints are not read")
		}
		test(t, db)
	}
}

func detail(t *testing.T, err, kind error) *session.ConstraintError {
	t.Helper()
	require.ErrorIs(t, err, kind)
	found, ok := errors.AsType[*session.ConstraintError](err)
	require.True(t, ok, err.Error())
	require.Equal(t, kind, found.Kind)
	return found
}

type write func(ctx context.Context, s *session.Session) error

func inserting(rows ...*Part) write {
	return func(ctx context.Context, s *session.Session) error { return fluent.Insert(ctx, s, rows...) }
}

func setting[T any](id int64, set ...fluent.Assignment) write {
	return func(ctx context.Context, s *session.Session) error {
		_, err := fluent.From[T](s).WhereOp("ID", "=", id).Update(ctx, set...)
		return err
	}
}

// everyWay returns the errors of a write: alone, in a transaction, in a savepoint, and with no connection to spare.
func everyWay(t *testing.T, db *testdb.DB, s *session.Session, w write) (all []error) {
	t.Helper()
	inside := func(ctx context.Context) error {
		all = append(all, w(ctx, s))
		return errors.New("undo")
	}
	_ = inside(t.Context())
	_ = s.InTx(t.Context(), inside)
	require.NoError(t, s.InTx(t.Context(), func(ctx context.Context) error {
		_ = s.InTx(ctx, inside)
		return nil
	}))
	defer db.Bun.SetMaxOpenConns(db.Bun.Stats().MaxOpenConnections)
	db.Bun.SetMaxOpenConns(1)
	_ = s.InTx(t.Context(), inside)
	return all
}

func TestErrorsNameTheirFields(t *testing.T) {
	p, m, missing := fluent.Fields[Part](), fluent.Fields[Maker](), new(int64(99))
	bad := func(change func(*Part)) write { return inserting(part(3, change)) }
	cases := []struct {
		name               string
		write              write
		kind               error
		fields, constraint string // the constraint only if the table's SQL names it
	}{
		{"a primary key", bad(func(p *Part) { p.ID = 1 }), session.ErrDuplicateKey, "ID", ""},
		{"a unique column", bad(func(p *Part) { p.Name = new("name 1") }), session.ErrDuplicateKey, "Name", ""},
		{"a unique index", bad(func(p *Part) { p.Code = "1" }), session.ErrDuplicateKey, "Code", "by_code"},
		{"a composite key", setting[Part](2, fluent.Set(&p.Shelf, 1)), session.ErrDuplicateKey, "Slot Shelf", "one_place"},
		{"an upsert", func(ctx context.Context, s *session.Session) error {
			return fluent.Upsert(ctx, s, part(2, func(p *Part) { p.Code = "1" }))
		}, session.ErrDuplicateKey, "Code", "by_code"},
		{"NULL", bad(func(p *Part) { p.Name = nil }), session.ErrNotNull, "Name", ""},
		{"NULL in an update", setting[Part](1, fluent.Set(&p.Name, nil)), session.ErrNotNull, "Name", ""},
		{"a column's check", bad(func(p *Part) { p.Low = -1 }), session.ErrCheck, "Low", ""},
		{"a named check", setting[Part](1, fluent.Set(&p.Low, 10)), session.ErrCheck, "Low High", "in_order"},
		{"a check whose texts are names", bad(func(p *Part) { p.Code = "NAME" }), session.ErrCheck, "Code", ""},
		{"a foreign key", bad(func(p *Part) { p.MakerID, p.ParentID = missing, new(int64(1)) }), session.ErrForeignKey, "MakerID", ""},
		{"a key to the same table", bad(func(p *Part) { p.ParentID = missing }), session.ErrForeignKey, "ParentID", ""},
		{"a composite foreign key", bad(func(p *Part) { p.Country, p.Town = new("NO"), new("Rome") }), session.ErrForeignKey, "Country Town", "made_in"},
		{"a part of that", setting[Part](1, fluent.Set(p.Town, "Oslo"), fluent.Set(p.MakerID, 2)), session.ErrForeignKey, "Country Town", "made_in"},
		{"a batch with its own parents", inserting(part(3, asItIs), part(4, func(p *Part) { p.ParentID = new(int64(3)) }),
			part(5, func(p *Part) { p.MakerID = missing })), session.ErrForeignKey, "MakerID", ""},
		{"a row's update", func(ctx context.Context, s *session.Session) error {
			return fluent.Update(ctx, s, part(1, func(p *Part) { p.MakerID = missing }))
		}, session.ErrForeignKey, "MakerID", ""},
		{"a column that is referred to", setting[Maker](2, fluent.Set(&m.Town, "Pisa")), session.ErrForeignKey, "Town", "made_in"},
		{"a delete", func(ctx context.Context, s *session.Session) error { return fluent.Delete(ctx, s, &Part{ID: 1}) }, session.ErrForeignKey, "", ""},
		{"a table with no struct", func(ctx context.Context, s *session.Session) error {
			_, err := fluent.Table(s, "parts").AllRows().Update(ctx, fluent.Named("maker_id").Set(99))
			return err
		}, session.ErrForeignKey, "maker_id", ""},
		{"long text", bad(func(p *Part) { p.Code, p.Name = "ééééé!", new("ééééé!") }), session.ErrInvalidValue, "Code", ""},
		{"long text in a batch", inserting(part(3, asItIs), part(4, func(p *Part) { p.Code, p.Town = "abcde   ", new("0123456789") })),
			session.ErrInvalidValue, "Town", ""},
		{"a large integer", bad(func(p *Part) { p.High, p.Weight = 32768, 32768 }), session.ErrInvalidValue, "Weight", ""},
		{"a decimal that rounds up", bad(func(p *Part) { p.Weight, p.Price = -32768, 99.996 }), session.ErrInvalidValue, "Price", ""},
		{"a computed number", setting[Part](1, fluent.SetExpr(&p.Price, fluent.Num(&p.Price).Add(100)), fluent.Set(&p.Slot, 7)),
			session.ErrInvalidValue, "Price", ""},
	}
	eachDriver(t, func(t *testing.T, db *testdb.DB) {
		createParts(db)
		s := db.Session()
		for _, c := range cases {
			t.Run(c.name, func(t *testing.T) {
				if db.Kind == testdb.SQLite && errors.Is(c.kind, session.ErrInvalidValue) {
					t.Skip("SQLite's types have no sizes")
				}
				for way, err := range everyWay(t, db, s, c.write) {
					found := detail(t, err, c.kind)
					assert.ElementsMatch(t, strings.Fields(c.fields), found.Fields, "way %d: %v", way, err)
					if c.constraint != "" {
						assert.Equal(t, c.constraint, found.Constraint, "way %d", way)
					}
					if c.fields != "" {
						assert.Equal(t, "parts", found.Table, "way %d", way)
						assert.NotEmpty(t, found.Columns, "way %d", way)
					}
				}
			})
		}
	})
}

func TestValuesCannotChooseTheField(t *testing.T) {
	eachDriver(t, func(t *testing.T, db *testdb.DB) {
		createParts(db)
		s := db.Session()
		for i, text := range []string{
			"x' for key 'by_code", "x' for key 'parts.by_code'", "x) already exists.\nKey (code)=(x", "NOT NULL constraint failed: parts.code",
			"x' for column 'code' at row 1", "x' for column `a`.`parts`.`code` at row 1", "\nunnamed portal parameter $1", "failed to encode args[0]",
		} {
			named := func(p *Part) { p.Name = &text }
			db.Seed(part(int64(10+i), named))
			found := detail(t, fluent.Insert(t.Context(), s, part(3, named)), session.ErrDuplicateKey)
			assert.Equal(t, []string{"Name"}, found.Fields, text)
			assert.Equal(t, []string{"name"}, found.Columns, text)
			if db.Kind == testdb.SQLite {
				continue
			}
			type part struct {
				ID           int64 `bun:",pk"`
				Name, Weight string
			}
			found = detail(t, fluent.Insert(t.Context(), s, &part{ID: 3, Name: "new", Weight: text}), session.ErrInvalidValue)
			assert.Equal(t, []string{"Weight"}, found.Fields, text)
		}
	})
}

func TestAConstraintCountsAsSoonAsItChanges(t *testing.T) {
	eachDatabase(t, func(t *testing.T, db *testdb.DB) {
		s := db.Session()
		type Pair struct{ A, B int64 }
		for _, column := range []string{"a", "b"} {
			db.Exec("DROP TABLE IF EXISTS pairs", "CREATE TABLE pairs (a BIGINT, b BIGINT, CONSTRAINT positive CHECK ("+column+" > 0))")
			err := s.InTx(t.Context(), func(ctx context.Context) error { return fluent.Insert(ctx, s, new(Pair)) })
			assert.Equal(t, []string{column}, detail(t, err, session.ErrCheck).Columns)
			assert.ErrorContains(t, err, "sesame: check constraint violated: Pair ("+strings.ToUpper(column)+"): ")
		}
	})
}

func TestRawSQLAndLaterStatementsHaveNoFields(t *testing.T) {
	eachDatabase(t, func(t *testing.T, db *testdb.DB) {
		createParts(db)
		s := db.Session()
		_, err := fluent.Exec(t.Context(), s, "UPDATE parts SET name = ?", nil)
		found := detail(t, err, session.ErrNotNull)
		assert.Equal(t, []string{"name"}, found.Columns)
		assert.Empty(t, found.Fields)
		if db.Kind != testdb.Postgres {
			return
		}
		err = s.InTx(t.Context(), func(ctx context.Context) error {
			require.Error(t, fluent.Insert(ctx, s, part(1, asItIs)))
			return fluent.Insert(ctx, s, &Maker{ID: 7})
		})
		assert.ErrorContains(t, err, "an earlier statement")
		assert.NotContains(t, err.Error(), "Maker")
	})
}
