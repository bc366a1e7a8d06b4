package fluent_test

import (
	"context"
	"database/sql/driver"
	"errors"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

type todo struct {
	ID        int64 `bun:",pk,autoincrement"`
	TenantID  string
	ListID    int64 `bun:",notnull"`
	Title     string
	IsOpen    bool `bun:",notnull,default:true"`
	Hours     int64
	Price     string         `bun:"type:decimal(12,2),nullzero"`
	Due       time.Time      `bun:",nullzero"`
	Extra     map[string]any `bun:",nullzero"`
	Photo     []byte
	Version   int64     `bun:",notnull" sesame:"version"`
	CreatedAt time.Time `bun:",nullzero" sesame:"created"`
	DeletedAt time.Time `bun:",soft_delete,nullzero"`
}

// todoLog has no key.
type todoLog struct {
	TenantID string
	Title    string `bun:",notnull,unique"`
	Total    int64  `bun:",notnull"`
	Kind     string `bun:",notnull,default:'plain'"`
}

type shoutedLog struct {
	bun.BaseModel `bun:"table:todo_logs"`
	Title         string
	Total         int64
}

func (l *shoutedLog) BeforeAppendModel(context.Context, bun.Query) error {
	l.Title = strings.ToUpper(l.Title) + "!"
	return nil
}

// strictTitle cannot be empty.
type strictTitle string

func (s strictTitle) Value() (driver.Value, error) {
	if s == "" {
		return nil, errors.New("no title")
	}
	return string(s), nil
}

type strictLog struct {
	bun.BaseModel `bun:"table:todo_logs"`
	Title         strictTitle
	Total         int64
}

func TestInsertFrom(t *testing.T) {
	e := fluent.Fields[todo]()
	noon := time.Date(2020, 2, 3, 12, 0, 0, 0, time.UTC)
	// Every row passes this rule, but each must be shown to it.
	titled := func(context.Context) (session.Cond, error) { return fluent.Named("title").Ne(""), nil }
	rules := session.Rules{Read: titled, Create: titled, Delete: titled}
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*todo)(nil), (*todoLog)(nil))
		db.Seed(&[]todo{
			{TenantID: "a", ListID: 1, Title: "wash", Hours: 2, Price: "1.25", Due: noon, Extra: map[string]any{"k": "v"}, Photo: []byte{0, 255}, Version: 7, CreatedAt: noon},
			{TenantID: "a", ListID: 1, Title: "dry", Hours: 3, Version: 7},
			{TenantID: "a", ListID: 1, Title: "gone", DeletedAt: noon},
			{TenantID: "b", ListID: 1, Title: "theirs"},
		})
		db.Exec("UPDATE todos SET is_open = FALSE, hours = NULL WHERE id = 2")
		for way, s := range map[string]*session.Session{
			"one statement": db.Session(byTenant()),
			"read first":    db.Session(byTenant(), session.Policy[todo](rules), session.Policy[todoLog](rules)),
		} {
			t.Run(way, func(t *testing.T) {
				ctx, todos, logs := asTenant(t, "a"), fluent.From[todo](s), fluent.From[todoLog](s)
				first := todos.WhereOp("ListID", "=", 1)
				logged := func(want ...string) {
					t.Helper()
					var got []string
					for _, l := range storedRows[todoLog](t, db) {
						got = append(got, strings.Join([]string{l.TenantID, l.Title, l.Kind, strings.Repeat("|", int(l.Total))}, " "))
					}
					require.ElementsMatch(t, want, got)
					db.Exec("DELETE FROM todo_logs")
				}
				defer db.Exec("DELETE FROM todos WHERE id > 4")

				db.Log.Take()
				affects(t, 2)(fluent.InsertFrom(ctx, todos, first.Select("*", fluent.Value(2).As("list_id")).OrderByDesc(&e.ID)))
				require.Equal(t, way == "one statement", len(db.Log.Take()) == 1)
				stored := storedRows[todo](t, db)
				require.Len(t, stored, 6)
				for i, copied := range stored[4:] {
					want := stored[1-i]
					require.WithinDuration(t, time.Now(), copied.CreatedAt, time.Minute)
					want.ID, want.ListID, want.Version, want.CreatedAt = copied.ID, 2, 1, copied.CreatedAt
					require.Equal(t, want, copied)
				}
				require.Equal(t, []string{"dry", "dry"}, storedColumn[string](t, db, "SELECT title FROM todos WHERE hours IS NULL AND NOT is_open"))

				affects(t, 2)(fluent.InsertFrom(ctx, logs, first))
				logged("a wash plain ", "a dry plain ")
				affects(t, 1)(fluent.InsertFrom(ctx, logs, first.WithDeleted().OrderBy(&e.Title).Skip(1).Take(1)))
				logged("a gone plain ")
				affects(t, 2)(fluent.InsertFrom(ctx, logs, todos.Select(&e.Title, fluent.Value("once").As("kind")).Distinct()))
				logged("a wash once ", "a dry once ")
				affects(t, 2)(fluent.InsertFrom(ctx, logs, todos.GroupBy(&e.Title).Select(&e.Title, fluent.Col(&e.ID).Count().As("total"))))
				logged("a wash plain ||", "a dry plain ||")
				affects(t, 2)(fluent.InsertFrom(ctx, logs, fluent.Union(first.Select(&e.TenantID, &e.Title), todos.Select(&e.TenantID, &e.Title))))
				logged("a wash plain ", "a dry plain ")
				affects(t, 1)(fluent.InsertFrom(ctx, logs, first.Take(1).Select(fluent.Value("only").As("title"))))
				logged("a only plain ")
				affects(t, 2)(fluent.InsertFrom(ctx, fluent.From[shoutedLog](s), first))
				logged("a WASH! plain ", "a DRY! plain ")
				affects(t, 2)(fluent.InsertFrom(ctx, fluent.From[strictLog](s), first))
				logged("a wash plain ", "a dry plain ")
				affects(t, 2)(fluent.InsertFrom(ctx, fluent.Table(s, "todo_logs"),
					fluent.Table(s, "todos").WhereOp("id", "<", 3).Select("title", fluent.Named("list_id").As("total"))))
				logged("a wash plain |", "a dry plain |")
				affects(t, 0)(fluent.InsertFrom(ctx, logs, first.WhereOp("id", "=", 0)))

				twin := fluent.Alias[todo]("twin")
				isMissing := fluent.Not(fluent.Exists(todos.WhereOp("ListID", "=", 3)))
				for _, want := range []int64{2, 0} {
					once := first.Join(twin, fluent.Col(&twin.ID).EqCol(fluent.Col(&e.ID))).Where(isMissing)
					affects(t, want)(fluent.InsertFrom(ctx, todos, once.Select(&e.Title, fluent.Value(3).As("list_id"))))
				}

				everyones := first.WithoutFilter("tenant")
				require.ErrorIs(t, failureOf(fluent.InsertFrom(ctx, logs, everyones)), session.ErrCrossTenant)
				require.ErrorIs(t, failureOf(fluent.InsertFrom(ctx, logs, first.Select(&e.Title, fluent.Value("b").As("tenant_id")))), session.ErrCrossTenant)
				require.ErrorIs(t, failureOf(fluent.InsertFrom(ctx, logs, first.Select(&e.Title, fluent.Col(&e.Title).As("tenant_id")))), session.ErrCrossTenant)
				require.ErrorIs(t, failureOf(fluent.InsertFrom(ctx, logs, todos)), session.ErrDuplicateKey)
				require.ErrorIs(t, failureOf(fluent.InsertFrom(ctx, logs, first.Select(&e.Title, fluent.Col(&e.Hours).As("total")))), session.ErrNotNull)
				logged()
				affects(t, 3)(fluent.InsertFrom(ctx, logs, everyones.Select(&e.Title)))
				logged("a wash plain ", "a dry plain ", "a theirs plain ")
				affects(t, 2)(fluent.InsertFrom(ctx, logs.WithoutFilter("tenant"), first.Select(&e.Title, fluent.Value("b").As("tenant_id"))))
				logged("b wash plain ", "b dry plain ")

				db.Log.Take()
				for want, rows := range map[string]fluent.Query[todo]{
					"no column to store": first.Select(&e.Hours),
					"two selected":       first.Select(&e.Title, fluent.Col(&e.Hours).As("title")),
					"LockForUpdate":      first.LockForUpdate(),
					"different sessions": fluent.From[todo](db.Session()),
					"zero value":         {},
				} {
					err := failureOf(fluent.InsertFrom(ctx, logs, rows))
					require.ErrorIs(t, err, fluent.ErrInvalidQuery)
					require.ErrorContains(t, err, want)
				}
				require.Empty(t, db.Log.Take())
			})
		}
	})
}

func TestInsertFromALongRecursion(t *testing.T) {
	type chainLink struct {
		ID       int64 `bun:",pk"`
		ParentID int64
		Children []chainLink `bun:"rel:has-many,join:id=parent_id"`
	}
	const length = 1100 // MySQL usually stops at 1,000 steps
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*chainLink)(nil))
		db.Exec("CREATE INDEX by_parent ON chain_links (parent_id)")
		rows := make([]chainLink, length)
		for i := range rows {
			rows[i] = chainLink{ID: int64(i + 1), ParentID: int64(i)}
		}
		db.Seed(&rows)
		links, l := fluent.From[chainLink](db.Session()), fluent.Fields[chainLink]()
		all := fluent.Recursive(links.WhereOp("id", "=", 1), &l.Children)
		affects(t, length)(fluent.InsertFrom(t.Context(), links, all.Select(fluent.Num(&l.ID).Add(length).As("id"))))
		affects(t, 2*length)(links.Count(t.Context()))
	})
}
