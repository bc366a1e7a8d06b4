package statements

import (
	"context"
	"time"

	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
	"github.com/sesame-orm/sesame/softdelete"
)

type Author struct {
	bun.BaseModel `bun:"table:author"`

	ID       int64 `bun:",pk,autoincrement"`
	Name     string
	MentorID *int64
	Mentor   *Author   `bun:"rel:belongs-to,join:mentor_id=id"`
	Books    []Book    `bun:"rel:has-many,join:id=author_id"`
	Long     []Book    `bun:"rel:has-many,join:id=author_id,join_on:pages > 500"`
	Comments []Comment `bun:"rel:has-many,join:id=subject_id,join:type=subject_type,polymorphic"`
}

type Book struct {
	bun.BaseModel `bun:"table:book"`

	ID        int64 `bun:",pk,autoincrement"`
	AuthorID  int64
	Title     string `bun:",notnull"`
	Pages     int64
	Rating    *float64
	Published time.Time
	Author    *Author `bun:"rel:belongs-to,join:author_id=id"`
	Tags      []Tag   `bun:"m2m:book_tag,join:Book=Tag"`
}

type Tag struct {
	bun.BaseModel `bun:"table:tag"`

	ID   int64 `bun:",pk"`
	Name string
}

type BookTag struct {
	bun.BaseModel `bun:"table:book_tag"`

	BookID int64  `bun:",pk"`
	TagID  int64  `bun:",pk"`
	Book   *Book  `bun:"rel:belongs-to,join:book_id=id"`
	Tag    *Tag   `bun:"rel:belongs-to,join:tag_id=id"`
	Votes  []Vote `bun:"rel:has-many,join:book_id=book_id,join:tag_id=tag_id"`
}

type Vote struct {
	bun.BaseModel `bun:"table:vote"`

	ID            int64 `bun:",pk"`
	BookID, TagID int64
}

type Comment struct {
	bun.BaseModel `bun:"table:comment"`

	ID          int64 `bun:",pk"`
	SubjectID   int64
	SubjectType string
}

// Project and Task are the guarded tables: both have a tenant and soft delete, and Task has a filter of its own.
type Project struct {
	bun.BaseModel `bun:"table:project"`

	ID       int64 `bun:",pk,autoincrement"`
	OrgID    int64
	Name     string
	Open     bool
	Archived bool
	Tasks    []Task `bun:"rel:has-many,join:id=project_id"`
}

type Task struct {
	bun.BaseModel `bun:"table:task"`

	ID        int64 `bun:",pk,autoincrement"`
	OrgID     int64
	ProjectID int64
	Title     string
	Version   int64     `sesame:"version"`
	DeletedAt time.Time `bun:",soft_delete,nullzero"`
	Project   *Project  `bun:"rel:belongs-to,join:project_id=id"`
}

var (
	author  = fluent.Fields[Author]()
	book    = fluent.Fields[Book]()
	tag     = fluent.Fields[Tag]()
	project = fluent.Fields[Project]()
	task    = fluent.Fields[Task]()
)

func guards() []session.Option {
	return []session.Option{
		session.Tenant("org_id", func(context.Context) (int64, error) { return 7, nil }),
		session.Filter[Task]("open", func(context.Context) (session.Cond, error) {
			return fluent.Col(&task.Project.Open).Eq(true), nil
		}),
		softdelete.Flag(&project.Archived),
	}
}
