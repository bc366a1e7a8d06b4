package relation_test

import (
	"context"
	"fmt"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/relation"
	"github.com/sesame-orm/sesame/session"
)

type Article struct {
	ID       int64 `bun:",pk,autoincrement"`
	Title    string
	Sections []Section `bun:"rel:has-many,join:id=article_id"`
	Tags     []Tag     `bun:"m2m:article_tags,join:Article=Tag"`
}

type Section struct {
	ID        int64 `bun:",pk,autoincrement"`
	ArticleID int64 `bun:",notnull"`
	Text      string
}

type Tag struct {
	ID   int64 `bun:",pk,autoincrement"`
	Name string
}

type ArticleTag struct {
	ArticleID int64    `bun:",pk"`
	TagID     int64    `bun:",pk"`
	Article   *Article `bun:"rel:belongs-to,join:article_id=id"`
	Tag       *Tag     `bun:"rel:belongs-to,join:tag_id=id"`
}

// openBlog has the tags go, sql and web, and an article with the first of them.
func openBlog() (context.Context, *session.Session, Article) {
	ctx := context.Background()
	s, err := session.Open(ctx, "sqlite::memory:", session.WithModels((*ArticleTag)(nil)))
	check(err)
	for _, model := range []any{(*Article)(nil), (*Section)(nil), (*Tag)(nil), (*ArticleTag)(nil)} {
		_, err = s.DB().NewCreateTable().Model(model).WithForeignKeys().Exec(ctx)
		check(err)
	}
	check(fluent.Insert(ctx, s, &Tag{Name: "go"}, &Tag{Name: "sql"}, &Tag{Name: "web"}))
	article := Article{Title: "Hello", Tags: []Tag{{ID: 1}}}
	check(relation.Save(ctx, s, &article, "Tags"))
	return ctx, s, article
}

func ExampleSave() {
	ctx, s, _ := openBlog()
	defer s.Close()

	article := Article{
		Title:    "Joins",
		Sections: []Section{{Text: "Inner"}, {Text: "Outer"}},
		Tags:     []Tag{{ID: 2}, {Name: "theory"}},
	}
	err := relation.Save(ctx, s, &article, "Sections", "Tags")
	fmt.Println(article, err)
	// Output: {2 Joins [{1 2 Inner} {2 2 Outer}] [{2 sql} {4 theory}]} <nil>
}

func ExampleAttach() {
	ctx, s, article := openBlog()
	defer s.Close()

	err := relation.Attach(ctx, s, &article, &article.Tags, Tag{ID: 1}, Tag{ID: 3})
	fmt.Println(article.Tags, err)
	// Output: [{1 go} {3 web}] <nil>
}

func ExampleDetach() {
	ctx, s, article := openBlog()
	defer s.Close()

	err := relation.Detach(ctx, s, &article, &article.Tags, Tag{ID: 1})
	fmt.Println(article.Tags, err)
	// Output: [] <nil>
}

func ExampleSync() {
	ctx, s, article := openBlog()
	defer s.Close()

	err := relation.Sync(ctx, s, &article, &article.Tags, Tag{ID: 2}, Tag{ID: 3})
	fmt.Println(article.Tags, err)
	// Output: [{2 sql} {3 web}] <nil>
}
