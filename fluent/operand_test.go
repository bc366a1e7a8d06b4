package fluent_test

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/session"
)

func TestAFieldPointerInPlaceOfAValueIsItsColumn(t *testing.T) {
	b := aBook
	eachLibrary(t, func(t *testing.T, l library) {
		checkConds(t, l.books, []condCase{
			{"in a fragment", fluent.SQL("? = 250", &b.Pages), []int{2, 4}},
			{"a pointer field", fluent.SQL("? = 3", b.Rating), []int{2}},
			{"the address of a pointer field", fluent.SQL("? = 3", &b.Rating), []int{2}},
			{"through a relation", fluent.SQL("? = 'Bo'", &b.Author.Name), []int{3, 4}},
			{"in a function", fluent.Func[int64]("abs", &b.Flags).Eq(6), []int{3}},
			{"in a comparison", fluent.Named("Flags").Eq(&b.ID), []int{1}},
			{"of the column's own type", fluent.Col(&b.Rating).Gt(b.AuthorID), []int{2, 4}},
			{"as a bound", fluent.Named("Rating").Between(&b.ID, 3), []int{1, 2}},
			{"as a fallback", fluent.Named("Rating").Coalesce(&b.ID).Eq(3), []int{2, 3}},
			{"an expression", fluent.Named("Flags").Eq(fluent.Num(&b.ID).Mul(2)), []int{3}},
			{"a query", fluent.Named("AuthorID").Eq(l.authors.WhereOp("Name", "=", "Bo")), []int{3, 4}},
		})

		deleted, err := l.books.Where(fluent.SQL("? = ''", &b.Title)).Delete(t.Context())
		require.NoError(t, err)
		require.Zero(t, deleted)
		_, err = l.books.AllRows().Update(t.Context(), fluent.Set(&b.Rating, b.AuthorID))
		require.NoError(t, err)
		require.Equal(t, []int{1, 2}, idsOf(t, l.books.WhereOp("Rating", "=", 1)))
	})
}

func TestAFieldPointerIsNeverBoundAsItsZero(t *testing.T) {
	b := aBook
	eachLibrary(t, func(t *testing.T, l library) {
		ctx := t.Context()
		deletes := func(cond fluent.Cond) error { return failureOf(l.books.Where(cond).Delete(ctx)) }
		l.Log.Take()
		for name, err := range map[string]error{
			"in a list":               deletes(fluent.Named("Pages").NotIn(1, &b.Flags)),
			"in a slice for a list":   deletes(fluent.Named("Pages").NotIn([]*int64{&b.Flags})),
			"in a slice in raw SQL":   deletes(fluent.SQL("pages NOT IN (?)", []any{&b.Flags})),
			"in a map of arguments":   deletes(fluent.SQL("@t = ''", map[string]any{"t": &b.Title})),
			"in a struct's argument":  deletes(fluent.SQL("@rating = 0", book{Rating: b.Rating})),
			"as the arguments":        deletes(fluent.SQL("@title = ''", b)),
			"an expression in a list": deletes(fluent.Named("Title").NotIn(fluent.Col(&b.Title))),
			"in a raw statement":      failureOf(fluent.Exec(ctx, l.s, "DELETE FROM book WHERE ? = ''", &b.Title)),
			"as a key":                failureOf(l.books.Find(ctx, &b.ID)),
			"in a new row":            fluent.Insert(ctx, l.s, &book{ID: 9, Rating: b.Rating}),
			"in a changed row":        fluent.Update(ctx, l.s, &book{ID: 1, Subtitle: b.Subtitle}),
			"as a row":                fluent.Insert(ctx, l.s, b),
			"as a related row":        fluent.Delete(ctx, l.s, b.Author),
		} {
			assert.True(t, errors.Is(err, session.ErrInvalidValue) || errors.Is(err, fluent.ErrInvalidQuery), "%s: %v", name, err)
		}
		assert.Empty(t, l.Log.Take())
	})
}
