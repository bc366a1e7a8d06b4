package relation_test

import (
	"context"
	"database/sql"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

// These are the models of the tests that write relations.

// Identity is embedded by pointer, so that a copy of its struct shares the key.
type Identity struct {
	ID int64 `bun:",pk,autoincrement"`
}

type desk struct {
	*Identity
	Name    string
	ChiefID *int64
	Chief   *writer   `bun:"rel:belongs-to,join:chief_id=id"`
	Writers []*writer `bun:"rel:has-many,join:id=desk_id"`
}

type writer struct {
	ID      int64   `bun:",pk,autoincrement"`
	Name    string  `bun:",unique"`
	DeskID  int64   `bun:",notnull"`
	Bio     *bio    `bun:"rel:has-one,join:id=writer_id"`
	Stories []story `bun:"rel:has-many,join:id=writer_id"`
}

type bio struct {
	WriterID int64 `bun:",pk"`
	Text     string
}

type story struct {
	ID       int64 `bun:",pk,autoincrement"`
	Org      int64
	Title    string
	Words    int
	WriterID sql.NullInt64
	Version  int64     `sesame:"version"`
	Updated  time.Time `sesame:"updated"`
	Deleted  time.Time `bun:",soft_delete,nullzero"`

	Writer     *writer    `bun:"rel:belongs-to,join:writer_id=id"`
	Pages      []page     `bun:"rel:has-many,join:id=story_id"`
	Remarks    []*remark  `bun:"rel:has-many,join:id=owner_id,join:type=owner_type,polymorphic"`
	Complaints []*remark  `bun:"rel:has-many,join:id=owner_id,join:type=owner_type,polymorphic,join_on:stars < 2"`
	Topics     []topic    `bun:"m2m:story_topics,join:Story=Topic"`
	Keywords   []*keyword `bun:"m2m:story_keywords,join:Story=Keyword"`
}

type page struct {
	StoryID int64 `bun:",pk"`
	Number  int   `bun:",pk"`
	Text    string
	Figures []figure `bun:"rel:has-many,join:story_id=story_id,join:number=page_number"`
}

type figure struct {
	ID         int64 `bun:",pk,autoincrement"`
	StoryID    int64 `bun:",notnull"`
	PageNumber *int
}

type remark struct {
	ID        int64 `bun:",pk,autoincrement"`
	Stars     int
	OwnerID   *int64
	OwnerType string
}

type topic struct {
	ID      int64 `bun:",pk,autoincrement"`
	Org     int64
	Name    string
	Deleted time.Time `bun:",soft_delete,nullzero"`
}

// storyTopic is a junction whose key is the pair.
type storyTopic struct {
	StoryID int64 `bun:",pk"`
	TopicID int64 `bun:",pk"`
	Org     int64
	Weight  int       `bun:",default:1"`
	Created time.Time `sesame:"created"`
	Deleted time.Time `bun:",soft_delete,nullzero"`
	Story   *story    `bun:"rel:belongs-to,join:story_id=id"`
	Topic   *topic    `bun:"rel:belongs-to,join:topic_id=id"`
}

type keyword struct {
	Word string `bun:",pk"`
}

// storyKeyword is a junction with no key at all.
type storyKeyword struct {
	StoryID int64
	Word    string
	Story   *story   `bun:"rel:belongs-to,join:story_id=id"`
	Keyword *keyword `bun:"rel:belongs-to,join:word=word"`
}

var aStory = fluent.Fields[story]()

// press is a database of those models. One serves many subtests, which each make their own rows.
type press struct {
	*testdb.DB
	s *session.Session
}

func openPress(db *testdb.DB) press {
	db.Bun.RegisterModel((*storyTopic)(nil), (*storyKeyword)(nil))
	db.Create((*desk)(nil), (*writer)(nil), (*bio)(nil), (*story)(nil), (*page)(nil), (*figure)(nil), (*remark)(nil),
		(*topic)(nil), (*storyTopic)(nil), (*keyword)(nil), (*storyKeyword)(nil))
	return press{db, db.Session()}
}

// column reads past every filter.
func column[V any](t *testing.T, db *bun.DB, query string, args ...any) []V {
	t.Helper()
	values := []V{}
	require.NoError(t, db.NewRaw(query, args...).Scan(t.Context(), &values))
	return values
}

func (p press) topicsOf(t *testing.T, of story) []string {
	t.Helper()
	return column[string](t, p.Bun, "SELECT name FROM topics JOIN story_topics l ON l.topic_id = id "+
		"WHERE story_id = ? AND l.deleted IS NULL ORDER BY name", of.ID)
}

func (p press) wordsOf(t *testing.T, of story) []string {
	t.Helper()
	return column[string](t, p.Bun, "SELECT word FROM story_keywords WHERE story_id = ? ORDER BY word", of.ID)
}

func (p press) story(t *testing.T, id int64, relations ...any) story {
	t.Helper()
	found, err := fluent.From[story](p.s).Include(relations...).Find(t.Context(), id)
	require.NoError(t, err)
	return found
}

func inserted[T any](ctx context.Context, t *testing.T, s *session.Session, row T) T {
	t.Helper()
	require.NoError(t, fluent.Insert(ctx, s, &row))
	return row
}

func TestWritingRelations(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		p := openPress(db)
		t.Run("Save writes every kind of relation", p.savesEveryKind)
		t.Run("Save links a row that is given by its key", p.savesByKeyAlone)
		t.Run("Save writes a row once", p.savesEachRowOnce)
		t.Run("Save breaks a cycle", p.savesCycle)
		t.Run("a failed Save changes nothing", p.savesAllOrNothing)
		t.Run("many rows take few statements", p.writesInBulk)
		t.Run("rows that are updated together store what Update does", p.updatesEachType)
		t.Run("many-to-many links", p.linksThroughJunction)
		t.Run("has-many links", p.linksByForeignKey)
		t.Run("callers at the same time", p.linksConcurrently)
		t.Run("tenants, soft delete and the cache", p.staysInTenant)
		t.Run("policies", p.obeysPolicies)
		t.Run("keys that hold a tenant, under constraints", p.writesTenantKeys)
		t.Run("mistakes", p.refusesMistakes)
	})
}
