// Package route finds the handler for a request's path.
//
// Unlike http.ServeMux, it ignores case, spaces and underscores in a path, takes an extension such as .csv off its
// end, and finds out which prefix the routes are mounted under. An exact table ignores nothing.
package route

import (
	"fmt"
	"net/http"
	"net/url"
	"regexp"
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
	// Reserved takes the path from others, and answers nothing there.
	Reserved bool

	segments []string // folded, or else anySegment
	texts    []string // of the literal segments, as the pattern has them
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
		r.texts = append(r.texts, text)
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

// VariablesOutside returns the route's variables, but for those in the start that it shares with another pattern.
func (r *Route) VariablesOutside(pattern string) []string {
	own, other := split(r.Pattern), split(pattern)
	shared := 0
	for i := 0; i < len(own) && i < len(other) && own[i] == other[i]; i++ {
		if r.segments[i] == anySegment {
			shared++
		}
	}
	return r.Variables[shared:]
}

// isSpelledAs reports whether a path that has matched the route has its literal segments letter for letter.
func (r *Route) isSpelledAs(segments []string) bool {
	for i, key := range r.segments {
		text, _ := url.PathUnescape(segments[i]) // matching has checked it
		if key != anySegment && (text != r.texts[i] || needlessEscape.MatchString(segments[i])) {
			return false
		}
	}
	return true
}

// needlessEscape matches an escaped letter, digit, -, ., _ or ~. Some routers compare a path as it was sent.
var needlessEscape = regexp.MustCompile(`(?i)%(2[DE]|3[0-9]|[46][1-9A-F]|[57][0-9A]|5F|7E)`)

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
