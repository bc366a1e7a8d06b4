// Package view decides what an endpoint shows and accepts, for one caller. It sends no statement.
//
// A [Spec] is an endpoint's models and options, as plain data. A [Registry] turns it into a [View]: the fields, the
// relations, the declared arguments and the write forms. A hidden column is not in the View, so no later stage can show
// one, or tell it from a name that does not exist.
//
// A [Scope] is a View as one caller sees it. It looks up the names in a request, and follows only the relations that
// are open to that caller.
package view
