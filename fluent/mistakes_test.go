package fluent_test

import (
	"context"
	"reflect"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/test/testdb"
	"github.com/sesame-orm/sesame/relation"
)

// readErrors returns the error of each terminal that reads.
func readErrors[T any](ctx context.Context, q fluent.Query[T]) map[string]error {
	second := func(_ any, err error) error { return err }
	errs := map[string]error{
		"Get": second(q.Get(ctx)), "First": second(q.First(ctx)), "Single": second(q.Single(ctx)), "Find": second(q.Find(ctx, 1)),
		"Count": second(q.Count(ctx)), "Exists": second(q.Exists(ctx)), "Page": second(q.Page(ctx, "")), "Stream": nil,
	}
	_, _, errs["ToSQL"] = q.ToSQL(ctx)
	for _, err := range q.Stream(ctx) {
		errs["Stream"] = err
	}
	return errs
}

func TestAMistakeIsNamedAndNothingIsSent(t *testing.T) {
	type badRelation struct {
		ID    int     `bun:",pk"`
		Owner *author `bun:"rel:belongs-to,join:nowhere=id"`
	}
	l, ctx := openLibrary(testdb.New(t, testdb.SQLite)), t.Context()
	a, b := anAuthor, aBook
	for want, errs := range map[string]map[string]error{
		`no column "Titel"`:                readErrors(ctx, l.books.WhereNull("Titel")),
		`Pages`:                            readErrors(ctx, l.books.OrderBy("-Pagse")),
		`author has no column "Namee"`:     readErrors(ctx, l.books.Select("Author.Namee")),
		`no relation "Authr"`:              readErrors(ctx, l.books.Include("Authr")),
		`no relation "Boks"`:               readErrors(ctx, l.books.Include("Author").ThenInclude("Boks")),
		`no column "Ratng"`:                readErrors(ctx, l.authors.Include(relation.Of(&a.Books).OrderBy("Ratng"))),
		`"id; DROP TABLE book"`:            readErrors(ctx, l.books.OrderBy("id; DROP TABLE book")),
		"author.Name belongs to no model":  readErrors(ctx, l.books.Where(fluent.Col(&a.Name).Eq("x"))),
		"in this query on book":            readErrors(ctx, l.books.Include(&a.Books)),
		"take it from fluent.Fields":       readErrors(ctx, l.books.Where(fluent.Col(&new(book).Title).Eq("x"))),
		"book.Title is not a relation":     readErrors(ctx, l.books.Include(&b.Title)),
		"Books leads to many rows":         readErrors(ctx, l.authors.WhereNull("Books.Title")),
		"int is not a model":               readErrors(ctx, fluent.From[int](l.s)),
		"*fluent_test.book is not a model": readErrors(ctx, fluent.From[*book](l.s)),
		"struct {} is not a model":         readErrors(ctx, fluent.From[struct{}](l.s)),
		"nowhere":                          readErrors(ctx, fluent.From[badRelation](l.s)),
		`"= 1 OR" is not an operator`:      readErrors(ctx, l.books.WhereOp("id", "= 1 OR", 1)),
		"value for book.Pages":             readErrors(ctx, l.books.WhereOp("pages", "=", "many")),
		"Skip(-1)":                         readErrors(ctx, l.books.Skip(-1).Take(-2)),
		"a bracket is closed":              readErrors(ctx, l.books.WhereRaw("id = 1) OR (1 = 1")),
		"ThenInclude needs an Include":     readErrors(ctx, l.books.ThenInclude("Author")),
		"each sort key must be selected":   readErrors(ctx, l.books.Select("Title").Distinct().OrderBy("Pages")),
		"start it with From or Table":      readErrors(ctx, fluent.Query[book]{}),
		"there is no session":              readErrors(ctx, fluent.From[book](nil)),
		"the context is nil":               readErrors(nil, l.books), //nolint:staticcheck // the mistake under test
		"expression is its type's zero":    readErrors(ctx, l.books.Where(fluent.Expr[int]{}.Eq(1))),
		"must select exactly one column":   readErrors(ctx, l.books.Where(fluent.Col(&b.ID).InQuery(l.books.Select("ID", "Pages")))),
	} {
		for terminal, err := range errs {
			require.ErrorContains(t, err, want, terminal)
		}
	}
	require.Empty(t, l.Log.Take())
}

