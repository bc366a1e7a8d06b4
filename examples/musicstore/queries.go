package main

import (
	"context"
	"fmt"
	"io"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/relation"
	"github.com/sesame-orm/sesame/session"
)

// longestJazz filters, sorts and loads relations. A misspelt field or a value of the wrong type does not compile.
func longestJazz(ctx context.Context, s *session.Session, out io.Writer) error {
	t := fluent.Fields[Track]()
	tracks, err := fluent.From[Track](s).
		Where(fluent.Col(&t.Genre).Eq("Jazz"), fluent.Col(&t.Seconds).Gt(300)).
		Include(&t.Album).
		OrderByDesc(&t.Seconds).
		Take(3).
		Get(ctx)
	if err != nil {
		return err
	}
	fmt.Fprintln(out, "The longest jazz tracks")
	for _, track := range tracks {
		fmt.Fprintf(out, "  %d:%02d  %s, from %s\n", track.Seconds/60, track.Seconds%60, track.Name, track.Album.Title)
	}
	return nil
}

// bestOfEachAlbum filters through a relation, which adds the join, and takes two tracks for each album.
func bestOfEachAlbum(ctx context.Context, s *session.Session, out io.Writer) error {
	a, t := fluent.Fields[Album](), fluent.Fields[Track]()
	albums, err := fluent.From[Album](s).
		Where(fluent.Col(&a.Artist.Name).Eq("Iron Orchard")).
		Include(relation.Of(&a.Tracks).Where(fluent.Col(t.Rating).Gte(4)).OrderBy(fluent.Col(t.Rating).Desc()).Take(2)).
		OrderBy(&a.Released).
		Get(ctx)
	if err != nil {
		return err
	}
	fmt.Fprintln(out, "The best of Iron Orchard")
	for _, album := range albums {
		for _, track := range album.Tracks {
			fmt.Fprintf(out, "  %d  %s: %s (%d/5)\n", album.Released.Year(), album.Title, track.Name, *track.Rating)
		}
	}
	return nil
}

// largestGenres groups rows, and reads them into a struct of its own.
func largestGenres(ctx context.Context, s *session.Session, out io.Writer) error {
	type size struct {
		Genre  string
		Tracks int
	}
	t := fluent.Fields[Track]()
	sizes, err := fluent.As[size](fluent.From[Track](s)).
		Select(&t.Genre, fluent.CountAll().As("tracks")).
		GroupBy(&t.Genre).
		OrderBy(fluent.CountAll().Desc(), &t.Genre).
		Take(3).
		Get(ctx)
	if err != nil {
		return err
	}
	fmt.Fprintln(out, "The largest genres")
	for _, size := range sizes {
		fmt.Fprintf(out, "  %4d  %s\n", size.Tracks, size.Genre)
	}
	return nil
}
