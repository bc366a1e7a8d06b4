package fluent_test

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/cache"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

// captureLog collects what goes to slog's default logger until the test ends.
func captureLog(t *testing.T) *bytes.Buffer {
	text, earlier := new(bytes.Buffer), slog.Default()
	slog.SetDefault(slog.New(slog.NewTextHandler(text, nil)))
	t.Cleanup(func() { slog.SetDefault(earlier) })
	return text
}

type crate struct {
	ID        int64  `bun:",pk"`
	Code      string `bun:",unique"`
	Size      int64  `bun:",nullzero,notnull,default:5"`
	ParentID  int64
	DeletedAt time.Time `bun:",soft_delete,nullzero"`
	Parent    *crate    `bun:"rel:belongs-to,join:parent_id=id"`
}

type crates = fluent.Query[crate]

// crateSteps has a call of each method that adds to a chain. The shorthands for Where and for paging are left out.
var crateSteps = map[string]func(crates) crates{
	"Where":           func(q crates) crates { return q.WhereOp("Size", ">", 0) },
	"OrderBy":         func(q crates) crates { return q.OrderBy("-Code") },
	"Select":          func(q crates) crates { return q.Select("Code") },
	"Include":         func(q crates) crates { return q.Include("Parent") },
	"Skip":            func(q crates) crates { return q.Skip(1) },
	"Take":            func(q crates) crates { return q.Take(0) },
	"WithDeleted":     func(q crates) crates { return q.WithDeleted() },
	"OnlyDeleted":     func(q crates) crates { return q.OnlyDeleted() },
	"LockForUpdate":   func(q crates) crates { return q.LockForUpdate() },
	"Distinct":        func(q crates) crates { return q.Distinct() },
	"WithoutTieBreak": func(q crates) crates { return q.WithoutTieBreak() },
	"AllRows":         func(q crates) crates { return q.AllRows() },
	"Join":            func(q crates) crates { return q.Join("Parent") },
	"GroupBy":         func(q crates) crates { return q.GroupBy("ID") },
	"Having":          func(q crates) crates { return q.Having(fluent.CountAll().Gt(0)) },
	"SelectRaw":       func(q crates) crates { return q.SelectRaw("code") },
	"FromRaw":         func(q crates) crates { return q.FromRaw("crates") },
	"KeepZero":        func(q crates) crates { return q.KeepZero("Size") },
	"OnConflict":      func(q crates) crates { return q.OnConflict("Code") },
	"Cached":          func(q crates) crates { return q.Cached(time.Minute) },
	"WithTimeout":     func(q crates) crates { return q.WithTimeout(time.Nanosecond) },
	"WithRowLimit":    func(q crates) crates { return q.WithRowLimit(1) },
	"WithoutFilter":   func(q crates) crates { return q.WithoutFilter("nowhere") },
}

type crateTerminal struct {
	run func(context.Context, crates) error
	// holdsAlready lists the steps whose meaning the terminal has with or without them.
	holdsAlready string
}

func crateTerminals() map[string]crateTerminal {
	const (
		reads   = "AllRows "                                                     // it is a permission, which a read does not need
		sets    = reads + "WithoutTieBreak OrderBy Select Include WithRowLimit " // these do not change which rows there are
		totals  = sets + "Skip Take "
		changes = "AllRows OrderBy WithoutTieBreak "
	)
	two := func(q crates) crates { return q.WhereOp("ID", "<", 3) }
	return map[string]crateTerminal{
		"Get":    {func(ctx context.Context, q crates) error { return failureOf(q.Get(ctx)) }, reads + "WithoutTieBreak"},
		"First":  {func(ctx context.Context, q crates) error { return failureOf(q.First(ctx)) }, reads + "WithRowLimit"},
		"Single": {func(ctx context.Context, q crates) error { return failureOf(two(q).Single(ctx)) }, reads + "WithoutTieBreak"},
		"Find":   {func(ctx context.Context, q crates) error { return failureOf(q.Find(ctx, 2)) }, reads + "WithoutTieBreak WithRowLimit"},
		"Page": {func(ctx context.Context, q crates) error {
			page, err := q.Page(ctx, "")
			return errors.Join(err, fmt.Errorf("%d rows", len(page.Items))) // its size is a bound value, which the log lacks
		}, reads},
		"Stream": {func(ctx context.Context, q crates) error {
			for _, err := range q.Stream(ctx) {
				if err != nil {
					return err
				}
			}
			return nil
		}, reads + "WithoutTieBreak WithRowLimit"}, // it holds one row at a time
		"Exists": {func(ctx context.Context, q crates) error { return failureOf(q.Exists(ctx)) }, sets},
		"Count":  {func(ctx context.Context, q crates) error { return failureOf(q.Count(ctx)) }, totals},
		"Aggregate": {func(ctx context.Context, q crates) error {
			return failureOf(q.Aggregate(ctx, fluent.Named("Size").Max()))
		}, totals},
		"a subquery": {func(ctx context.Context, q crates) error {
			return failureOf(ctx.Value(outerKey{}).(crates).Where(fluent.Named("Code").InQuery(q)).Get(ctx))
		}, reads + "OrderBy WithoutTieBreak"},

		"Insert":    {func(ctx context.Context, q crates) error { return q.Insert(ctx, &crate{ID: 9, Code: "z"}) }, ""},
		"Upsert":    {func(ctx context.Context, q crates) error { return q.Upsert(ctx, &crate{ID: 2, Code: "b"}) }, "WithDeleted"},
		"UpdateRow": {func(ctx context.Context, q crates) error { return q.UpdateRow(ctx, &crate{ID: 2, Code: "y"}) }, changes},
		"DeleteRow": {func(ctx context.Context, q crates) error { return q.DeleteRow(ctx, &crate{ID: 2}) }, changes + "WithDeleted"},
		"Update": {func(ctx context.Context, q crates) error {
			return failureOf(two(q).Update(ctx, fluent.Named("Size").Set(3)))
		}, changes},
		"Delete":      {func(ctx context.Context, q crates) error { return failureOf(two(q).Delete(ctx)) }, changes + "WithDeleted"},
		"ForceDelete": {func(ctx context.Context, q crates) error { return failureOf(two(q).ForceDelete(ctx)) }, changes + "WithDeleted"},
		"Restore":     {func(ctx context.Context, q crates) error { return failureOf(two(q).Restore(ctx)) }, changes + "WithDeleted OnlyDeleted"},
	}
}