// callEachMethod calls every method of v with zero arguments, and passes on each result. It gives a variadic one zero.
func callEachMethod(t *testing.T, v any, use func(any)) {
	t.Helper()
	for method, f := range reflect.ValueOf(v).Methods() {
		var args []reflect.Value
		for in := range f.Type().Ins() {
			args = append(args, reflect.Zero(in))
		}
		last := len(args) - 1
		if f.Type().IsVariadic() {
			args[last] = reflect.Zero(args[last].Type().Elem())
		}
		require.NotPanics(t, func() {
			for _, result := range f.Call(args) {
				use(result.Interface())
			}
		}, "%T.%s", v, method.Name)
	}
}

func TestNilAndZeroValuesNeverPanic(t *testing.T) {
	l, ctx := openLibrary(testdb.New(t, testdb.SQLite)), t.Context()
	var use func(any)
	use = func(v any) {
		switch x := v.(type) {
		case fluent.Query[book]:
			readErrors(ctx, x)
			readErrors(ctx, l.books.Where(fluent.Exists(x)))
		case fluent.Cond:
			use(l.books.Where(x))
			use(l.books.GroupBy("ID").Having(x).LeftJoin("Author", x))
		default:
			for _, step := range []func(...any) fluent.Query[book]{l.books.Select, l.books.OrderBy, l.books.GroupBy, l.books.Include} {
				readErrors(ctx, step(v))
			}
			use(l.books.Join(v))
			use(fluent.SQL("id = ?", v))
			_, _ = l.books.Aggregate(ctx, v)
			_, _ = l.books.Find(ctx, v)
			_ = relation.Load(ctx, l.s, []*book{nil, {}}, v)
		}
	}
	b := aBook
	for _, v := range []any{
		l.books, fluent.Query[book]{}, fluent.RawQuery[book]{}, fluent.Order{}, fluent.Random(), fluent.Row{}, relation.Spec{}, relation.Of("Author"),
		fluent.Expr[any]{}, fluent.Named("Rating"), fluent.Text(&b.Title), fluent.NumOf[any]("Price"), fluent.ArrayOf[any]("Title"), new(fluent.Reader),
	} {
		callEachMethod(t, v, use)
	}
	for _, v := range []any{
		nil, (*book)(nil), "", b, &b.BaseModel, fluent.Col[int](nil), fluent.Fields[int](), fluent.Func[int](""), fluent.SQLExpr[int](""),
		fluent.Scalar[int](nil), fluent.Exists((*fluent.Query[book])(nil)), fluent.Named("ID").EqCol((*fluent.Expr[any])(nil)),
		fluent.CountOf(nil), relation.Any(nil), relation.All(nil), (*relation.Spec)(nil), (*fluent.Expr[int])(nil), fluent.Table(l.s, ""), func() {},
	} {
		require.NotPanics(t, func() { use(v) }, "%#v", v)
	}
	_, err := fluent.Pluck[int](ctx, l.books, nil)
	require.ErrorIs(t, err, fluent.ErrInvalidQuery)
	require.ErrorIs(t, fluent.Read(ctx, l.s, nil, "SELECT 1"), fluent.ErrInvalidQuery)
}

func TestFieldsDepthAndBounds(t *testing.T) {
	type knot struct {
		ID     int `bun:",pk"`
		NextID int
		A      *knot `bun:"rel:belongs-to,join:next_id=id"`
		B      *knot `bun:"rel:belongs-to,join:next_id=id"`
		C      *knot `bun:"rel:belongs-to,join:next_id=id"`
		D      *knot `bun:"rel:belongs-to,join:next_id=id"`
		E      *knot `bun:"rel:belongs-to,join:next_id=id"`
	}
	db := testdb.New(t, testdb.SQLite)
	db.Create((*knot)(nil))
	db.Seed(&[]knot{{ID: 1, NextID: 2}, {ID: 2, NextID: 3}, {ID: 3, NextID: 1}})
	k, knots := fluent.Fields[knot](), fluent.From[knot](db.Session())
	require.Same(t, k, fluent.Fields[knot]())
	require.Equal(t, []int{1}, idsOf(t, knots.Where(fluent.Col(&k.E.D.E.E.ID).Eq(2))))
	_, err := knots.Where(fluent.Col(&k.E.E.E.E.E.E.E.E.E.E.E.E.ID).Eq(2)).Get(t.Context())
	require.ErrorContains(t, err, "write it as a name")
	require.Equal(t, []int{2}, idsOf(t, knots.WhereOp("E.E.E.E.E.E.E.E.E.E.E.E.ID", "=", 2)))
}
