package autoquery_test

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

type Account struct {
	ID      int64 `bun:",pk"`
	Email   *string
	Handle  string `json:"nick"`
	Pin     int64  `json:"-"`
	Seat    int64
	Credit  int64
	Home    Place `bun:"embed:home_"`
	TeamID  *int64
	BuddyID *int64
}

func createAccounts(t *testing.T, db *testdb.DB, deferred string) {
	t.Helper()
	if db.Kind == testdb.SQLServer {
		t.Skip("SQL Server's constraints are not read")
	}
	db.Exec("CREATE TABLE teams (id BIGINT PRIMARY KEY)", "INSERT INTO teams VALUES (1)",
		`CREATE TABLE accounts (id BIGINT PRIMARY KEY, email VARCHAR(20) NOT NULL UNIQUE, handle VARCHAR(20) UNIQUE, pin BIGINT, seat BIGINT,
			credit SMALLINT CHECK (credit >= 0), home_city VARCHAR(5), home_zip VARCHAR(5) CHECK (home_zip <> 'none'), team_id BIGINT, buddy_id BIGINT,
			CONSTRAINT secret_rule UNIQUE (pin, seat), CONSTRAINT secret_check CHECK (pin <> 13),
			FOREIGN KEY (team_id) REFERENCES teams (id) `+deferred+`, FOREIGN KEY (buddy_id) REFERENCES accounts (id) `+deferred+`)`,
		"INSERT INTO accounts VALUES (1, 'taken@a.test', 'taken', 0, 1, 0, '', '', 1, NULL), (2, 'b@a.test', 'b', 0, 2, 0, '', '', 1, 1)")
}

// fieldsAtFault returns the names in an error response, and checks that it holds nothing of the database's.
func (r reply) fieldsAtFault(t *testing.T) string {
	t.Helper()
	assert.NotRegexp(t, `(?i)secret|pin\b|taken|accounts|constraint|sqlstate|varchar|varying`, r.text())
	var names []string
	for _, problem := range r.ResponseStatus.Errors {
		assert.Equal(t, r.ResponseStatus.ErrorCode, problem.ErrorCode)
		names = append(names, problem.FieldName)
	}
	return strings.Join(names, " ")
}

