package autoquery

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/names"
)

// route is a path, with what answers there.
type route struct {
	pattern   string
	segments  []string // folded; "" for a variable
	variables []string
	methods   []string // nil means all

	handler  http.Handler // or else
	endpoint *endpoint
	action   Action

	named   bool // /api/{Name}
	keyed   bool // its last variables are the primary key. It yields to any route that was asked for.
	subtree bool
}

func parseRoute(pattern string) (route, error) {
	r := route{pattern: pattern}
	if !strings.HasPrefix(pattern, "/") || strings.ContainsAny(pattern, "?#") {
		return r, fmt.Errorf("the route %q must be a path that starts with a slash", pattern)
	}
	for _, segment := range splitPath(pattern) {
		name, variable := strings.CutPrefix(segment, "{")
		name, closed := strings.CutSuffix(name, "}")
		text, err := url.PathUnescape(name)
		if err != nil || variable != closed || strings.ContainsAny(name, "{}") || names.Fold(text) == "" ||
			variable && slices.Contains(r.variables, text) {
			return r, fmt.Errorf("the route %q has the bad segment %q", pattern, segment)
		}
		if variable {
			r.variables, text = append(r.variables, text), ""
		}
		r.segments = append(r.segments, names.Fold(text))
	}
	return r, nil
}

func splitPath(path string) []string {
	if path = strings.TrimSuffix(strings.TrimPrefix(path, "/"), "/"); path == "" {
		return nil
	}
	return strings.Split(path, "/")
}

// node is a tree of routes by segment. Unlike http.ServeMux it ignores case, spaces and underscores.
type node struct {
	children map[string]*node
	routes   []*route
}

// owner returns the route that stands in r's way, or nil.
func (n *node) owner(r *route) *route {
	for _, segment := range r.segments {
		if n = n.children[segment]; n == nil {
			return nil
		}
	}
	if i := slices.IndexFunc(n.routes, func(other *route) bool { return !other.keyed && !r.keyed }); i >= 0 {
		return n.routes[i]
	}
	return nil
}

func (n *node) checkFree(routes []*route) error {
	for _, r := range routes {
		switch owner := n.owner(r); {
		case owner != nil && owner.endpoint != nil:
			return fmt.Errorf("the route %s is taken by %s", r.pattern, owner.endpoint.name)
		case owner != nil:
			return fmt.Errorf("the route %s is taken", r.pattern)
		}
	}
	return nil
}

func (n *node) add(r *route) {
	for _, segment := range r.segments {
		if n.children == nil {
			n.children = map[string]*node{}
		}
		if n.children[segment] == nil {
			n.children[segment] = new(node)
		}
		n = n.children[segment]
	}
	// Requests keep the old slice after they have let go of the lock.
	if r.keyed {
		n.routes = append(slices.Clip(n.routes), r)
	} else {
		n.routes = append([]*route{r}, n.routes...)
	}
}

// find returns the routes at a path of escaped segments. A literal wins over a variable.
func (n *node) find(segments []string) []*route {
	if len(segments) == 0 {
		return n.routes
	}
	if text, err := url.PathUnescape(segments[0]); err == nil && text != "" {
		for _, key := range [...]string{names.Fold(text), ""} {
			if child := n.children[key]; child != nil {
				if found := child.find(segments[1:]); found != nil {
					return found
				}
			}
		}
	}
	if len(n.routes) > 0 && n.routes[0].subtree {
		return n.routes[:1]
	}
	return nil
}

// match is where a path leads.
type match struct {
	routes   []*route
	segments []string // less a format's extension
	format   format
}

func (n *node) match(method string, segments []string) match {
	whole := match{routes: n.find(segments), segments: segments}
	if len(segments) == 0 {
		return whole
	}
	last := len(segments) - 1
	stem, f := cutExtension(segments[last])
	if f == "" {
		return whole
	}
	if whole.routes != nil {
		// An extension is part of a literal, and of the key in a write: deleting a.csv must not delete a.
		r := whole.routes[0]
		if r.handler != nil || r.segments[last] != "" || method != http.MethodGet && method != http.MethodHead {
			return whole
		}
	}
	segments = append(slices.Clone(segments[:last]), stem)
	if routes := n.find(segments); routes != nil {
		return match{routes, segments, f}
	}
	return whole
}

func (m match) routeFor(method string) *route {
	for _, r := range m.routes {
		if r.methods == nil || slices.Contains(r.methods, method) {
			return r
		}
	}
	return nil
}

func (m match) allowed() string {
	methods := []string{http.MethodOptions}
	for _, r := range m.routes {
		methods = append(methods, r.methods...)
	}
	slices.Sort(methods)
	return strings.Join(slices.Compact(methods), ", ")
}

// values returns the text of the route's variables.
func (m match) values(r *route) (values []string) {
	for i, segment := range r.segments {
		if segment == "" {
			text, _ := url.PathUnescape(m.segments[i]) // find has checked it
			values = append(values, text)
		}
	}
	return values
}
