// Package check compares a session's models and options with its database, for session.Session.Check.
package check

import (
	"context"
	"errors"
	"reflect"
	"slices"

	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/model/catalog"
	"github.com/sesame-orm/sesame/internal/value"
)

// Run checks the models, those that the session's options name, and all that their relations lead to.
// It returns the problems joined, or else the failure of the database that kept it from looking.
func Run(ctx context.Context, e *engine.Engine, models []any) error {
	if err := e.Check(); err != nil {
		return err
	}
	if ctx == nil {
		return fault.Invalid("Check needs a context, and got nil")
	}
	e.ForgetCatalog()
	if e.Tx(ctx) != nil {
		defer e.ForgetCatalog() // it may show tables that are never committed
	}
	tables, err := e.Catalog(ctx)
	if err != nil {
		return err
	}

	c := &checker{engine: e, catalog: tables}
	for i, given := range models {
		c.addArgument(i, given)
	}
	c.addModelsOfOptions()
	if err := c.checkNewSubjects(ctx); err != nil {
		return err
	}
	c.addRegisteredModels()
	if err := c.checkNewSubjects(ctx); err != nil {
		return err
	}
	c.checkOptions()
	return errors.Join(c.problems...)
}

func (c *checker) checkNewSubjects(ctx context.Context) error {
	for ; c.checked < len(c.subjects); c.checked++ { // relations add to the list
		next := c.subjects[c.checked]
		if err := c.checkTable(ctx, next); err != nil {
			return err
		}
		c.followRelations(next.model)
	}
	return nil
}

// checker collects the problems. An error that one of its methods returns is a failure of the database.
type checker struct {
	engine   *engine.Engine
	catalog  *catalog.Catalog
	subjects []*subject
	checked  int // of subjects
	problems []error
}

// subject is a model to check.
type subject struct {
	model *model.Model
	// origin is the option or relation that led to the model, or "" if the caller named it.
	origin string
	// found is the model's columns that its table has. checkTable fills it in.
	found []*model.Column
}

// report adds a problem, after the option or relation that it was found through.
func (c *checker) report(origin string, problem error) {
	if origin != "" {
		problem = fault.In(origin, problem)
	}
	isSame := func(other error) bool { return other.Error() == problem.Error() }
	if !slices.ContainsFunc(c.problems, isSame) {
		c.problems = append(c.problems, problem)
	}
}

func (c *checker) addArgument(i int, given any) {
	t := reflect.TypeOf(given)
	if t == nil || value.Indirect(t).Kind() != reflect.Struct {
		c.report("", fault.Invalid("Check takes each model as (*T)(nil), &T{} or T{}, where T is a struct, and model %d is %T", i+1, given))
		return
	}
	c.addType("", value.Indirect(t))
}

func (c *checker) addType(origin string, t reflect.Type) {
	m, err := c.engine.Model(t)
	if err != nil {
		c.report(origin, err)
		return
	}
	c.add(origin, m)
}

func (c *checker) add(origin string, m *model.Model) {
	if c.subjectOf(m.Type) == nil {
		c.subjects = append(c.subjects, &subject{model: m, origin: origin})
	}
}

// subjectOf returns nil for a type that has not been added, or that is no model.
func (c *checker) subjectOf(t reflect.Type) *subject {
	for _, s := range c.subjects {
		if s.model.Type == t {
			return s
		}
	}
	return nil
}

func (c *checker) followRelations(m *model.Model) {
	for _, relation := range m.Relations {
		origin := "the relation " + m.Name + "." + relation.Name
		link, err := relation.Link()
		if err != nil {
			c.report(origin, err)
			continue
		}
		c.add(origin, link.Target)
		if link.Junction != nil {
			c.add(origin, link.Junction)
		}
	}
}
