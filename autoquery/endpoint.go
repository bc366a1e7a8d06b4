package autoquery

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"github.com/sesame-orm/sesame/autoquery/internal/render"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/internal/budget"
	"github.com/sesame-orm/sesame/session"
)

// endpoint is a query with its writes. It does not change once it is registered.
type endpoint struct {
	*config
	api  *API
	spec view.Spec

	name, noun string // QueryTrack and Track
	pattern    string // of its own route; empty if it has only the named routes
	itemRoute  string // pattern, with a variable for each column of the key; empty if there is no such route
	// derivedRoute is true if pattern comes from a table's name, so that it may take a number where it is not free.
	derivedRoute bool
	keyed        bool // the primary key is visible
	// inOtherRouter is true for NewHandler. The endpoint then has no routes here, and pattern holds only its variables.
	inOtherRouter bool

	session *session.Session
	start   func(*session.Session) chain // a chain of the model alone
	sources rowType                      // of the model
	results rowType
}

// base returns a chain of the endpoint's tables.
func (e *endpoint) base(s *session.Session) chain {
	q := e.start(s)
	for _, j := range e.spec.Joins {
		if j.Left {
			q = q.LeftJoin(j.Target, j.On...)
		} else {
			q = q.Join(j.Target, j.On...)
		}
	}
	return q
}

// authorize runs the authorizers for a request's action.
//
// The answer to a write shows its row. So under Strict, changing a stored row also needs the right to query it.
func (c *config) authorize(r *Request) error {
	err := c.askAuthorizers(r)
	if err == nil && c.view.Strict && (r.Action == Update || r.Action == Patch || r.Action == Delete) {
		return c.askAuthorizers(r.as(Query))
	}
	return err
}

// saveRefusals is why a caller may not do by a save what the endpoint would refuse at the route for it.
type saveRefusals struct{ create, update error }

func (e *endpoint) refusalsOfSave(r *Request) (refusals saveRefusals) {
	if !e.view.Strict || r.Action != Save {
		return refusals
	}
	if e.view.Writable[view.Create] {
		refusals.create = e.authorize(r.as(Create))
	}
	if e.view.Writable[view.Update] {
		refusals.update = e.authorize(r.as(Update))
	} else {
		refusals.update = e.authorize(r.as(Query))
	}
	return refusals
}

// as returns a copy of the request with another action.
func (r *Request) as(action Action) *Request {
	other := *r
	other.Action = action
	return &other
}

func (c *config) askAuthorizers(r *Request) error {
	checks := c.authorizers
	if r.Action != Query {
		checks = append(slices.Clip(checks), c.writeAuthorizers[r.Action])
	}
	for _, check := range checks {
		err := check(r)
		if err == nil {
			continue
		}
		if _, choseResponse := errors.AsType[*Error](err); choseResponse {
			return err
		}
		return fmt.Errorf("%w: %w", ErrForbidden, err)
	}
	return nil
}

// sessionFor returns the session whose database answers a request.
func (e *endpoint) sessionFor(r *Request) (*session.Session, error) {
	if e.pickSession == nil {
		return e.session, nil
	}
	picked, err := e.pickSession(r)
	if picked == nil && err == nil && e.view.Strict {
		return nil, errors.New("PickSession returned no session")
	}
	return cmp.Or(picked, e.session), err
}

// applyHooks passes a chain through the hooks for the endpoint's model.
func (e *endpoint) applyHooks(r *Request, q chain) (chain, error) {
	for _, h := range e.hooks {
		if !e.takes(h) {
			continue
		}
		changed, err := h.change(r, q)
		if err != nil {
			return chain{}, err
		}
		q = changed
	}
	return q, nil
}

func (e *endpoint) takes(h hook) bool { return h.model == nil || h.model == e.spec.Model.Type }

// actions returns the writes that are on and that the table allows.
func (e *endpoint) actions() (actions []Action) {
	if e.spec.Model.View || e.inOtherRouter {
		return nil
	}
	for _, action := range writeActions {
		needsKey := action != Create && action != Delete
		if e.writeAuthorizers[action] != nil && (e.keyed || !needsKey) {
			actions = append(actions, action)
		}
	}
	return actions
}

// encoder returns an encoder for one response, which charges what it writes to memory.
func (e *endpoint) encoder(memory *budget.Budget, dropZeros bool) render.Encoder {
	return render.Encoder{
		DropZeros: dropZeros, QuoteInt64: e.view.QuoteInt64, RawFormulas: e.plan.RawFormulas, Budget: e.limits().Rows, Memory: memory,
	}
}
