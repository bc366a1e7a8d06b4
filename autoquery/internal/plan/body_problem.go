package plan

import (
	"errors"
	"net/http"

	"github.com/sesame-orm/sesame/autoquery/internal/parse/body"
)

// BodyProblem returns what the client is told of a body that could not be decoded.
func BodyProblem(err error, limits *Limits) *Problem {
	if placed, ok := errors.AsType[*body.LineError](err); ok {
		err = placed.Err // the response gives the place by itself
	}
	switch {
	case errors.Is(err, body.ErrNesting):
		return limits.BodyTooDeep()
	case errors.Is(err, body.ErrItems):
		return limits.BatchTooLong()
	case errors.Is(err, body.ErrFields):
		return limits.TooManyArguments()
	case errors.Is(err, body.ErrType):
		return &Problem{Status: http.StatusUnsupportedMediaType, Message: err.Error()}
	default:
		return badRequest(CodeBody, "%v", err)
	}
}
