package fluent

import "github.com/sesame-orm/sesame/internal/fault"

// Errors match these under errors.Is. Those that come from the database are in package session.
var (
	// ErrInvalidQuery is any mistake in a query. Nothing was sent.
	ErrInvalidQuery = fault.ErrInvalidQuery
	// ErrUnknownName is an ErrInvalidQuery for a column, relation, table, parameter or filter that does not exist.
	ErrUnknownName = fault.ErrUnknownName
	// ErrNoCondition is an ErrInvalidQuery for an update or delete of every row without [Query.AllRows].
	ErrNoCondition = fault.ErrNoCondition
	// ErrNoKeyset is an ErrInvalidQuery for [Query.Page] on rows that have no fixed order, such as random ones.
	ErrNoKeyset = fault.ErrNoKeyset
	// ErrBadCursor is a cursor that is damaged, is from a query with another order, or has lost its place; see [Page].
	ErrBadCursor = fault.ErrBadCursor
	// ErrRowLimit is a result beyond [Query.WithRowLimit].
	ErrRowLimit = fault.ErrRowLimit
)
