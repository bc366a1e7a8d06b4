package relation_test

import (
	"context"
	"fmt"
	"sync"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/relation"
	"github.com/sesame-orm/sesame/session"
)

func (p press) linksThroughJunction(t *testing.T) {
	ctx := t.Context()
	tale, a, b := inserted(ctx, t, p.s, story{}), inserted(ctx, t, p.s, topic{Name: "a"}), inserted(ctx, t, p.s, topic{Name: "b"})
	has := func(want ...string) {
		t.Helper()
		var held []string
		for _, each := range tale.Topics {
			held = append(held, each.Name)
		}
		assert.Equal(t, want, held)
		assert.ElementsMatch(t, want, p.topicsOf(t, tale))
	}
	require.NoError(t, relation.Attach(ctx, p.s, &tale, &tale.Topics, a, topic{ID: b.ID}, a))
	has("a", "b")
	require.NoError(t, relation.Attach(ctx, p.s, &tale, &aStory.Topics, topic{ID: a.ID, Name: "not written"}, topic{Name: "c"}))
	has("a", "b", "c")
	shared := tale.Topics
	for range 2 {
		require.NoError(t, relation.Detach(ctx, p.s, &tale, &tale.Topics, topic{ID: a.ID}))
		has("b", "c")
	}
	assert.Equal(t, "a", shared[0].Name)

	require.ErrorIs(t, relation.Sync(ctx, p.s, &tale, &tale.Topics, topic{Name: "d"}, topic{ID: 9999}), session.ErrNotFound)
	require.ErrorIs(t, relation.Attach(ctx, p.s, &story{}, &aStory.Topics, a), session.ErrNotFound)
	has("b", "c")
	tale.Topics = nil
	require.NoError(t, relation.Sync(ctx, p.s, &tale, &tale.Topics, b, a, b)) // the link to a is soft-deleted
	has("b", "a")
	require.NoError(t, relation.Sync(ctx, p.s, &tale, &tale.Topics))
	has()
	assert.NotNil(t, tale.Topics)
	assert.Equal(t, int64(1), p.story(t, tale.ID).Version)
}

