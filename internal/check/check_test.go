package check_test

import (
	"context"
	"errors"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/uptrace/bun"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/session"
)

type Author struct {
	ID   int64 `bun:",pk"`
	Name string
}

type Label struct {
	ID   int64 `bun:",pk"`
	Name string
}

type Book struct {
	ID       int64 `bun:",pk"`
	AuthorID int64
	Title    string
	Reviews  int     `bun:",scanonly"`
	Author   *Author `bun:"rel:belongs-to,join:author_id=id"`
	Labels   []Label `bun:"m2m:book_labels,join:Book=Label"`
}

type BookLabel struct {
	BookID  int64  `bun:",pk"`
	LabelID int64  `bun:",pk"`
	Book    *Book  `bun:"rel:belongs-to,join:book_id=id"`
	Label   *Label `bun:"rel:belongs-to,join:label_id=id"`
}

var junction = session.WithModels((*BookLabel)(nil))

// assertProblems checks that err lists one problem for each text, in order.
func assertProblems(t *testing.T, err error, texts ...string) {
	t.Helper()
	joined, ok := err.(interface{ Unwrap() []error })
	require.True(t, ok, "%v", err)
	require.Len(t, joined.Unwrap(), len(texts), "%v", err)
	for i, problem := range joined.Unwrap() {
		assert.ErrorIs(t, problem, fluent.ErrInvalidQuery)
		assert.ErrorContains(t, problem, texts[i])
	}
}

func TestEveryProblemIsListedUntilItIsMended(t *testing.T) {
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		s := db.Session(junction)
		db.Exec("CREATE TABLE books (id bigint, author_id bigint, titel varchar(9))", "CREATE TABLE authors (id bigint)", "CREATE TABLE label (id bigint)")
		err := s.Check(t.Context(), (*Book)(nil), &Book{}, Book{})
		assertProblems(t, err,
			`Book.Title needs the column "title"`,
			`the relation Book.Author: Author.Name needs the column "name"`,
			`the relation Book.Labels: Label needs the table "labels"`,
			`the relation Book.Labels: BookLabel needs the table "book_labels"`)
		assert.ErrorContains(t, err, `did you mean "titel"?`)
		assert.ErrorContains(t, err, `did you mean "label"?`)

		db.Exec("ALTER TABLE books ADD title varchar(9)", "ALTER TABLE authors ADD name varchar(9)")
		db.Create((*BookLabel)(nil), (*Label)(nil))
		require.NoError(t, s.Check(t.Context(), Book{}))
		db.Exec("ALTER TABLE authors DROP COLUMN name")
		assertProblems(t, s.Check(t.Context(), Book{}), "Author.Name")
	})
}

func TestWhatIsNoModelIsAProblem(t *testing.T) {
	type BadJoin struct {
		ID     int64   `bun:",pk"`
		Author *Author `bun:"rel:belongs-to,join:writer_id=id"`
	}
	type Untagged struct {
		bun.BaseModel `bun:"table:authors"`
		Labels        []Label
	}
	db := testdb.New(t, testdb.SQLite)
	db.Create((*Author)(nil))
	err := db.Session().Check(t.Context(), nil, "authors", []Author{}, new(*Author), fluent.Row{}, struct{}{}, BadJoin{}, Book{}, Untagged{})
	assertProblems(t, err,
		"model 1 is <nil>", "model 2 is string", "model 3 is []check_test.Author", "model 4 is **check_test.Author",
		"use fluent.Table", "no exported fields", "writer_id", "session.WithModels", `bun:"rel:has-many`)
}

func TestAFailureOfTheDatabaseIsReturnedAlone(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		s := db.Open()
		ended, cancel := context.WithCancel(t.Context())
		cancel()
		err := s.Check(ended, Author{}, 7)
		require.ErrorIs(t, err, context.Canceled)
		require.NotErrorIs(t, err, fluent.ErrInvalidQuery)

		require.NoError(t, s.Close())
		require.ErrorIs(t, s.Check(t.Context(), Author{}), session.ErrUnavailable)
	})
	require.ErrorContains(t, (*session.Session)(nil).Check(t.Context()), "there is no session")
}

