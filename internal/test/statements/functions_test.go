package statements

import (
	"time"

	"github.com/sesame-orm/sesame/fluent"
)

// functions has no server to ask for an index, or on MySQL for the driver's zone. Package functions runs those.
func (r *recorder) functions() {
	books := fluent.From[Book](r.plain)
	ids := books.Select(&book.ID)
	r.read("a search", ids.Where(fluent.Search("50% é", &book.Title, &book.Author.Name)))
	r.read("a blank search", ids.Where(fluent.Not(fluent.Search(" ", &book.Title))))
	r.read("a full-text search", ids.Where(fluent.FullText("sea", &book.Title)))

	notes := fluent.SQLExpr[any]("notes")
	r.read("a string in JSON", ids.Where(fluent.JSON[string](&book.Title, `a"b`, 0).Eq("x")))
	r.read("numbers in JSON", ids.Where(fluent.JSON[int8](notes, "n").Gt(1)).OrderBy(fluent.JSON[float64](notes, "f")))
	r.read("a boolean in JSON", ids.Where(fluent.JSON[bool](notes, "b").Eq(true)))
	r.read("a time in JSON", ids.Where(fluent.JSON[time.Time](notes, "t").IsNull()))
	r.read("any JSON", ids.Where(fluent.JSON[any](notes).IsNotNull(), fluent.JSON[[]int](notes, "list").IsNull()))

	east := time.FixedZone("east", 5*3600+45*60)
	r.read("the start of a quarter", ids.OrderBy(fluent.StartOf(fluent.Quarter, &book.Published, time.UTC)))
	r.read("the start of an hour in a zone", ids.OrderBy(fluent.StartOf(fluent.Hour, &book.Published, east)))
	r.read("a week's number", ids.Where(fluent.PartOf(fluent.Week, &book.Published, time.UTC).Eq(1)))
	r.read("a weekday in a zone", ids.Where(fluent.PartOf(fluent.Weekday, &book.Published, east).Eq(0)))
}
