package resilience

import (
	"context"
	"log"
	"os"

	"github.com/redis/go-redis/v9"

	"github.com/sesame-orm/sesame/cache/rediscache"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
)

// The manual shows this code. TestStreamingReplica checks what it does.
func Example_replicas() {
	ctx, primaryURL, replicaURL := context.Background(), os.Getenv("PRIMARY_URL"), os.Getenv("REPLICA_URL")

	s, err := session.Open(ctx, primaryURL, session.WithReplicaURLs(replicaURL))
	if err != nil {
		log.Fatal(err)
	}
	books := fluent.From[Book](s)
	log.Println(books.Count(ctx))                    // on the replica
	log.Println(books.Count(session.OnPrimary(ctx))) // sees every commit
}

// The manual shows this code.
func Example_pool() {
	ctx, url := context.Background(), os.Getenv("DATABASE_URL")

	s, err := session.Open(ctx, url, session.WithMaxConnections(10), session.WithMaxStatements(64))
	if err != nil {
		log.Fatal(err)
	}
	defer s.Close()
}

// The manual shows this code. The TestPostgresFailover tests check what it does.
func Example_postgresHosts() {
	ctx := context.Background()

	s, err := session.Open(ctx, "postgres://app@db1,db2/shop")
	if err != nil {
		log.Fatal(err)
	}
	defer s.Close()
}

// The manual shows this code. The TestRedisSentinel tests check what it does.
func Example_redisSentinel() {
	client := redis.NewUniversalClient(&redis.UniversalOptions{
		Addrs:      []string{"redis1:26379", "redis2:26379", "redis3:26379"},
		MasterName: "main",
	})
	defer client.Close()
	store, err := rediscache.New(client)
	if err != nil {
		log.Print(err)
		return
	}
	s, err := session.Open(context.Background(), os.Getenv("DATABASE_URL"), session.WithCache(store))
	if err != nil {
		log.Print(err)
		return
	}
	defer s.Close()
}
