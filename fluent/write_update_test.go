package fluent_test

import (
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/require"
	"golang.org/x/sync/errgroup"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/relation"
	"github.com/sesame-orm/sesame/session"
)

func TestWriteWithNoConditionIsRefused(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*gadget)(nil))
		db.Seed(new(manyGadgets(3)))
		ctx, g, all := t.Context(), fluent.Fields[gadget](), fluent.From[gadget](db.Session())
		for _, q := range []fluent.Query[gadget]{
			all, all.Where(), all.Where(fluent.And()), all.Where(fluent.Cond{}), all.Where(fluent.Not(fluent.Or())), all.Take(1),
			all.Where(fluent.And(fluent.And(), fluent.And())), all.Where(fluent.Col(&g.ID).Eq(1)).OrWhere(fluent.And()),
		} {
			require.ErrorIs(t, failureOf(q.Update(ctx, fluent.Set(&g.Spare, 1))), fluent.ErrNoCondition)
			require.ErrorIs(t, failureOf(q.Delete(ctx)), fluent.ErrNoCondition)
			require.ErrorIs(t, failureOf(q.ForceDelete(ctx)), fluent.ErrNoCondition)
		}
		require.ErrorIs(t, failureOf(all.AllRows().Update(ctx)), fluent.ErrInvalidQuery)
		require.ErrorIs(t, failureOf(all.AllRows().Update(ctx, fluent.Assignment{})), fluent.ErrInvalidQuery)
		require.ErrorIs(t, failureOf(all.AllRows().Update(ctx, fluent.Set(&fluent.Fields[wallet]().Balance, 1))), fluent.ErrInvalidQuery)
		require.Empty(t, db.Log.Take())
		affects(t, 0)(all.Where(fluent.Col(&g.ID).In()).Delete(ctx))
		affects(t, 3)(all.AllRows().Update(ctx, fluent.Set(&g.Spare, 9)))
		affects(t, 3)(all.AllRows().Delete(ctx))
	})
}

func TestUpdateStoresZerosAndExpressions(t *testing.T) {
	eachWriter(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*gadget)(nil))
		db.Seed(&gadget{Code: "a", Stock: 3, Spare: 10, Rank: 5, Note: new("x")})
		ctx, g := t.Context(), fluent.Fields[gadget]()
		q := fluent.From[gadget](db.Session()).Where(fluent.Col(&g.ID).Eq(1))
		stock, spare, rank := fluent.Num(&g.Stock), fluent.Num(&g.Spare), fluent.Num(&g.Rank)
		update := func(want [3]int64, assignments ...fluent.Assignment) gadget {
			t.Helper()
			affects(t, 1)(q.Update(ctx, assignments...))
			row := storedRows[gadget](t, db)[0]
			require.Equal(t, want, [3]int64{row.Stock, row.Spare, row.Rank})
			return row
		}
		update([3]int64{4, 10, 5}, fluent.SetExpr(&g.Stock, stock.Add(1)))
		// Every expression reads the row as it was before the update.
		update([3]int64{1, 4, 14}, stock.Set(1), spare.SetExpr(stock), rank.SetExpr(stock.AddCol(spare)))
		if db.IsMySQLItself() {
			require.ErrorContains(t, failureOf(q.Update(ctx, stock.SetExpr(spare), spare.SetExpr(stock))), "read one another")
			update([3]int64{4, 1, 14}, stock.Set(4), spare.Set(1))
		} else {
			update([3]int64{4, 1, 14}, stock.SetExpr(spare), spare.SetExpr(stock))
		}
		update([3]int64{6, 8, 14}, stock.Set(6), spare.SetExpr(fluent.SQLExpr[int64]("stock * ?", 2)))

		row := update([3]int64{0, 8, 0}, fluent.Set(&g.Active, false), stock.Set(0), rank.Set(0), fluent.Set(&g.Note, nil), fluent.Set(&g.Code, ""))
		require.Equal(t, gadget{ID: 1, Spare: 8, CreatedAt: row.CreatedAt}, row)
		affects(t, 1)(q.Where(rank.IsNull()).Count(ctx))
		require.Equal(t, "y", *update([3]int64{0, 8, 0}, fluent.Set(g.Note, "y")).Note)
	})
}

type shelf struct {
	ID    int64 `bun:",pk"`
	Label string
	Boxes []box `bun:"rel:has-many,join:id=shelf_id"`
}

type box struct {
	ShelfID int64 `bun:",pk"`
	Slot    int64 `bun:",pk"`
	Weight  int64
	Label   string
	Shelf   *shelf `bun:"rel:belongs-to,join:shelf_id=id"`
}

