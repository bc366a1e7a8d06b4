package relation_test

import (
	"database/sql"
	"fmt"
	"math"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/relation"
	"github.com/sesame-orm/sesame/session"
)

func (p press) savesEveryKind(t *testing.T) {
	ctx := t.Context()
	relations := []any{"Writer.Bio", relation.Of(&aStory.Pages).Include("Figures"), &aStory.Remarks, "Topics", "Keywords"}
	tale := story{
		Title: "tale", Writer: &writer{Name: "Ann", Bio: &bio{Text: "born"}},
		Pages:   []page{{Number: 1, Text: "once", Figures: []figure{{}, {}}}, {Number: 2}},
		Remarks: []*remark{{Stars: 5}}, Topics: []topic{{Name: "sea"}}, Keywords: []*keyword{{"fog"}},
		Complaints: []*remark{{Stars: 1}},
	}
	require.NoError(t, relation.Save(ctx, p.s, &tale, relations...))
	stored := p.story(t, tale.ID, relations...)
	assert.Equal(t, tale.Writer, stored.Writer)
	assert.Equal(t, tale.Pages[0], stored.Pages[0])
	assert.Len(t, stored.Pages, 2)
	assert.Equal(t, []*remark{{tale.Remarks[0].ID, 5, &tale.ID, "story"}}, stored.Remarks, "Complaints is not named")
	assert.Equal(t, tale.Keywords, stored.Keywords)
	assert.Equal(t, []string{"sea"}, p.topicsOf(t, tale))

	stored.Title, stored.Writer.Bio.Text, stored.Topics[0].Name = "saga", "", "ocean"
	stored.Pages[0].Text, stored.Pages[1].Text = "", "twice"
	stored.Pages = append(stored.Pages, page{Number: 3, Text: "end"})
	stored.Topics = append(stored.Topics, topic{Name: "sky"})
	stored.Remarks = nil
	require.NoError(t, relation.Save(ctx, p.s, &stored, relations...))
	again := p.story(t, tale.ID, relations...)
	assert.Equal(t, "saga", again.Title)
	assert.Equal(t, []int64{2, 2}, []int64{stored.Version, again.Version})
	assert.WithinDuration(t, again.Updated, stored.Updated, 0)
	assert.Empty(t, again.Writer.Bio.Text)
	assert.Equal(t, []string{"", "twice", "end"}, column[string](t, p.Bun, "SELECT text FROM pages WHERE story_id = ? ORDER BY number", tale.ID))
	assert.Equal(t, []string{"ocean", "sky"}, p.topicsOf(t, tale))
	assert.Equal(t, []string{"fog"}, p.wordsOf(t, tale))
	assert.Len(t, again.Remarks, 1, "Save never unlinks")
}

func (p press) savesByKeyAlone(t *testing.T) {
	ctx := t.Context()
	art, orphan := inserted(ctx, t, p.s, topic{Name: "art"}), inserted(ctx, t, p.s, story{Title: "orphan"})
	bea := writer{Name: "Bea", Stories: []story{{ID: orphan.ID, Topics: []topic{{ID: art.ID}}}}}
	for version := int64(2); version <= 3; version++ { // the second Save must not take the zeros for values either
		require.NoError(t, relation.Save(ctx, p.s, &bea, "Stories.Topics"))
		stored := p.story(t, orphan.ID)
		assert.Equal(t, "orphan", stored.Title)
		assert.Equal(t, bea.ID, stored.WriterID.Int64)
		assert.Equal(t, []int64{version, version}, []int64{stored.Version, bea.Stories[0].Version})
		assert.Equal(t, []string{"art"}, p.topicsOf(t, orphan))
	}

	for _, missing := range []topic{{ID: 9999}, {ID: 9999, Name: "gone"}} {
		assert.ErrorIs(t, relation.Save(ctx, p.s, &story{Topics: []topic{missing}}, "Topics"), session.ErrNotFound)
	}
	natural := bio{WriterID: 9999, Text: "new"}
	require.NoError(t, relation.Save(ctx, p.s, &natural))
	natural.Text = "changed"
	require.NoError(t, relation.Save(ctx, p.s, &natural))
	assert.Equal(t, []string{"changed"}, column[string](t, p.Bun, "SELECT text FROM bios WHERE writer_id = 9999"))
}

