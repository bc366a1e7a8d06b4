package access_test

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

type Org struct {
	ID      int64 `bun:",pk,autoincrement" json:"id"`
	Name    string
	Notes   []Note   `bun:"rel:has-many,join:id=org_id"`
	Members []Member `bun:"rel:has-many,join:id=org_id"`
}

type Member struct {
	OrgID  int64  `bun:",pk"`
	UserID int64  `bun:",pk"`
	Role   string `bun:",type:varchar(5),notnull,default:'plain'"`
}

type Note struct {
	ID        int64 `bun:",pk,autoincrement"`
	OrgID     int64
	OwnerID   int64
	IsShared  bool
	Title     string    `bun:",unique"`
	DeletedAt time.Time `bun:",soft_delete,nullzero"`
	Org       *Org      `bun:"rel:belongs-to,join:org_id=id"`
}

// noteTitle is a second struct for the notes, without the columns that their policy reads.
type noteTitle struct {
	bun.BaseModel `bun:"table:notes"`

	ID    int64 `bun:",pk,autoincrement"`
	Title string
}

// Comment has no policy and no relation. Only the database knows of its foreign key.
type Comment struct {
	ID     int64 `bun:",pk,autoincrement"`
	NoteID *int64
	Body   string
}

var (
	org     = fluent.Fields[Org]()
	member  = fluent.Fields[Member]()
	note    = fluent.Fields[Note]()
	comment = fluent.Fields[Comment]()
)

// Ann is the admin of the first organisation, and Bob a plain member of it. Eve is the admin of the second.
const ann, bob, eve = int64(1), int64(2), int64(3)

type userKey struct{}

var errSignedOut = errors.New("nobody is signed in")

func as(t *testing.T, user int64) context.Context {
	return context.WithValue(t.Context(), userKey{}, user)
}

// by makes a rule of a condition on the caller.
func by(cond func(me int64) fluent.Cond) session.Rule {
	return func(ctx context.Context) (session.Cond, error) {
		me, ok := ctx.Value(userKey{}).(int64)
		if !ok {
			return session.Cond{}, errSignedOut
		}
		return cond(me), nil
	}
}

func anyRow(context.Context) (session.Cond, error) { return session.Cond{}, nil }

func orgsOf(me int64, roles ...string) fluent.Query[Member] {
	q := fluent.From[Member](nil).Select(&member.OrgID).Where(fluent.Col(&member.UserID).Eq(me))
	if roles != nil {
		q = q.Where(fluent.Col(&member.Role).In(roles...))
	}
	return q
}

func policies() []session.Option {
	owns := by(func(me int64) fluent.Cond {
		return fluent.And(fluent.Col(&note.OwnerID).Eq(me), fluent.Col(&note.OrgID).InQuery(orgsOf(me)))
	})
	isAdmin := by(func(me int64) fluent.Cond { return fluent.Col(&member.OrgID).InQuery(orgsOf(me, "admin")) })
	return []session.Option{
		session.Policy[Org](session.Rules{Read: by(func(me int64) fluent.Cond { return fluent.Col(&org.ID).InQuery(orgsOf(me)) })}),
		session.Policy[Member](session.Rules{
			Read:   by(func(me int64) fluent.Cond { return fluent.Col(&member.OrgID).InQuery(orgsOf(me)) }),
			Create: isAdmin, Update: isAdmin, Delete: isAdmin,
		}),
		session.Policy[Note](session.Rules{
			Read: by(func(me int64) fluent.Cond {
				shared := fluent.And(fluent.Col(&note.IsShared).Eq(true), fluent.Col(&note.OrgID).InQuery(orgsOf(me)))
				return fluent.Or(fluent.Col(&note.OwnerID).Eq(me), shared)
			}),
			Create: owns, Update: owns, Delete: owns,
		}),
	}
}

// The notes, by their keys.
const annsPrivate, annsShared, bobsPrivate, evesShared, missing = int64(1), int64(2), int64(3), int64(4), int64(99)

func seed(db *testdb.DB) {
	db.Create((*Org)(nil), (*Member)(nil), (*Note)(nil))
	create := db.Bun.NewCreateTable().Model((*Comment)(nil)).ForeignKey("(note_id) REFERENCES notes (id)")
	db.Exec(create.String())
	db.Seed(
		&[]Org{{Name: "first"}, {Name: "second"}},
		&[]Member{{1, ann, "admin"}, {1, bob, "plain"}, {2, eve, "admin"}},
		&[]Note{
			{OrgID: 1, OwnerID: ann, Title: "ann private"}, {OrgID: 1, OwnerID: ann, IsShared: true, Title: "ann shared"},
			{OrgID: 1, OwnerID: bob, Title: "bob private"}, {OrgID: 2, OwnerID: eve, IsShared: true, Title: "eve shared"},
		},
	)
}

type world struct {
	*testdb.DB
	t *testing.T
	s *session.Session
}

func eachWorld(t *testing.T, test func(t *testing.T, w world)) {
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		seed(db)
		test(t, world{db, t, db.Session(policies()...)})
	})
}

// stored returns a column of the rows that a table has, whatever the policies say.
func stored[V any](w world, column, table string) []V {
	var values []V
	require.NoError(w.t, w.Bun.NewRaw("SELECT "+column+" FROM "+table).Scan(w.t.Context(), &values))
	return values
}

func (w world) titles() []string {
	return stored[string](w, "title", "notes WHERE deleted_at IS NULL ORDER BY id")
}

func (w world) roles() []string { return stored[string](w, "role", "members ORDER BY org_id, user_id") }

var seededTitles = []string{"ann private", "ann shared", "bob private", "eve shared"}

// must returns the result of a call that has no reason to fail, and panics if it does.
func must[V any](v V, err error) V {
	if err != nil {
		panic(err)
	}
	return v
}

func errorOf[V any](_ V, err error) error { return err }
