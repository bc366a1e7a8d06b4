// Command notes serves the notes of several organisations. It is the example of docs/security.md.
//
//	go run ./examples/notes [-addr HOST:PORT]
//
// It prints a token for each of its users. Read signin.go first, then policies.go and api.go.
package main

import (
	"context"
	"crypto/rand"
	"flag"
	"fmt"
	"net/http"
	"os"
	"time"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
	_ "github.com/sesame-orm/sesame/session/sqlite"
)

func main() {
	addr := flag.String("addr", "127.0.0.1:8080", "the `address` to listen on")
	flag.Parse()
	if err := run(context.Background(), *addr); err != nil {
		fmt.Fprintln(os.Stderr, "notes:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, addr string) error {
	s, err := session.Open(ctx, "sqlite::memory:", policies()...)
	if err != nil {
		return err
	}
	defer s.Close()
	tokens, err := seed(ctx, s)
	if err != nil {
		return err
	}
	handler, err := newHandler(ctx, s)
	if err != nil {
		return err
	}
	for _, name := range userNames {
		fmt.Printf("%s: curl -H 'Authorization: Bearer %s' http://%s/notes\n", name, tokens[name], addr)
	}
	return (&http.Server{Addr: addr, Handler: handler, ReadTimeout: time.Minute}).ListenAndServe()
}

var userNames = []string{"ann", "bob", "eve", "sam"}

// seed creates the tables and the users, of whom sam is staff. It returns each user's token.
func seed(ctx context.Context, s *session.Session) (map[string]string, error) {
	if err := s.DB().ResetModel(ctx, (*User)(nil), (*Org)(nil), (*Member)(nil), (*Note)(nil), (*Invoice)(nil)); err != nil {
		return nil, err
	}
	ctx = s.WithoutFilter(ctx, session.PolicyFilter)
	tokens := map[string]string{}
	for _, name := range userNames {
		tokens[name] = rand.Text()
		added := &User{Name: name, Email: name + "@example.com", IsStaff: name == "sam", TokenHash: hash(tokens[name])}
		if err := fluent.Insert(ctx, s, added); err != nil {
			return nil, err
		}
	}
	return tokens, fluent.Insert(ctx, s, &Invoice{OrgID: 1, Cents: 900})
}
