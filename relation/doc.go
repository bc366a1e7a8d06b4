// Package relation shapes the relations that a query includes, tests rows by their relations, and writes relations.
//
// Wherever a relation is asked for, it is a field from fluent.Fields (&artist.Albums), a name ("Albums") or a path
// ("Albums.Tracks"). Conditions inside refer to the related model, and may also refer to the outer one.
//
// # Loading
//
// [Of] gives Include conditions, an order, columns, and Skip and Take for each parent. [Load] loads onto rows that the
// caller already has. Each relation takes one statement, however many parents there are; on MySQL, one for each 16,384.
//
// An included to-many relation is never nil. Parents with the same key share their children, so a change to one shows in all.
//
// # Writing
//
// [Save] writes a row with the rows that it holds. [Attach], [Detach] and [Sync] change which rows a stored parent is linked to.
// Each is all or nothing, and writes the rows of a relation together.
//
// # Testing
//
// [Any], [None] and [All] choose parents, and never repeat one. To count related rows, use fluent.CountOf.
package relation
