// Package plan turns a request into a [Read] or a [Write], which are plain data. It sends no statement and no response.
//
// It looks every name up in a view.Scope, so a plan holds only what its caller may see. What is wrong with a request
// comes back as a [*Problem], or as [Problems] that list each bad argument.
package plan

import (
	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/parse/body"
	"github.com/sesame-orm/sesame/autoquery/internal/render"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/internal/budget"
)

// Options are the application's settings for what a request may ask for.
type Options struct {
	Limits Limits

	TotalByDefault bool
	NoTieBreak     bool

	Aggregates    []string   // the database's functions that include may call beside the built-in ones, in upper case
	MetaFunctions [][]string // for each of the application's Meta hooks, the functions that it handles

	RawFormulas bool // CSV has no guard before a cell that looks like a formula

	RawSQL       bool
	RefusedWords []string // in raw SQL, beside the built-in ones
}

// Request is an HTTP request after parsing. Its names are not resolved yet, and its values are still text.
type Request struct {
	Variables []parse.Pair // of the endpoint's route
	Key       []string     // the primary key, if the route names one row
	Query     []parse.Pair
	Body      body.Body

	BatchOnly bool          // the route takes only a batch
	Format    render.Format // from the path's extension, or empty
	Accept    string        // the header

	// MayWrite reports whether the caller may write one of the writable relations. Without it, none is.
	MayWrite func(*view.Relation) bool

	// These are for an import.
	Memory      *budget.Budget // is charged for its rows
	ChoosesKeys bool           // a create may give generated keys
}
