package constraint_test

import (
	"context"
	"crypto/rand"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

// thing has text for every type, so that it is the database that refuses a value.
type thing struct {
	A string
	B string `bun:"B b"`
}

func randomText(size int) (text string) {
	for len(text) < size {
		text += rand.Text()
	}
	return text
}

func TestEachDatabasesOwnConstraints(t *testing.T) {
	const mySQLItself = "MySQL itself"
	duplicate, check, invalid := session.ErrDuplicateKey, session.ErrCheck, session.ErrInvalidValue
	cases := []struct {
		on, sql string // on lists the databases; a statement without CREATE is the table's body
		row     thing
		kind    error
		fields  string
	}{
		{"sqlite postgres " + mySQLItself, `a VARCHAR(9), "B b" VARCHAR(9); CREATE UNIQUE INDEX folded ON things ((lower("B b")));
			INSERT INTO things VALUES ('', 'x')`, thing{B: "X"}, duplicate, "B"},
		{"sqlite postgres", `a TEXT, "B b" TEXT; CREATE UNIQUE INDEX live ON things (upper(a)) WHERE "B b" = '';
			INSERT INTO things VALUES ('x', '')`, thing{A: "x"}, duplicate, "A"},
		{"sqlite postgres mysql", `a VARCHAR(9), "B b" VARCHAR(9) UNIQUE; INSERT INTO things VALUES ('', '')`, thing{}, duplicate, "B"},
		{"sqlite postgres mysql", `a VARCHAR(9), "B b" VARCHAR(9), CHECK ("B b" <> a)`, thing{}, check, "A B"},
		{"mysql", `a TEXT, "B b" TEXT, CHECK (a NOT IN ('\\', '\'', '') OR a = '"B b"')`, thing{}, check, "A"},
		{"mysql", `a TEXT, "B b" ENUM ('x')`, thing{B: "y"}, invalid, "B"},
		{"mysql", `a TEXT, "B b" TEXT CHARACTER SET utf8mb3`, thing{"é", "😀"}, invalid, "B"},
		{"mysql", `a TEXT, "B b" TEXT CHARACTER SET latin1`, thing{"e", "ж"}, invalid, "B"},
		{"mysql postgres", `a TEXT, "B b" DATE`, thing{A: "soon", B: "soon"}, invalid, "B"},
		{"postgres " + mySQLItself, `a JSON, "B b" JSON`, thing{A: "1", B: "{\nunnamed portal parameter $1"}, invalid, "B"},
		{"mysql", `a TEXT, "B b" TEXT, c INT NOT NULL`, thing{}, session.ErrNotNull, ""},

		{"sqlite", `a TEXT CONSTRAINT filled NOT NULL CHECK (a <> ''), [B b] TEXT CHECK ( /* any */ [b B] <> 'x' )`, thing{}, check, "A"},
		{"sqlite", `a TEXT CONSTRAINT filled NOT NULL CHECK (a <> ''), [B b] TEXT CHECK ( /* any */ [b B] <> 'x' )`, thing{"a", "x"}, check, "B"},
		{"sqlite", `a TEXT, "B b" TEXT, CHECK ("a" <> 'x'), CHECK ("a" <> "B b")`, thing{}, check, "A"},
		{"sqlite", `CREATE TABLE things (a TEXT, "B b" INT) STRICT`, thing{B: "x"}, invalid, "B"},
		{"sqlite", `a TEXT REFERENCES Keys, "B b" TEXT REFERENCES keys; CREATE TABLE keys (k TEXT PRIMARY KEY);
			INSERT INTO keys VALUES ('x')`, thing{"x", "y"}, session.ErrForeignKey, "B"},

		{"postgres", `CREATE DOMAIN word AS TEXT CHECK (VALUE <> ''); a word, "B b" word`, thing{A: "x"}, check, "B"},
		{"postgres", `CREATE DOMAIN short AS VARCHAR(2); a TEXT, "B b" short`, thing{"abc", "abc"}, invalid, "B"},
		{"postgres", `CREATE TYPE mood AS ENUM ('x'); a mood, "B b" mood`, thing{"x", "y"}, invalid, "B"},
		{"postgres", `a VARCHAR(9), "B b" VARCHAR(2)[]`, thing{"{abc}", "{abc}"}, invalid, "B"},
		{"postgres", `a CHAR(2), "B b" CHAR(2)`, thing{"abc", "abc"}, invalid, "A B"},
		{"postgres", `a TEXT, "B b" TEXT UNIQUE`, thing{randomText(3000), randomText(3000)}, invalid, "B"},
		{"postgres", `a TEXT, "B b" TEXT; CREATE INDEX ON things (a)`, thing{randomText(9000), randomText(9000)}, invalid, "A"},
		{"postgres", `a TEXT, "B b" INT4RANGE, EXCLUDE USING gist ("B b" WITH &&); INSERT INTO things VALUES ('', '[1,5)')`, thing{B: "[2,3)"}, duplicate, "B"},
		{"postgres", `CREATE TABLE things (a TEXT UNIQUE, "B b" TEXT) PARTITION BY LIST (a); CREATE TABLE rest PARTITION OF things DEFAULT;
			INSERT INTO things VALUES ('', '')`, thing{}, duplicate, "A"},
		{"postgres", `CREATE TABLE things (a TEXT, "B b" TEXT CHECK ("B b" <> '')) PARTITION BY LIST (a);
			CREATE TABLE rest PARTITION OF things DEFAULT`, thing{}, check, "B"},
		{"postgres", `a TEXT, "B b" TEXT; CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS
			$$ BEGIN RAISE unique_violation USING COLUMN = 'a', DETAIL = 'Key (b)=(x)';END $$;
			CREATE TRIGGER refuse BEFORE INSERT ON things FOR EACH ROW EXECUTE FUNCTION refuse()`, thing{}, duplicate, "A"},
	}
	eachDriver(t, func(t *testing.T, db *testdb.DB) {
		isMySQLItself := db.IsMySQLItself()
		for _, c := range cases {
			applies := strings.Contains(c.on, db.Kind) || isMySQLItself && strings.Contains(c.on, mySQLItself)
			if !applies {
				continue
			}
			db.Exec("DROP TABLE IF EXISTS things")
			if db.Kind == testdb.Postgres {
				db.Exec("DROP FUNCTION IF EXISTS refuse")
			}
			for statement := range strings.SplitSeq(strings.ReplaceAll(c.sql, ";\n", "; "), "; ") {
				if !strings.Contains(statement, "CREATE") && !strings.Contains(statement, "INSERT") {
					statement = "CREATE TABLE things (" + statement + ")"
				}
				if db.Kind == testdb.MySQL {
					statement = strings.ReplaceAll(statement, `"`, "`")
				}
				db.Exec(statement)
			}
			s := db.Session()
			for way, err := range everyWay(t, db, s, func(ctx context.Context, s *session.Session) error { return fluent.Insert(ctx, s, &c.row) }) {
				assert.ElementsMatch(t, strings.Fields(c.fields), detail(t, err, c.kind).Fields, "way %d of %s: %.300v", way, c.sql, err)
			}
		}
	})
}

func TestATableThatOnlyTheTransactionSees(t *testing.T) {
	db := testdb.New(t, testdb.Postgres)
	s := db.Session()
	err := s.InTx(t.Context(), func(ctx context.Context) error {
		_, err := fluent.Exec(ctx, s, `CREATE TABLE things (a TEXT, "B b" TEXT CHECK ("B b" <> ''))`)
		require.NoError(t, err)
		return fluent.Insert(ctx, s, new(thing))
	})
	assert.Equal(t, []string{"B"}, detail(t, err, session.ErrCheck).Fields)
}

func TestAValueThatIsNeverSentNamesItsField(t *testing.T) {
	db := testdb.New(t, testdb.SQLite)
	_, err := fluent.From[Part](db.Session()).AllRows().Update(t.Context(), fluent.Named("Weight").Set("heavy"))
	assert.Equal(t, []string{"Weight"}, detail(t, err, session.ErrInvalidValue).Fields)
}