func (p press) savesEachRowOnce(t *testing.T) {
	ctx := t.Context()
	old, shared := inserted(ctx, t, p.s, topic{Name: "old"}), &keyword{"shared"}
	renamed := topic{ID: old.ID, Name: "renamed"}
	cy := &writer{Name: "Cy"}
	cy.Stories = []story{
		{Writer: cy, Topics: []topic{{ID: old.ID}, renamed}, Keywords: []*keyword{shared, shared}},
		{Writer: cy, Topics: []topic{renamed}, Keywords: []*keyword{{"shared"}}},
	}
	require.NoError(t, relation.Save(ctx, p.s, cy, "Stories.Writer", "Stories.Topics", "Stories.Keywords"))
	for _, each := range cy.Stories {
		assert.Equal(t, []string{"renamed"}, p.topicsOf(t, each))
		assert.Equal(t, []string{"shared"}, p.wordsOf(t, each))
		assert.Equal(t, "renamed", each.Topics[0].Name)
	}

	cy.Stories[1].Topics[0].Name = "other"
	assert.ErrorContains(t, relation.Save(ctx, p.s, cy, "Stories.Topics"), "same row of topic, and differ in Name")
	cy.Stories[0].Writer = &writer{Name: "rival"}
	assert.ErrorContains(t, relation.Save(ctx, p.s, cy, "Stories.Writer"), "two parents")
}

type hen struct {
	ID    int64 `bun:",pk,autoincrement"`
	EggID int64 `bun:",notnull"`
	Egg   *hen  `bun:"rel:belongs-to,join:egg_id=id"`
}

func (p press) savesCycle(t *testing.T) {
	ctx := t.Context()
	news := &desk{Name: "news"}
	for _, name := range []string{"Di", "Ed"} { // all are new, and then the desk is stored
		news.Chief = &writer{Name: name}
		news.Writers = append(news.Writers, news.Chief)
		require.NoError(t, relation.Save(ctx, p.s, news, "Chief", "Writers"))
		stored, err := fluent.From[desk](p.s).Include("Chief", "Writers").Find(ctx, news.ID)
		require.NoError(t, err)
		assert.Equal(t, *news, stored)
	}
	require.NoError(t, relation.Save(ctx, p.s, news, "Chief", "Writers"))

	first := &hen{}
	first.Egg = first
	assert.ErrorContains(t, relation.Save(ctx, p.s, first, "Egg"), "hen.EggID cannot be NULL")
}

func (p press) savesAllOrNothing(t *testing.T) {
	ctx := t.Context()
	build := func() *desk {
		return &desk{Identity: &Identity{}, Name: "failed", Writers: []*writer{{Name: "Flo", Stories: []story{{Title: "\x00"}}}}}
	}
	failed := build()
	require.ErrorIs(t, relation.Save(ctx, p.s, failed, "Writers.Stories"), session.ErrInvalidValue)
	assert.Equal(t, build(), failed)
	assert.Empty(t, column[int](t, p.Bun, "SELECT id FROM desks WHERE name = 'failed'"))

	flo := writer{Name: "Flo", Stories: []story{{Title: "a"}, {Title: "b"}}}
	require.NoError(t, relation.Save(ctx, p.s, &flo, "Stories"))
	newer := flo.Stories[1]
	require.NoError(t, fluent.Update(ctx, p.s, &newer))
	flo.Name, flo.Stories[0].Title = "Florence", "lost"
	require.ErrorIs(t, relation.Save(ctx, p.s, &flo, "Stories"), session.ErrStaleVersion)
	assert.Equal(t, int64(1), flo.Stories[0].Version)
	assert.Equal(t, "Flo", p.story(t, newer.ID, "Writer").Writer.Name)

	require.NoError(t, fluent.Delete(ctx, p.s, &newer))
	require.ErrorIs(t, relation.Save(ctx, p.s, &flo, "Stories"), session.ErrNotFound)
	assert.Equal(t, "a", p.story(t, flo.Stories[0].ID).Title)
}

func (p press) writesInBulk(t *testing.T) {
	ctx := t.Context()
	statements := func(n int) (counts []int) {
		count := func(err error) {
			require.NoError(t, err)
			counts = append(counts, len(p.Log.Take()))
		}
		busy := writer{Name: fmt.Sprint("busy", n), Stories: make([]story, n)}
		var topics []topic
		for i := range n {
			busy.Stories[i] = story{Pages: []page{{Number: 1}}, Topics: []topic{{Name: "t"}}}
		}
		p.Log.Take()
		count(relation.Save(ctx, p.s, &busy, "Stories.Pages", "Stories.Topics"))
		var want []int
		for i := range busy.Stories {
			busy.Stories[i].Words, busy.Stories[i].Pages[0].Text = i, fmt.Sprint(i)
			topics, want = append(topics, busy.Stories[i].Topics...), append(want, i)
		}
		count(relation.Save(ctx, p.s, &busy, "Stories.Pages", "Stories.Topics"))
		assert.Equal(t, want, column[int](t, p.Bun, "SELECT words FROM stories WHERE writer_id = ? AND version = 2 ORDER BY id", busy.ID))
		assert.Equal(t, want, column[int](t, p.Bun, "SELECT text FROM pages JOIN stories ON id = story_id WHERE writer_id = ? ORDER BY id", busy.ID))

		first, stories := &busy.Stories[0], busy.Stories
		count(relation.Attach(ctx, p.s, first, &first.Topics, topics[:n/2]...))
		count(relation.Sync(ctx, p.s, first, &first.Topics, topics[n/2:]...))
		assert.Len(t, p.topicsOf(t, *first), n/2)
		count(relation.Detach(ctx, p.s, &busy, &busy.Stories, stories...))
		count(relation.Sync(ctx, p.s, &busy, &busy.Stories, stories...))
		return counts
	}
	assert.Equal(t, statements(20), statements(80))
}

