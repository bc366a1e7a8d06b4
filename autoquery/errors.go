package autoquery

import (
	"cmp"
	"errors"
	"fmt"
	"net/http"

	"github.com/sesame-orm/sesame/autoquery/internal/plan"
)

// Error is an error whose text is meant for the client. Hooks, authorizers, global filters and Validate methods may
// return one, wrapped or not, to choose the response.
type Error struct {
	Status  int    // the default is 400
	Code    string // the default is the status's text without spaces, such as NotFound
	Message string
	Fields  []FieldError
}

// FieldError is what is wrong with one argument or field.
type FieldError struct {
	Code    string `json:"errorCode"`
	Field   string `json:"fieldName"`
	Message string `json:"message"`
}

func (e *Error) Error() string { return cmp.Or(e.Message, e.Code, http.StatusText(e.Status)) }

// What an authorizer returns to answer 401 or 403.
var (
	ErrUnauthorized error = &Error{Status: http.StatusUnauthorized, Message: "the request needs credentials"}
	ErrForbidden    error = &Error{Status: http.StatusForbidden, Message: "the request is not allowed"}
)

var errNoRow = errorOfProblem(plan.ErrNoRow)

func refusal(status int, code, format string, values ...any) *Error {
	return &Error{Status: status, Code: code, Message: fmt.Sprintf(format, values...)}
}

// clientError returns what err itself has to say to the client, or nil if its text is not meant for one.
// This is where the problems that the stages find become Errors.
func clientError(err error) *Error {
	if chosen, ok := errors.AsType[*Error](err); ok {
		return chosen
	}
	if problem, ok := errors.AsType[*plan.Problem](err); ok {
		return errorOfProblem(problem)
	}
	if problems, ok := errors.AsType[plan.Problems](err); ok {
		return errorOfProblems(problems)
	}
	return nil
}

func errorOfProblem(p *plan.Problem) *Error {
	return &Error{Status: p.Status, Code: p.Code, Message: p.Message}
}

func errorOfProblems(problems plan.Problems) *Error {
	fields := make([]FieldError, len(problems))
	for i, p := range problems {
		fields[i] = FieldError{Code: p.Code(), Field: p.Field, Message: p.Err.Error()}
		if chosen, ok := errors.AsType[*Error](p.Err); ok { // a type's own UnmarshalJSON may return one
			fields[i].Code = codeOf(chosen)
		}
	}
	return &Error{Code: fields[0].Code, Message: problems.Error(), Fields: fields}
}