func TestARefusedWriteNamesItsVisibleFields(t *testing.T) {
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		createAccounts(t, db, "")
		s, writable := db.Session(), autoquery.Writable(anyone)
		structs, tables := autoquery.New(s), autoquery.New(s)
		require.NoError(t, autoquery.Expose[Account](structs, "/accounts", writable))
		require.NoError(t, autoquery.ExposeDatabase(t.Context(), tables, writable, autoquery.Hide("pin")))
		inCatalog := strings.NewReplacer("nick", "handle", `"home":{"city":"Bergen"}`, `"homeCity":"Bergen"`, "home.city", "homeCity",
			`"home":{"postcode":"none"}`, `"homeZip":"none"`, "home.postcode", "homeZip")
		for _, c := range []struct {
			method, path, body string
			status             int
			code, fields       string
			needsSizes         bool
		}{
			{"POST", "", `{"id":1,"email":"c"}`, 409, "DuplicateKey", "id", false},
			{"POST", "", `{"id":3,"email":"taken@a.test"}`, 409, "DuplicateKey", "email", false},
			{"POST", "", `[{"id":3,"email":"c"},{"id":4,"email":"d","seat":4,"nick":"taken"}]`, 409, "DuplicateKey", "nick", false},
			{"PATCH", "/2", `{"seat":1}`, 409, "DuplicateKey", "seat", false},
			{"PUT", "/2", `{"email":"b","teamId":9,"buddyId":1}`, 409, "ForeignKey", "teamId", false},
			{"PUT", "", `{"id":3,"email":"c","teamId":1,"buddyId":9}`, 409, "ForeignKey", "buddyId", false},
			{"DELETE", "/1", "", 409, "ForeignKey", "", false},
			{"POST", "", `{"id":3}`, 400, "Required", "email", false},
			{"PATCH", "/2", `{"credit":-1}`, 400, "InvalidValue", "credit", false},
			{"PATCH", "/2", `{"home":{"postcode":"none"}}`, 400, "InvalidValue", "home.postcode", false},
			{"PATCH", "/2", `{"nick":"Bergen","home":{"city":"Bergen"}}`, 400, "InvalidValue", "home.city", true},
			{"PATCH", "/2", `{"seat":40000,"credit":40000}`, 400, "InvalidValue", "credit", true},
		} {
			if c.needsSizes && db.Kind == testdb.SQLite {
				continue
			}
			for api, spell := range map[*autoquery.API]func(string) string{structs: strings.Clone, tables: inCatalog.Replace} {
				r := caller{t, api, 1}.send(c.status, c.method, "/accounts"+c.path, spell(c.body))
				assert.Equal(t, c.code, r.ResponseStatus.ErrorCode, c.body)
				assert.Equal(t, spell(c.fields), r.fieldsAtFault(t), c.body)
				if strings.HasPrefix(c.body, "[") {
					assert.Equal(t, "1", r.ResponseStatus.Meta["AutoBatchIndex"])
				}
			}
		}

		type SignUp struct {
			ID    int64
			Login string `autoquery:",column:Email"`
		}
		require.NoError(t, autoquery.Expose[Account](structs, "/signup", autoquery.Name("SignUp"), writable, autoquery.DeclareWrite[SignUp](autoquery.Create),
			autoquery.SetOnCreate("Pin", func(r *autoquery.Request) (any, error) { return 10 + r.Args.(*SignUp).ID, nil })))
		c := caller{t, structs, 1}
		assert.Equal(t, "login", c.send(http.StatusConflict, "POST", "/signup", `{"id":4,"login":"taken@a.test"}`).fieldsAtFault(t))
		assert.Empty(t, c.send(http.StatusBadRequest, "POST", "/signup", `{"id":3,"login":"c"}`).fieldsAtFault(t))
	})
}

func TestADeferredForeignKeyNamesItsField(t *testing.T) {
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		if db.Kind == testdb.MySQL {
			t.Skip("this database has no deferred constraints")
		}
		createAccounts(t, db, "DEFERRABLE INITIALLY DEFERRED")
		api := autoquery.New(db.Session())
		require.NoError(t, autoquery.ExposeDatabase(t.Context(), api, autoquery.Writable(anyone)))
		c := caller{t, api, 1}
		assert.Equal(t, "buddyId", c.send(http.StatusConflict, "PATCH", "/accounts/2", `{"teamId":1,"buddyId":9}`).fieldsAtFault(t))
		batch := `[{"id":3,"email":"c","buddyId":4},{"id":4,"email":"d","teamId":9}]`
		assert.Equal(t, "teamId", c.send(http.StatusConflict, "POST", "/accounts", batch).fieldsAtFault(t))
		assert.Empty(t, c.send(http.StatusConflict, "DELETE", "/accounts/1", "").fieldsAtFault(t))
	})
}

func TestATriggersRefusalIsA400(t *testing.T) {
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		createAccounts(t, db, "")
		const trigger = "CREATE TRIGGER guard BEFORE UPDATE ON accounts FOR EACH ROW "
		db.Exec(map[string][]string{
			testdb.SQLite: {trigger + "BEGIN SELECT RAISE(ABORT, 'a secret'); END"},
			testdb.MySQL:  {trigger + "SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'a secret'"},
			testdb.Postgres: {
				"CREATE FUNCTION guard() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE EXCEPTION 'a secret'; END $$",
				trigger + "EXECUTE FUNCTION guard()",
			},
		}[db.Kind]...)
		api := autoquery.New(db.Session())
		require.NoError(t, autoquery.Expose[Account](api, "/accounts", autoquery.Writable(anyone)))
		r := caller{t, api, 1}.send(http.StatusBadRequest, "PATCH", "/accounts/2", `{"seat":5}`)
		assert.Equal(t, "Rejected", r.ResponseStatus.ErrorCode)
		assert.Empty(t, r.fieldsAtFault(t))
	})
}
