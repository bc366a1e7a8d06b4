package softdelete_test

import (
	"context"
	"fmt"
	"time"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
	"github.com/sesame-orm/sesame/softdelete"
)

type Note struct {
	ID        int64 `bun:",pk,autoincrement"`
	IsDeleted bool
}

type Draft struct {
	ID        int64     `bun:",pk,autoincrement"`
	DeletedAt time.Time `bun:",soft_delete,nullzero"`
}

func must(_ any, err error) {
	if err != nil {
		panic(err)
	}
}

func ExampleFlag() {
	ctx := context.Background()
	note := fluent.Fields[Note]()
	s, err := session.Open(ctx, "sqlite::memory:", softdelete.Flag(&note.IsDeleted))
	must(s, err)
	defer s.Close()
	must(s.DB().NewCreateTable().Model((*Note)(nil)).Exec(ctx))
	must(nil, fluent.Insert(ctx, s, &Note{}))

	first := fluent.From[Note](s).Where(fluent.Col(&note.ID).Eq(1))
	must(first.Delete(ctx))
	fmt.Println(first.Exists(ctx))
	fmt.Println(first.OnlyDeleted().Exists(ctx))
	fmt.Println(first.Restore(ctx))
	// Output:
	// false <nil>
	// true <nil>
	// 1 <nil>
}

func ExampleTimestamp() {
	ctx := context.Background()
	s, err := session.Open(ctx, "sqlite::memory:", softdelete.Timestamp(&fluent.Fields[Draft]().DeletedAt))
	must(s, err)
	defer s.Close()
	must(s.DB().NewCreateTable().Model((*Draft)(nil)).Exec(ctx))
	must(nil, fluent.Insert(ctx, s, &Draft{}))

	must(fluent.Table(s, "drafts").AllRows().Delete(ctx))
	fmt.Println(fluent.From[Draft](s).OnlyDeleted().Count(ctx))
	// Output: 1 <nil>
}
