package fluent_test

import (
	"context"
	"database/sql/driver"
	"errors"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

// eachInserter also takes the path for servers with no RETURNING, such as MySQL 8.
func eachInserter(t *testing.T, test func(t *testing.T, db *testdb.DB, s *session.Session), opts ...session.Option) {
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) { test(t, db, db.Session(opts...)) })
	t.Run("no RETURNING", func(t *testing.T) {
		db := testdb.New(t, testdb.MySQL)
		s := db.Session(opts...)
		(*engine.Engine)(s).Dialect().Returning = false
		test(t, db, s)
		require.NotContains(t, strings.Join(db.Log.Take(), " "), "RETURNING")
	})
}

func manyGadgets(n int) []*gadget {
	rows := make([]*gadget, n)
	for i := range rows {
		rows[i] = &gadget{Code: "g" + strconv.Itoa(i), Spare: int64(i)}
	}
	return rows
}

func requireStored(t *testing.T, db *testdb.DB, rows []*gadget) {
	t.Helper()
	stored := storedRows[gadget](t, db)
	require.Len(t, stored, len(rows))
	for i, row := range rows {
		require.True(t, row.CreatedAt.Equal(stored[i].CreatedAt), "row %d", i)
		stored[i].CreatedAt = row.CreatedAt
		require.Equal(t, stored[i], *row)
	}
}

func TestInsertWritesBackKeysAndDefaults(t *testing.T) {
	eachInserter(t, func(t *testing.T, db *testdb.DB, s *session.Session) {
		db.Create((*gadget)(nil))
		ctx, g := t.Context(), fluent.Fields[gadget]()
		lone := &gadget{Code: "lone"}
		require.NoError(t, fluent.Insert(ctx, s, lone))
		require.Equal(t, gadget{ID: 1, Code: "lone", Stock: 7, Active: true, CreatedAt: lone.CreatedAt}, *lone)
		require.WithinDuration(t, time.Now(), lone.CreatedAt, 24*time.Hour)

		zero, five := &gadget{Code: "zero"}, &gadget{Code: "five", Stock: 5, Note: new("x"), Rank: 2}
		require.NoError(t, fluent.Insert(ctx, s, zero, five))
		require.Equal(t, []int64{7, 5}, []int64{zero.Stock, five.Stock}, "a zero in the first row must not cost the second its value")

		kept := &gadget{Code: "kept"}
		require.NoError(t, fluent.From[gadget](s).KeepZero(&g.Stock, "active").Insert(ctx, kept))
		require.Zero(t, kept.Stock)
		require.False(t, kept.Active)

		generated, chosen := &gadget{Code: "generated"}, &gadget{ID: 100, Code: "chosen"}
		require.NoError(t, fluent.Insert(ctx, s, generated, chosen))
		require.NoError(t, fluent.Insert[gadget](ctx, s))
		requireStored(t, db, []*gadget{lone, zero, five, kept, generated, chosen})
	})
}

func TestInsertOfAnySizeIsAllOrNothing(t *testing.T) {
	eachInserter(t, func(t *testing.T, db *testdb.DB, s *session.Session) {
		db.Create((*gadget)(nil))
		ctx := t.Context()
		for _, n := range []int{2, 1100} {
			rows := manyGadgets(n)
			rows[n-1].Code = rows[0].Code
			require.ErrorIs(t, fluent.Insert(ctx, s, rows...), session.ErrDuplicateKey)
			require.Empty(t, storedRows[gadget](t, db))
			require.Equal(t, gadget{Code: "g0"}, *rows[0], "a row that was not stored has no key")
		}
		rows := manyGadgets(1100)
		for i, row := range rows[:200] {
			row.Stock, row.Rank = int64(i%3), int64(i%2)
		}
		require.NoError(t, s.InTx(ctx, func(ctx context.Context) error {
			failing := manyGadgets(1100)
			failing[1099].Code = "g0"
			require.ErrorIs(t, fluent.Insert(ctx, s, failing...), session.ErrDuplicateKey)
			return fluent.Insert(ctx, s, rows...)
		}))
		requireStored(t, db, rows)
	})
}

