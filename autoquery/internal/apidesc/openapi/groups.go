package openapi

import (
	"cmp"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/apidesc"
)

// grouping returns the parameters that turn rows into groups.
func grouping(e *apidesc.Endpoint) (all []parameter) {
	if periods := e.Forms.Periods; periods != nil {
		all = append(all, inQuery("groupBy", "Makes each result a group. A comma list of columns, and of "+strings.Join(periods, ", ")+
			" of a time, each perhaps with an alias: `x,YEAR(y) alias`.", text))
	}
	if functions := e.Forms.Functions; functions != nil {
		all = append(all, inQuery("aggregate", "Makes each result a group. A comma list of calls of "+strings.Join(functions, ", ")+
			", each perhaps with an alias: `SUM(x) alias,COUNT n`.", text))
	}
	return all
}

// addGroups gives groups an operation of their own, so that a generated client has a type for them, and rows keep theirs.
// A path has only one GET, so it is at the path that asks for JSON by its extension.
func (b *builder) addGroups(e *apidesc.Endpoint) {
	route, ok := extensibleRoute(e)
	isDocument := strings.EqualFold(route, "/openapi")
	if !ok || isDocument || len(grouping(e)) == 0 {
		return
	}
	parameters := slices.Concat(grouping(e), []parameter{
		inQuery("take", "The page's size.", count), shared("skip"),
		inQuery("orderBy", "A comma list of keys and aggregates, with `-` before a descending one.", text),
		inQuery("include", "", &schema{Type: "string", Enum: enumOf("total")}),
	})
	for _, p := range conditions(e) {
		p.Description = "" // the query has it
		parameters = append(parameters, p)
	}
	b.addRead(e, route+".json", &operation{
		ID: e.Name + "Groups", Summary: "Group " + e.Title, Description: "It needs `groupBy` or `aggregate`. The filters are those of the query.",
		Parameters: parameters, Responses: responsesWith("A page of groups.", jsonOf(b.groupPageOf(b.rows[e.Name]))),
	})
}

func (b *builder) groupPageOf(r *row) *schema {
	if r.groupPage != nil {
		return r.groupPage
	}
	group := &schema{Type: "object", Description: "Each key and aggregate, under its alias or else as it was spelt.", Additional: anything}
	for _, c := range r.columns {
		// A key is written as its column's value, without what a struct's field makes of that.
		if c.JSON == cmp.Or(argumentTypes[c.Type], "string") {
			c.Nullable = true
			value := valueSchema(c.Value)
			value.ReadOnly = c.Stamp
			group.put(c.Name, nil, value, false)
		}
	}
	r.groupPage = b.define(r.name+"GroupPage", pageSchema(b.define(r.name+"Group", group)))
	return r.groupPage
}
