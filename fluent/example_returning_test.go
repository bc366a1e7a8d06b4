package fluent_test

import (
	"fmt"

	"github.com/sesame-orm/sesame/fluent"
)

func ExampleUpdateReturning() {
	type Job struct {
		ID    int64 `bun:",pk"`
		State string
	}
	ctx, s := openMusic()
	defer s.Close()
	_, creating := s.DB().NewCreateTable().Model((*Job)(nil)).Exec(ctx)
	check(creating)
	check(fluent.Insert(ctx, s, &Job{1, "done"}, &Job{2, "queued"}, &Job{3, "queued"}))

	// Of many workers that run this at once, each gets another job.
	j := fluent.Fields[Job]()
	next := fluent.From[Job](s).Where(fluent.Col(&j.State).Eq("queued")).OrderBy(&j.ID).Take(1).LockForUpdate(fluent.SkipLocked)
	claimed, err := fluent.UpdateReturning(ctx, next, fluent.Set(&j.State, "running"))
	check(err)
	fmt.Println(claimed)
	// Output: [{2 running}]
}

func ExampleDeleteReturning() {
	ctx, s := openMusic()
	defer s.Close()
	t := fluent.Fields[Track]()

	short := fluent.From[Track](s).Where(fluent.Col(&t.Seconds).Lt(200)).OrderBy(&t.Name)
	names, err := fluent.DeleteReturning(ctx, fluent.As[string](short.Select(&t.Name)))
	check(err)
	fmt.Println(names)
	// Output: [Anchor Glove Box]
}
