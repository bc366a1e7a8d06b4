package autoquery

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"slices"
	"strings"
)

// Check looks at all the endpoints together, and lists each way in which a request could get around a restriction, and how to close it.
// Call it after the last endpoint has been added. It does not compare the models with the database; session.Session.Check does.
//
// A [Strict] API closes most of those ways itself, and Check lists the rest. It then serves nothing until they are fixed.
// Without Strict, the API serves all the same, and its first request logs the list.
func (a *API) Check(ctx context.Context) error {
	if _, err := a.configure(nil, true); err != nil {
		return fmt.Errorf("autoquery: %w", err)
	}
	if ctx == nil {
		return errors.New("autoquery: the context is nil")
	}
	return a.check(ctx, a.snapshot.Load())
}

// traps is what a check has found.
type traps []string

func (t traps) Error() string {
	return "autoquery: the API is not safe as it is set up:\n- " + strings.Join(t, "\n- ")
}

func (t *traps) add(format string, values ...any) {
	if trap := fmt.Sprintf(format, values...); !slices.Contains(*t, trap) {
		*t = append(*t, trap)
	}
}

// check keeps its verdict in the snapshot, unless the database has kept it from reaching one.
func (a *API) check(ctx context.Context, s *snapshot) error {
	found, err := inspect(ctx, a.config, s)
	if err != nil {
		return fmt.Errorf("autoquery: checking the API: %w", err)
	}
	if len(found) > 0 {
		err = found
	}
	s.verdict.Store(&err)
	return err
}

// checkBeforeServing returns the error with which a strict API refuses a request. Any other API only logs it, once.
func (a *API) checkBeforeServing(r *http.Request, s *snapshot) error {
	strict := a.config.view.Strict
	if verdict := s.verdict.Load(); strict && verdict != nil {
		return *verdict
	}
	if !strict && (a.hasServed.Load() || a.hasServed.Swap(true)) {
		return nil
	}
	ctx, cancel := context.WithTimeout(r.Context(), a.config.limits().Timeout)
	defer cancel()
	err := recovered(func() error { return a.check(ctx, s) })
	if strict {
		return err
	}
	if found, ok := errors.AsType[traps](err); ok {
		cmp.Or(a.config.logger, slog.Default()).WarnContext(ctx, "autoquery: some guards can be got around; see the option Strict", "error", found)
	}
	return nil
}
