package statements

import (
	"time"

	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/relation"
	"github.com/sesame-orm/sesame/session"
)

var noon = time.Date(2020, 2, 29, 12, 0, 0, 0, time.UTC)

func numbers(n int) []int64 {
	all := make([]int64, n)
	for i := range all {
		all[i] = int64(i)
	}
	return all
}

func (r *recorder) conditions() {
	ids := fluent.From[Book](r.plain).Select(&book.ID)
	title, pages := fluent.Text(&book.Title), fluent.Num(&book.Pages)
	r.read("every column", fluent.From[Book](r.plain))
	r.read("comparisons", ids.Where(pages.Gt(10), title.Ne("x")).OrWhere(fluent.Not(pages.Between(1, 2))))
	r.read("nil is NULL", ids.Where(fluent.Col(&book.Rating).Eq(nil), fluent.Col(&book.Rating).Ne(nil)))
	r.read("empty conditions", ids.Where(fluent.And(), fluent.Or(), pages.In()))
	r.read("a time", ids.Where(fluent.Col(&book.Published).Gte(noon)))
	r.read("a list", ids.Where(pages.In(1, 2, 3)))
	r.read("a list with NULL", ids.WhereIn("rating", 1.5, nil))
	r.read("a list of times", ids.Where(fluent.Col(&book.Published).In(noon, noon.AddDate(0, 1, 0))))
	r.read("a long list", ids.Where(pages.In(numbers(65)...)))
	r.read("text that respects case", ids.Where(title.StartsWith("50%"), title.Contains("é")))
	r.read("text in any case", ids.Where(title.LikeFold("a%b_c%")))
	r.read("bit tests", ids.Where(pages.HasAll(3), pages.HasAny(4)))
	r.read("array conditions", ids.Where(fluent.ArrayOf[string](fluent.SQLExpr[any]("labels")).Overlaps("a", "b")))
	r.read("arithmetic", ids.Where(pages.Add(1).Mul(2).Div(3).Mod(4).Eq(0), pages.Float().Div(2.5).Gt(1)))
	r.read("functions", ids.Where(title.Trim().Lower().Length().Gt(3), fluent.Func[int64]("abs", pages).Eq(1)))
	r.read("coalesce", ids.Where(fluent.Col(&book.Published).Coalesce(noon).IsNotNull(), pages.Coalesce(0).Lt(5)))
	r.read("a raw fragment", ids.WhereRaw("?TableAlias.pages > ? AND ? NOT IN (?) -- why", 5, title, []string{"a", "b"}))
	r.read("named parameters", ids.WhereRaw("pages BETWEEN @low AND @high", map[string]any{"low": 1, "high": int64(1) << 40}))
}

