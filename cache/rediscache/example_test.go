package rediscache_test

import (
	"context"
	"fmt"
	"log"
	"log/slog"

	"github.com/redis/go-redis/v9"

	"github.com/sesame-orm/sesame/cache/rediscache"
	"github.com/sesame-orm/sesame/session"
	_ "github.com/sesame-orm/sesame/session/sqlite"
)

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func ExampleNew() {
	ctx, databaseURL := context.Background(), "sqlite::memory:"

	client := redis.NewClient(&redis.Options{Addr: "localhost:6379"})
	defer client.Close()
	store, err := rediscache.New(client, rediscache.WithPrefix("shop:"))
	check(err)
	s, err := session.Open(ctx, databaseURL, session.WithCache(store),
		session.OnCacheError(func(err error) { slog.Warn("cache", "error", err) }))
	check(err)
	defer s.Close()

	// Nothing connects to Redis until the first cached read or write.
	fmt.Println("connections:", client.PoolStats().TotalConns)
	// Output: connections: 0
}
