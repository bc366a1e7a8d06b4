package server

import (
	"context"
	"net/http"
	"net/url"
	"strings"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/internal/engine"
	"github.com/sesame-orm/sesame/internal/names"
	"github.com/sesame-orm/sesame/session"
)

// addBareNames lets /sales.target also be /target, where no other table or route has that name.
func addBareNames(ctx context.Context, api *autoquery.API, s *session.Session, config *Config) error {
	all, err := (*engine.Engine)(s).Catalog(ctx)
	if err != nil {
		return err
	}
	served, err := all.Select(config.Tables, config.ExceptTables)
	if err != nil {
		return err
	}
	uses := map[string]int{}
	for _, m := range served {
		uses[names.Fold(m.Table)]++
		uses[names.Fold(m.Name)]++
	}
	for _, m := range served {
		unambiguous := uses[names.Fold(m.Table)] == 1 && uses[names.Fold(m.Name)] == 1
		if m.Schema != "" && unambiguous {
			_ = api.Handle("/"+url.PathEscape(m.Table)+"/", inSchema(api, m.Schema)) // if the route is taken, the full name still works
		}
	}
	return nil
}

func inSchema(next http.Handler, schema string) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		r = r.Clone(r.Context())
		escaped, plain := strings.TrimPrefix(r.URL.EscapedPath(), "/"), strings.TrimPrefix(r.URL.Path, "/")
		r.URL.Path = "/" + schema + "." + plain
		r.URL.RawPath = "/" + url.PathEscape(schema) + "." + escaped
		if prefix, ok := strings.CutSuffix(strings.SplitN(r.RequestURI, "?", 2)[0], "/"+escaped); ok {
			r.RequestURI = prefix + r.URL.RequestURI() // the API finds the prefix that it is mounted under from this
		}
		next.ServeHTTP(w, r)
	})
}