type outerKey struct{}

func TestEachStepTakesEffectOrTheCallerIsTold(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*crate)(nil))
		log := captureLog(t)
		// outcome runs a terminal method twice, which shows a cache, on a new session and the same rows.
		outcome := func(step func(crates) crates, terminal crateTerminal) (seen, warnings string) {
			db.Exec("DELETE FROM crates")
			db.Seed(&[]crate{{ID: 1, Code: "a", Size: 1, ParentID: 2}, {ID: 2, Code: "b", Size: 2, ParentID: 1}})
			s := db.Session(session.WithCache(cache.Memory(1 << 20)))
			defer s.Close()
			ctx := context.WithValue(t.Context(), outerKey{}, fluent.From[crate](s))
			q := step(fluent.From[crate](s))
			log.Reset()
			db.Log.Take()
			err := errors.Join(terminal.run(ctx, q), terminal.run(ctx, q))
			return fmt.Sprint(db.Log.Take(), err), log.String()
		}
		for terminalName, terminal := range crateTerminals() {
			plain, warnings := outcome(func(q crates) crates { return q }, terminal)
			require.Empty(t, warnings, terminalName)
			for stepName, step := range crateSteps {
				seen, warnings := outcome(step, terminal)
				switch {
				case seen != plain, slices.Contains(strings.Fields(terminal.holdsAlready), stepName):
					if !strings.Contains(seen, "sesame: ") {
						assert.Empty(t, warnings, "%s before %s", stepName, terminalName)
					}
				default:
					assert.Equal(t, 1, strings.Count(warnings, stepName+" has no effect"), "%s before %s: %q", stepName, terminalName, warnings)
				}
			}
		}
	})
}

func TestEveryStepIsInThatTest(t *testing.T) {
	variants := []string{
		"OrWhere", "OrderByDesc", "ThenInclude", "LeftJoin", "RightJoin", "CrossJoin", "ForPage", "Scope", "When",
	}
	var steps []string
	for method := range reflect.TypeFor[crates]().Methods() {
		isStep := method.Type.Out(0) == reflect.TypeFor[crates]()
		isShorthand := method.Name != "Where" && strings.HasPrefix(method.Name, "Where")
		if isStep && !isShorthand && !slices.Contains(variants, method.Name) {
			steps = append(steps, method.Name)
		}
	}
	assert.ElementsMatch(t, steps, slices.Collect(maps.Keys(crateSteps)))
}

func TestASelectOfNothingBeforeAWriteGetsAWarning(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*crate)(nil))
		s, log, row := db.Session(), captureLog(t), &crate{ID: 1}
		require.NoError(t, fluent.Upsert(t.Context(), s, row))
		require.NoError(t, fluent.Update(t.Context(), s, row))
		require.Empty(t, log.String())
		require.NoError(t, fluent.From[crate](s).Select().Upsert(t.Context(), row))
		assert.Contains(t, log.String(), "Select with no columns has no effect on Upsert, in a query on crate")
	})
}

// guardedNote has hooks that work through bun's query.
type guardedNote struct {
	ID     int64 `bun:",pk"`
	Text   string
	Locked bool
}

func (*guardedNote) BeforeSelect(_ context.Context, q *bun.SelectQuery) error {
	q.Where("NOT locked")
	return nil
}

func (n *guardedNote) BeforeAppendModel(_ context.Context, query bun.Query) error {
	switch q := query.(type) {
	case *bun.UpdateQuery:
		if n.Text == "guarded" {
			q.Where("NOT locked")
		} else {
			q.Column("text")
		}
	case *bun.DeleteQuery:
		q.Where("NOT locked")
	}
	return nil
}

func TestWhatAHookDoesToBunsQueryIsNotLostInSilence(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*guardedNote)(nil))
		s, ctx, log := db.Session(), t.Context(), captureLog(t)
		require.NoError(t, fluent.Insert(ctx, s, &guardedNote{ID: 1, Text: "kept", Locked: true}))
		for _, err := range []error{fluent.Update(ctx, s, &guardedNote{ID: 1, Text: "guarded"}), fluent.Delete(ctx, s, &guardedNote{ID: 1})} {
			require.ErrorIs(t, err, fluent.ErrInvalidQuery)
			assert.ErrorContains(t, err, "BeforeAppendModel of guardedNote adds a condition")
		}
		assert.Equal(t, []guardedNote{{1, "kept", true}}, rowsOf(t, fluent.From[guardedNote](s)))
		assert.Equal(t, 1, strings.Count(log.String(), "\n"), log.String())
		assert.Regexp(t, "guardedNote has bun's hook BeforeSelect.*session.Filter", log.String())

		for range 2 {
			require.NoError(t, fluent.Update(ctx, s, &guardedNote{ID: 1, Text: "new"}))
		}
		assert.Equal(t, 1, strings.Count(log.String(), "BeforeAppendModel of guardedNote changes bun's UPDATE query"))
	})
}
