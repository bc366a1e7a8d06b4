package autoquery

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/session"
)

// endpoint is a query with its writes. It does not change once it is registered.
type endpoint struct {
	*config
	api *API

	name, noun string // QueryTrack and Track
	pattern    string
	variables  []string
	itemRoute  string

	session       *session.Session
	model, result *model.Model
	start         func(*session.Session) chain
	results       rowType
	sources       rowType
	from          []*table
	joined        []join
	keyed         bool // the primary key is visible
}

// Expose serves the model T at a route such as /tracks or /artists/{artistId}/albums, and at /api/{Name} and
// /json/reply/{Name}. An empty route leaves only those two. A second endpoint of one model is named QueryT2.
func Expose[T any](api *API, route string, opts ...Option) error {
	return ExposeAs[T, T](api, route, opts...)
}

// ExposeAs is Expose with results of type R. A field of R takes the first table's column of its name, else the column
// {Table}{Field}, else stays unset. The tag `autoquery:",column:Album.Name"` or Computed gives it another source.
// A field that is named like a relation of T holds that relation, which then loads by default.
func ExposeAs[T, R any](api *API, route string, opts ...Option) error {
	e, err := newEndpoint[T, R](api, route, opts)
	if err == nil {
		err = api.register([]*endpoint{e}, nil)
	}
	if err != nil {
		return fmt.Errorf("autoquery: exposing %s: %w", reflect.TypeFor[T](), err)
	}
	return nil
}

func newEndpoint[T, R any](api *API, pattern string, opts []Option) (*endpoint, error) {
	c, err := api.configure(opts, false)
	if err != nil {
		return nil, err
	}
	e := &endpoint{
		config: c, api: api, pattern: pattern, session: cmp.Or(c.modelSessions[reflect.TypeFor[T]()], c.session),
		results: rowsOf[R]{}, sources: rowsOf[T]{},
		start: func(s *session.Session) chain { return fluent.As[fluent.Row](fluent.From[T](s)) },
	}
	if err := engineOf(e.session).Check(); err != nil {
		return nil, err
	}
	if e.model, err = engineOf(e.session).Model(reflect.TypeFor[T]()); err != nil {
		return nil, err
	}
	if e.result, err = engineOf(e.session).Model(reflect.TypeFor[R]()); err != nil {
		return nil, err
	}
	e.noun = parse.Pascal(e.model.Name)
	if !strings.Contains(e.model.Name, "[") && e.model.Type.Name() != "" {
		e.noun = names.Capitalize(e.model.Name)
	}
	return e, e.check()
}

func (a *API) configure(opts []Option, lenient bool) (*config, error) {
	if a == nil || a.config == nil {
		return nil, errors.New("the API must come from New")
	}
	return configure(a.session, a.options, opts, lenient)
}

// check finds what is wrong with the endpoint's options, so that no request meets it.
func (e *endpoint) check() error {
	if e.pattern != "" {
		r, err := parseRoute(e.pattern)
		if err != nil {
			return err
		}
		e.variables = r.variables
	}
	for _, h := range e.hooks {
		if h.model != nil && h.model != e.model.Type && !h.lenient {
			return fmt.Errorf("it has a hook for %s", h.model)
		}
	}
	if e.handler != nil && e.handler.result != e.result.Type {
		return fmt.Errorf("its handler is for results of type %s", e.handler.result)
	}
	if e.cacheFor > 0 && e.pickSession == nil && engineOf(e.session).Cache() == nil {
		return errors.New("the option Cache needs a session with session.WithCache")
	}
	if err := e.resolveJoins(); err != nil {
		return err
	}
	v, err := e.buildView(e.api.policy.Load())
	if err != nil {
		return err
	}
	e.keyed = len(v.keys) > 0
	if err := e.checkRawSQL(v); err != nil {
		return err
	}
	return e.checkChain(v)
}

// checkChain compiles the query with every template in it. Global filters are lifted, as there is no request yet.
func (e *endpoint) checkChain(v *view) error {
	if len(e.joined)+len(e.computed)+len(v.declared) == 0 && e.result == e.model {
		return nil
	}
	root := scope{access: &access{endpoint: e, policy: e.api.policy.Load()}, view: v, open: v.open}
	q := root.selectDefault().apply(e.base(e.session, false), e.reshapes())
	for _, d := range v.declared {
		if template := d.meaning.Template; template != nil && d.filters {
			var subject any
			if d.target.field != nil {
				subject = d.target.expr(e.model)
			}
			count := template.Values
			if count == parse.AnyNumber {
				count = 1
			}
			text, bound, _ := template.Fill(subject, slices.Repeat([]any{0}, count))
			q = q.Where(d.target.within(fluent.SQL(text, bound...)))
		}
	}
	return e.results.check(context.Background(), withoutFilters(q, e.session))
}

// reshapes reports whether each result field must be selected by name.
func (e *endpoint) reshapes() bool { return e.result != e.model || len(e.computed) > 0 }

// base returns the endpoint's tables. With outer, no join drops a row.
func (e *endpoint) base(s *session.Session, outer bool) chain {
	q := e.start(s)
	for _, j := range e.joined {
		if j.left || outer {
			q = q.LeftJoin(j.target, j.on...)
		} else {
			q = q.Join(j.target, j.on...)
		}
	}
	return q
}

func (e *endpoint) ignores(name string) bool {
	return slices.ContainsFunc(e.ignored, func(listed string) bool {
		if prefix, wild := strings.CutSuffix(listed, "*"); wild {
			return strings.HasPrefix(strings.ToLower(name), strings.ToLower(prefix))
		}
		return names.Fold(listed) == names.Fold(name)
	})
}

func (e *endpoint) authorize(r *Request) error {
	checks := e.authorizers
	if r.Action != Query {
		checks = append(slices.Clip(checks), e.writes[r.Action])
	}
	for _, check := range checks {
		if err := check(r); err != nil {
			if _, told := errors.AsType[*Error](err); told {
				return err
			}
			return fmt.Errorf("%w: %w", ErrForbidden, err)
		}
	}
	return nil
}
