package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"
)

var errVersion = errors.New("version requested")

// parse reads flags that stand before or after the database, and returns the database.
func parse(flags *flag.FlagSet, args []string, fallback string) (database string, err error) {
	flags.SetOutput(io.Discard)
	wantsVersion := flags.Bool("version", false, "")
	var positional []string
	for len(args) > 0 {
		if err := flags.Parse(args); err != nil {
			return "", err
		}
		args = flags.Args()
		if len(args) > 0 {
			positional = append(positional, args[0])
			args = args[1:]
		}
	}
	switch {
	case *wantsVersion:
		return "", errVersion
	case len(positional) > 1:
		return "", fmt.Errorf("give one DATABASE, not %d arguments", len(positional))
	case len(positional) == 1:
		return positional[0], nil
	case fallback == "":
		return "", errors.New("no DATABASE: give a SQLite file or a URL, or set SESAME_DATABASE_URL")
	}
	return fallback, nil
}

// listFlag defines a flag that takes a comma list and may be repeated.
func listFlag(flags *flag.FlagSet, list *[]string, name, usage string) {
	flags.Func(name, usage, func(text string) error {
		for item := range strings.SplitSeq(text, ",") {
			item = strings.TrimSpace(item)
			if item == "" {
				return errors.New("an item is empty") // an unset shell variable must not mean all tables
			}
			*list = append(*list, item)
		}
		return nil
	})
}

func tableFlags(flags *flag.FlagSet, include, exclude *[]string) {
	listFlag(flags, include, "tables", "take only these `TABLES`: a comma list, with * for any text")
	listFlag(flags, exclude, "exclude", "leave out these `TABLES`")
}

func printFlags(w io.Writer, name string) {
	flags := flag.NewFlagSet(name, flag.ContinueOnError)
	commands[name](flags, console{})
	fmt.Fprintf(w, "\nFlags of %s:\n", name)
	table := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	flags.VisitAll(func(f *flag.Flag) {
		argument, text := flag.UnquoteUsage(f)
		defaultsToZero := slices.Contains([]string{"", "0", "0s", "false"}, f.DefValue)
		if !defaultsToZero {
			text += " (default " + f.DefValue + ")"
		}
		fmt.Fprintf(table, "  --%s %s\t%s\n", f.Name, argument, text)
	})
	_ = table.Flush() // there is nowhere left to report it
}
