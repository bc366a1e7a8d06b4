package access_test

import (
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

func TestForeignKeyToAHiddenRowIsOneToNoRow(t *testing.T) {
	eachWorld(t, func(t *testing.T, w world) {
		ctx, comments := as(t, bob), fluent.From[Comment](w.s).AllRows()
		own := &Comment{NoteID: new(annsShared)}
		require.NoError(t, fluent.Insert(ctx, w.s, own, &Comment{}))
		for name, write := range map[string]func(id int64) error{
			"insert": func(id int64) error {
				return fluent.Insert(ctx, w.s, &Comment{NoteID: new(bobsPrivate)}, &Comment{NoteID: &id})
			},
			"update": func(id int64) error { return fluent.Update(ctx, w.s, &Comment{ID: own.ID, NoteID: &id}) },
			"upsert": func(id int64) error { return fluent.Upsert(ctx, w.s, &Comment{ID: own.ID, NoteID: &id}) },
			"chain":  func(id int64) error { return errorOf(comments.Update(ctx, fluent.Set(&comment.NoteID, &id))) },
			"computed": func(id int64) error {
				return errorOf(comments.Update(ctx, fluent.NumOf[int64]("note_id").SetExpr(fluent.NumOf[int64]("note_id").Add(id-annsShared))))
			},
			"table": func(id int64) error {
				return errorOf(fluent.Table(w.s, "comments").AllRows().Update(ctx, fluent.Named("note_id").Set(id)))
			},
		} {
			hidden, absent := write(annsPrivate), write(missing)
			require.ErrorIs(t, hidden, session.ErrForeignKey, name)
			require.Equal(t, absent, hidden, name)
			refused, _ := errors.AsType[*session.ConstraintError](hidden)
			require.Equal(t, []string{"note_id"}, refused.Columns, name)
		}
		require.Equal(t, []int64{annsShared, 0}, stored[int64](w, "COALESCE(note_id, 0)", "comments ORDER BY id"))

		w.Exec("UPDATE notes SET is_shared = false")
		own.Body = "the key stays as it is"
		require.NoError(t, fluent.Update(ctx, w.s, own))
	})
}

func TestForeignKeyToASoftDeletedRowIsOneToNoRow(t *testing.T) {
	eachWorld(t, func(t *testing.T, w world) {
		require.NoError(t, fluent.Delete(as(t, bob), w.s, &Note{ID: bobsPrivate}))
		require.ErrorIs(t, fluent.Insert(as(t, bob), w.s, &Comment{NoteID: new(bobsPrivate)}), session.ErrForeignKey)
	})
}

type Revision struct {
	Doc     int64 `bun:",pk"`
	Number  int64 `bun:",pk"`
	OwnerID int64
}

type Remark struct {
	ID          int64 `bun:",pk,autoincrement"`
	Doc, Number int64
	Revision    *Revision `bun:"rel:belongs-to,join:doc=doc,join:number=number"`
}

func TestOneZeroInAKeyOfSeveralPartsIsAValue(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*Revision)(nil), (*Remark)(nil))
		db.Seed(&Revision{Doc: 5, OwnerID: ann})
		owns := by(func(me int64) fluent.Cond { return fluent.Named("owner_id").Eq(me) })
		s := db.Session(session.Policy[Revision](session.Rules{Read: owns}))
		require.ErrorIs(t, fluent.Insert(as(t, bob), s, &Remark{Doc: 5}), session.ErrForeignKey)
		require.NoError(t, fluent.Insert(as(t, bob), s, &Remark{}))
		require.NoError(t, fluent.Insert(as(t, ann), s, &Remark{Doc: 5}))
	})
}

type Folder struct {
	Code     string `bun:",pk,type:varchar(20)"`
	OwnerID  int64
	ParentID string  `bun:",type:varchar(20)"`
	Parent   *Folder `bun:"rel:belongs-to,join:parent_id=code"`
}

