package fluent_test

import (
	"context"
	"iter"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

func streamed[T any](t *testing.T, stream iter.Seq2[T, error]) []T {
	t.Helper()
	rows := []T{}
	for row, err := range stream {
		require.NoError(t, err)
		rows = append(rows, row)
	}
	return rows
}

func TestStream(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		l := openLibrary(db)
		ctx, cancel := context.WithTimeout(t.Context(), 2*time.Minute) // ends a deadlock
		defer cancel()
		more := make([]author, 2200)
		for i := range more {
			more[i] = author{ID: int64(i + 4), Name: string(rune('a' + i%7)), MentorID: new(int64(i%3 + 1))}
		}
		l.Seed(&more)
		single := db.Open(session.WithMaxConnections(1))
		t.Run("gives what Get gives", func(t *testing.T) {
			for _, q := range []fluent.Query[author]{l.authors.OrderBy("-ID"), l.authors.OrderBy("-Name").Skip(3).Take(2100).Include("Mentor.Books"), l.authors.Take(0).Include("Books")} {
				require.Equal(t, rowsOf(t, q), streamed(t, q.Stream(ctx)))
			}
		})
		t.Run("loads includes batch by batch", func(t *testing.T) {
			l.Log.Take()
			for _, err := range l.authors.Include("Mentor").Stream(ctx) {
				require.NoError(t, err)
				break
			}
			require.Len(t, l.Log.Take(), 2)
			require.Len(t, streamed(t, l.authors.Include("Mentor").Stream(ctx)), 2203)
			require.Len(t, l.Log.Take(), 4)
		})
		t.Run("includes and other queries on a pool of one connection", func(t *testing.T) {
			q := fluent.From[book](single)
			for _, q := range []fluent.Query[book]{q, q.Include("Author"), q.Include("Author").OrderBy(fluent.Random())} {
				seen := 0
				for row, err := range q.Stream(ctx) {
					require.NoError(t, err)
					again, err := q.Find(ctx, row.ID)
					require.NoError(t, err)
					require.Equal(t, row, again)
					seen++
				}
				require.Equal(t, 5, seen)
			}
		})
		t.Run("other queries in its transaction", func(t *testing.T) {
			require.NoError(t, l.s.InTx(ctx, func(ctx context.Context) error {
				for row, err := range l.books.Stream(ctx) {
					require.NoError(t, err)
					_, err = l.books.Find(ctx, row.ID)
					require.NoError(t, err)
				}
				return nil
			}))
		})
		t.Run("break and panic free the connection", func(t *testing.T) {
			for _, err := range l.authors.Stream(ctx) {
				require.NoError(t, err)
				break
			}
			require.Panics(t, func() {
				for _, err := range l.authors.Stream(ctx) {
					require.NoError(t, err)
					panic("in the loop")
				}
			})
			require.Eventually(t, func() bool { return l.Bun.Stats().InUse == 0 }, time.Minute, time.Millisecond)
		})
		t.Run("an error comes last", func(t *testing.T) {
			var errs []error
			for _, err := range fluent.As[int8](l.authors.Select("ID").OrderBy("ID").Skip(126)).Stream(ctx) {
				errs = append(errs, err)
			}
			require.Len(t, errs, 2)
			require.NoError(t, errs[0])
			require.ErrorContains(t, errs[1], "128 does not fit")
		})
	})
}
