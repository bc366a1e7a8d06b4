package autoquery

import (
	"context"
	"errors"
	"reflect"
	"strings"

	"github.com/sesame-orm/sesame/internal/fields"
	"github.com/sesame-orm/sesame/internal/value"
)

// fillRequest passes the values through the declared struct, whose Validate may also tidy them.
func (c *change) fillRequest(ctx context.Context) error {
	if c.form.request == nil {
		return nil
	}
	request := reflect.New(c.form.request)
	for in, v := range c.given {
		if in.index != nil {
			if err := value.Assign(fields.At(request.Elem(), in.index), v); err != nil {
				return err
			}
		}
	}
	c.request.Args = request.Interface()
	if err := validate(ctx, c.request.Args); err != nil {
		return err
	}
	for _, in := range c.form.inputs {
		if v, given := c.given[in]; in.index != nil && !in.key && !in.version {
			if held := fields.At(request.Elem(), in.index); !held.IsZero() || given && v != nil {
				c.given[in] = held.Interface()
			}
		}
	}
	return nil
}

// validate calls a Validate method, with or without a context. Its error's text goes to the client.
func validate(ctx context.Context, subject any) (err error) {
	switch v := subject.(type) {
	case interface{ Validate() error }:
		err = v.Validate()
	case interface{ Validate(context.Context) error }:
		err = v.Validate(ctx)
	}
	if _, told := errors.AsType[*Error](err); err == nil || told || ctx.Err() != nil || strings.Contains(err.Error(), "sesame: ") {
		return err // the last is from a query that Validate ran, and may hold SQL
	}
	return badRequest("ValidationFailed", "%v", err)
}
