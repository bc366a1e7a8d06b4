package autoquery

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"slices"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/fluent"
	"github.com/sesame-orm/sesame/internal/model"
	"github.com/sesame-orm/sesame/internal/model/catalog"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/session"
)

// ExposeTable serves a table or view that has no struct, as the database's catalog describes it now. Keys are in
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
	if err := e.check(); err != nil {
		return err
	}
	return api.register([]*endpoint{e}, nil)
}

// ExposeDatabase is ExposeTable for every table and view, or those that Tables and ExceptTables choose.
// A table's route is its name, which requests may spell in any case and without its spaces and underscores.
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
	if c.name != "" || c.request != nil {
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
	if c.rules, err = expandRules(tables, c.rules, len(api.config.rules)); err != nil {
		return err
	}
	endpoints, derived := make([]*endpoint, len(chosen)), map[*endpoint]bool{}
	for i, m := range chosen {
		segment := m.Name
		if names.Fold(segment) == "" || segment == "." || segment == ".." {
			segment = "table"
		}
		e := tableEndpoint(api, c, m, "/"+url.PathEscape(segment))
		endpoints[i], derived[e] = e, true
		// Views are built on first use. Only options that can fail on some table need one now.
		if c.rawSQL || c.handler != nil || len(c.arguments)+len(c.joins)+len(c.computed)+len(c.writeRequests) > 0 || i == 0 {
			err = e.check()
		} else {
			err = e.resolveJoins()
			e.keyed = len(m.Keys) > 0 && !slices.ContainsFunc(m.Keys, func(key *model.Column) bool {
				return !applyRules(c.rules, &field{name: parse.Camel(key.Name), column: key})
			})
		}
		if err != nil {
			return fmt.Errorf("%s: %w", m.Name, err)
		}
	}
	return api.register(endpoints, derived)
}

// expandRules turns patterns into columns. The first shared rules are the API's, which need not match any.
func expandRules(tables *catalog.Catalog, rules []rule, shared int) ([]rule, error) {
	expanded := slices.Clone(rules[:shared])
	for i, r := range rules {
		columns, err := tables.Columns(r.name)
		if err != nil && i >= shared {
			return nil, err
		}
		for _, r.column = range columns {
			expanded = append(expanded, r)
		}
	}
	return expanded, nil
}

func tableEndpoint(api *API, c *config, m *model.Model, pattern string) *endpoint {
	noun := "Table"
	if len(names.Words(m.Name)) > 0 {
		noun = parse.Pascal(m.Name)
	}
	return &endpoint{
		config: c, api: api, pattern: pattern, noun: noun, session: c.session, model: m, result: m,
		results: rowsOf[fluent.Row]{}, sources: rowsOf[fluent.Row]{},
		start: func(s *session.Session) chain { return fluent.Table(s, m.Name) },
	}
}