func TestInsertStaysInsideTheLimitsOfAStatement(t *testing.T) {
	type page struct {
		ID   int64  `bun:",pk"`
		Body string `bun:"type:text"`
	}
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*page)(nil), (*wallet)(nil))
		wallets := make([]*wallet, 22_000) // more than 65,535 values
		for i := range wallets {
			wallets[i] = &wallet{ID: int64(i)}
		}
		require.NoError(t, fluent.Insert(t.Context(), db.Session(), wallets...))
		require.Equal(t, []int{22_000}, storedColumn[int](t, db, "SELECT COUNT(*) FROM wallets WHERE version = 1"))

		pages, body := make([]*page, 900), strings.Repeat("x", 20_000) // more than 16 MB
		for i := range pages {
			pages[i] = &page{int64(i), body}
		}
		require.NoError(t, fluent.Insert(t.Context(), db.Session(), pages...))
		require.Equal(t, []int{900}, storedColumn[int](t, db, "SELECT COUNT(*) FROM pages"))
	})
}

type stampedBy struct {
	By   string
	Seen *int64
}

func TestInsertOfOddModels(t *testing.T) {
	type onlyKey struct {
		ID uint32 `bun:",pk,autoincrement"`
	}
	type pointerKey struct {
		ID   *int64 `bun:",pk,autoincrement"`
		Name string
	}
	type keyless struct {
		Name  string
		Level int `bun:",default:3"`
	}
	type quoted struct {
		bun.BaseModel `bun:"table:order,alias:select"`
		Group         string    `bun:"group,pk"`
		Index         int       `bun:"Index Of,pk"`
		Audit         stampedBy `bun:"embed:audit_"`
		Total         int       `bun:",scanonly"`
		Ignored       int       `bun:"-"`
	}
	eachInserter(t, func(t *testing.T, db *testdb.DB, s *session.Session) {
		db.Create((*onlyKey)(nil), (*pointerKey)(nil), (*keyless)(nil), (*quoted)(nil))
		ctx := t.Context()
		a, b, c := new(onlyKey), new(onlyKey), new(onlyKey)
		require.NoError(t, fluent.Insert(ctx, s, a, b))
		require.NoError(t, fluent.Upsert(ctx, s, a, c))
		require.NoError(t, fluent.Update(ctx, s, a))
		require.Equal(t, []onlyKey{*a, *b, *c}, storedRows[onlyKey](t, db))

		p := &pointerKey{Name: "p"}
		require.NoError(t, fluent.Insert(ctx, s, p))
		require.Equal(t, int64(1), *p.ID)

		require.NoError(t, fluent.Insert(ctx, s, &keyless{"a", 0}, &keyless{"b", 9}))
		require.Equal(t, []keyless{{"a", 3}, {"b", 9}}, storedRows[keyless](t, db))
		require.ErrorIs(t, fluent.Update(ctx, s, &keyless{}), fluent.ErrInvalidQuery)
		require.ErrorIs(t, fluent.Upsert(ctx, s, &keyless{}), fluent.ErrInvalidQuery)

		q := &quoted{Group: "g", Audit: stampedBy{By: "a"}, Total: 4}
		require.NoError(t, fluent.Insert(ctx, s, q))
		q.Audit.By = "b"
		require.NoError(t, fluent.Upsert(ctx, s, q))
		q.Audit.Seen = new(int64(0))
		require.NoError(t, fluent.Update(ctx, s, q))
		require.Equal(t, []quoted{{Group: "g", Audit: stampedBy{"b", new(int64(0))}}}, storedRows[quoted](t, db))
		require.NoError(t, fluent.Delete(ctx, s, q))
		require.Empty(t, storedRows[quoted](t, db))
	})
}

var errRefused = errors.New("refused")

type hookedRow struct {
	ID   int64 `bun:",pk,autoincrement"`
	Last string
}

func (h *hookedRow) BeforeAppendModel(_ context.Context, query bun.Query) error {
	if h.Last == "refuse" {
		return errRefused
	}
	h.Last = query.Operation()
	return nil
}

func TestBeforeAppendModelRunsOnEachWrittenRow(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*hookedRow)(nil))
		s, ctx := db.Session(), t.Context()
		a, b := new(hookedRow), new(hookedRow)
		require.NoError(t, fluent.Insert(ctx, s, a, b))
		require.NoError(t, fluent.Update(ctx, s, b))
		require.Equal(t, []hookedRow{{1, "INSERT"}, {2, "UPDATE"}}, storedRows[hookedRow](t, db))
		db.Log.Take()
		require.ErrorIs(t, fluent.Insert(ctx, s, new(hookedRow), &hookedRow{Last: "refuse"}), errRefused)
		require.Empty(t, db.Log.Take())
	})
}

