package fluent_test

import (
	"fmt"

	"github.com/sesame-orm/sesame/fluent"
)

func ExampleUpdateReturning() {
	ctx, s := openMusic()
	defer s.Close()
	t := fluent.Fields[Track]()

	// Of many workers that run this at once, each gets another track.
	next := fluent.From[Track](s).Where(fluent.Col(&t.Composer).IsNull()).OrderByDesc(&t.Seconds).Take(1)
	for range 2 {
		claimed, err := fluent.UpdateReturning(ctx, next.LockForUpdate(fluent.SkipLocked), fluent.Set(&t.Composer, new("Unknown")))
		check(err)
		fmt.Println(claimed[0].Name, "by", *claimed[0].Composer)
	}
	// Output:
	// Fog Horn by Unknown
	// Love at Sea by Unknown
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
