package fluent_test

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

type forumUser struct {
	ID        int64 `bun:",pk"`
	TenantID  string
	DeletedAt time.Time   `bun:",soft_delete,nullzero"`
	Posts     []forumPost `bun:"rel:has-many,join:id=user_id"`
}

type forumPost struct {
	ID        int64 `bun:",pk"`
	TenantID  string
	UserID    int64
	Score     int64
	DeletedAt *time.Time `bun:",soft_delete"`
	User      *forumUser `bun:"rel:belongs-to,join:user_id=id"`
	Tags      []forumTag `bun:"m2m:forum_links,join:Post=Tag"`
}

type forumTag struct {
	ID       int64 `bun:",pk"`
	TenantID string
}

type forumLink struct {
	PostID    int64 `bun:",pk"`
	TagID     int64 `bun:",pk"`
	TenantID  string
	DeletedAt time.Time  `bun:",soft_delete,nullzero"`
	Post      *forumPost `bun:"rel:belongs-to,join:post_id=id"`
	Tag       *forumTag  `bun:"rel:belongs-to,join:tag_id=id"`
}

// postScore is a second struct on the table of forumPost, without its tenant column.
type postScore struct {
	bun.BaseModel `bun:"table:forum_posts"`
	ID            int64 `bun:",pk"`
	Score         int64
}

type forumTenantKey struct{}

var errNoForumTenant = errors.New("no tenant")

func asTenant(t *testing.T, tenant string) context.Context {
	return context.WithValue(t.Context(), forumTenantKey{}, tenant)
}

func forumTenant(ctx context.Context) (string, error) {
	if tenant, ok := ctx.Value(forumTenantKey{}).(string); ok {
		return tenant, nil
	}
	return "", errNoForumTenant
}

// seedForum leaves tenant a the users 1 and 4, the posts 2 and 3, and one live link, from post 2 to tag 1.
// Every other row is deleted or belongs to b, and each is related to a row that a can see.
func seedForum(db *testdb.DB) {
	db.Bun.RegisterModel((*forumLink)(nil))
	db.Create((*forumLink)(nil), (*forumUser)(nil), (*forumPost)(nil), (*forumTag)(nil))
	gone := time.Now()
	db.Seed(
		&[]forumUser{{ID: 2, TenantID: "a", DeletedAt: gone}, {ID: 1, TenantID: "a"}, {ID: 3, TenantID: "b"}, {ID: 4, TenantID: "a"}},
		&[]forumPost{
			{ID: 1, TenantID: "a", UserID: 4, Score: 1, DeletedAt: &gone}, {ID: 2, TenantID: "a", UserID: 1, Score: 10}, {ID: 3, TenantID: "a", UserID: 3, Score: 100},
			{ID: 4, TenantID: "b", UserID: 4, Score: 1000}, {ID: 5, TenantID: "b", UserID: 1, Score: 1000}, {ID: 6, TenantID: "b", UserID: 3, Score: 1000},
		},
		&[]forumTag{{1, "a"}, {2, "a"}, {3, "a"}, {4, "b"}},
		&[]forumLink{
			{PostID: 3, TagID: 2, TenantID: "a", DeletedAt: gone}, {PostID: 2, TagID: 1, TenantID: "a"},
			{PostID: 3, TagID: 3, TenantID: "b"}, {PostID: 3, TagID: 4, TenantID: "a"},
		})
}

func visibleIDs[T any](ctx context.Context, t *testing.T, q fluent.Query[T]) []int64 {
	t.Helper()
	ids, err := fluent.Pluck(ctx, q.OrderBy("id"), fluent.ColOf[int64]("id"))
	require.NoError(t, err)
	return ids
}

func byTenant() session.Option { return session.Tenant("tenant_id", forumTenant) }