func (r *recorder) relations() {
	books, authors := fluent.From[Book](r.plain).Select(&book.ID), fluent.From[Author](r.plain).Select(&author.ID)
	long := fluent.Col(&book.Pages).Gt(500)
	r.read("a path joins once", books.Where(fluent.Col(&book.Author.Mentor.Name).Eq("x")).OrderBy(&book.Author.Name))
	r.read("any related row", authors.Where(relation.Any(&author.Books, long)))
	r.read("all related rows", authors.Where(relation.All(&author.Books, long)))
	r.read("through a junction", authors.Where(relation.None("Books.Tags", fluent.Col(&tag.Name).Eq("x"))))
	r.read("through a shared row", books.Where(relation.Any("Author.Books.Tags", fluent.Col(&tag.Name).Eq("x"))))
	r.read("none through a shared row", books.Where(relation.None("Author.Long")))
	r.read("through a shared row, by key", books.Where(fluent.Col(&book.ID).Eq(1), relation.Any("Author.Books", long)))
	r.read("a count of related rows", authors.OrderBy(fluent.CountOf(&author.Comments).Desc()))
	r.read("a relation with join_on", authors.Join(&author.Long))
	r.read("a join through a junction", books.LeftJoin(&book.Tags).Take(5))
	r.read("a right join through a junction", books.RightJoin(&book.Tags))
	mentor := fluent.Alias[Author]("mentor")
	r.read("a join to an alias", authors.Join(mentor, fluent.Col(&mentor.ID).EqCol(fluent.Col(author.MentorID))))
	r.read("a path in ON", authors.Join(book, fluent.Col(&book.Author.Name).Eq("x")))
	r.read("a correlated subquery", authors.Where(fluent.Exists(books.Where(fluent.Col(&book.AuthorID).EqCol(fluent.Col(&author.ID))))))
	r.read("a paged subquery", authors.Where(fluent.Col(&author.ID).InQuery(books.OrderBy("-Pages").Take(3))))
	r.read("a scalar subquery", authors.OrderBy(fluent.Scalar[int64](fluent.From[Book](r.plain).Select(fluent.CountAll()))))

	parents := []Author{{ID: 1}, {ID: 2}, {ID: 3}}
	r.sent("an include", relation.Load(r.ctx, r.plain, parents, &author.Books))
	r.sent("an ordered include", relation.Load(r.ctx, r.plain, parents, relation.Of(&author.Books).Where(long).OrderBy("Author.Name")))
	r.sent("a page for each parent", relation.Load(r.ctx, r.plain, parents, relation.Of(&author.Books).Skip(1).Take(2)))
	r.sent("a polymorphic include", relation.Load(r.ctx, r.plain, parents, &author.Comments))
	r.sent("an include through a junction", relation.Load(r.ctx, r.plain, []Book{{ID: 1}}, &book.Tags))
	r.sent("an include by two columns", relation.Load(r.ctx, r.plain, []BookTag{{BookID: 1, TagID: 2}}, "Votes"))
}

func (r *recorder) shapes() {
	books := fluent.From[Book](r.plain)
	ids, rows := books.Select(&book.ID), fluent.As[fluent.Row](books)
	pages, rating := fluent.Num(&book.Pages), fluent.Col(book.Rating)
	r.read("a page has a total order", ids.OrderBy("-Title").Skip(20).Take(10))
	r.read("an offset alone", ids.Skip(20))
	r.read("where NULL sorts", ids.OrderBy(rating.NullsLast(), pages.Desc().NullsFirst(), fluent.Random()))
	r.read("distinct times", rows.Select(&book.Published).Distinct().Take(3))
	hundreds := pages.Div(100).As("hundreds")
	r.read("groups by an expression", rows.Select(hundreds, fluent.CountAll().As("n"), pages.Avg()).GroupBy("hundreds").
		Having(fluent.Named("hundreds").Gt(1), fluent.Named("n").Gt(2)).OrderBy("-hundreds"))
	r.read("raw columns and source", rows.SelectRaw("max(pages) + ?", 1).FromRaw("book AS b").WhereOp("pages", ">", 2))
	r.read("a lock", ids.Where(fluent.Col(&book.Author.Name).Eq("x")).LockForUpdate(fluent.SkipLocked, fluent.IgnoreOnSQLite))
	r.read("a shared lock", ids.LockForUpdate(fluent.Shared, fluent.NoWait))

	r.sent("First", errorOf(ids.OrderBy(&book.Published).First(r.ctx)))
	r.sent("Find", errorOf(ids.Find(r.ctx, 1)))
	r.sent("Exists", errorOf(books.Where(pages.Gt(1)).Exists(r.ctx)))
	r.sent("Count", errorOf(books.Where(pages.Gt(1)).Take(5).Count(r.ctx)))
	r.sent("a keyset page", errorOf(ids.OrderBy(rating, &book.Published).Take(2).Page(r.ctx, "")))
	r.sent("aggregates", errorOf(books.Aggregate(r.ctx, pages.Distinct().Sum(), rating.Distinct().Count(), fluent.Col(&book.Published).Max())))
	r.sent("aggregates of groups", errorOf(books.GroupBy(&book.AuthorID).Aggregate(r.ctx, fluent.CountAll(), fluent.NumOf[int64](pages.Sum()).Avg())))
	r.sent("first and last values", errorOf(books.OrderBy(rating.NullsLast()).Aggregate(r.ctx, pages.First(), pages.Last())))
	r.sent("a raw statement", errorOf(fluent.Raw[Book](r.plain, "SELECT * FROM book WHERE id IN (?) AND title <> '?' AND pages = ?", []int{1, 2, 3}, 4).Get(r.ctx)))
}

