package client

import (
	"context"
	"encoding/json"
	"fmt"
	"net/http"
	"net/url"
	"reflect"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/apidesc"
	"github.com/sesame-orm/sesame/internal/names"
)

// Endpoint is one endpoint of an API, with rows of type T. It is an immutable value.
type Endpoint[T any] struct{ at address }

// For returns the endpoint at a route, such as "/tracks" or "/artists/7/albums", or with a name, such as "QueryTrack".
// A route is escaped as in a URL. For sends no request.
func For[T any](c *Client, routeOrName string) Endpoint[T] {
	if strings.HasPrefix(routeOrName, "/") {
		return Endpoint[T]{address{client: c, route: routeOrName}}
	}
	return Endpoint[T]{address{client: c, name: routeOrName}}
}

// address is an endpoint as the caller gave it. It has a route or a name.
type address struct {
	client      *Client
	route, name string
}

func (a address) check() error {
	if a.route+a.name == "" || strings.ContainsAny(a.route, "?#{}") {
		return fmt.Errorf("client: %q is not a name, or a route with its variables filled in and no query", a.route)
	}
	return nil
}

func namedPath(name string) string { return "/api/" + url.PathEscape(name) }

// keyTexts spells the parts of a primary key.
func keyTexts(key []any) ([]string, error) {
	texts := make([]string, len(key))
	for i, part := range key {
		text, err := scalarText(reflect.ValueOf(part))
		if err != nil {
			return nil, fmt.Errorf("client: the key: %w", err)
		}
		if text == "" {
			return nil, errNoKey
		}
		texts[i] = text
	}
	return texts, nil
}

// itemPath returns a row's own route. There is none for a key such as "..", which proxies take for a step up.
func (a address) itemPath(key []string) (string, bool) {
	path := strings.TrimSuffix(a.route, "/")
	for _, text := range key {
		path += "/" + strings.ReplaceAll(url.PathEscape(text), ".", "%2E") // or a.csv would ask for CSV
	}
	return path, a.route != "" && !slices.Contains(key, ".") && !slices.Contains(key, "..")
}

// described is what the API says of an endpoint.
type described struct {
	*apidesc.Endpoint
	variables url.Values // from the address's route
}

// describe finds the endpoint in the API's list, with the action among its writes unless that is "".
// The list is kept, and read again when it lacks either: endpoints can be added, and a caller's rights can change.
func (a address) describe(ctx context.Context, action Action) (described, error) {
	if a.client != nil {
		if d, ok := a.findIn(a.client.described.Load()); ok && (action == "" || d.write(action) != nil) {
			return d, nil
		}
	}
	body, err := a.client.send(ctx, call{method: http.MethodGet, path: "/api"})
	if err != nil {
		return described{}, err
	}
	list := new(apidesc.API)
	if err := json.Unmarshal(body, list); err != nil {
		return described{}, notAutoQuery(body)
	}
	a.client.described.Store(list)
	switch d, ok := a.findIn(list); {
	case !ok:
		return d, &Error{Status: http.StatusNotFound, Code: "NotFound", BatchIndex: -1, Message: "/api does not list " + a.route + a.name + " for this caller"}
	case action != "" && d.write(action) == nil:
		return d, &Error{Status: http.StatusForbidden, Code: "Forbidden", BatchIndex: -1, Message: fmt.Sprintf("/api lists no %s of %s for this caller", action, d.Name)}
	default:
		return d, nil
	}
}

func (a address) findIn(list *apidesc.API) (best described, found bool) {
	if list == nil {
		return best, false
	}
	var bestShape string
	for i := range list.Endpoints {
		e := &list.Endpoints[i]
		if a.name != "" && names.Fold(a.name) == names.Fold(e.Name) {
			return described{Endpoint: e}, true
		}
		if variables, shape, ok := matchRoute(e, a.route); ok && (!found || shape < bestShape) {
			best = described{e, variables}
			bestShape = shape
			found = true
		}
	}
	return best, found
}

// matchRoute matches as the server does. The shape has a 0 for each literal segment and a 1 for each variable.
// Of two routes that match, the server takes the one whose shape sorts first.
func matchRoute(e *apidesc.Endpoint, route string) (variables url.Values, shape string, ok bool) {
	pattern, segments := strings.Split(strings.Trim(e.Route, "/"), "/"), strings.Split(strings.Trim(route, "/"), "/")
	if e.Route == "" || route == "" || len(pattern) != len(segments) {
		return nil, "", false
	}
	variables = url.Values{}
	for i, segment := range segments {
		text, _ := url.PathUnescape(segment) // a bad escape matches no literal, and fails the request itself
		wanted, _ := url.PathUnescape(pattern[i])
		switch {
		case strings.HasPrefix(pattern[i], "{"):
			variables.Set(wanted[1:len(wanted)-1], text)
			shape += "1"
		case names.Fold(text) == names.Fold(wanted):
			shape += "0"
		default:
			return nil, "", false
		}
	}
	return variables, shape, true
}

func (d described) write(action Action) *apidesc.Write {
	for i := range d.Writes {
		if d.Writes[i].Action == string(action) {
			return &d.Writes[i]
		}
	}
	return nil
}

// namedIsSame reports whether the named route gives the same rows as the address. On the named route, a route's variables
// are sent as plain arguments. If arguments are joined by OR, they would then no longer restrict the rows.
func (d described) namedIsSame() bool {
	if d.RouteOnly {
		return false
	}
	return len(d.variables) == 0 || !d.Or && !slices.ContainsFunc(d.Arguments, func(a apidesc.Argument) bool { return a.Or })
}

func (d described) checkKey(key []string) error {
	if len(key) != len(d.Keys) {
		return fmt.Errorf("client: the key of %s is %v, and %d values were given", d.Name, d.Keys, len(key))
	}
	return nil
}
