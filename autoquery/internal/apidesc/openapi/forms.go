package openapi

import (
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/apidesc"
)

// This file is the parameters beyond plain filters. A prefix can stand before any filter, and a list of them all would make
// the document several times as large. So the commonest are listed, and one parameter, an open object, takes the rest.

const otherArguments = "otherArguments"

var otherArgumentsParameter = parameter{
	Name: otherArguments, In: "query", Style: "form", Explode: new(true), Schema: &schema{Type: "object", Additional: anything},
	Description: "Arguments that are not listed, each sent under its own name: other operators, other filters after `or.`, `or2.`, `not.` " +
		"or `include.{relation}.`, paths through relations, keys inside JSON columns, and filters on the aliases of groups.",
}

// conditions returns the parameters that choose rows in every kind of read.
func conditions(e *apidesc.Endpoint) []parameter {
	all := filters(e)
	if len(e.SearchColumns) > 0 {
		all = append(all, inQuery("search", "Words that must each be in one of "+codeList(e.SearchColumns)+".", text))
	}
	for _, a := range e.Forms.Filters {
		all = append(all, inQuery(a.Name, meaningOf(a), filterSchema(a)))
	}
	isTaken := slices.ContainsFunc(all, func(p parameter) bool { return p.Name == otherArguments })
	if !e.DeclaredOnly && !isTaken {
		all = append(all, shared(otherArguments))
	}
	return all
}

// opposites has the operator that a column must also allow, for the prefix not.
var opposites = map[string]string{"eq": "ne", "gte": "lt", "lt": "gte", "contains": "contains"}

// prefixed returns the commonest filters as alternatives and as opposites.
func prefixed(e *apidesc.Endpoint) []parameter {
	var or, not []parameter
	add := func(name string, s *schema, hasOpposite bool) {
		if e.Forms.Or != "" {
			or = append(or, inQuery(e.Forms.Or+name, "", s))
		}
		if e.Forms.Not != "" && hasOpposite {
			not = append(not, inQuery(e.Forms.Not+name, "", s))
		}
	}
	if len(e.SearchColumns) > 0 {
		add("search", text, true)
	}
	for _, a := range e.Arguments {
		if a.TakesPrefix {
			add(a.Name, filterSchema(a), true)
		}
	}
	for _, c := range e.Columns {
		for _, op := range apidesc.CommonOperators(c.Value) {
			if a := filterOn(c, op); a.Name != "" && !isVariable(e, a.Name) {
				add(a.Name, filterSchema(a), c.Operators[opposites[op]] != "")
			}
		}
	}
	return append(or, not...)
}

// included returns the parameters for the rows of each to-many relation.
func included(e *apidesc.Endpoint) (all []parameter) {
	for _, r := range e.Forms.Included {
		all = append(all, inQuery(r.Prefix+"take", "With `include="+r.Relation+"`, the most for each row.", count), inQuery(r.Prefix+"skip", "", count))
		if len(r.SortKeys) > 0 {
			all = append(all, inQuery(r.Prefix+"orderBy", "As `orderBy`, for "+codeList(r.SortKeys)+".", text))
		}
		if r.Search {
			all = append(all, inQuery(r.Prefix+"search", "", text))
		}
		for _, a := range r.Filters {
			all = append(all, inQuery(r.Prefix+a.Name, "", filterSchema(a)))
		}
	}
	return all
}

// queryNotes says what the parameters' own descriptions have no room for.
func queryNotes(e *apidesc.Endpoint) string {
	var notes, counts []string
	if e.Or {
		notes = append(notes, "A row must meet one of the filters. Without any, there are no rows.")
	}
	for _, c := range e.Counts {
		counts = append(counts, c.Field)
	}
	if len(counts) > 0 {
		notes = append(notes, "`fields` can add the numbers of related rows: "+codeList(counts)+".")
	}
	if len(e.Forms.Documents) > 0 {
		notes = append(notes, "A dot and a key after "+codeList(e.Forms.Documents)+" filters by a value inside the JSON.")
	}
	return strings.Join(notes, " ")
}

// once drops each parameter whose name an earlier one has, which OpenAPI forbids.
func once(parameters []parameter) []parameter {
	seen := map[[3]string]bool{}
	return slices.DeleteFunc(parameters, func(p parameter) bool {
		identity := [3]string{p.Ref, p.In, p.Name}
		isRepeat := seen[identity]
		seen[identity] = true
		return isRepeat
	})
}
