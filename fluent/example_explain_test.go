package fluent_test

import (
	"fmt"

	"github.com/sesame-orm/sesame/fluent"
)

func ExampleExplain() {
	ctx, s := openMusic()
	defer s.Close()
	t := fluent.Fields[Track]()

	plan, err := fluent.Explain(ctx, fluent.From[Track](s).Where(fluent.Col(&t.AlbumID).Eq(1)).OrderBy(&t.Name))
	check(err)
	fmt.Println(plan)
	// Output:
	// SCAN track
	// USE TEMP B-TREE FOR ORDER BY
}
