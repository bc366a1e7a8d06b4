package main

import (
	"context"
	"errors"
	"flag"

	"github.com/sesame-orm/sesame/cmd/sesame/internal/gen"
	"github.com/sesame-orm/sesame/internal/engine/dburl"
	"github.com/sesame-orm/sesame/internal/model/catalog"
	"github.com/sesame-orm/sesame/session"
)

func genCommand(flags *flag.FlagSet, c console) func(context.Context, string) error {
	var include, exclude []string
	tableFlags(flags, &include, &exclude)
	pkg := flags.String("package", "models", "the `NAME` of the Go package")

	return func(ctx context.Context, database string) error {
		s, err := dburl.Open(database, false, func(url string) (*session.Session, error) { return session.Open(ctx, url) })
		if err != nil {
			return err
		}
		defer s.Close()
		db := s.DB()
		all, err := catalog.Read(ctx, db.DB, db.Dialect().Name())
		if err != nil {
			return err
		}
		tables, err := all.Select(include, exclude)
		if err != nil {
			return err
		}
		if len(tables) == 0 {
			return errors.New("there are no tables to write models for")
		}
		source, err := gen.Source(ctx, db, *pkg, tables)
		if err == nil {
			_, err = c.stdout.Write(source)
		}
		return err
	}
}
