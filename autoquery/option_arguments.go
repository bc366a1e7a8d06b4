package autoquery

import (
	"errors"
	"fmt"
	"reflect"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
)

// Operator is the comparison that an argument makes.
type Operator = parse.Operator

// The operators. In a tag they are written as their values, or as symbols such as >=.
const (
	Eq         = parse.Eq
	Ne         = parse.Ne
	Gt         = parse.Gt
	Gte        = parse.Gte
	Lt         = parse.Lt
	Lte        = parse.Lte
	Like       = parse.Like
	StartsWith = parse.StartsWith
	Contains   = parse.Contains
	EndsWith   = parse.EndsWith
	In         = parse.In
	NotIn      = parse.NotIn
	Between    = parse.Between
	HasAll     = parse.HasAll
	HasAny     = parse.HasAny
	IsNull     = parse.IsNull
	IsNotNull  = parse.IsNotNull
)

// Declare gives an endpoint the arguments that the struct R lists, and R's name. Hooks find a *R in Request.Args.
// A field's tag may set what its name does not say:
//
//	Oldest int    `autoquery:"max_age,column:Age,op:lte"`
//	Search string `autoquery:",column:Name,or,format:%{}%,template:UPPER({Field}) LIKE UPPER({Value})"`
//	Mode   string `autoquery:",nofilter"`
func Declare[R any]() Option {
	return setting(func(c *config) { c.view.Request = reflect.TypeFor[R]() })
}

// Argument is a declared argument, with the settings of a tag. What it leaves unset comes from the name's convention.
type Argument struct {
	Name     string // in URLs
	Field    string // the request struct's field that it changes; by default the one called Name, if there is one
	Column   string
	Operator Operator
	// Template is a condition in SQL with {Field}, and {Value}, {Values} or {Value1}, {Value2}… Values are bound.
	Template string
	Format   string // the text to use, with {} for the value, such as %{}%
	Or       bool   // it is an alternative to all the AND arguments together
	And      bool   // it is one of the AND arguments, even on an OR endpoint
	NoFilter bool   // it adds no condition, and is there for hooks
}

// Arguments declares arguments in code, or changes those of the request struct.
func Arguments(arguments ...Argument) Option {
	return setting(func(c *config) {
		for _, a := range arguments {
			c.view.Arguments = append(c.view.Arguments, view.Argument(a))
		}
	})
}

// DeclaredOnly switches off the arguments that are not declared.
func DeclaredOnly() Option { return setting(func(c *config) { c.view.DeclaredOnly = true }) }

// Ignore makes endpoints ignore arguments that are not meant for AutoQuery, such as an API key. A name may end in *.
func Ignore(names ...string) Option {
	return setting(func(c *config) { c.view.Ignored = append(c.view.Ignored, names...) })
}

// NaturalSymbols makes age>=42 mean what it says. Without it that is age > 42, as in ServiceStack.
func NaturalSymbols() Option { return setting(func(c *config) { c.view.NaturalSymbols = true }) }

// Convention gives a prefix or a suffix a meaning: an operator or a template, as in Argument.
type Convention struct {
	Pattern  string // "Prefix*" or "*Suffix"
	Operator Operator
	Template string
	Format   string
}

// AddConvention adds a convention, or replaces the one with its pattern.
func AddConvention(convention Convention) Option {
	parsed, ok := parse.ConventionOf(convention.Pattern)
	if !ok {
		return failing("the convention %q must be of the form Prefix* or *Suffix", convention.Pattern)
	}
	err := view.Override(&parsed, convention.Operator, convention.Template, convention.Format)
	if err == nil && parsed.Operator == "" && parsed.Template == nil {
		err = errors.New("it needs an operator or a template")
	}
	if err != nil {
		return failing("the convention %s: %w", convention.Pattern, err)
	}
	return setting(func(c *config) { c.view.Conventions = c.view.Conventions.With(parsed) })
}

// RemoveConventions removes conventions by pattern, such as "To*" or "*Contains".
func RemoveConventions(patterns ...string) Option {
	return Option{func(c *config) error {
		for _, pattern := range patterns {
			parsed, found := parse.ConventionOf(pattern)
			if found {
				c.view.Conventions, found = c.view.Conventions.Without(parsed)
			}
			if !found {
				return fmt.Errorf("there is no convention %q; write Prefix* or *Suffix", pattern)
			}
		}
		return nil
	}}
}

// RawSQL turns on the arguments _select, _from and _where. They run in a read-only transaction and may not hold a
// comment, a second statement, a word that writes or reads files, or any of alsoRefused.
//
// A client can still read every table that the database user can, so use a read-only user with no other rights.
// It is an error on an endpoint with a global filter, soft delete or a hidden column.
func RawSQL(alsoRefused ...string) Option {
	return setting(func(c *config) {
		c.plan.RawSQL = true
		c.plan.RefusedWords = append(c.plan.RefusedWords, alsoRefused...)
	})
}
