package route

import (
	"cmp"
	"net/http"
	"slices"
	"strings"
)

// Match is where a request's path leads.
type Match struct {
	// Route is nil if no route at the path answers to the request's method.
	Route     *Route
	Values    []string // one for each of the route's variables
	Base      string   // the prefix that the routes are mounted under, such as /v1
	Extension string   // in lower case and without the dot; empty if the path has none

	candidates []*Route // every route at the path
}

// PathExists reports whether there is a route at the path, for any method.
func (m Match) PathExists() bool { return m.candidates != nil }

// Allowed lists the methods that the path answers to, for the Allow header.
func (m Match) Allowed() string {
	methods := []string{http.MethodOptions}
	for _, r := range m.candidates {
		methods = append(methods, r.Methods...)
	}
	slices.Sort(methods)
	return strings.Join(slices.Compact(methods), ", ")
}

// Match finds the route for a request, and the prefix that the table is mounted under.
func (t *Table) Match(r *http.Request) Match {
	path := r.URL.EscapedPath()
	segments := split(path)
	stripped := strippedPrefix(r, path)
	if stripped != "" {
		return t.matchBelow(cmp.Or(t.Prefix, stripped), r, segments)
	}
	prefix := split(t.Prefix)
	if startsWith(segments, prefix) {
		return t.matchBelow(t.Prefix, r, segments[len(prefix):])
	}
	m := t.matchBelow(t.Prefix, r, segments)
	depth := mountDepth(r.Pattern)
	if m.PathExists() || depth <= 0 || depth > len(segments) {
		return m
	}
	// The outer pattern may be that of middleware on some of the routes. /users/2/users/1/notes would pass it as user 2.
	if t.Exact && t.mayStartInside(segments[:depth], r.Pattern) {
		return m
	}
	return t.matchBelow("/"+strings.Join(segments[:depth], "/"), r, segments[depth:])
}

func startsWith(segments, prefix []string) bool {
	return len(prefix) > 0 && len(prefix) <= len(segments) && slices.Equal(prefix, segments[:len(prefix)])
}

// matchBelow matches the segments that follow base.
func (t *Table) matchBelow(base string, request *http.Request, segments []string) Match {
	method, endsInSlash := request.Method, strings.HasSuffix(request.URL.EscapedPath(), "/")
	m := Match{Base: base, candidates: t.find(segments, endsInSlash)}
	shortened, extension := t.withoutExtension(segments)
	if extension != "" && !keepsExtension(m.candidates, method) {
		if found := t.find(shortened, endsInSlash); found != nil {
			m.candidates = found
			m.Extension = extension
			segments = shortened
		}
	}
	for _, r := range m.candidates {
		if r.answers(method) {
			m.Route = r
			m.Values = r.values(segments)
			break
		}
	}
	return m
}

func (t *Table) withoutExtension(segments []string) (shortened []string, extension string) {
	if len(segments) == 0 {
		return nil, ""
	}
	last := len(segments) - 1
	stem, extension := t.cutExtension(segments[last])
	if extension == "" {
		return nil, ""
	}
	return append(slices.Clone(segments[:last]), stem), extension
}

// keepsExtension reports whether the routes that match a whole path take its extension as part of the last segment.
// Only a variable in an endpoint's read gives it up: deleting a.csv must not delete a.
func keepsExtension(routes []*Route, method string) bool {
	if routes == nil {
		return false
	}
	r := routes[0]
	if r.Endpoint == "" {
		return true
	}
	endsInVariable := r.segments[len(r.segments)-1] == anySegment
	isRead := method == http.MethodGet || method == http.MethodHead
	return !endsInVariable || !isRead
}

// WithPathValues returns a request whose PathValue method has the match's variables. It leaves r as it is.
func (m Match) WithPathValues(r *http.Request) *http.Request {
	if len(m.Values) == 0 {
		return r
	}
	r = r.Clone(r.Context())
	for i, name := range m.Route.Variables {
		r.SetPathValue(name, m.Values[i])
	}
	return r
}
