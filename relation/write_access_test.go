package relation_test

import (
	"context"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/cache"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/relation"
	"github.com/sesame-orm/sesame/session"
)

func (p press) staysInTenant(t *testing.T) {
	ctx := t.Context()
	s := p.Session(session.Tenant("org", func(context.Context) (int64, error) { return 1, nil }), session.WithCache(cache.Memory(1<<20)))
	ivy := writer{Name: "Ivy", Stories: []story{{Title: "ours", Topics: []topic{{Name: "ours"}, {Name: "gone"}}}}}
	require.NoError(t, relation.Save(ctx, s, &ivy, "Stories.Topics"))
	ours, gone := ivy.Stories[0], ivy.Stories[0].Topics[1]
	assert.Equal(t, []int64{1, 1}, column[int64](t, p.Bun, "SELECT org FROM story_topics WHERE story_id = ? AND created IS NOT NULL", ours.ID))
	require.NoError(t, fluent.Delete(ctx, s, new(gone)))
	theirs := story{Org: 2, Title: "theirs", Writer: &writer{ID: ivy.ID}}
	require.NoError(t, relation.Save(ctx, p.s, &theirs, "Writer"))
	secret := inserted(ctx, t, p.s, topic{Org: 2, Name: "secret"})

	for name, err := range map[string]error{
		"link to theirs":      relation.Attach(ctx, s, &ours, &ours.Topics, secret),
		"link to a deleted":   relation.Attach(ctx, s, &ours, &ours.Topics, gone),
		"link from theirs":    relation.Attach(ctx, s, &theirs, &theirs.Topics, ours.Topics[0]),
		"unlink from theirs":  relation.Sync(ctx, s, &theirs, &theirs.Topics),
		"steal":               relation.Attach(ctx, s, &ivy, &ivy.Stories, story{ID: theirs.ID}),
		"save with their key": relation.Save(ctx, s, &story{Topics: []topic{{ID: secret.ID}}}, "Topics"),
		"save over theirs":    relation.Save(ctx, s, &story{Topics: []topic{ours.Topics[0], {ID: secret.ID, Name: "x"}}}, "Topics"),
	} {
		assert.ErrorIs(t, err, session.ErrNotFound, name)
	}
	assert.ErrorIs(t, relation.Save(ctx, s, &story{Topics: []topic{{Org: 2}}}, "Topics"), session.ErrCrossTenant)
	named := story{Title: "named", Topics: []topic{{ID: ours.Topics[0].ID, Org: 1}}}
	require.NoError(t, relation.Save(ctx, s, &named, "Topics"))
	assert.Equal(t, "ours", named.Topics[0].Name, "a key with its tenant names a row, and does not blank it")

	cachedTopics := func() []topic {
		found, err := fluent.From[story](s).Cached(time.Minute).Include("Topics").Find(ctx, ours.ID)
		require.NoError(t, err)
		return found.Topics
	}
	kept := cachedTopics()
	require.Len(t, kept, 1)
	require.NoError(t, relation.Detach(ctx, s, &ours, &ours.Topics, gone))
	require.NoError(t, relation.Sync(ctx, s, &ours, &ours.Topics))
	assert.Empty(t, cachedTopics())
	assert.Equal(t, []string{"gone"}, p.topicsOf(t, ours), "a link to a hidden row stays")
	require.NoError(t, relation.Attach(ctx, s, &ours, &ours.Topics, kept...))
	assert.Len(t, cachedTopics(), 1)

	require.NoError(t, relation.Detach(ctx, s, &ivy, &ivy.Stories, theirs))
	require.NoError(t, relation.Sync(ctx, s, &ivy, &ivy.Stories))
	assert.Equal(t, []string{"theirs"}, column[string](t, p.Bun, "SELECT title FROM stories WHERE writer_id = ?", ivy.ID))

	// Another tenant's junction row has the key, so the link cannot be made.
	taken := inserted(ctx, t, s, topic{Name: "taken"})
	inserted(ctx, t, p.s, storyTopic{StoryID: ours.ID, TopicID: taken.ID, Org: 2})
	assert.ErrorIs(t, relation.Attach(ctx, s, &ours, &ours.Topics, taken), session.ErrDuplicateKey)
}

func (p press) obeysPolicies(t *testing.T) {
	ctx := t.Context()
	where := func(cond fluent.Cond) session.Rule {
		return func(context.Context) (fluent.Cond, error) { return cond, nil }
	}
	all, word := where(fluent.Cond{}), fluent.Col(&fluent.Fields[storyKeyword]().Word)
	s := p.Session(
		session.Policy[story](session.Rules{Read: where(fluent.Col(&aStory.Title).Ne("hidden")), Create: all, Update: where(fluent.Col(&aStory.Words).Lt(100))}),
		session.Policy[storyKeyword](session.Rules{Read: all, Create: where(word.Ne("banned")), Delete: where(word.Ne("pinned"))}),
	)
	jo := writer{Name: "Jo", Stories: []story{{Title: "a"}, {Title: "b"}, {Title: "long", Words: 100}, {Title: "hidden"}}}
	require.NoError(t, relation.Save(ctx, p.s, &jo, "Stories"))
	a, b, long, hidden := jo.Stories[0], jo.Stories[1], jo.Stories[2], jo.Stories[3]
	save := func(stories ...story) error {
		return relation.Save(ctx, s, &writer{ID: jo.ID, Name: "Jo", Stories: stories}, "Stories")
	}
	kim := inserted(ctx, t, s, writer{Name: "Kim"})
	assert.ErrorIs(t, save(a, hidden), session.ErrNotFound)
	assert.ErrorIs(t, save(a, long), session.ErrDenied)
	assert.ErrorIs(t, relation.Attach(ctx, s, &kim, &kim.Stories, a, long), session.ErrDenied)
	assert.ErrorIs(t, relation.Sync(ctx, s, &jo, &jo.Stories), session.ErrDenied)
	a.Words, b.Words = 1, 100
	assert.ErrorIs(t, save(a, b), session.ErrDenied)
	b.Words = 2
	require.NoError(t, save(a, b))
	assert.Equal(t, []int{1, 2, 100, 0}, column[int](t, p.Bun, "SELECT words FROM stories WHERE writer_id = ? ORDER BY id", jo.ID))
	require.NoError(t, relation.Sync(ctx, s, &jo, &jo.Stories, long))
	assert.Equal(t, []string{"long", "hidden"}, column[string](t, p.Bun, "SELECT title FROM stories WHERE writer_id = ? ORDER BY id", jo.ID))

	// The junction's policy decides on links, so a parent that cannot be updated still takes them.
	free, pinned, banned := &keyword{"free"}, &keyword{"pinned"}, &keyword{"banned"}
	require.NoError(t, fluent.Insert(ctx, s, free, pinned, banned))
	assert.ErrorIs(t, relation.Attach(ctx, s, &long, &long.Keywords, free, banned), session.ErrDenied)
	require.NoError(t, relation.Attach(ctx, s, &long, &long.Keywords, free, pinned))
	assert.ErrorIs(t, relation.Sync(ctx, s, &long, &long.Keywords), session.ErrDenied)
	assert.Equal(t, []string{"free", "pinned"}, p.wordsOf(t, long))
	require.NoError(t, relation.Detach(ctx, s, &long, &long.Keywords, free))
	assert.Equal(t, []string{"pinned"}, p.wordsOf(t, long))
}
