package constraint_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

// onInsert makes a statement run before each insert into parts, in place of any earlier one.
func onInsert(db *testdb.DB, statement string) {
	if db.Kind == testdb.Postgres {
		db.Exec("CREATE OR REPLACE FUNCTION guard() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN "+statement+"; RETURN NEW; END $$",
			"CREATE OR REPLACE TRIGGER guard BEFORE INSERT ON parts FOR EACH ROW EXECUTE FUNCTION guard()")
		return
	}
	db.Exec("DROP TRIGGER IF EXISTS guard", "CREATE TRIGGER guard BEFORE INSERT ON parts FOR EACH ROW BEGIN "+statement+"; END")
}

func TestATriggersErrorIsRejected(t *testing.T) {
	const text = "UNIQUE constraint failed: parts.code, database is locked"
	raises := map[string][]string{
		testdb.SQLite: {"SELECT RAISE(ABORT, '" + text + "')", "SELECT RAISE(FAIL, '" + text + "')", "SELECT RAISE(ROLLBACK, '" + text + "')"},
		testdb.Postgres: {
			"RAISE EXCEPTION '" + text + "'", "RAISE EXCEPTION '" + text + "' USING ERRCODE = 'U0001'",
			"RAISE insufficient_privilege USING MESSAGE = '" + text + "'",
		},
		testdb.MySQL: {
			"SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = '" + text + "'", "SIGNAL SQLSTATE '23000' SET MESSAGE_TEXT = '" + text + "'",
			"SIGNAL SQLSTATE '45000' SET MYSQL_ERRNO = 1001, MESSAGE_TEXT = '" + text + "'",
		},
	}
	eachDriver(t, func(t *testing.T, db *testdb.DB) {
		createParts(db)
		s := db.Session()
		for _, raise := range raises[db.Kind] {
			onInsert(db, raise)
			insert := func(ctx context.Context) error { return fluent.Insert(ctx, s, part(3, asItIs)) }
			for _, err := range []error{insert(t.Context()), s.InTx(t.Context(), insert)} {
				found := detail(t, err, session.ErrRejected)
				assert.Equal(t, text, found.Message, raise)
				assert.Empty(t, found.Fields)
			}
		}
	})
}

func TestATriggersOwnWriteNamesNoField(t *testing.T) {
	eachDatabase(t, func(t *testing.T, db *testdb.DB) {
		createParts(db)
		s := db.Session()
		db.Exec("CREATE TABLE history (id BIGINT PRIMARY KEY, maker_id BIGINT, FOREIGN KEY (maker_id) REFERENCES makers (id))",
			"INSERT INTO history VALUES (70, 1)")
		for statement, kind := range map[string]error{
			"INSERT INTO history VALUES (70, 1)": session.ErrDuplicateKey, "INSERT INTO history VALUES (71, 99)": session.ErrForeignKey,
		} {
			onInsert(db, statement)
			assert.Empty(t, detail(t, fluent.Insert(t.Context(), s, part(3, asItIs)), kind).Fields, statement)
		}
		onInsert(db, "DELETE FROM history")
		err := fluent.Insert(t.Context(), s, part(3, func(p *Part) { p.ID = 1 }))
		assert.Equal(t, []string{"ID"}, detail(t, err, session.ErrDuplicateKey).Fields)
	})
}

func TestRestrictIsNoTrigger(t *testing.T) {
	eachDatabase(t, func(t *testing.T, db *testdb.DB) {
		db.Exec("CREATE TABLE makers (id BIGINT PRIMARY KEY)", "INSERT INTO makers VALUES (1)",
			"CREATE TABLE parts (maker_id BIGINT, CONSTRAINT made_by FOREIGN KEY (maker_id) REFERENCES makers (id) ON DELETE RESTRICT)",
			"INSERT INTO parts VALUES (1)")
		found := detail(t, fluent.Delete(t.Context(), db.Session(), &Maker{ID: 1}), session.ErrForeignKey)
		require.Equal(t, []any{"parts", "made_by", []string{"maker_id"}}, []any{found.Table, found.Constraint, found.Columns})
		require.Empty(t, found.Fields)
	})
}
