package client

import (
	"errors"
	"strings"
)

// Clause is a part of a query, from [Search], [Or], [Not], [Include], [Counts], [GroupBy] or [Aggregate].
// It goes wherever an [Args] goes in a query.
type Clause func(place) error

// Search asks for the rows that have each word of text in one of the endpoint's searched columns. Blank text is no filter.
func Search(text string) Clause {
	return func(at place) error {
		at.set("search", text)
		return nil
	}
}

// Or asks for the rows that meet at least one of the filters. Each entry of an Args, and each field of a struct, is one filter.
// Each Or of a query must hold. It is an error to give it no filter, or another Or.
func Or(filters ...any) Clause {
	return func(at place) error {
		if at.prefix != "" {
			return errors.New("an Or cannot stand inside an Or or a Not")
		}
		at.prefix = at.freeGroup()
		return at.addFilters("Or", filters)
	}
}

// Not asks for the rows that meet none of the filters, which includes those with NULL. It may be inside an [Or], with one filter.
// It is an error to give it no filter, an Or or another Not.
func Not(filters ...any) Clause {
	return func(at place) error {
		if strings.HasSuffix(at.prefix, "not.") {
			return errors.New("a Not cannot stand inside a Not")
		}
		isAlternative, before := at.prefix != "", at.size()
		at.prefix += "not."
		if err := at.addFilters("Not", filters); err != nil {
			return err
		}
		if isAlternative && at.size() > before+1 { // each would become an alternative of its own
			return errors.New("a Not inside an Or takes one filter")
		}
		return nil
	}
}

// Include loads a relation, which may be a dotted path. The arguments are for each parent's own rows: filters, skip, take,
// orderBy, and an Include of their relations.
func Include(relation string, arguments ...any) Clause {
	return func(at place) error {
		if at.prefix != "" || relation == "" {
			return errors.New("an Include needs a relation's name, and cannot stand inside an Or or a Not")
		}
		at.relation = strings.TrimPrefix(at.relation+"."+relation, ".")
		at.query.Add("include", at.relation)
		return at.add(arguments)
	}
}

// Counts adds the number of each relation's rows to the results. For albums, a field AlbumsCount receives it; see [As].
// The results keep all their columns, unless the query has the argument fields.
func Counts(relations ...string) Clause {
	return func(at place) error {
		if err := at.checkTop("Counts"); err != nil {
			return err
		}
		if len(relations) > 0 && !at.hasFields() {
			at.query.Add("fields", "*")
		}
		for _, relation := range relations {
			at.query.Add("fields", relation+"Count") // relation.count could also be a column of the related rows
		}
		return nil
	}
}

// GroupBy makes each result a group. A key is a column or a period, perhaps with an alias: "country", "YEAR(date) year".
// Read the groups with [As].
func GroupBy(keys ...string) Clause { return grouping("GroupBy", "groupBy", keys) }

// Aggregate adds values to each group, such as "SUM(total) revenue" or "COUNT n". Without [GroupBy], there is one group.
func Aggregate(calls ...string) Clause { return grouping("Aggregate", "aggregate", calls) }

func grouping(clause, argument string, entries []string) Clause {
	return func(at place) error {
		if err := at.checkTop(clause); err != nil || len(entries) == 0 {
			return err
		}
		at.set(argument, strings.Join(entries, ","))
		return nil
	}
}

// As returns the same endpoint with results of type R: a struct with a field for each key and aggregate of a group,
// or one that embeds the row and adds its [Counts].
func As[R, T any](e Endpoint[T]) Endpoint[R] { return Endpoint[R](e) }
