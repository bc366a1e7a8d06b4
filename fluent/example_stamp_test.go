package fluent_test

import (
	"fmt"
	"time"

	"github.com/sesame-orm/sesame/fluent"
)

type Memo struct {
	ID        int64 `bun:",pk,autoincrement"`
	Text      string
	CreatedAt time.Time `bun:",notnull" sesame:"created"`
	UpdatedAt time.Time `bun:",notnull" sesame:"updated"`
}

func ExampleUpdate_stamps() {
	ctx, s := openMusic()
	defer s.Close()
	_, created := s.DB().NewCreateTable().Model((*Memo)(nil)).Exec(ctx)
	check(created)
	longAgo := time.Date(2020, time.May, 1, 0, 0, 0, 0, time.UTC)
	memo := Memo{Text: "draft", CreatedAt: longAgo, UpdatedAt: longAgo}
	check(fluent.Insert(ctx, s, &memo))

	memo.Text = "final"
	err := fluent.Update(ctx, s, &memo, "Text")
	fmt.Println(memo.CreatedAt.Year(), memo.UpdatedAt.After(longAgo), err)
	// Output: 2020 true <nil>
}
