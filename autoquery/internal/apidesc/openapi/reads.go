package openapi

import (
	"cmp"
	"net/http"
	"slices"

	"github.com/sesame-orm/sesame/autoquery/internal/apidesc"
)

func (b *builder) addQuery(e *apidesc.Endpoint) {
	b.addRead(e, cmp.Or(e.Route, namedRoute(e.Name)), &operation{
		ID: e.Name, Summary: "Query " + e.Title, Description: queryNotes(e), Responses: b.readResponses(e),
		Parameters: slices.Concat(paging(e), shaping(e), conditions(e), grouping(e), prefixed(e), included(e)),
	})
}

func (b *builder) addRead(e *apidesc.Endpoint, route string, op *operation) {
	op.Security = b.readSecurity(e)
	b.add(e, http.MethodGet, route, variablesOf(e), op)
}

func (b *builder) addOtherReads(e *apidesc.Endpoint) {
	if e.ItemRoute != "" {
		op := &operation{ID: e.Name + "ByKey", Summary: "Read one row of " + e.Title, Parameters: shaping(e), Responses: b.readResponses(e)}
		op.Responses["404"] = failure("NotFound")
		if !e.DeclaredOnly {
			op.Parameters = append(op.Parameters, shared(otherArguments))
		}
		b.addRead(e, e.ItemRoute, op)
	}
	b.add(e, http.MethodPost, namedRoute(e.Name), nil, &operation{
		ID: e.Name + "ByPost", Summary: "Query " + e.Title + " with arguments that are too long for a URL",
		Security: b.readSecurity(e), Body: argumentsBody, Responses: b.readResponses(e),
	})
}

var (
	argumentsBody = &requestBody{Content: jsonOf(&schema{
		Type: "object", Description: "The arguments of the GET, with an array for each list.", Additional: anything,
	})}
	readHeaders = map[string]parameter{"ETag": {Schema: text}, "Link": {Description: "The next page.", Schema: text}}
)

func (b *builder) readResponses(e *apidesc.Endpoint) map[string]response {
	const description = "A page of rows. With `format` or the Accept header, only the rows, as `text/csv` or `application/jsonl`."
	return responsesWith(description, jsonOf(b.pageOf(b.rows[e.Name])))
}

func responsesWith(description string, rows content) map[string]response {
	return map[string]response{
		"200": {Description: description, Headers: readHeaders, Content: rows},
		"304": {Description: "If-None-Match has the current ETag."},
		"400": failure("BadRequest"), "default": failure("Error"),
	}
}
