package session_test

import (
	"context"
	"log/slog"
	"os"
	"time"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
)

func ExampleWithQueryLog() {
	// This logger leaves out what differs from run to run.
	steady := func(_ []string, a slog.Attr) slog.Attr {
		if a.Key == slog.TimeKey || a.Key == "duration" || a.Key == "caller" {
			return slog.Attr{}
		}
		return a
	}
	logger := slog.New(slog.NewTextHandler(os.Stdout, &slog.HandlerOptions{Level: slog.LevelDebug, ReplaceAttr: steady}))

	ctx := context.Background()
	s, err := session.Open(ctx, "sqlite::memory:", session.WithQueryLog(session.QueryLog{Logger: logger, Slow: time.Minute}))
	if err != nil {
		panic(err)
	}
	defer s.Close()
	if _, err := fluent.Raw[string](s, "SELECT upper(?)", "a secret").Get(ctx); err != nil {
		panic(err)
	}
	// Output: level=DEBUG msg="sesame: statement" sql="SELECT upper(?)" rows=1
}

func ExampleQueryLog() {
	ctx, url := context.Background(), "sqlite::memory:"
	s, err := session.Open(ctx, url, session.WithQueryLog(session.QueryLog{Slow: 500 * time.Millisecond}))
	if err != nil {
		panic(err)
	}
	defer s.Close()
	// Output:
}
