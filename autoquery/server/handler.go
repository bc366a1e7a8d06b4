package server

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"math"
	"net/http"
	"strings"
	"time"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/autoquery/explorer"
	"github.com/sesame-orm/sesame/session"
)

// Handler returns what Serve serves, for a session that the caller keeps open. It reads the list of tables once.
// It does not listen, but its checks of hosts and tokens still depend on config.Addr:
// set that to where the handler will be reached.
func Handler(ctx context.Context, s *session.Session, config Config) (http.Handler, error) {
	return newHandler(ctx, s, config, isLocal(hostName(cmp.Or(config.Addr, DefaultAddr))))
}

func (c *Config) check(loopback bool) error {
	reachableFromOutside := !loopback || len(c.Hosts) > 0
	switch {
	case c.Token != strings.TrimSpace(c.Token):
		return errors.New("the token starts or ends with white space, which no header can carry")
	case c.Write && c.Token == "" && reachableFromOutside:
		return errors.New("writes from beyond this machine need a bearer token (--token or SESAME_TOKEN)")
	}
	return nil
}

func newHandler(ctx context.Context, s *session.Session, config Config, loopback bool) (http.Handler, error) {
	if err := config.check(loopback); err != nil {
		return nil, err
	}
	origins, err := newOrigins(config.Origins)
	if err != nil {
		return nil, err
	}
	log := cmp.Or(config.Logger, slog.Default())
	config.Limits.Export = cmp.Or(config.Limits.Export, math.MaxInt)
	apiOptions := []autoquery.Option{autoquery.Logger(log), autoquery.Limit(config.Limits)}
	var sessionProblems error
	if config.Strict {
		apiOptions = append(apiOptions, autoquery.Strict())
		sessionProblems = s.Check(ctx) // it reads the catalog afresh, so it comes before the endpoints are made from that
	}
	api := autoquery.New(s, apiOptions...)

	// These paths show no data, so they need no token. They are taken first: a table of the same name gets a number.
	public := map[string]bool{"/": true, "/healthz": true}
	if err := errors.Join(explorer.Mount(api, "/"), api.Handle("/healthz", health(s))); err != nil {
		return nil, err
	}
	options := []autoquery.Option{autoquery.Tables(config.Tables...), autoquery.ExceptTables(config.ExceptTables...), autoquery.Hide(config.Hide...)}
	if config.Write {
		options = append(options, autoquery.Writable(func(*autoquery.Request) error { return nil })) // the guards below decide
	}
	if err := autoquery.ExposeDatabase(ctx, api, options...); err != nil {
		return nil, err
	}
	if err := addBareNames(ctx, api, s, &config); err != nil {
		return nil, err
	}
	if err := api.Handle("/health", health(s)); err == nil { // it fails if a table has that name
		public["/health"] = true
	}
	if config.Strict {
		if err := errors.Join(sessionProblems, api.Check(ctx)); err != nil {
			return nil, err
		}
	}

	var h http.Handler = api
	if config.Token != "" {
		h = requireToken(h, config.Token, func(path string) bool { return public[path] || strings.HasPrefix(path, explorer.FilesPath) })
	}
	h = origins.guard(h)
	if loopback {
		h = localHostsOnly(h, config.Hosts)
	}
	return logRequests(h, log), nil
}

const healthTimeout = 3 * time.Second

func health(s *session.Session) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		ctx, cancel := context.WithTimeout(r.Context(), healthTimeout)
		defer cancel()
		if s.DB().PingContext(ctx) != nil {
			refuse(w, http.StatusServiceUnavailable, "ServiceUnavailable", "the database cannot be reached")
			return
		}
		respond(w, http.StatusOK, map[string]string{"status": "ok"})
	})
}
