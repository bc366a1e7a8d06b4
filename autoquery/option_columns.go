package autoquery

import (
	"slices"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/tree"
)

// Hide makes columns act as if they did not exist. A name is "column" or "table.column"; for ExposeDatabase either
// part may hold a *. A column that one endpoint hides is also hidden wherever a relation leads to its table.
func Hide(columns ...string) Option {
	return setting(func(c *config) {
		for _, name := range columns {
			c.view.Rules = append(c.view.Rules, view.ColumnRule{Name: c.optionName(name), Hidden: true})
		}
	})
}

// Operators limits the operators that undeclared arguments may apply to a column, also through relations.
// With none, the column cannot be filtered.
func Operators(column string, allowed ...Operator) Option {
	for _, op := range allowed {
		if !slices.Contains(parse.Operators, op) {
			return failing("%q is not an operator", op)
		}
	}
	return setting(func(c *config) {
		c.view.Rules = append(c.view.Rules, view.ColumnRule{Name: c.optionName(column), Operators: slices.Clone(allowed)})
	})
}

// SortKeys limits orderBy to these columns and paths, and "random" if it is listed.
func SortKeys(columns ...string) Option {
	return setting(func(c *config) {
		c.view.NarrowsOrder = true
		for _, name := range columns {
			c.view.SortKeys = append(c.view.SortKeys, c.optionName(name))
		}
	})
}

// Search names the columns and to-one paths that the argument search looks in, as fluent.Search does.
// Without it, those are the result's text columns that may be filtered by Contains.
func Search(columns ...string) Option { return searching("Search", columns, false) }

// FullTextSearch makes the argument search use the database's full-text index on exactly these columns, as fluent.FullText
// does. The best matches come first, unless the request has an order. A caller from whom one of the columns is hidden
// gets [Search] on the others.
func FullTextSearch(columns ...string) Option { return searching("FullTextSearch", columns, true) }

func searching(option string, columns []string, isIndexed bool) Option {
	if len(columns) == 0 {
		return failing("%s needs a column", option)
	}
	return setting(func(c *config) {
		c.view.Searched, c.view.SearchesIndex = nil, isIndexed
		for _, name := range columns {
			c.view.Searched = append(c.view.Searched, c.optionName(name))
		}
	})
}

// Open lets requests filter, sort and include through relations. "Album.Artist" opens both steps, and a last step of *
// opens all that lies beyond. Global filters and policies apply to the related rows, but no endpoint's hooks do.
// If a table has endpoints, a relation to it is open only to callers whom one of them admits.
func Open(relations ...string) Option {
	return setting(func(c *config) {
		for _, name := range relations {
			c.view.Open = append(c.view.Open, c.optionName(name))
		}
	})
}

// Join adds an inner join. The target is a relation, by name or field pointer, or a model, as fluent.Fields returns it.
// Without conditions, a model is joined by the one relation between it and an earlier table.
func Join(target any, on ...fluent.Cond) Option {
	return setting(func(c *config) { c.view.Joins = append(c.view.Joins, view.Join{Target: target, On: on}) })
}

// LeftJoin is Join that keeps the rows which match nothing.
func LeftJoin(target any, on ...fluent.Cond) Option {
	return setting(func(c *config) { c.view.Joins = append(c.view.Joins, view.Join{Left: true, Target: target, On: on}) })
}

// Computed fills a result field from a fluent expression, which filters, orders and aggregates then use too.
func Computed(field string, expression any) Option {
	return setting(func(c *config) {
		c.view.Computed = append(c.view.Computed, view.Computed{Field: c.optionName(field), Node: tree.Argument("Computed", expression)})
	})
}

// Tables makes ExposeDatabase serve only these tables. A name may hold a * for any text.
func Tables(names ...string) Option {
	return setting(func(c *config) { c.tables = append(c.tables, names...) })
}

// ExceptTables makes ExposeDatabase leave out these tables. A name may hold a * for any text.
func ExceptTables(names ...string) Option {
	return setting(func(c *config) { c.exceptTables = append(c.exceptTables, names...) })
}
