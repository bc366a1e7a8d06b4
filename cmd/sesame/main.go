// Sesame serves an existing database as an HTTP API, and writes bun models for its tables.
//
// Usage:
//
//	sesame serve [flags] DATABASE
//	sesame gen [flags] DATABASE
//
// DATABASE is the path of a SQLite file, or a sqlite:, postgres:// or mysql:// URL. See docs/command.md.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime/debug"
	"strings"
	"syscall"

	"github.com/sesame-orm/sesame/internal/engine/dburl"
	_ "github.com/sesame-orm/sesame/session/mysql"
	_ "github.com/sesame-orm/sesame/session/postgres"
	_ "github.com/sesame-orm/sesame/session/sqlite"
)

const usage = `Usage:
  sesame serve [flags] DATABASE   serve a database as an HTTP API, with an explorer page
  sesame gen [flags] DATABASE     print bun models for its tables
  sesame --version

` + databaseHelp

const databaseHelp = `DATABASE is the path of a SQLite file, or a URL. It defaults to $SESAME_DATABASE_URL.
  music.db
  postgres://user:password@host:5432/music
  mysql://user:password@host:3306/music
`

// console is a command's output and environment, which tests replace.
type console struct {
	stdout, stderr io.Writer
	getenv         func(string) string
}

// command defines its flags, and returns what to run once they are parsed.
type command func(flags *flag.FlagSet, c console) func(ctx context.Context, database string) error

var commands = map[string]command{"serve": serveCommand, "gen": genCommand}

// Exit statuses.
const (
	failed  = 1
	misused = 2
)

func main() {
	if limit := collectorLimit(os.DirFS("/"), os.Getenv); limit > 0 {
		debug.SetMemoryLimit(limit)
	}
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	context.AfterFunc(ctx, stop) // a second signal ends the process at once
	os.Exit(run(ctx, os.Args[1:], console{os.Stdout, os.Stderr, os.Getenv}))
}

func run(ctx context.Context, args []string, c console) (status int) {
	if len(args) == 0 {
		fmt.Fprint(c.stderr, usage)
		return misused
	}
	switch args[0] {
	case "help", "--help", "-help", "-h":
		if len(args) > 1 && commands[args[1]] != nil {
			return runCommand(ctx, args[1], []string{"--help"}, c)
		}
		fmt.Fprint(c.stdout, usage)
		printFlags(c.stdout, "serve")
		printFlags(c.stdout, "gen")
		return 0
	case "version", "--version", "-version":
		fmt.Fprintln(c.stdout, version())
		return 0
	}
	if commands[args[0]] == nil {
		fmt.Fprintf(c.stderr, "sesame: unknown command %q\n\n%s", dburl.Redact(args[0]), usage)
		return misused
	}
	return runCommand(ctx, args[0], args[1:], c)
}

func runCommand(ctx context.Context, name string, args []string, c console) (status int) {
	flags := flag.NewFlagSet(name, flag.ContinueOnError)
	action := commands[name](flags, c)
	database, err := parse(flags, args, c.getenv("SESAME_DATABASE_URL"))
	switch {
	case errors.Is(err, flag.ErrHelp):
		fmt.Fprintf(c.stdout, "Usage: sesame %s [flags] DATABASE\n\n%s", name, databaseHelp)
		printFlags(c.stdout, name)
		return 0
	case errors.Is(err, errVersion):
		fmt.Fprintln(c.stdout, version())
		return 0
	case err != nil:
		fmt.Fprintf(c.stderr, "sesame: %s\nRun \"sesame %s --help\" for usage.\n", dburl.Scrub(err.Error(), args...), name)
		return misused
	}
	if err := action(ctx, database); err != nil {
		fmt.Fprintln(c.stderr, "sesame:", message(err, database))
		return failed
	}
	return 0
}

func version() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return "sesame " + info.Main.Version
	}
	return "sesame (devel)"
}

// message words an error for the terminal, where the program's name stands once, at the start.
func message(err error, database string) string {
	return strings.ReplaceAll(dburl.Scrub(err.Error(), database), "sesame: ", "")
}
