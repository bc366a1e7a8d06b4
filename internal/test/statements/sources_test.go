package statements

import "github.com/sesame-orm/sesame/fluent"

func (r *recorder) sources() {
	books, authors := fluent.From[Book](r.plain), fluent.From[Author](r.plain)
	pages := fluent.Num(&book.Pages)
	titles := books.Select(&book.ID, &book.Title)
	r.read("a union of one table", fluent.Union(titles.Where(pages.Gt(500)), titles.OrderBy("-Rating").Take(3)).OrderBy(&book.Title).Take(10))
	r.read("a union of two tables", fluent.UnionAll(
		fluent.As[fluent.Row](titles.Select(fluent.Value("book").As("kind"))),
		fluent.As[fluent.Row](authors.Select(&author.ID, &author.Name, fluent.Value("author").As("kind")))).Take(10))
	ids := books.Select(&book.ID)
	r.read("an intersection and a difference", fluent.Except(fluent.Intersect(ids, ids.Where(pages.Gt(1))), ids.Where(pages.Gt(9))))
	tasks := fluent.From[Task](r.guards).Select(&task.Title)
	r.read("a union of guarded tables", fluent.Union(tasks, tasks.WithDeleted()))

	totals := fluent.With("totals", books.GroupBy(&book.AuthorID).Select(&book.AuthorID, pages.Sum().As("total")))
	r.read("a common table expression", fluent.As[fluent.Row](authors).Select(&author.Name, "totals.total").
		Join(totals, fluent.Col(&book.AuthorID).EqCol(fluent.Col(&author.ID))).
		Where(fluent.Named("total").GtCol(fluent.Scalar[any](totals.Select(fluent.NumOf[int64]("total").Avg())))))
	r.read("a source that refers to the query around it", authors.Select(&author.ID).
		Where(fluent.Exists(fluent.FromQuery(ids.Where(fluent.Col(&book.AuthorID).EqCol(fluent.Col(&author.ID)))))))

	mentors := fluent.Recursive(authors.Where(fluent.Col(&author.ID).Eq(7)), &author.Mentor)
	r.read("a recursion", mentors.Select(&author.Name))
	r.read("a recursion in a common table expression", fluent.With("mentors", mentors.Select(&author.Name)))
	r.sent("an update of a recursion", errorOf(mentors.Update(r.ctx, fluent.Set(&author.Name, "x"))))
}

func (r *recorder) windows() {
	books, pages := fluent.As[fluent.Row](fluent.From[Book](r.plain)), fluent.Num(&book.Pages)
	w := fluent.Window{}.PartitionBy(&book.AuthorID).OrderBy(pages.Desc())
	rank := fluent.Rank(w).As("rank")
	r.read("a filter on a rank", fluent.FromQuery(books.Select(&book.Title, rank)).Where(rank.Lte(3)))
	r.read("window functions", books.Select(fluent.RowNumber(w), fluent.DenseRank(w), fluent.NTile(4, w), fluent.Lag(pages, 1, w)))
	r.read("aggregates over a window", books.Select(
		fluent.Over(fluent.CountAll(), fluent.Window{}), fluent.Over(pages.Avg(), w.Rows(2, 0)), fluent.Over(pages.Last(), w)))
	r.read("a condition as a value", books.Select(fluent.Bool(pages.Gt(500))))
	size := fluent.Case(fluent.When(pages.Gt(500), "long"), fluent.Else("short"))
	r.read("groups by a CASE", books.GroupBy(size).OrderBy(size))
	r.read("values and concatenation", books.Select(fluent.Value(1), fluent.Value(noon), fluent.Concat(&book.Title, "/", pages)))
	r.sent("a CASE that is stored", errorOf(fluent.From[Book](r.plain).AllRows().Update(r.ctx, fluent.SetExpr(&book.Title, size))))
}
