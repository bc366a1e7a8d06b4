package scan_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

type Shelf struct {
	ID    int64  `bun:",pk"`
	Books []Book `bun:"rel:has-many,join:id=shelf_id"`
}

type Book struct {
	ID      int64 `bun:",pk"`
	ShelfID int64
	Title   string
}

func TestLargeResultsAreWholeAndInOrder(t *testing.T) {
	db := testdb.New(t, testdb.SQLite)
	db.Create((*Shelf)(nil), (*Book)(nil))
	s, ctx := db.Open(), t.Context()
	const count = 6000
	books, shelves := make([]Book, count), make([]Shelf, count/3)
	for i := range books {
		books[i] = Book{ID: int64(i + 1), ShelfID: int64(1 + i/3), Title: fmt.Sprint("title ", i)}
	}
	for i := range shelves {
		shelves[i].ID = int64(i + 1)
	}
	db.Seed(&shelves)
	db.Seed(&books)

	for _, n := range []int{511, 512, 513, 1024, 1025, count} {
		firstN := fluent.From[Book](s).WhereOp("id", "<=", n).OrderBy("id")
		got, err := firstN.Get(ctx)
		require.NoError(t, err)
		require.Equal(t, books[:n], got)

		_, err = firstN.WithRowLimit(n).Get(ctx)
		require.NoError(t, err)
		_, err = firstN.WithRowLimit(n - 1).Get(ctx)
		require.ErrorIs(t, err, fluent.ErrRowLimit)
	}

	// The keys beside the rows lead the children to their parents.
	loaded, err := fluent.From[Shelf](s).OrderBy("id").Include("Books").Get(ctx)
	require.NoError(t, err)
	require.Len(t, loaded, len(shelves))
	for i, shelf := range loaded {
		require.Equal(t, books[3*i:][:3], shelf.Books)
	}
}
