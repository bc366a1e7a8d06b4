package openapi

import (
	"fmt"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/apidesc"
	"github.com/sesame-orm/sesame/internal/names"
)

func inQuery(name, description string, s *schema) parameter {
	p := parameter{Name: name, In: "query", Description: description, Schema: s}
	if s.Type == "array" {
		p.Explode = new(false)
	}
	return p
}

var sharedParameters = map[string]parameter{
	"skip":        inQuery("skip", "How many rows to pass over.", count),
	"cursor":      inQuery("cursor", "Continues after an earlier page: its `next`, or the cursor in that.", text),
	"orderByDesc": inQuery("orderByDesc", "As `orderBy`, with each key flipped.", text),
	"fields":      inQuery("fields", "The properties to return, as in `id,name`, `album.*` or `DISTINCT country`.", text),
	"format":      inQuery("format", "Overrides the Accept header.", &schema{Type: "string", Enum: enumOf("json", "jsonl", "csv")}),
	"jsconfig":    inQuery("jsconfig", "`edv` leaves out nulls and zeros.", text),

	otherArguments: otherArgumentsParameter,
}

func shared(name string) parameter { return parameter{Ref: "#/components/parameters/" + name} }

// shaping returns the parameters that choose what a row shows.
func shaping(e *apidesc.Endpoint) []parameter {
	include := "A comma list of `total`, and calls of " + strings.Join(e.Aggregates, ", ") + ", which fill `meta`."
	if len(e.Relations) > 0 {
		var relations []string
		for _, r := range e.Relations {
			relations = append(relations, r.Name)
		}
		include += " It also loads relations: " + codeList(relations) + "."
	}
	return []parameter{shared("fields"), inQuery("include", include, text), shared("format"), shared("jsconfig")}
}

func paging(e *apidesc.Endpoint) []parameter {
	var keys []string
	for _, c := range e.Columns {
		if c.Sortable {
			keys = append(keys, c.Name)
		}
	}
	for _, c := range e.Counts {
		if c.Sortable {
			keys = append(keys, c.Field)
		}
	}
	all := []parameter{inQuery("take", fmt.Sprintf("The page's size. The default is %d, which also cuts a larger one.", e.Limits.Take), count), shared("skip"), shared("cursor")}
	if len(keys) > 0 {
		all = append(all, inQuery("orderBy", "A comma list of sort keys, with `-` before a descending one: "+codeList(keys)+".", text), shared("orderByDesc"))
	}
	if e.RawSQL {
		all = append(all, inQuery("_select", "SQL for the SELECT clause.", text), inQuery("_from", "SQL for the FROM clause.", text), inQuery("_where", "A condition in SQL.", text))
	}
	return all
}

func codeList(names []string) string { return "`" + strings.Join(names, "`, `") + "`" }

var meanings = map[string]string{
	"eq": "equals this", "ne": "differs from this", "gt": "is greater than this", "gte": "is at least this", "lt": "is less than this",
	"lte": "is at most this", "like": "matches this pattern", "startsWith": "starts with this, in any case", "contains": "contains this, in any case",
	"endsWith": "ends with this, in any case", "in": "is one of these", "notIn": "is none of these", "between": "is between these two",
	"hasAll": "has all of these bits", "hasAny": "has any of these bits", "isNull": "is null", "isNotNull": "is not null",
}

var (
	ordered = []string{"eq", "in", "gt", "gte", "lt", "lte"}
	// useful are the operators that get a parameter, by type. All seventeen for each column would bury them.
	useful = map[string][]string{
		"integer": ordered, "float": ordered, "decimal": ordered, "time": {"eq", "gt", "gte", "lt", "lte"},
		"text": {"eq", "in", "contains", "startsWith", "endsWith"}, "uuid": {"eq", "in"}, "boolean": {"eq"}, "bytes": {"eq"},
	}
)

func operatorsOf(c apidesc.Column) []string {
	chosen := slices.Clone(useful[c.Type])
	if len(c.Enum) > 0 {
		chosen = []string{"eq", "ne", "in"}
		if c.Operators["contains"] == "" { // it is stored as a number, so its order means something
			chosen = append(chosen, "gt", "gte", "lt", "lte")
		}
	}
	if c.Nullable {
		chosen = append(chosen, "isNull")
	}
	if !slices.ContainsFunc(chosen, func(op string) bool { return c.Operators[op] == "" }) {
		return chosen
	}
	// The application has narrowed them, so what it left is what it means to be used.
	chosen = chosen[:0]
	for op := range c.Operators {
		chosen = append(chosen, op)
	}
	slices.Sort(chosen)
	return chosen
}

// filters returns the declared arguments, then the useful ones of each column.
func filters(e *apidesc.Endpoint) (all []parameter) {
	taken := map[string]bool{}
	for _, variable := range e.Variables {
		taken[variable.Name] = true
	}
	add := func(a apidesc.Argument) {
		if a.Name == "" || taken[a.Name] {
			return
		}
		taken[a.Name] = true
		description := meaningOf(a)
		if a.Or && !e.Or {
			description = strings.TrimSpace(description + " It is an alternative to the other filters.")
		}
		all = append(all, inQuery(a.Name, description, filterSchema(a)))
	}
	for _, declared := range e.Arguments {
		add(declared)
	}
	for _, c := range e.Columns {
		for _, op := range operatorsOf(c) {
			add(filterOn(c, op))
		}
	}
	return all
}

// filterOn returns the argument that applies an operator to a column. It has no name if the column does not allow that.
func filterOn(c apidesc.Column, op string) apidesc.Argument {
	a := apidesc.Argument{Name: c.Operators[op], Value: c.Value, Column: c.Name, Operator: op}
	switch op {
	case "in", "notIn", "between":
		a.List = true
	case "isNull", "isNotNull":
		a.Value = apidesc.Value{Type: "boolean"}
	case "like", "contains", "startsWith", "endsWith":
		a.Value = apidesc.Value{Type: "text"}
	}
	return a
}

func filterSchema(a apidesc.Argument) *schema {
	if a.List {
		return arrayOf(argumentSchema(a.Value))
	}
	return argumentSchema(a.Value)
}

func meaningOf(a apidesc.Argument) string {
	if a.Column == "" || meanings[a.Operator] == "" {
		return ""
	}
	return "`" + a.Column + "` " + meanings[a.Operator] + "."
}

func isVariable(e *apidesc.Endpoint, name string) bool {
	return slices.ContainsFunc(e.Variables, func(v apidesc.Argument) bool { return names.Fold(v.Name) == names.Fold(name) })
}

// variablesOf returns the schemas of the variables in an endpoint's route, followed by those that its item route adds.
func variablesOf(e *apidesc.Endpoint) (all []*schema) {
	for _, variable := range e.Variables {
		all = append(all, filterSchema(variable))
	}
	for _, key := range e.Keys {
		if c := columnNamed(e, key); c != nil {
			all = append(all, argumentSchema(c.Value))
		} else {
			all = append(all, text)
		}
	}
	// A later endpoint can hide the key of one that already has an item route.
	for len(all) < strings.Count(e.ItemRoute, "{") {
		all = append(all, text)
	}
	return all
}

func columnNamed(e *apidesc.Endpoint, name string) *apidesc.Column {
	if i := slices.IndexFunc(e.Columns, func(c apidesc.Column) bool { return c.Name == name }); i >= 0 {
		return &e.Columns[i]
	}
	return nil
}
