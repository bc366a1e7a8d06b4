package main

import (
	"cmp"
	"context"
	"flag"
	"fmt"
	"log/slog"
	"time"

	"github.com/sesame-orm/sesame/autoquery/server"
	"github.com/sesame-orm/sesame/session"
)

func serveCommand(flags *flag.FlagSet, c console) func(context.Context, string) error {
	var config server.Config
	flags.StringVar(&config.Addr, "addr", server.DefaultAddr, "listen on `HOST:PORT`; port 0 picks a free one")
	flags.BoolVar(&config.Write, "write", false, "allow creating, changing and deleting rows; beyond loopback this needs a token")
	flags.BoolVar(&config.Strict, "strict", false, "match routes exactly, let no client choose a generated key, and check the API before listening")
	flags.StringVar(&config.Token, "token", "", "require this bearer `TOKEN` (default $SESAME_TOKEN)")
	tableFlags(flags, &config.Tables, &config.ExceptTables)
	listFlag(flags, &config.Hide, "hide", "hide these `COLUMNS`, each as table.column or column")
	listFlag(flags, &config.Origins, "cors", "let pages from these `ORIGINS` read and write; * lets any origin read")
	listFlag(flags, &config.Hosts, "allow-host", "on loopback, also answer to these host `NAMES`, as behind a proxy")
	flags.IntVar(&config.Limits.Take, "max-take", 1000, "limit a page to `N` rows")
	flags.IntVar(&config.Limits.Export, "max-export", 0, "limit CSV and JSON Lines to `N` rows (default no limit)")
	flags.IntVar(&config.Limits.Rows, "max-rows", 100_000, "limit a JSON response, with its included rows, to `N` rows")
	flags.IntVar(&config.Limits.Depth, "max-depth", 5, "limit a path to `N` relations")
	flags.IntVar(&config.Limits.BatchItems, "max-batch", 10_000, "limit a batch or an import to `N` rows")
	flags.IntVar(&config.Limits.BodyBytes, "max-body", 10<<20, "limit a request's body to `N` bytes")
	flags.IntVar(&config.Limits.MemoryBytes, "max-memory", 64<<20, "limit the rows that a request holds, and its response, to `N` bytes")
	flags.DurationVar(&config.Limits.Timeout, "timeout", 30*time.Second, "limit a request's statements to this `DURATION`")
	unprepared := flags.Bool("no-prepare", false, "keep no prepared statements, as PgBouncer in transaction mode needs")
	quiet := flags.Bool("quiet", false, "log only warnings and errors")
	asJSON := flags.Bool("log-json", false, "write the log as JSON")

	return func(ctx context.Context, database string) error {
		config.Token = cmp.Or(config.Token, c.getenv("SESAME_TOKEN"))
		if *unprepared {
			config.SessionOptions = append(config.SessionOptions, session.WithoutPreparedStatements())
		}
		options := &slog.HandlerOptions{}
		if *quiet {
			options.Level = slog.LevelWarn
		}
		if *asJSON {
			config.Logger = slog.New(slog.NewJSONHandler(c.stderr, options))
		} else {
			config.Logger = slog.New(slog.NewTextHandler(c.stderr, options))
		}
		access := "read-only"
		if config.Write {
			access = "with writes on"
		}
		config.Ready = func(url string) { fmt.Fprintf(c.stdout, "Serving, %s, at %s\n", access, url) }
		return server.Serve(ctx, database, config)
	}
}