func (p press) linksByForeignKey(t *testing.T) {
	ctx := t.Context()
	gil, hal := writer{Name: "Gil", Stories: []story{{Title: "one"}, {Title: "two"}}}, inserted(ctx, t, p.s, writer{Name: "Hal"})
	require.NoError(t, relation.Save(ctx, p.s, &gil, "Stories"))
	titles := func(of writer) []string {
		return column[string](t, p.Bun, "SELECT title FROM stories WHERE writer_id = ? ORDER BY id", of.ID)
	}
	moved := gil.Stories[0]
	moved.Title = "not written"
	for range 2 {
		require.NoError(t, relation.Attach(ctx, p.s, &hal, &hal.Stories, moved))
		require.Len(t, hal.Stories, 1)
		assert.Equal(t, hal.ID, hal.Stories[0].WriterID.Int64)
		assert.Equal(t, []int64{2, 2}, []int64{hal.Stories[0].Version, p.story(t, moved.ID).Version})
	}
	require.NoError(t, relation.Detach(ctx, p.s, &gil, &gil.Stories, moved))
	assert.Equal(t, []string{"one"}, titles(hal), "it is no longer Gil's to detach")
	require.NoError(t, relation.Sync(ctx, p.s, &hal, &hal.Stories, gil.Stories[0], story{Title: "three"}))
	assert.Equal(t, []string{"two", "three"}, titles(hal))
	assert.False(t, p.story(t, moved.ID).WriterID.Valid)

	// A relation unlinks only what it would load.
	good, bad := &remark{Stars: 5}, &remark{Stars: 1}
	foreign := inserted(ctx, t, p.s, remark{OwnerID: &moved.ID, OwnerType: "writer"})
	require.NoError(t, relation.Attach(ctx, p.s, &moved, &moved.Remarks, good, bad))
	require.NoError(t, relation.Sync(ctx, p.s, &moved, &moved.Complaints))
	assert.Equal(t, []*remark{good}, p.story(t, moved.ID, "Remarks").Remarks)
	require.NoError(t, relation.Sync(ctx, p.s, &moved, &moved.Remarks))
	assert.Nil(t, good.OwnerID)
	assert.Equal(t, []int64{foreign.ID}, column[int64](t, p.Bun, "SELECT id FROM remarks WHERE owner_id = ?", moved.ID))

	// One NULL unlinks a composite key. A key that is NOT NULL, or part of the primary key, stays.
	require.NoError(t, relation.Attach(ctx, p.s, &moved, &moved.Pages, page{Number: 1}))
	first := &moved.Pages[0]
	require.NoError(t, relation.Attach(ctx, p.s, first, &first.Figures, figure{}, figure{}))
	require.NoError(t, relation.Detach(ctx, p.s, first, &first.Figures, first.Figures[0]))
	assert.Equal(t, []int64{first.Figures[0].ID}, column[int64](t, p.Bun, "SELECT id FROM figures WHERE story_id = ? AND page_number = 1", moved.ID))
	assert.ErrorIs(t, relation.Detach(ctx, p.s, &moved, &moved.Pages, *first), session.ErrNotNull)
	assert.ErrorContains(t, relation.Attach(ctx, p.s, &hal.Stories[0], &aStory.Pages, *first), "part of its primary key")

	sport := inserted(ctx, t, p.s, desk{Name: "sport"})
	require.NoError(t, relation.Sync(ctx, p.s, &sport, &sport.Writers, &gil))
	err := relation.Sync(ctx, p.s, &sport, &sport.Writers, &hal)
	assert.ErrorIs(t, err, session.ErrNotNull)
	assert.ErrorContains(t, err, "writer.DeskID cannot be NULL")
	assert.Equal(t, []string{"Gil"}, column[string](t, p.Bun, "SELECT name FROM writers WHERE desk_id = ?", sport.ID))
	assert.Equal(t, []*writer{&gil}, sport.Writers)
	assert.Zero(t, hal.DeskID)
}

func (p press) linksConcurrently(t *testing.T) {
	const callers = 6
	ctx := t.Context()
	tale, hot := inserted(ctx, t, p.s, story{}), inserted(ctx, t, p.s, topic{Name: "hot"})
	together := func(call func(i int, own *story) error) {
		var group sync.WaitGroup
		for i := range callers {
			group.Go(func() { assert.NoError(t, call(i, new(tale))) })
		}
		group.Wait()
	}
	together(func(_ int, own *story) error { return relation.Attach(ctx, p.s, own, &own.Topics, hot) })
	assert.Equal(t, []string{"hot"}, p.topicsOf(t, tale))
	together(func(int, *story) error {
		return relation.Save(ctx, p.s, &story{Keywords: []*keyword{{"viral"}}}, "Keywords")
	})
	together(func(_ int, own *story) error { return relation.Attach(ctx, p.s, own, &own.Keywords, &keyword{"viral"}) })
	assert.Equal(t, []string{"viral"}, p.wordsOf(t, tale))

	together(func(i int, own *story) error {
		return p.s.InTx(ctx, func(ctx context.Context) error {
			if _, err := fluent.From[topic](p.s).Count(ctx); err != nil { // on MySQL this fixes what later reads see
				return err
			}
			return relation.Sync(ctx, p.s, own, &own.Topics, topic{Name: fmt.Sprint("only", i)})
		}, session.Retry(callers))
	})
	assert.Len(t, p.topicsOf(t, tale), 1)

	// New parents have their links at the same end of an index, which must not make them deadlock.
	together(func(int, *story) error {
		return p.s.InTx(ctx, func(ctx context.Context) error {
			fresh := story{}
			if err := fluent.Insert(ctx, p.s, &fresh); err != nil {
				return err
			}
			return relation.Sync(ctx, p.s, &fresh, &fresh.Topics, hot)
		})
	})
	assert.Len(t, column[int](t, p.Bun, "SELECT story_id FROM story_topics WHERE topic_id = ? AND deleted IS NULL", hot.ID), callers)
}
