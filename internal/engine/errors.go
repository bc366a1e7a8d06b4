package engine

import (
	"context"
	"errors"
	"fmt"

	"github.com/sesame-orm/sesame/internal/engine/drivers"
	"github.com/sesame-orm/sesame/internal/fault"
)

// classify wraps a driver's error so that it matches a sentinel, or the context's error if that is what ended it.
func (e *Engine) classify(ctx context.Context, err error) error {
	if err == nil {
		return nil
	}
	if cause := fault.ContextError(ctx); cause != nil {
		if errors.Is(err, cause) {
			return fmt.Errorf("sesame: %w", err)
		}
		return fmt.Errorf("sesame: %w: %w", cause, err)
	}
	if demoted := e.demotion(ctx, err); demoted != nil {
		return demoted
	}
	switch kind := drivers.KindOf(err); {
	case errors.Is(kind, drivers.ErrSchemaChanged):
		e.ForgetCatalog()
	case kind != nil:
		return drivers.Wrap(kind, err)
	}
	return fmt.Errorf("sesame: %w", err)
}

// isKind is errors.Is for an error that may not be classified, such as that of a plain bun query.
func isKind(err, kind error) bool {
	return errors.Is(err, kind) || errors.Is(drivers.KindOf(err), kind)
}
