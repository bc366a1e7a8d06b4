package autoquery

import (
	"errors"
	"fmt"
	"log/slog"
	"reflect"
	"time"

	"github.com/sesame-orm/sesame/autoquery/internal/apidesc"
	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/plan"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/session"
)

// config is the result of options. It does not change once an endpoint has it.
// The stages get their settings as plain data. The application's functions stay here, and only this package calls them.
type config struct {
	view view.Options
	plan plan.Options

	name, prefix         string
	logger               *slog.Logger
	cacheFor             time.Duration
	tables, exceptTables []string
	credentials          []apidesc.Credential

	session       *session.Session
	modelSessions map[reflect.Type]*session.Session
	pickSession   func(*Request) (*session.Session, error)
	// picksOwnSession is true if pickSession is not the API's.
	picksOwnSession bool

	conditions       []*condition // of view.Rules
	authorizers      []func(*Request) error
	writeAuthorizers map[Action]func(*Request) error
	hooks            []hook
	metaHooks        []metaHook    // one for each of plan.MetaFunctions
	serverValues     []serverValue // one for each of view.ServerSet
	handler          *customHandler

	// forMany is true while options are applied that are meant for many endpoints.
	forMany bool
	onAPI   bool // those are the API's own
}

// configure applies an API's options, and then those of one endpoint or, with ownForMany, of a whole database.
// It returns a config even with an error.
func configure(s *session.Session, shared, own []Option, ownForMany bool) (*config, error) {
	c := &config{
		view:    view.Options{Conventions: parse.Defaults, Writable: map[view.Action]bool{}, WriteRequests: map[view.Action]reflect.Type{}},
		plan:    plan.Options{Limits: plan.Limits(defaultLimits)},
		session: s, modelSessions: map[reflect.Type]*session.Session{}, writeAuthorizers: map[Action]func(*Request) error{},
	}
	c.onAPI = true
	sharedErr := c.apply(shared, true)
	c.onAPI = false
	ownErr := c.apply(own, ownForMany)
	limits := c.limits()
	if limits.Export == 0 {
		limits.Export = limits.Take
	}
	c.view.Depth = limits.Depth
	return c, errors.Join(sharedErr, ownErr)
}

func (c *config) apply(options []Option, forMany bool) error {
	c.forMany = forMany
	var errs []error
	for _, option := range options {
		if option.apply != nil {
			errs = append(errs, option.apply(c))
		}
	}
	return errors.Join(errs...)
}

func (c *config) limits() *plan.Limits { return &c.plan.Limits }

// optionName returns a name from the option that is being applied.
func (c *config) optionName(text string) view.Name { return view.Name{Text: text, Optional: c.forMany} }

// setting returns an option that cannot fail.
func setting(change func(*config)) Option {
	return Option{func(c *config) error {
		change(c)
		return nil
	}}
}

// failing returns an option that always fails.
func failing(format string, values ...any) Option {
	return Option{func(*config) error { return fmt.Errorf(format, values...) }}
}
