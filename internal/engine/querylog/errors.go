package querylog

import (
	"context"
	"errors"
	"fmt"

	"github.com/sesame-orm/sesame/internal/engine/drivers"
	"github.com/sesame-orm/sesame/internal/fault"
)

// withoutValues describes an error by its kind and its code. Its own text may quote values, whoever wrote it.
func withoutValues(err error) string {
	description := kindOf(err)
	if code := drivers.CodeOf(err); code != "" {
		description += " (" + code + ")"
	}
	return description
}

func kindOf(err error) string {
	for _, ended := range []error{context.DeadlineExceeded, context.Canceled} {
		if errors.Is(err, ended) {
			return ended.Error()
		}
	}
	if refused, ok := errors.AsType[*fault.ConstraintError](err); ok {
		return refused.Kind.Error()
	}
	if own, ok := errors.AsType[*fault.Error](err); ok {
		return own.Kind.Error()
	}
	switch kind := drivers.KindOf(err); {
	case errors.Is(kind, drivers.ErrSchemaChanged):
		return "no such table or column"
	case kind != nil:
		return kind.Error()
	}
	for errors.Unwrap(err) != nil {
		err = errors.Unwrap(err)
	}
	return fmt.Sprintf("%T", err)
}