type refusingValuer struct{}

func (refusingValuer) Value() (driver.Value, error) { return nil, errRefused }

func TestBadRowsAreRefusedBeforeAnythingIsSent(t *testing.T) {
	type withValuer struct {
		ID    int64 `bun:",pk"`
		Value refusingValuer
	}
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		s, ctx, g := db.Session(), t.Context(), fluent.Fields[gadget]()
		require.ErrorIs(t, fluent.Insert(ctx, s, &withValuer{}), errRefused)
		require.ErrorIs(t, fluent.Update(ctx, s, &withValuer{}), errRefused)
		for _, text := range []string{"a\x00b", "\xff"} {
			require.ErrorIs(t, fluent.Insert(ctx, s, &gadget{}, &gadget{Code: text}), session.ErrInvalidValue)
			require.ErrorIs(t, failureOf(fluent.From[gadget](s).AllRows().Update(ctx, fluent.Set(&g.Code, text))), session.ErrInvalidValue)
		}
		require.ErrorContains(t, fluent.Insert(ctx, s, &gadget{}, nil), "row 1")
		require.ErrorIs(t, fluent.Update[gadget](ctx, s, nil), fluent.ErrInvalidQuery)
		require.ErrorIs(t, fluent.Insert(ctx, s, new(5)), fluent.ErrInvalidQuery)
		require.ErrorIs(t, fluent.Insert(ctx, s, &[]gadget{{}}), fluent.ErrInvalidQuery)
		require.ErrorIs(t, fluent.Insert(ctx, nil, &gadget{}), fluent.ErrInvalidQuery)
		require.ErrorIs(t, fluent.Insert(ctx, s, newRow("code", "x")), fluent.ErrInvalidQuery)
		require.ErrorIs(t, fluent.Update(ctx, s, &gadget{}, "cod"), fluent.ErrUnknownName)
		require.Empty(t, db.Log.Take())
	})
}

func TestRowsAreWrittenThroughTable(t *testing.T) {
	eachInserter(t, func(t *testing.T, db *testdb.DB, s *session.Session) {
		db.Create((*gadget)(nil))
		ctx, table := t.Context(), fluent.Table(s, "gadgets")
		when := time.Date(2024, 1, 31, 9, 0, 0, 0, time.FixedZone("", 12600))
		a, b := newRow("code", "a", "spare", 1), newRow("Code", "b", "spare", "2", "stock", 0, "note", nil, "CreatedAt", when)
		require.NoError(t, table.Insert(ctx, a, b))
		require.Equal(t, []any{int64(1), int64(7), int64(2), int64(0)}, []any{a.Get("id"), a.Get("stock"), b.Get("id"), b.Get("stock")})

		require.NoError(t, table.UpdateRow(ctx, newRow("id", 1, "note", "changed")))
		b.Set("spare", 20)
		require.NoError(t, table.UpdateRow(ctx, b))
		upserted := newRow("code", "a", "spare", 10)
		require.NoError(t, table.OnConflict("code").Upsert(ctx, upserted))
		require.Equal(t, "changed", upserted.Get("note"))
		affects(t, 1)(table.Where(fluent.Named("code").Eq("b")).Update(ctx, fluent.Named("rank").Set(4)))
		stored := storedRows[gadget](t, db)
		require.Equal(t, []int64{10, 20, 4}, []int64{stored[0].Spare, stored[1].Spare, stored[1].Rank})
		require.True(t, when.Equal(stored[1].CreatedAt))

		require.ErrorIs(t, table.Insert(ctx, newRow("cod", "c")), fluent.ErrUnknownName)
		require.ErrorIs(t, table.Insert(ctx, newRow("code", "c", "spare", 1.5)), session.ErrInvalidValue)
		require.ErrorIs(t, table.Insert(ctx, newRow()), session.ErrNotNull)
		require.ErrorIs(t, table.DeleteRow(ctx, newRow("code", "a")), fluent.ErrInvalidQuery)
		require.NoError(t, table.DeleteRow(ctx, a))
		require.ErrorIs(t, table.DeleteRow(ctx, a), session.ErrNotFound)
	})
}
