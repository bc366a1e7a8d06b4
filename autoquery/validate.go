package autoquery

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/sesame-orm/sesame/internal/engine/drivers"
	"github.com/sesame-orm/sesame/internal/fault"
)

// validate calls a Validate method, with or without a context. Its error's text goes to the client, unless it comes
// from a query that Validate ran: that may hold SQL and stored values.
func validate(ctx context.Context, subject any) error {
	var err error
	switch v := subject.(type) {
	case interface{ Validate() error }:
		err = v.Validate()
	case interface{ Validate(context.Context) error }:
		err = v.Validate(ctx)
	}
	_, choseResponse := errors.AsType[*Error](err)
	switch {
	case err == nil, choseResponse, ctx.Err() != nil, strings.Contains(err.Error(), "sesame: "):
		return err
	case !drivers.IsDatabaseError(err):
		return refusal(http.StatusBadRequest, "ValidationFailed", "%v", err)
	case errors.Is(err, fault.ErrNotFound):
		// The cause is not wrapped, as it would be taken to mean that the request's own row is missing.
		return errors.New("a query in Validate: " + err.Error())
	}
	return fmt.Errorf("a query in Validate: %w", err)
}