func TestWritesTakeRelationsJoinsAndPaging(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*shelf)(nil), (*box)(nil))
		db.Seed(&[]shelf{{ID: 1, Label: "top"}, {ID: 2, Label: "low"}, {ID: 3, Label: "bare"}},
			&[]box{{ShelfID: 1, Slot: 1, Weight: 5}, {ShelfID: 1, Slot: 2, Weight: 6}, {ShelfID: 2, Slot: 1, Weight: 7}, {ShelfID: 2, Slot: 2, Weight: 8}})
		s, ctx, sh, b := db.Session(), t.Context(), fluent.Fields[shelf](), fluent.Fields[box]()
		shelves, boxes, weight := fluent.From[shelf](s), fluent.From[box](s), fluent.Num(&b.Weight)
		weights := func() []int { return storedColumn[int](t, db, "SELECT weight FROM boxes ORDER BY shelf_id, slot") }

		affects(t, 2)(boxes.Where(fluent.Col(&b.Shelf.Label).Eq("top")).Update(ctx, weight.SetExpr(weight.Mul(10))))
		affects(t, 1)(boxes.AllRows().OrderByDesc(&b.Shelf.Label, &b.Weight).Skip(1).Take(1).Update(ctx, weight.Set(1)))
		affects(t, 0)(boxes.AllRows().Take(0).Delete(ctx))
		require.Equal(t, []int{1, 60, 7, 8}, weights())
		affects(t, 4)(boxes.AllRows().Update(ctx, fluent.SetExpr(&b.Label, fluent.Col(&b.Shelf.Label))))
		require.Equal(t, []string{"top", "top", "low", "low"}, storedColumn[string](t, db, "SELECT label FROM boxes ORDER BY shelf_id"))
		require.ErrorIs(t, failureOf(boxes.AllRows().Update(ctx, fluent.Set(&b.Shelf.Label, "x"))), fluent.ErrInvalidQuery)

		affects(t, 1)(shelves.Join(&sh.Boxes).Where(weight.Between(7, 8)).Update(ctx, fluent.Set(&sh.Label, "joined")))
		affects(t, 1)(shelves.Where(relation.None(&sh.Boxes)).Delete(ctx))
		affects(t, 1)(boxes.Where(weight.EqCol(fluent.Scalar[int64](boxes.Select(weight.Max())))).Delete(ctx))
		affects(t, 2)(boxes.Where(relation.Any("Shelf.Boxes", weight.Eq(8))).Delete(ctx))
		require.Equal(t, []int{1}, weights())
		require.Equal(t, []string{"top", "joined"}, storedColumn[string](t, db, "SELECT label FROM shelves ORDER BY id"))
	})
}

func TestUpdateAndDeleteOfOneModel(t *testing.T) {
	eachWriter(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*gadget)(nil))
		s, ctx, g := db.Session(), t.Context(), fluent.Fields[gadget]()
		a, b := &gadget{Code: "a", Note: new("x"), Rank: 1}, &gadget{Code: "b"}
		require.NoError(t, fluent.Insert(ctx, s, a, b))

		require.NoError(t, fluent.Update(ctx, s, &gadget{ID: a.ID, Code: "a2"}))
		*a = gadget{ID: a.ID, Code: "a2", CreatedAt: a.CreatedAt}
		require.NoError(t, fluent.Update(ctx, s, a), "nothing changes")
		require.NoError(t, fluent.Update(ctx, s, &gadget{ID: b.ID, Code: "lost", Spare: 4}, &g.Spare))
		b.Spare = 4
		requireStored(t, db, []*gadget{a, b})

		require.ErrorIs(t, fluent.Update(ctx, s, &gadget{Code: "no key"}), session.ErrNotFound)
		require.ErrorIs(t, fluent.Delete(ctx, s, &gadget{}), session.ErrNotFound)
		require.ErrorIs(t, fluent.From[gadget](s).Where(fluent.Col(&g.Spare).Eq(0)).OrWhere(fluent.Col(&g.Spare).Eq(1)).DeleteRow(ctx, b), session.ErrNotFound)
		require.NoError(t, fluent.Delete(ctx, s, a))
		requireStored(t, db, []*gadget{b})
	})
}

func TestVersionColumnRefusesAStaleRow(t *testing.T) {
	eachWriter(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*wallet)(nil))
		s, ctx, w := db.Session(), t.Context(), fluent.Fields[wallet]()
		mine := &wallet{ID: 1}
		require.NoError(t, fluent.Insert(ctx, s, mine))
		theirs := *mine
		require.NoError(t, fluent.Update(ctx, s, mine))
		require.Equal(t, int32(2), mine.Version)
		require.ErrorIs(t, fluent.Update(ctx, s, &theirs, &w.Balance), session.ErrStaleVersion)
		require.ErrorIs(t, fluent.Delete(ctx, s, &theirs), session.ErrStaleVersion)
		require.Equal(t, int32(1), theirs.Version)
		require.ErrorIs(t, fluent.Update(ctx, s, &wallet{ID: 2, Version: 1}), session.ErrNotFound)
		affects(t, 1)(fluent.From[wallet](s).AllRows().Update(ctx, fluent.Set(&w.Balance, 0)))
		require.ErrorIs(t, fluent.Update(ctx, s, mine), session.ErrStaleVersion, "an update on a chain counts as a version")

		var writers errgroup.Group
		won := make(chan struct{}, 8)
		for range 8 {
			writers.Go(func() error {
				if fluent.Update(ctx, s, &wallet{ID: 1, Balance: 5, Version: 3}) == nil {
					won <- struct{}{}
				}
				return nil
			})
		}
		require.NoError(t, writers.Wait())
		require.Len(t, won, 1)
		require.Equal(t, []wallet{{ID: 1, Balance: 5, Version: 4}}, storedRows[wallet](t, db))
	})
}

func TestRowsCanBeUpdatedWhileTheyStream(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		if db.Kind == testdb.SQLite { // SQLite's own default, under which a reader holds up a writer
			db.URL = "sqlite:" + filepath.Join(t.TempDir(), "plain.db") + "?_pragma=journal_mode(DELETE)"
			db.Bun = db.Open().DB()
		}
		db.Create((*wallet)(nil))
		db.Seed(&[]wallet{{ID: 1}, {ID: 2}})
		s := db.Session()
		for w, err := range fluent.From[wallet](s).Stream(t.Context()) {
			require.NoError(t, err)
			require.NoError(t, fluent.Update(t.Context(), s, &w))
		}
		require.Equal(t, []int{1, 1}, storedColumn[int](t, db, "SELECT version FROM wallets"))
	})
}
