package session_test

import (
	"slices"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
)

type Story struct {
	ID     int64   `bun:",pk"`
	Topics []Topic `bun:"m2m:story_topics,join:Story=Topic"`
}

type Topic struct {
	ID      int64   `bun:",pk"`
	Stories []Story `bun:"m2m:story_topics,join:Topic=Story"`
}

type StoryTopic struct {
	StoryID, TopicID int64  `bun:",pk"`
	Story            *Story `bun:"rel:belongs-to,join:story_id=id"`
	Topic            *Topic `bun:"rel:belongs-to,join:topic_id=id"`
}

type Remark struct {
	ID, StoryID int64
	Story       *Story `bun:"rel:belongs-to,join:story_id=id"`
}

func TestWithModelsTakesAnyOrder(t *testing.T) {
	var try func(chosen, left []any)
	try = func(chosen, left []any) {
		for i, m := range left {
			try(append(slices.Clip(chosen), m), slices.Concat(left[:i], left[i+1:]))
		}
		if len(left) > 0 {
			return
		}
		s, err := session.Open(t.Context(), "sqlite::memory:", session.WithModels(chosen[0]), session.WithModels(chosen[1:]...))
		require.NoError(t, err, "%#v", chosen)
		defer s.Close()
		text, _, err := fluent.From[Remark](s).Join("Story.Topics.Stories").ToSQL(t.Context())
		require.NoError(t, err, "%#v", chosen)
		require.Contains(t, text, "story_topics")
	}
	try(nil, []any{(*Story)(nil), (*Topic)(nil), (*StoryTopic)(nil), (*Remark)(nil)})
}
