package fluent_test

import (
	"context"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/relation"
	"github.com/sesame-orm/sesame/session"
)

func TestRawSQLInAFilterMeansTheFiltersOwnTables(t *testing.T) {
	eachLibrary(t, func(t *testing.T, l library) {
		s := l.Session(session.Filter[author]("wrote Cedar", func(context.Context) (session.Cond, error) {
			return relation.Any("Books", fluent.SQL("book.title = 'Cedar'")), nil
		}))
		require.Equal(t, []int{2}, idsOf(t, fluent.From[author](s).OrderBy(fluent.CountOf("Books"))))
		require.Equal(t, []int{3, 4}, idsOf(t, fluent.From[book](s).Join("Author")), "and not the outer query's book")
	})
}