func TestRelationIsAForeignKeyWithoutAConstraint(t *testing.T) {
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*Folder)(nil))
		db.Seed(&Folder{Code: "anns", OwnerID: ann})
		owns := by(func(me int64) fluent.Cond { return fluent.Named("owner_id").Eq(me) })
		s, ctx := db.Session(session.Policy[Folder](session.Rules{Read: owns, Create: owns})), as(t, bob)
		require.NoError(t, fluent.Insert(ctx, s, &Folder{Code: "top", OwnerID: bob}, &Folder{Code: "inner", OwnerID: bob, ParentID: "top"}))
		require.ErrorIs(t, fluent.Insert(ctx, s, &Folder{Code: "x", OwnerID: bob, ParentID: "anns"}), session.ErrForeignKey)
		require.ErrorIs(t, fluent.Insert(ctx, s, &Folder{Code: "x", OwnerID: ann, ParentID: "anns"}), session.ErrDenied)
	})
}

// Event has no key, so its rows are judged by their values.
type Event struct {
	OwnerID int64
	At      time.Time
	Price   float64
	IsOpen  bool
	Kind    string `bun:",notnull,default:'talk'"`
	Size    *int64
}

type eventOwner struct {
	bun.BaseModel `bun:"table:events"`

	OwnerID int64
}

func TestRowsWithoutAKeyAreJudgedByTheirValues(t *testing.T) {
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*Event)(nil))
		event, day := fluent.Fields[Event](), time.Date(2026, 3, 1, 0, 0, 0, 0, time.UTC)
		rule := by(func(me int64) fluent.Cond {
			return fluent.And(fluent.Col(&event.OwnerID).Eq(me), fluent.Col(&event.At).Gt(day), fluent.Col(&event.Price).Lt(2.5),
				fluent.Col(&event.IsOpen).Eq(true), fluent.Text(&event.Kind).StartsWith("t"), fluent.Col(&event.Size).IsNull())
		})
		s, ctx := db.Session(session.Policy[Event](session.Rules{Read: anyRow, Create: rule, Update: rule})), as(t, bob)
		good := Event{OwnerID: bob, At: day.Add(time.Hour), Price: 2.25, IsOpen: true}
		all := fluent.From[Event](s).AllRows()
		require.NoError(t, fluent.Insert(ctx, s, new(good), new(good)))
		require.EqualValues(t, 2, must(all.Update(ctx, fluent.SetExpr(&event.Price, fluent.Num(&event.Price).Add(0.125)))))

		for set, spoil := range map[*fluent.Assignment]func(*Event){
			new(fluent.Set(&event.OwnerID, ann)):        func(e *Event) { e.OwnerID = ann },
			new(fluent.Set(&event.At, day)):             func(e *Event) { e.At = day },
			new(fluent.Set(&event.Price, 2.5)):          func(e *Event) { e.Price = 2.5 },
			new(fluent.Set(&event.IsOpen, false)):       func(e *Event) { e.IsOpen = false },
			new(fluent.Set(&event.Kind, "show")):        func(e *Event) { e.Kind = "show" },
			new(fluent.Set(&event.Size, new(int64(1)))): func(e *Event) { e.Size = new(int64(1)) },
		} {
			bad := good
			spoil(&bad)
			require.ErrorIs(t, fluent.Insert(ctx, s, new(good), &bad), session.ErrDenied)
			require.ErrorIs(t, errorOf(all.Update(ctx, *set)), session.ErrDenied)
		}
		require.ErrorIs(t, fluent.Insert(ctx, s, &eventOwner{OwnerID: bob}), session.ErrDenied)
		require.EqualValues(t, 2, must(all.Where(fluent.Col(&event.Price).Eq(2.375)).Count(ctx)))
		require.EqualValues(t, 2, must(all.Count(ctx)))

		isTalk := by(func(int64) fluent.Cond { return fluent.SQL("kind = 'talk'") })
		s = db.Session(session.Policy[eventOwner](session.Rules{Create: isTalk}))
		require.ErrorContains(t, fluent.Insert(ctx, s, &eventOwner{}), "reads kind, which this write leaves to the database")
	})
}
