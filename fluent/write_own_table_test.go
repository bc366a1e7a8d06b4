package fluent_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

type rung struct {
	ID      int64 `bun:",pk"`
	Height  int64
	BelowID *int64
	Below   *rung `bun:"rel:belongs-to,join:below_id=id"`
}

func TestAWriteReadsItsTableAsItWas(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*rung)(nil), (*sighting)(nil))
		db.Seed(&[]rung{{ID: 1}, {ID: 2, BelowID: new(int64(1))}, {ID: 3, BelowID: new(int64(2))}}, &[]sighting{{"auk", 1}, {"gull", 2}, {"tern", 3}})
		s, ctx, r := db.Session(), t.Context(), fluent.Fields[rung]()
		rungs, height := fluent.From[rung](s).AllRows(), fluent.Num(&r.Height)
		total := fluent.Scalar[int64](rungs.Select(height.Sum()))
		isFirst := fluent.Col(&r.ID).Eq(1)
		for name, c := range map[string]struct {
			value fluent.Operand[int64]
			want  []int64
		}{
			"an aggregate":      {total, []int64{60, 60, 60}},
			"the row before it": {fluent.Col(&r.Below.Height).Coalesce(0), []int64{0, 10, 20}},
			"a subquery that the first row does not need": {fluent.Case(fluent.When(isFirst, int64(0)), fluent.ElseCol(total)), []int64{0, 60, 60}},
		} {
			for way, update := range map[string]func(fluent.Assignment) error{
				"all":       func(set fluent.Assignment) error { return failureOf(rungs.Update(ctx, set)) },
				"a page":    func(set fluent.Assignment) error { return failureOf(rungs.Take(5).Update(ctx, set)) },
				"returning": func(set fluent.Assignment) error { return failureOf(fluent.UpdateReturning(ctx, rungs, set)) },
			} {
				db.Exec("UPDATE rungs SET height = 10 * id")
				assert.NoError(t, update(height.SetExpr(c.value)), "%s, %s", name, way)
				assert.Equal(t, c.want, storedColumn[int64](t, db, "SELECT height FROM rungs ORDER BY id"), "%s, %s", name, way)
			}
		}

		db.Exec("UPDATE rungs SET height = 10 * id")
		affects(t, 2)(rungs.Where(height.Gt(10)).Update(ctx, height.SetExpr(total)))
		affects(t, 1)(rungs.Where(isFirst).Update(ctx, height.SetExpr(total)))
		require.Equal(t, []int64{130, 60, 60}, storedColumn[int64](t, db, "SELECT height FROM rungs ORDER BY id"))

		// A table without a key cannot be written by keys.
		sightings, seen := fluent.From[sighting](s), fluent.Num(&fluent.Fields[sighting]().Seen)
		most, least := fluent.Scalar[int64](sightings.Select(seen.Max())), fluent.Scalar[int64](sightings.Select(seen.Min()))
		affects(t, 2)(sightings.Where(seen.LtCol(most)).Update(ctx, seen.SetExpr(seen.AddCol(most))))
		require.Equal(t, []sighting{{"auk", 4}, {"gull", 5}, {"tern", 3}}, storedRows[sighting](t, db))
		affects(t, 1)(sightings.Where(seen.EqCol(least)).Delete(ctx))
		affects(t, 1)(sightings.Where(fluent.Or(seen.Eq(4), seen.EqCol(least))).Update(ctx, seen.SetExpr(seen.Add(2))))
		affects(t, 1)(sightings.Where(fluent.Or(seen.Eq(6), seen.EqCol(most))).Delete(ctx))
		require.Equal(t, []sighting{{"gull", 5}}, storedRows[sighting](t, db))
	})
}

func TestAWriteThatCopiesItsTableCanRunAgain(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*rung)(nil), (*sighting)(nil))
		db.Seed(&[]rung{{ID: 1}, {ID: 2}})
		s, r, seen := db.Session(), fluent.Fields[rung](), fluent.Col(&fluent.Fields[sighting]().Seen)
		sightings := fluent.From[sighting](s)
		hasRung := fluent.Exists(fluent.From[rung](s).Where(fluent.Col(&r.ID).EqCol(seen), fluent.Col(&r.ID).Ne(2)))
		for range 3 {
			db.Seed(&[]sighting{{"gull", 2}})
			affects(t, 1)(sightings.Where(seen.InQuery(sightings.Select(seen).Where(fluent.Not(hasRung)))).Delete(t.Context()))
		}
	})
}
