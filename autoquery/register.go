package autoquery

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/route"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
)

// register adds an endpoint with its routes.
func (a *API) register(e *endpoint) error {
	rules, err := e.spec.SharedRules()
	if err != nil {
		return err
	}
	return a.registerAll([]*endpoint{e}, rules)
}

// registerForOtherRouter is register for an endpoint that has no routes here. Its guards still count for the others.
func (a *API) registerForOtherRouter(e *endpoint) error {
	e.inOtherRouter = true
	e.name = cmp.Or(e.givenName(), e.defaultName(Query))
	rules, err := e.spec.SharedRules()
	if err != nil {
		return err
	}
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.publish([]*endpoint{e}, rules)
}

// registerAll names the endpoints, and adds them with their routes and their shared rules: all of them, or none.
func (a *API) registerAll(endpoints []*endpoint, rules []view.ColumnRule) error {
	a.mu.Lock()
	defer a.mu.Unlock()
	claims := routeClaims{existing: &a.routes}
	// Every table whose own route is free gets it before any other takes a number.
	var displaced []*endpoint
	for _, e := range endpoints {
		if e.derivedRoute && !claims.isFree(e.pattern) {
			displaced = append(displaced, e)
		} else if err := claims.claim(e); err != nil {
			return err
		}
	}
	for _, e := range displaced {
		e.pattern = claims.firstFreeNumbered(e.pattern)
		if err := claims.claim(e); err != nil {
			return err
		}
	}
	if err := a.publish(endpoints, rules); err != nil {
		return err
	}
	a.routes.Add(claims.routes...)
	return nil
}

// publish replaces the snapshot, unless the new rules hide a column that an endpoint needs. The caller holds the lock.
func (a *API) publish(added []*endpoint, rules []view.ColumnRule) error {
	for _, e := range added {
		if found := e.ownTraps(); e.view.Strict && found != nil {
			return errors.New(strings.Join(found, "; and "))
		}
	}
	next := a.snapshot.Load().with(added, rules)
	for _, e := range next.endpoints {
		if len(rules) == 0 || !e.spec.NamesColumns() {
			continue
		}
		if _, _, err := next.views.Check(&e.spec); err != nil {
			return fmt.Errorf("it hides a column that %s needs: %w", e.name, err)
		}
	}
	a.snapshot.Store(next)
	return nil
}

// routeClaims is the routes of endpoints that are being registered, until it is known that all of them can be.
type routeClaims struct {
	existing *route.Table
	claimed  route.Table
	routes   []*route.Route // those in claimed, in order
}

func (c *routeClaims) checkFree(routes ...*route.Route) error {
	return cmp.Or(c.existing.CheckFree(routes...), c.claimed.CheckFree(routes...))
}

// isFree counts a bad pattern as free, and leaves it to claim to report.
func (c *routeClaims) isFree(pattern string) bool {
	r, err := route.Parse(pattern)
	return err != nil || c.checkFree(r) == nil
}

func (c *routeClaims) firstFreeNumbered(pattern string) string {
	n := 2
	for !c.isFree(pattern + strconv.Itoa(n)) {
		n++
	}
	return pattern + strconv.Itoa(n)
}

// claim names an endpoint and takes its routes. Names that come from the model take a number if they are not free.
// It is an error if a route or a name that the application chose is not.
func (c *routeClaims) claim(e *endpoint) error {
	e.itemRoute = e.itemPattern()
	plain := e.noun
	for n := 2; ; n++ {
		e.name = cmp.Or(e.givenName(), e.defaultName(Query))
		all, chosen, err := e.routes()
		if err != nil {
			return err
		}
		if err := c.checkFree(chosen...); err != nil {
			return err
		}
		if c.checkFree(all...) == nil {
			c.claimed.Add(all...)
			c.routes = append(c.routes, all...)
			return nil
		}
		e.noun = plain + strconv.Itoa(n)
	}
}
