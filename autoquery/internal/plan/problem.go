package plan

import (
	"errors"
	"fmt"
	"net/http"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/view"
)

// The error codes that clients see.
const (
	CodeUnknown    = "UnknownArgument"
	CodeInvalid    = "InvalidValue"
	CodeNotAllowed = "NotAllowed"
	CodeRequired   = "Required"
	CodeLimit      = "LimitExceeded"
	CodeBody       = "InvalidBody"
)

// Problem is one thing that is wrong with a request. Its text is meant for the client.
type Problem struct {
	Status  int
	Code    string // empty if the status says it all
	Message string
}

func (p *Problem) Error() string { return p.Message }

// ErrNoRow is the problem with a route whose key or variable can name no row, since it is not of its column's type.
var ErrNoRow = &Problem{Status: http.StatusNotFound, Message: "there is no such row"}

func badRequest(code, format string, values ...any) *Problem {
	return &Problem{Status: http.StatusBadRequest, Code: code, Message: fmt.Sprintf(format, values...)}
}

// FieldProblem is what is wrong with one argument, or with one field of a body.
type FieldProblem struct {
	Field string
	Err   error // its text is meant for the client
}

// Code returns the problem's error code.
func (p FieldProblem) Code() string { return codeOf(p.Err) }

func codeOf(err error) string {
	if problem, ok := errors.AsType[*Problem](err); ok {
		return problem.Code
	}
	switch {
	case errors.As(err, new(*view.NameError)):
		return CodeUnknown
	case errors.As(err, new(*view.DepthError)):
		return CodeLimit
	default:
		return CodeInvalid
	}
}

// Problems is every bad argument or field of a request, so that the client can put them all right at once.
type Problems []FieldProblem

func (p Problems) Error() string {
	messages := make([]string, len(p))
	for i, problem := range p {
		messages[i] = problem.Field + ": " + problem.Err.Error()
	}
	return strings.Join(messages, "; ")
}

// add notes a problem, unless err is nil.
func (p *Problems) add(field string, err error) {
	if err != nil {
		*p = append(*p, FieldProblem{Field: fmt.Sprintf("%.200s", field), Err: err})
	}
}

// mostProblems bounds the suggestions that one long list of bad names can cost.
const mostProblems = 200

// full reports whether there are so many problems that it is not worth looking for more.
func (p Problems) full() bool { return len(p) >= mostProblems }

// err returns the problems as an error, or nil if there are none.
func (p Problems) err() error {
	if len(p) == 0 {
		return nil
	}
	return p
}
