package openapi

import (
	"cmp"
	"net/http"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/apidesc"
)

var exports = []struct{ id, title, extension, mediaType string }{
	{"AsCSV", "CSV", ".csv", "text/csv"},
	{"AsJSONLines", "JSON Lines", ".jsonl", "application/jsonl"},
}

// addExports gives CSV and JSON Lines operations of their own. As more media types of the query's 200, they would make a
// generated client take every page for a possible string.
func (b *builder) addExports(e *apidesc.Endpoint) {
	route := strings.TrimSuffix(cmp.Or(e.Route, namedRoute(e.Name)), "/")
	if route == "" || strings.HasSuffix(route, "}") { // many tools refuse a segment that is a variable only in part
		return
	}
	parameters := slices.Concat(paging(e), shaping(e), filters(e))
	parameters = slices.DeleteFunc(parameters, func(p parameter) bool { return p == shared("format") })
	parameters[0] = inQuery("take", "The most rows to export. The default is all, up to the server's limit.", count)
	for _, export := range exports {
		b.add(e, http.MethodGet, route+export.extension, variablesOf(e), &operation{
			ID: e.Name + export.id, Summary: "Export " + e.Title + " as " + export.title, Parameters: parameters,
			Responses: responsesWith("The rows.", content{export.mediaType: {text}}),
		})
	}
}
