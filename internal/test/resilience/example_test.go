package resilience

import (
	"context"
	"log"
	"os"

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
