package cache_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/sesame-orm/sesame/cache"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
	_ "github.com/sesame-orm/sesame/session/sqlite"
)

type Genre struct {
	ID   int64 `bun:",pk,autoincrement"`
	Name string
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func ExampleMemory() {
	ctx := context.Background()
	s, err := session.Open(ctx, "sqlite::memory:", session.WithCache(cache.Memory(64<<20)))
	check(err)
	defer s.Close()
	_, err = s.DB().NewCreateTable().Model((*Genre)(nil)).Exec(ctx)
	check(err)

	genres := fluent.From[Genre](s).Cached(time.Hour)
	fmt.Println(genres.Count(ctx)) // from the database
	fmt.Println(genres.Count(ctx)) // from the cache
	check(fluent.Insert(ctx, s, &Genre{Name: "Jazz"}))
	fmt.Println(genres.Count(ctx)) // from the database again

	_, err = fluent.Exec(ctx, s, "DELETE FROM genres")
	check(err)
	check(s.Invalidate(ctx, "genres"))
	fmt.Println(genres.Count(ctx))
	fmt.Printf("%+v\n", s.CacheStats())
	// Output:
	// 0 <nil>
	// 0 <nil>
	// 1 <nil>
	// 0 <nil>
	// {Hits:1 Misses:3 Errors:0}
}
