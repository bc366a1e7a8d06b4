// Package fluent builds typed queries on ordinary bun models, with no code generation.
//
// A [Query] starts with [From], or with [Table] for a table with no struct. Methods such as Where return a new query, and a
// method that takes a context runs it. If a mistake was made in building it, that method returns the error and sends nothing.
//
// # Naming columns
//
// [Fields] returns a value of a model that holds no data. The addresses of its fields name columns, also through to-one relations.
// Wherever a parameter of type any is a column, it takes such a pointer, an expression, or a name: the Go field's or the
// column's, in any case, with dots for relations. Names are looked up in the model and never pasted into SQL.
//
// # Conditions
//
// [Col], [Text], [Num], [Array] and [Named] make expressions, whose methods make a [Cond]. [And], [Or] and [Not] combine
// them, and [SQL] takes raw SQL. NULL follows SQL, except that comparing with nil by Eq, Ne, In or NotIn tests for NULL.
// Package relation has conditions on related rows.
//
// [JSON] reads a value inside a document. [Search] finds words in any columns, and [FullText] and [Relevance] use the
// database's own index. [StartOf] and [PartOf] give a time's period and its parts, in a zone.
//
// # Reading
//
// [Query.Get], [Query.First], [Query.Single] and [Query.Find] return rows, and [Query.Include] loads their relations.
// [Query.Count], [Sum], [Avg], [Min], [Max] and [Query.Aggregate] summarise them. [Query.Page] pages by cursor, and
// [Query.Stream] reads any number of rows in constant memory. [As] and [Pluck] read into other types.
// [Union], [FromQuery], [With] and [Recursive] make a query of other queries' rows, and [Window] is for window functions.
// [Explain] gives the database's plan for a query.
//
// # Writing
//
// [Insert], [Upsert], [Update] and [Delete] write models. [Query.Update] and [Query.Delete] write the rows that a query matches.
// [UpdateReturning] and [DeleteReturning] also return them, which lets a worker claim a job.
// [InsertNew] skips rows whose keys are taken, and [InsertFrom] inserts the rows of a query.
// An integer field tagged sesame:"version" gives optimistic concurrency. Time fields tagged sesame:"created" and
// sesame:"updated" are set by each write.
//
// # Raw SQL
//
// [Raw], [Exec] and [Read] run SQL as it is written, with bound parameters. No filter or soft delete applies to it.
//
// # Errors
//
// Mistakes in a query match [ErrInvalidQuery]. What the database reports matches the errors of package session.
package fluent
