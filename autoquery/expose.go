package autoquery

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"reflect"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/plan"
	"github.com/sesame-orm/sesame/autoquery/internal/route"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/internal/run"
	"github.com/sesame-orm/sesame/session"
)

// Expose serves the model T at a route such as /tracks or /artists/{artistId}/albums, and at /api/{Name} and
// /json/reply/{Name}. An empty route leaves only those two, and under Strict a route with variables has neither.
// A second endpoint of one model is named QueryT2.
//
//go:noinline
func Expose[T any](api *API, route string, opts ...Option) error {
	return expose(api, route, reflect.TypeFor[T](), reflect.TypeFor[T](), opts)
}

// ExposeAs is Expose with results of type R. A field of R takes the first table's column of its name, else the column
// {Table}{Field}, else stays unset. The tag `autoquery:",column:Album.Name"` or Computed gives it another source.
// A field that is named like a relation of T holds that relation, which then loads by default.
//
//go:noinline
func ExposeAs[T, R any](api *API, route string, opts ...Option) error {
	return expose(api, route, reflect.TypeFor[T](), reflect.TypeFor[R](), opts)
}

func expose(api *API, pattern string, source, result reflect.Type, opts []Option) error {
	e, err := newEndpoint(api, pattern, source, result, opts)
	if err == nil {
		err = api.register(e)
	}
	if err != nil {
		return fmt.Errorf("autoquery: exposing %s: %w", source, err)
	}
	return nil
}

func newEndpoint(api *API, pattern string, source, result reflect.Type, opts []Option) (*endpoint, error) {
	e := &endpoint{
		api: api, pattern: pattern, sources: rowType{source}, results: rowType{result},
		start: func(s *session.Session) chain { return chain(run.From(engineOf(s), source)) },
	}
	if err := e.configureForStructs(source, result, opts); err != nil {
		return nil, err
	}
	return e, e.prepare()
}

func (e *endpoint) configureForStructs(source, result reflect.Type, opts []Option) error {
	c, err := e.api.configure(opts, false)
	if err != nil {
		return err
	}
	e.config = c
	e.session = cmp.Or(c.modelSessions[source], c.session)
	e.spec = view.Spec{Options: &c.view, Engine: engineOf(e.session)}
	if err := e.spec.Engine.Check(); err != nil {
		return err
	}
	e.spec.Model, err = e.spec.Engine.Model(source)
	if err != nil {
		return err
	}
	e.spec.Result, err = e.spec.Engine.Model(result)
	if err != nil {
		return err
	}
	e.noun = nounOfStruct(e.spec.Model)
	return nil
}

// nounOfStruct returns the struct's own name, or one made of its words if the struct is generic or anonymous.
func nounOfStruct(m *model.Model) string {
	if strings.Contains(m.Name, "[") || m.Type.Name() == "" {
		return parse.Pascal(m.Name)
	}
	return names.Capitalize(m.Name)
}

// prepare completes the endpoint's spec, and finds what is wrong with its options, so that no request meets it.
func (e *endpoint) prepare() error {
	if e.pattern != "" {
		r, err := route.Parse(e.pattern)
		if err != nil {
			return err
		}
		e.spec.Variables = r.Variables
	}
	if err := e.checkOptions(); err != nil {
		return err
	}
	if err := e.spec.ResolveJoins(); err != nil {
		return err
	}
	if err := e.spec.ResolveComputed(e.readings); err != nil {
		return err
	}
	most, least, err := e.api.snapshot.Load().views.Check(&e.spec)
	if err != nil {
		return err
	}
	e.keyed = len(least.View.Keys) > 0
	if err := e.checkRawSQL(least.View); err != nil {
		return err
	}
	return e.checkChain(most)
}

// checkOptions refuses options that do not fit the endpoint's types or its session.
func (e *endpoint) checkOptions() error {
	for _, h := range e.hooks {
		if !e.takes(h) && !h.optional {
			return fmt.Errorf("it has a hook for %s", h.model)
		}
	}
	if e.handler != nil && e.handler.result != e.spec.Result.Type {
		return fmt.Errorf("its handler is for results of type %s", e.handler.result)
	}
	if e.cacheFor > 0 && e.pickSession == nil && e.spec.Engine.Cache() == nil {
		return errors.New("the option Cache needs a session with session.WithCache")
	}
	return nil
}

// checkRawSQL refuses raw SQL where it could get around what the application restricts.
func (e *endpoint) checkRawSQL(v *view.View) error {
	if !e.plan.RawSQL {
		return nil
	}
	if v.HasHidden {
		return errors.New("RawSQL could read the columns that the endpoint hides")
	}
	return checkUnrestricted(context.Background(), e.session, e.spec.Tables)
}

// checkChain compiles the SQL that the options hold. Global filters are left out, as they need a request.
func (e *endpoint) checkChain(root view.Scope) error {
	if len(e.spec.Joins) == 0 && len(root.View.Declared) == 0 && !e.spec.Reshapes() {
		return nil
	}
	q := plan.Sample(root, e.base(e.session))
	return e.results.check(context.Background(), withoutFilters(q, e.session))
}
