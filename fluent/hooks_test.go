package fluent_test

import (
	"context"
	"errors"
	"testing"

	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
)

type watchedBook struct {
	bun.BaseModel `bun:"table:book"`

	ID       int64 `bun:",pk"`
	Title    string
	AuthorID *int64
	Author   *author `bun:"rel:belongs-to,join:author_id=id"`
	Trace    string  `bun:"-"`
}

var errBanned = errors.New("banned")

func (b *watchedBook) BeforeScanRow(context.Context) error {
	b.Trace += "before:" + b.Title
	return nil
}

func (b *watchedBook) AfterScanRow(context.Context) error {
	b.Trace += " after:" + b.Title
	if b.Author != nil {
		b.Trace += " by " + b.Author.Name
	}
	if b.Title == "Elm" {
		return errBanned
	}
	return nil
}

type watchedAuthor struct {
	bun.BaseModel `bun:"table:author"`

	ID    int64          `bun:",pk"`
	Books []*watchedBook `bun:"rel:has-many,join:id=author_id"`
}

func TestScanHooksRunOnceForEachRow(t *testing.T) {
	l, ctx := openLibrary(testdb.New(t, testdb.SQLite)), t.Context()
	books := fluent.From[watchedBook](l.s)
	amber := books.WhereIn("id", 1)
	raw, err := fluent.Raw[watchedBook](l.s, "SELECT * FROM book WHERE id = 1").Single(ctx)
	require.NoError(t, err)
	included := rowsOf(t, fluent.From[watchedAuthor](l.s).OrderBy("ID").Include("Books"))[0].Books[0]
	for _, row := range []watchedBook{rowsOf(t, amber)[0], allPages(t, amber)[0], streamed(t, amber.Stream(ctx))[0], raw, *included} {
		require.Equal(t, "before: after:Amber", row.Trace)
	}
	amber = amber.Include("Author")
	for _, row := range []watchedBook{rowsOf(t, amber)[0], streamed(t, amber.OrderBy(fluent.Random()).Stream(ctx))[0]} {
		require.Equal(t, "before: after:Amber by Ann", row.Trace, "the hook sees the includes")
	}
	_, err = books.Get(ctx)
	require.ErrorIs(t, err, errBanned)
}

type eventLog struct{ events []*bun.QueryEvent }

func (*eventLog) BeforeQuery(ctx context.Context, _ *bun.QueryEvent) context.Context { return ctx }

func (l *eventLog) AfterQuery(_ context.Context, event *bun.QueryEvent) {
	l.events = append(l.events, event)
}

func TestQueryHooksSeeEachStatementOnceWithoutValues(t *testing.T) {
	l, log := openLibrary(testdb.New(t, testdb.SQLite)), new(eventLog)
	l.Bun = l.Bun.WithQueryHook(log)
	books := fluent.From[book](l.Session())
	rowsOf(t, books.WhereIn("Title", "Amber", "Birch").Include("Author"))
	_, err := books.WhereRaw("nothing = 1").Get(t.Context())
	require.Len(t, log.events, 3)
	for i, rows := range []int64{2, 1} {
		require.Equal(t, "SELECT", log.events[i].Operation())
		require.NotContains(t, log.events[i].Query, "Amber")
		count, _ := log.events[i].Result.RowsAffected()
		require.Equal(t, rows, count)
	}
	require.Error(t, err)
	require.Equal(t, err, log.events[2].Err)
}