func (r *recorder) writes() {
	books := fluent.From[Book](r.plain)
	first, pages := books.Where(fluent.Col(&book.ID).Eq(1)), fluent.Num(&book.Pages)
	r.sent("an insert", fluent.Insert(r.ctx, r.plain, &Tag{ID: 1, Name: "x"}, &Tag{ID: 2}))
	r.sent("an insert with its own key", fluent.Insert(r.ctx, r.plain, &Author{ID: 4, MentorID: new(int64(1))}))
	r.sent("an insert that generates a key", fluent.Insert(r.ctx, r.plain, &Author{Name: "x"}))
	r.sent("an upsert", fluent.Upsert(r.ctx, r.plain, &Tag{ID: 1, Name: "x"}))
	r.sent("an update of a row", fluent.Update(r.ctx, r.plain, &Book{ID: 1}))
	r.sent("an update by expression", errorOf(first.Update(r.ctx, pages.SetExpr(pages.Add(1)), fluent.SetExpr(&book.AuthorID, pages))))
	r.sent("a swap", errorOf(first.Update(r.ctx, pages.SetExpr(fluent.Col(&book.AuthorID)), fluent.SetExpr(&book.AuthorID, pages))))
	r.sent("an update by a path", errorOf(books.WhereOp("Author.Name", "=", "x").Update(r.ctx, pages.Set(0))))
	r.sent("an update with a join", errorOf(first.Join(&book.Tags).Update(r.ctx, pages.Set(0))))
	r.sent("a delete", errorOf(first.Delete(r.ctx)))
	r.sent("a paged delete", errorOf(books.Where(pages.Eq(0)).OrderBy("Title").Take(3).Delete(r.ctx)))
	r.sent("a delete that reads its table", errorOf(books.Where(pages.InQuery(first.Select(pages))).Delete(r.ctx)))
}

func (r *recorder) guarded() {
	tasks, projects := fluent.From[Task](r.guards).Select(&task.ID), fluent.From[Project](r.guards).Select(&project.ID)
	titled := fluent.Col(&task.Title).Eq("x")
	r.read("guards follow the conditions", tasks.Where(titled).OrWhere(fluent.Col(&task.ID).Eq(1)))
	r.read("lifted guards", tasks.OnlyDeleted().WithoutFilter("open").WithoutFilter(session.TenantFilter))
	r.read("guards on a path", tasks.WithoutFilter("open").Where(fluent.Col(&task.Project.Name).Eq("x")))
	r.read("guards on a join", projects.LeftJoin(&project.Tasks, titled))
	r.read("guards before a right join", projects.WithoutFilter("open").RightJoin(&project.Tasks))
	r.read("guards before a cross join", tasks.WithoutFilter("open").CrossJoin(project))
	r.read("guards on related rows", projects.Where(relation.Any(&project.Tasks, titled)))
	r.read("a subquery lifts its own guards", projects.Where(fluent.Exists(tasks.WithDeleted().WithoutFilter("open"))))
	r.sent("guards on an include", relation.Load(r.ctx, r.guards, []Project{{ID: 1}}, &project.Tasks))
	r.sent("guards on an upsert", fluent.Upsert(r.ctx, r.guards, &Task{ID: 1}))
	r.sent("a row with a version", fluent.Update(r.ctx, r.guards, &Task{ID: 1, Version: 3}))
	r.sent("a soft delete", errorOf(tasks.Where(titled).Delete(r.ctx)))
	r.sent("a restore", errorOf(projects.AllRows().Restore(r.ctx)))
	r.sent("a forced delete", errorOf(projects.AllRows().ForceDelete(r.ctx)))
}
