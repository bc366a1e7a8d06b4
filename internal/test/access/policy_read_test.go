package access_test

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/cache"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/relation"
	"github.com/sesame-orm/sesame/session"
)

func TestReadRuleHoldsOnEveryPath(t *testing.T) {
	eachWorld(t, func(t *testing.T, w world) {
		ctx, notes, orgs := as(t, bob), fluent.From[Note](w.s), fluent.From[Org](w.s)
		require.Equal(t, []int64{annsShared, bobsPrivate}, must(fluent.Pluck(ctx, notes.OrderBy("id"), fluent.Col(&note.ID))))
		require.ErrorIs(t, errorOf(notes.Find(ctx, annsPrivate)), session.ErrNotFound)
		require.EqualValues(t, 2, must(fluent.From[noteTitle](w.s).Count(ctx)))
		require.EqualValues(t, 2, must(fluent.Table(w.s, "notes").Count(ctx)))
		require.Equal(t, annsShared+bobsPrivate, must(fluent.Sum(ctx, notes, fluent.Col(&note.ID))))
		require.EqualValues(t, 2, must(orgs.Join("Notes").Count(ctx)))
		require.Len(t, must(orgs.Include("Notes").Single(ctx)).Notes, 2)
		require.False(t, must(orgs.Where(relation.Any("Notes", fluent.Col(&note.Title).Eq("ann private"))).Exists(ctx)))
		require.False(t, must(fluent.From[Member](w.s).Where(fluent.Exists(notes.WhereOp("id", "=", evesShared))).Exists(ctx)))
		require.ErrorIs(t, errorOf(notes.WithDeleted().FromRaw("notes").Get(ctx)), fluent.ErrInvalidQuery)
	})
}

func TestPolicyIsLiftedOnlyByItsName(t *testing.T) {
	eachWorld(t, func(t *testing.T, w world) {
		notes := fluent.From[Note](w.s)
		require.ErrorIs(t, errorOf(notes.Count(t.Context())), errSignedOut)
		require.EqualValues(t, 4, must(notes.WithoutFilter(session.PolicyFilter).Count(t.Context())))

		job := w.s.WithoutFilter(t.Context(), session.PolicyFilter)
		require.NoError(t, fluent.Insert(job, w.s, &Note{OrgID: 2, OwnerID: bob, Title: "by a job"}))
		require.EqualValues(t, 5, must(notes.AllRows().Update(job, fluent.Set(&note.OwnerID, missing))))
	})
}

func TestNilRuleAllowsNothingAndPoliciesAddUp(t *testing.T) {
	eachWorld(t, func(t *testing.T, w world) {
		closed := w.Session(session.Policy[Note](session.Rules{Update: anyRow}))
		require.Zero(t, must(fluent.From[Note](closed).Count(t.Context())))
		require.Zero(t, must(fluent.From[Note](closed).AllRows().Update(t.Context(), fluent.Set(&note.OwnerID, eve))))
		require.ErrorIs(t, fluent.Insert(t.Context(), closed, &Note{Title: "new"}), session.ErrDenied)

		private := by(func(int64) fluent.Cond { return fluent.TextOf("title").EndsWith("private") })
		both := w.Session(append(policies(), session.Policy[noteTitle](session.Rules{Read: private}))...)
		require.Equal(t, bobsPrivate, must(fluent.From[Note](both).Single(as(t, bob))).ID)
	})
}

func TestRulePassesFiltersAndNoPolicy(t *testing.T) {
	eachWorld(t, func(t *testing.T, w world) {
		notBob := session.Filter[Member]("active", by(func(int64) fluent.Cond { return fluent.Col(&member.UserID).Ne(bob) }))
		s := w.Session(append(policies(), notBob)...)
		require.Equal(t, bobsPrivate, must(fluent.From[Note](s).Single(as(t, bob))).ID)

		calls := 0
		s = w.Session(session.Policy[Note](session.Rules{Read: func(ctx context.Context) (session.Cond, error) {
			calls++
			last, _, err := fluent.Max(ctx, fluent.From[Note](s), fluent.Col(&note.ID))
			return fluent.Col(&note.ID).Eq(last), err
		}}))
		require.Equal(t, evesShared, must(fluent.From[Note](s).Include("Org.Notes").Single(t.Context())).ID)
		require.Equal(t, 1, calls)
	})
}

func TestCacheKeepsCallersApartAndFollowsTheRulesTables(t *testing.T) {
	eachWorld(t, func(t *testing.T, w world) {
		s := w.Session(append(policies(), session.WithCache(cache.Memory(1<<20)))...)
		notes := fluent.From[Note](s).Cached(time.Hour)
		for range 2 {
			require.EqualValues(t, 2, must(notes.Count(as(t, bob))))
			require.EqualValues(t, 1, must(notes.Count(as(t, eve))))
		}
		require.EqualValues(t, 2, s.CacheStats().Hits)
		require.NoError(t, fluent.Delete(as(t, ann), s, &Member{OrgID: 1, UserID: bob}))
		require.EqualValues(t, 1, must(notes.Count(as(t, bob))))
	})
}

func TestWrongPolicyOptions(t *testing.T) {
	eachWorld(t, func(t *testing.T, w world) {
		require.ErrorContains(t, errorOf(session.New(w.Bun, session.Policy[int](session.Rules{}))), "not a model")
		require.ErrorContains(t, errorOf(session.New(w.Bun, session.Shared[*Note]())), "not a model")
		clash := append(policies(), session.Filter[Note](session.PolicyFilter, anyRow))
		require.ErrorContains(t, errorOf(session.New(w.Bun, clash...)), "another name")
	})
}
