package fluent_test

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

type author struct {
	bun.BaseModel `bun:"table:author"`

	ID       int64 `bun:",pk"`
	Name     string
	Country  *string
	MentorID *int64
	Mentor   *author `bun:"rel:belongs-to,join:mentor_id=id"`
	Books    []book  `bun:"rel:has-many,join:id=author_id"`
}

type book struct {
	bun.BaseModel `bun:"table:book"`

	ID        int64 `bun:",pk"`
	Title     string
	Subtitle  *string
	Pages     int64
	Rating    *int64
	Price     float64
	Flags     int64
	InPrint   bool
	Published time.Time
	AuthorID  *int64
	Author    *author `bun:"rel:belongs-to,join:author_id=id"`
}

var (
	aBook    = fluent.Fields[book]()
	anAuthor = fluent.Fields[author]()
)

// library is 3 authors and 5 books. Cy has no book, and Elm has no author.
type library struct {
	*testdb.DB
	s       *session.Session
	books   fluent.Query[book]
	authors fluent.Query[author]
}

func newYear(year int) time.Time { return time.Date(year, time.January, 1, 0, 0, 0, 0, time.UTC) }

func openLibrary(db *testdb.DB) library {
	n := func(n int64) *int64 { return &n }
	db.Create((*author)(nil), (*book)(nil))
	db.Seed(&[]author{
		{ID: 1, Name: "Ann", Country: new("NO")},
		{ID: 2, Name: "Bo", MentorID: n(1)},
		{ID: 3, Name: "Cy", Country: new("PE"), MentorID: n(2)},
	}, &[]book{
		{ID: 1, Title: "Amber", Pages: 100, Rating: n(1), Price: 2.5, Flags: 1, InPrint: true, Published: newYear(2003), AuthorID: n(1)},
		{ID: 2, Title: "Birch", Subtitle: new(" Bark "), Pages: 250, Rating: n(3), Price: 10, Flags: 3, Published: newYear(2001), AuthorID: n(1)},
		{ID: 3, Title: "Cedar", Flags: 6, InPrint: true, Published: newYear(2005), AuthorID: n(2)},
		{ID: 4, Title: "Dune é", Subtitle: new(""), Pages: 250, Rating: n(5), Price: 7.25, InPrint: true, Published: newYear(2001), AuthorID: n(2)},
		{ID: 5, Title: "Elm", Subtitle: new("Elm"), Pages: 75, Price: 2.5, Flags: 7, Published: newYear(1960)},
	})
	s := db.Session()
	return library{db, s, fluent.From[book](s), fluent.From[author](s)}
}

func eachLibrary(t *testing.T, test func(t *testing.T, l library)) {
	t.Helper()
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) { test(t, openLibrary(db)) })
}

func rowsOf[T any](t *testing.T, q fluent.Query[T]) []T {
	t.Helper()
	rows, err := q.Get(t.Context())
	require.NoError(t, err)
	return rows
}

func columnOf[V, T any](t *testing.T, q fluent.Query[T], column fluent.Operand[V]) []V {
	t.Helper()
	values, err := fluent.Pluck(t.Context(), q, column)
	require.NoError(t, err)
	return values
}

// idsOf returns the IDs of a query's rows, in the query's order and then by ID.
func idsOf[T any](t *testing.T, q fluent.Query[T]) []int {
	t.Helper()
	return columnOf(t, q.OrderBy("ID"), fluent.ColOf[int]("ID"))
}

// condCase is a condition and the IDs of the rows that it matches.
type condCase struct {
	name string
	cond fluent.Cond
	want []int
}

func checkConds[T any](t *testing.T, q fluent.Query[T], cases []condCase) {
	t.Helper()
	for _, c := range cases {
		t.Run(c.name, func(t *testing.T) { require.Equal(t, append([]int{}, c.want...), idsOf(t, q.Where(c.cond))) })
	}
}
