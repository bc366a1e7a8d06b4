package recipes

import (
	"time"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

type User struct {
	ID       int64  `bun:",pk,autoincrement"`
	Username string `bun:",unique"`
	Email    string `bun:",unique"`
	Karma    int64
}

type Article struct {
	ID        int64 `bun:",pk,autoincrement"`
	AuthorID  int64
	Title     string
	Body      string
	Meta      map[string]any `bun:",type:json"`
	CreatedAt time.Time      `bun:",notnull" sesame:"created"`
	UpdatedAt time.Time      `bun:",notnull" sesame:"updated"`
	Favorited bool           `bun:",scanonly"`

	Tags      []Tag      `bun:"m2m:article_tags,join:Article=Tag"`
	Favorites []Favorite `bun:"rel:has-many,join:id=article_id"`
}

type Tag struct {
	Name string `bun:",pk"`
}

type ArticleTag struct {
	ArticleID int64    `bun:",pk"`
	TagName   string   `bun:",pk"`
	Article   *Article `bun:"rel:belongs-to,join:article_id=id"`
	Tag       *Tag     `bun:"rel:belongs-to,join:tag_name=name"`
}

type Favorite struct {
	UserID    int64 `bun:",pk"`
	ArticleID int64 `bun:",pk"`
}

type Comment struct {
	ID        int64 `bun:",pk,autoincrement"`
	ArticleID int64
	ParentID  *int64
	Body      string
	CreatedAt time.Time  `bun:",notnull" sesame:"created"`
	Replies   []*Comment `bun:"rel:has-many,join:id=parent_id"`
}

type Job struct {
	ID    int64 `bun:",pk,autoincrement"`
	State string
}

type PageView struct {
	Path  string `bun:",pk"`
	Views int64
}

var (
	user     = fluent.Fields[User]()
	article  = fluent.Fields[Article]()
	favorite = fluent.Fields[Favorite]()
	comment  = fluent.Fields[Comment]()
	job      = fluent.Fields[Job]()
	pageView = fluent.Fields[PageView]()
)

func january(day, hour int) time.Time {
	return time.Date(2024, time.January, day, hour, 0, 0, 0, time.UTC)
}

var searchIndexes = map[string][]string{
	testdb.Postgres: {"CREATE INDEX articles_search ON articles USING gin (to_tsvector('english', title || ' ' || body))"},
	testdb.MySQL:    {"CREATE FULLTEXT INDEX articles_search ON articles (title, body)"},
	testdb.SQLite: {
		"CREATE VIRTUAL TABLE articles_search USING fts5(title, body, content='articles', content_rowid='id')",
		"INSERT INTO articles_search (articles_search) VALUES ('rebuild')",
	},
}

// seed stores 5 users, 3 articles, a thread of 4 comments and one by itself, and 2 jobs of which the first is done.
func seed(db *testdb.DB) {
	db.Bun.RegisterModel((*ArticleTag)(nil))
	db.Create((*User)(nil), (*Article)(nil), (*Tag)(nil), (*ArticleTag)(nil), (*Favorite)(nil), (*Comment)(nil), (*Job)(nil), (*PageView)(nil))
	var users []User
	for i, karma := range []int64{50, 90, 50, 10, 90} {
		name := string(rune('a' + i))
		users = append(users, User{Username: name, Email: name + "@example.com", Karma: karma})
	}
	articles := []Article{
		{AuthorID: 1, Title: "Gardens", Body: "One dragon sleeps among many quiet flowers", Meta: map[string]any{"language": "en"}, CreatedAt: january(1, 12)},
		{AuthorID: 1, Title: "Dragon", Body: "Train dragon after dragon", Meta: map[string]any{"language": "no"}, CreatedAt: january(20, 12)},
		{AuthorID: 2, Title: "Soup", Body: "Boil water", Meta: map[string]any{}, CreatedAt: january(31, 23)},
	}
	for i := range articles {
		articles[i].UpdatedAt = articles[i].CreatedAt
	}
	db.Seed(&users, &articles, &[]Job{{State: "done"}, {State: "queued"}})
	for i, parent := range []*int64{nil, new(int64(1)), new(int64(2)), new(int64(1)), nil} {
		db.Seed(&Comment{ArticleID: 1, ParentID: parent, Body: string(rune('A' + i)), CreatedAt: january(18+i, 0)})
	}
	db.Exec(searchIndexes[db.Kind]...)
}