type specimen struct {
	ID     int64 `bun:",pk"`
	CaseID int64
	Text   string
	Note   *string
	Shelf  *string `bun:",default:'main'"`
	Flag   bool
	Big    int64
	Ratio  float64
	Price  string `bun:"type:decimal(20,2)"`
	Blob   []byte
	Extra  map[string]any
	At     time.Time
	Maybe  sql.NullTime
	Wait   time.Duration
}

type showcase struct {
	ID        int64      `bun:",pk"`
	Specimens []specimen `bun:"rel:has-many,join:id=case_id"`
}

func (p press) updatesEachType(t *testing.T) {
	ctx, at := t.Context(), time.Date(2024, 2, 29, 1, 2, 3, 0, time.UTC)
	p.Create((*showcase)(nil), (*specimen)(nil))
	values := []specimen{
		{Text: "007", Note: new("é😀"), Shelf: new("top"), Flag: true, Big: math.MaxInt64, Ratio: 0.1, Price: "1234567890123.45",
			Blob: []byte{0xff, 0}, Extra: map[string]any{"a": "b"}, At: at, Maybe: sql.NullTime{Time: at, Valid: true}, Wait: time.Hour},
		{Text: "1.50 ", Shelf: new(""), Big: -1, Ratio: 1.0 / 3, Price: "0.5", Blob: []byte("12"), Extra: map[string]any{"n": 1}, At: at.Add(time.Hour)},
		{Shelf: new("low"), Ratio: 2.5, Price: "0"},
		{Text: "x", Price: "1", Ratio: 1e300, At: at},
		{Text: "y", Price: "2", At: at},
	}
	together := showcase{ID: 1}
	for i, v := range values {
		v.ID, v.CaseID = inserted(ctx, t, p.s, specimen{ID: int64(i + 1), Price: "9", Note: new("old"), Shelf: new("old")}).ID, 1
		require.NoError(t, fluent.Update(ctx, p.s, &v))
		v.ID = inserted(ctx, t, p.s, specimen{ID: int64(i + 101), Price: "9", Note: new("old"), Shelf: new("old")}).ID
		together.Specimens = append(together.Specimens, v)
	}
	require.NoError(t, relation.Save(ctx, p.s, &together, "Specimens"))
	stored := get(t, fluent.From[specimen](p.s).OrderBy("ID"))
	for i := range values {
		stored[i].ID += 100
		assert.Equal(t, stored[i], stored[i+len(values)])
	}
}

func (p press) refusesMistakes(t *testing.T) {
	ctx, tale, other := t.Context(), story{ID: 1}, story{ID: 2}
	p.Log.Take()
	for message, err := range map[string]error{
		"is nil":                     relation.Save[story](ctx, p.s, nil),
		"holds no values":            relation.Save(ctx, p.s, aStory),
		`no relation "Tropics"`:      relation.Save(ctx, p.s, &tale, "Tropics"),
		"cannot have Take":           relation.Save(ctx, p.s, &tale, relation.Of("Topics").Take(1)),
		"row 0 for story.Remarks is": relation.Save(ctx, p.s, &story{Remarks: []*remark{nil}}, "Remarks"),
		"to write to story is nil":   relation.Attach[story](ctx, p.s, nil, &tale.Topics),
		"pass &parent.Field":         relation.Sync(ctx, p.s, &tale, &other.Topics),
		"is not the address":         relation.Sync[story, topic](ctx, p.s, &tale, nil),
		"for story.Keywords is nil":  relation.Detach(ctx, p.s, &tale, &tale.Keywords, nil),
	} {
		assert.ErrorIs(t, err, fluent.ErrInvalidQuery, message)
		assert.ErrorContains(t, err, message)
	}
	assert.Empty(t, p.Log.Take())
	assert.Error(t, relation.Save(ctx, nil, &tale))
}
