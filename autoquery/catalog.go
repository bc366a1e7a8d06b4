package autoquery

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"reflect"
	"slices"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/view"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/model/catalog"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/session"
)

// ExposeTable serves a table or view that has no struct, as the database describes it now. Keys are in
// camelCase. A foreign key is an open relation, both ways, where the caller may read an endpoint of the other table
// that ExposeTable or ExposeDatabase made. Open adds more.
func ExposeTable(ctx context.Context, api *API, table, route string, opts ...Option) error {
	if err := exposeTable(ctx, api, table, route, opts); err != nil {
		return fmt.Errorf("autoquery: exposing %s: %w", table, err)
	}
	return nil
}

func exposeTable(ctx context.Context, api *API, table, pattern string, opts []Option) error {
	c, err := api.configure(opts, false)
	if err != nil {
		return err
	}
	if err := engineOf(c.session).Check(); err != nil {
		return err
	}
	m, err := engineOf(c.session).Table(ctx, table)
	if err != nil {
		return err
	}
	e := tableEndpoint(api, c, m, pattern)
	if err := e.prepare(); err != nil {
		return err
	}
	return api.register(e)
}

// ExposeDatabase is ExposeTable for every table and view, or those that Tables and ExceptTables choose.
// A table's route is its name, which without Strict may be spelt in any case and without its spaces and underscores.
// Where that route is taken, by /api, a handler or an earlier table, it gets the first free number from 2 on.
func ExposeDatabase(ctx context.Context, api *API, opts ...Option) error {
	if err := exposeDatabase(ctx, api, opts); err != nil {
		return fmt.Errorf("autoquery: exposing the database: %w", err)
	}
	return nil
}

func exposeDatabase(ctx context.Context, api *API, opts []Option) error {
	c, err := api.configure(opts, true)
	if err != nil {
		return err
	}
	if c.name != "" || c.view.Request != nil {
		return errors.New("a name or a request struct is for one endpoint")
	}
	tables, err := engineOf(c.session).Catalog(ctx)
	if err != nil {
		return err
	}
	chosen, err := tables.Select(c.tables, c.exceptTables)
	if err != nil {
		return err
	}
	c.view.Rules, err = expandRules(tables, c.view.Rules, len(api.config.view.Rules))
	if err != nil {
		return err
	}
	endpoints := make([]*endpoint, len(chosen))
	for i, m := range chosen {
		e := tableEndpoint(api, c, m, routeOfTable(m))
		e.derivedRoute = true
		// Building a view for each of many tables is slow, so most wait for their first request.
		if i == 0 || c.mayFailOnSomeTable() {
			err = e.prepare()
		} else {
			e.keyed = e.spec.CatalogKeyIsVisible()
			err = e.spec.ResolveJoins()
		}
		if err != nil {
			return fmt.Errorf("%s: %w", m.Name, err)
		}
		endpoints[i] = e
	}
	if len(endpoints) == 0 {
		return nil
	}
	expanded := slices.DeleteFunc(slices.Clone(c.view.Rules), func(r view.ColumnRule) bool { return r.Column == nil })
	return api.registerAll(endpoints, expanded)
}

// mayFailOnSomeTable reports whether the options could be right for one table and wrong for another.
func (c *config) mayFailOnSomeTable() bool {
	v := &c.view
	namesColumns := len(v.Arguments) > 0 || len(v.Joins) > 0 || len(v.Computed) > 0 || len(v.WriteRequests) > 0
	return namesColumns || c.plan.RawSQL || c.handler != nil
}

// expandRules replaces each rule's pattern with the columns that it matches.
// The first fromAPI rules are the API's own. They stay as they are too, and need not match any column.
func expandRules(tables *catalog.Catalog, rules []view.ColumnRule, fromAPI int) ([]view.ColumnRule, error) {
	expanded := slices.Clone(rules[:fromAPI])
	for i, r := range rules {
		columns, err := tables.Columns(r.Name.Text)
		if err != nil && i >= fromAPI {
			return nil, err
		}
		for _, c := range columns {
			r.Column = c
			expanded = append(expanded, r)
		}
	}
	return expanded, nil
}

func routeOfTable(m *model.Model) string {
	if names.Fold(m.Name) == "" || m.Name == "." || m.Name == ".." {
		return "/table"
	}
	return "/" + url.PathEscape(m.Name)
}

func tableEndpoint(api *API, c *config, m *model.Model, pattern string) *endpoint {
	noun := "Table"
	if len(names.Words(m.Name)) > 0 {
		noun = parse.Pascal(m.Name)
	}
	return &endpoint{
		config: c, api: api, pattern: pattern, noun: noun, session: c.session,
		spec:    view.Spec{Options: &c.view, Engine: engineOf(c.session), Model: m, Result: m},
		sources: rowType{reflect.TypeFor[fluent.Row]()}, results: rowType{reflect.TypeFor[fluent.Row]()},
		start: func(s *session.Session) chain { return fluent.Table(s, m.Name) },
	}
}
