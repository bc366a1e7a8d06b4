package constraint_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/assert"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

type Account struct {
	ID                       int64 `bun:",pk"`
	Login, Team, Seat, Email string
	Nick                     string
}

func TestEachWriteTellsWhichUniqueFieldWasTaken(t *testing.T) {
	eachDatabase(t, func(t *testing.T, db *testdb.DB) {
		db.Exec(`CREATE TABLE accounts (id BIGINT PRIMARY KEY, login VARCHAR(9), team VARCHAR(9), seat VARCHAR(9), email VARCHAR(9), nick VARCHAR(9),
			folded VARCHAR(9) GENERATED ALWAYS AS (lower(email)) STORED, CONSTRAINT one_login UNIQUE (login))`,
			"CREATE UNIQUE INDEX one_seat ON accounts (team, seat)", "CREATE UNIQUE INDEX one_email ON accounts (folded)")
		type clash struct {
			index           string
			columns, fields []string
			row             Account
		}
		clashes := []clash{
			{"one_login", []string{"login"}, []string{"Login"}, Account{Login: "ann"}},
			{"one_seat", []string{"team", "seat"}, []string{"Team", "Seat"}, Account{Team: "red", Seat: "1"}},
			{"one_email", []string{"folded"}, []string{"Email"}, Account{Email: "ANN@X"}},
		}
		if db.Kind != testdb.MySQL || db.IsMySQLItself() { // MariaDB indexes an expression only as a generated column
			db.Exec("CREATE UNIQUE INDEX one_nick ON accounts (team, (lower(nick)))")
			clashes = append(clashes, clash{"one_nick", []string{"team", "nick"}, []string{"Team", "Nick"}, Account{Team: "red", Nick: "A"}})
		}
		db.Seed(&[]Account{{1, "ann", "red", "1", "ann@x", "a"}, {2, "bob", "blue", "2", "bob@x", "b"}})
		s, a := db.Session(), fluent.Fields[Account]()
		for _, c := range clashes {
			as := func(id int64) *Account {
				row := c.row
				row.ID = id
				return &row
			}
			set := []fluent.Assignment{
				fluent.Set(&a.Login, c.row.Login), fluent.Set(&a.Team, c.row.Team), fluent.Set(&a.Seat, c.row.Seat),
				fluent.Set(&a.Email, c.row.Email), fluent.Set(&a.Nick, c.row.Nick),
			}
			for name, w := range map[string]write{
				"Insert":                func(ctx context.Context, s *session.Session) error { return fluent.Insert(ctx, s, as(3)) },
				"Update":                func(ctx context.Context, s *session.Session) error { return fluent.Update(ctx, s, as(2)) },
				"Upsert of a new row":   func(ctx context.Context, s *session.Session) error { return fluent.Upsert(ctx, s, as(3)) },
				"Upsert of a known row": func(ctx context.Context, s *session.Session) error { return fluent.Upsert(ctx, s, as(2)) },
				"a chain's Update":      setting[Account](2, set...),
				"UpdateReturning": func(ctx context.Context, s *session.Session) error {
					_, err := fluent.UpdateReturning(ctx, fluent.From[Account](s).WhereOp("ID", "=", 2), set...)
					return err
				},
			} {
				for _, err := range []error{w(t.Context(), s), s.InTx(t.Context(), func(ctx context.Context) error { return w(ctx, s) })} {
					found := detail(t, err, session.ErrDuplicateKey)
					assert.Equal(t, []any{"accounts", c.index, c.columns, c.fields}, []any{found.Table, found.Constraint, found.Columns, found.Fields}, name)
				}
			}
		}
	})
}
