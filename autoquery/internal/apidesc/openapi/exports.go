package openapi

import (
	"cmp"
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
	route, ok := extensibleRoute(e)
	if !ok {
		return
	}
	parameters := slices.Concat(paging(e), shaping(e), conditions(e), grouping(e))
	parameters = slices.DeleteFunc(parameters, func(p parameter) bool { return p == shared("format") })
	parameters[0] = inQuery("take", "The most rows to export. The default is all, up to the server's limit.", count)
	for _, export := range exports {
		b.addRead(e, route+export.extension, &operation{
			ID: e.Name + export.id, Summary: "Export " + e.Title + " as " + export.title, Parameters: parameters,
			Responses: responsesWith("The rows.", content{export.mediaType: {text}}),
		})
	}
}

// extensibleRoute returns the route of an endpoint's query, if an extension can follow it.
// Many tools refuse a segment that is a variable only in part.
func extensibleRoute(e *apidesc.Endpoint) (route string, ok bool) {
	route = strings.TrimSuffix(cmp.Or(e.Route, namedRoute(e.Name)), "/")
	return route, route != "" && !strings.HasSuffix(route, "}")
}