func TestATransactionOutlivesTheCheck(t *testing.T) {
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*Author)(nil))
		s := db.Session(session.WithMaxConnections(1))
		err := s.InTx(t.Context(), func(ctx context.Context) error {
			require.NoError(t, fluent.Insert(ctx, s, &Author{ID: 1}))
			assertProblems(t, s.Check(ctx, Author{}, Label{}), `the table "labels"`)
			return fluent.Insert(ctx, s, &Author{ID: 2})
		})
		require.NoError(t, err)
		authors, err := fluent.From[Author](s).Get(t.Context())
		require.NoError(t, err)
		assert.Len(t, authors, 2)
	})
}

func TestATransactionsOwnTablesCount(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		create := "CREATE TABLE labels (id bigint, name varchar(9))"
		if db.Kind == testdb.MySQL { // any other kind of table would commit
			create = "CREATE TEMPORARY TABLE labels (id bigint, name varchar(9))"
		}
		s := db.Session()
		undo := errors.New("undo")
		err := s.InTx(t.Context(), func(ctx context.Context) error {
			_, err := s.Bun(ctx).ExecContext(ctx, create)
			require.NoError(t, err)
			require.NoError(t, s.Check(ctx, Label{}))
			return undo
		})
		require.ErrorIs(t, err, undo)
		_, err = fluent.Table(s, "labels").Get(t.Context())
		require.ErrorIs(t, err, fluent.ErrUnknownName)
	})
}

func TestViewsAndSubqueries(t *testing.T) {
	type Name struct{ Name string }
	type Selected struct {
		bun.BaseModel `bun:"table:authors,select:names"`
		ID            int64
		Name          int64
	}
	type Computed struct {
		bun.BaseModel `bun:"table:computed,select:(SELECT id AS n FROM authors)"`
		N             int64
	}
	type Gone struct {
		bun.BaseModel `bun:"table:authors,select:gone"`
		ID            int64
	}
	testdb.EachDriver(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*Author)(nil))
		db.Exec("CREATE VIEW names AS SELECT name FROM authors")
		s := db.Session()
		require.NoError(t, s.Check(t.Context(), Name{}, Computed{}))
		assertProblems(t, s.Check(t.Context(), Selected{}, Gone{}), `Selected.ID needs the column "id"`, "Selected.Name is a number", "select tag")
	})
}

func TestTablesInOtherSchemas(t *testing.T) {
	type Sale struct {
		bun.BaseModel `bun:"table:?schema.sales"`
		ID, Total     int64
		Note          string
	}
	type Refund struct {
		bun.BaseModel `bun:"table:?schema.refunds"`
		ID            int64
	}
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		schema := "shop"
		switch db.Kind {
		case testdb.SQLite:
			db.Bun.SetMaxOpenConns(1)
			db.Exec("ATTACH ':memory:' AS shop")
		case testdb.MySQL:
			require.NoError(t, testdb.New(t, db.Kind).Bun.QueryRowContext(t.Context(), "SELECT DATABASE()").Scan(&schema))
		default:
			db.Exec("CREATE SCHEMA shop")
		}
		db.Exec("CREATE TABLE "+schema+".sales (id bigint, total varchar(9))", "CREATE TABLE refunds (id bigint)")
		db.Bun = db.Bun.WithNamedArg("schema", bun.Safe(schema))
		s := db.Session(session.ColumnFilter("paid", "total", allowAll))
		assertProblems(t, s.Check(t.Context(), Sale{}, Refund{}), "Sale.Total is a number", "Sale.Note needs", `the table "`+schema+`.refunds"`)
	})
}

func TestTheCaseOfANameCountsWhereItDoesForAQuery(t *testing.T) {
	type Shouting struct {
		bun.BaseModel `bun:"table:authors"`
		Name          string `bun:"NAME"`
	}
	type Capital struct {
		bun.BaseModel `bun:"table:Authors"`
		Name          string
	}
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		db.Create((*Author)(nil))
		s := db.Session()
		_, err := fluent.From[Shouting](s).Get(t.Context())
		assert.Equal(t, err == nil, s.Check(t.Context(), Shouting{}) == nil)
		_, err = fluent.From[Capital](s).Get(t.Context())
		assert.Equal(t, err == nil, s.Check(t.Context(), Capital{}) == nil)
	})
}

func TestRegisteredModelsAreCheckedToo(t *testing.T) {
	testdb.Each(t, func(t *testing.T, db *testdb.DB) {
		s := db.Session(session.WithModels((*Label)(nil)))
		assertProblems(t, s.Check(t.Context()), `WithModels: Label needs the table "labels"`)
	})
}
