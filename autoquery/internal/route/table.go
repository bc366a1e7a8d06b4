package route

import (
	"fmt"
	"net/url"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/names"
)

// Table is a set of routes. The zero Table is empty. The caller keeps Add from running beside Match or CheckFree.
type Table struct {
	// Prefix is the path that clients know the routes by, if a request cannot show it.
	Prefix string
	// Extensions are those that a path may end in, in lower case and without the dot.
	Extensions []string
	// Exact makes a path match only as its pattern spells it, so that middleware which goes by the path sees every request.
	Exact bool

	root node
}

// node is the routes at one path, and the nodes one segment further.
type node struct {
	routes   []*Route
	children map[string]*node
}

// CheckFree returns an error if a route of the table stands in the way of one of these.
func (t *Table) CheckFree(routes ...*Route) error {
	for _, r := range routes {
		rival := t.rivalOf(r)
		switch {
		case rival == nil:
		case rival.Endpoint != "":
			return fmt.Errorf("the route %s is taken by %s", r.Pattern, rival.Endpoint)
		default:
			return fmt.Errorf("the route %s is taken", r.Pattern)
		}
	}
	return nil
}

func (t *Table) rivalOf(r *Route) *Route {
	if r.Fallback {
		return nil
	}
	n := &t.root
	for _, segment := range r.segments {
		n = n.children[segment]
		if n == nil {
			return nil
		}
	}
	for _, other := range n.routes {
		if !other.Fallback {
			return other
		}
	}
	return nil
}

// Add adds routes, whether or not their paths are free.
func (t *Table) Add(routes ...*Route) {
	for _, r := range routes {
		n := &t.root
		for _, segment := range r.segments {
			n = n.child(segment)
		}
		// The slice is replaced and not changed, since a Match may still hold it.
		if r.Fallback {
			n.routes = append(slices.Clip(n.routes), r)
		} else {
			n.routes = append([]*Route{r}, n.routes...)
		}
	}
}

// child returns the node for a segment, which it adds if there is none.
func (n *node) child(segment string) *node {
	if n.children == nil {
		n.children = map[string]*node{}
	}
	if n.children[segment] == nil {
		n.children[segment] = new(node)
	}
	return n.children[segment]
}

// find returns the routes at a path of escaped segments.
func (t *Table) find(segments []string, endsInSlash bool) []*Route {
	if !t.Exact {
		return t.root.find(segments, func(routes []*Route) []*Route { return routes })
	}
	differs := func(r *Route) bool {
		slashDiffers := len(segments) > 0 && !r.Subtree && endsInSlash != strings.HasSuffix(r.Pattern, "/")
		return r.Reserved || slashDiffers || !r.isSpelledAs(segments)
	}
	return t.root.find(segments, func(routes []*Route) []*Route {
		if kept := slices.DeleteFunc(slices.Clone(routes), differs); len(kept) > 0 {
			return kept
		}
		return nil
	})
}

// mayStartInside reports whether a route could begin at any of the segments that an outer router's pattern has matched.
// One that begins with a variable could do so only where the pattern has a variable too.
func (t *Table) mayStartInside(segments []string, pattern string) bool {
	outer := strings.Split(pattern, "/")[1:] // before the first slash are the method and the host
	for i, segment := range segments {
		text, _ := url.PathUnescape(segment)
		if key := names.Fold(text); key != anySegment && t.root.children[key].leadsThrough(segments[i+1:]) {
			return true
		}
		if strings.ContainsAny(outer[i], "{:*") && t.root.children[anySegment].leadsThrough(segments[i+1:]) {
			return true
		}
	}
	return false
}

func (n *node) leadsThrough(segments []string) bool {
	if n == nil || len(segments) == 0 {
		return n != nil
	}
	text, _ := url.PathUnescape(segments[0])
	return n.children[names.Fold(text)].leadsThrough(segments[1:]) || n.children[anySegment].leadsThrough(segments[1:])
}

// find returns those of the routes at a path that pick keeps. A literal wins over a variable.
func (n *node) find(segments []string, pick func([]*Route) []*Route) []*Route {
	if len(segments) == 0 {
		return pick(n.routes)
	}
	text, err := url.PathUnescape(segments[0])
	if err == nil && text != "" {
		for _, key := range [...]string{names.Fold(text), anySegment} {
			child := n.children[key]
			if child == nil {
				continue
			}
			if found := child.find(segments[1:], pick); found != nil {
				return found
			}
		}
	}
	if len(n.routes) > 0 && n.routes[0].Subtree {
		return pick(n.routes[:1])
	}
	return nil
}

// Path returns the path at which a pattern's variables have the given values.
func (t *Table) Path(pattern string, values []string) string {
	segments := split(pattern)
	for i, segment := range segments {
		if strings.HasPrefix(segment, "{") {
			segments[i] = t.escape(values[0])
			values = values[1:]
		}
	}
	return "/" + strings.Join(segments, "/")
}

// escape also escapes the dot in a value such as report.csv, whose end would be taken for an extension.
func (t *Table) escape(value string) string {
	segment := url.PathEscape(value)
	stem, extension := t.cutExtension(segment)
	if extension == "" {
		return segment
	}
	return stem + "%2E" + segment[len(stem)+1:]
}

// cutExtension returns a segment without its extension, and that extension in lower case. It is empty if there is none.
func (t *Table) cutExtension(segment string) (stem, extension string) {
	dot := strings.LastIndexByte(segment, '.')
	if dot <= 0 {
		return segment, ""
	}
	extension = strings.ToLower(segment[dot+1:])
	if !slices.Contains(t.Extensions, extension) {
		return segment, ""
	}
	return segment[:dot], extension
}
