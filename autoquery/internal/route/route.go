// Package route finds the handler for a request's path.
//
// Unlike http.ServeMux, it ignores case, spaces and underscores in a path, takes an extension such as .csv off its
// end, and finds out which prefix the routes are mounted under.
package route

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/names"
)

// Handler answers a request that has matched its route.
type Handler func(http.ResponseWriter, *http.Request, Match)

// Route is a path, with what answers there. It does not change once it is in a Table.
type Route struct {
	Pattern   string
	Variables []string
	Methods   []string // nil means all
	Handler   Handler

	// Endpoint names the endpoint that answers here. It is empty for any other handler.
	Endpoint string
	// Fallback lets the route share its path with others, which are tried first.
	Fallback bool
	// Subtree makes the route answer for every path below its own too.
	Subtree bool

	segments []string // folded, or else anySegment
}

// anySegment stands for a variable. No literal segment is empty.
const anySegment = ""

// Parse reads a pattern such as /artists/{artistId}/albums. The caller adds the handler.
func Parse(pattern string) (*Route, error) {
	if !strings.HasPrefix(pattern, "/") || strings.ContainsAny(pattern, "?#") {
		return nil, fmt.Errorf("the route %q must be a path that starts with a slash", pattern)
	}
	r := &Route{Pattern: pattern}
	for _, segment := range split(pattern) {
		text, isVariable, ok := parseSegment(segment)
		if !ok || isVariable && slices.Contains(r.Variables, text) {
			return nil, fmt.Errorf("the route %q has the bad segment %q", pattern, segment)
		}
		if isVariable {
			r.Variables = append(r.Variables, text)
			r.segments = append(r.segments, anySegment)
		} else {
			r.segments = append(r.segments, names.Fold(text))
		}
	}
	return r, nil
}

// parseSegment returns a segment's literal text, or the name of its variable.
func parseSegment(segment string) (text string, isVariable, ok bool) {
	inner, opened := strings.CutPrefix(segment, "{")
	inner, closed := strings.CutSuffix(inner, "}")
	if opened != closed || strings.ContainsAny(inner, "{}") {
		return "", false, false
	}
	text, err := url.PathUnescape(inner)
	return text, opened, err == nil && names.Fold(text) != ""
}

func (r *Route) answers(method string) bool {
	return r.Methods == nil || slices.Contains(r.Methods, method)
}

// values returns the text of the route's variables in a path that has matched it.
func (r *Route) values(segments []string) (values []string) {
	for i, segment := range r.segments {
		if segment == anySegment {
			text, _ := url.PathUnescape(segments[i]) // matching has checked it
			values = append(values, text)
		}
	}
	return values
}

func split(path string) []string {
	path = strings.TrimSuffix(strings.TrimPrefix(path, "/"), "/")
	if path == "" {
		return nil
	}
	return strings.Split(path, "/")
}
