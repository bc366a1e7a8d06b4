package autoquery

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"strconv"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse/body"
	"github.com/sesame-orm/sesame/autoquery/internal/render"
	"github.com/sesame-orm/sesame/internal/fault"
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

var errNoRow = &Error{Status: http.StatusNotFound, Message: "there is no such row"}

const (
	codeUnknown    = "UnknownArgument"
	codeInvalid    = "InvalidValue"
	codeNotAllowed = "NotAllowed"
	codeRequired   = "Required"
	codeLimit      = "LimitExceeded"
	codeBody       = "InvalidBody"
)

func refusal(status int, code, format string, values ...any) *Error {
	return &Error{Status: status, Code: code, Message: fmt.Sprintf(format, values...)}
}

func badRequest(code, format string, values ...any) *Error {
	return refusal(http.StatusBadRequest, code, format, values...)
}

// problems collects every bad argument of a request.
type problems []FieldError

func (p *problems) add(name string, err error) {
	if err == nil {
		return
	}
	code := codeInvalid
	if known, ok := errors.AsType[*Error](err); ok {
		code = known.Code
	}
	*p = append(*p, FieldError{Code: code, Field: fmt.Sprintf("%.200s", name), Message: err.Error()})
}

func (p problems) err() error {
	if len(p) == 0 {
		return nil
	}
	messages := make([]string, len(p))
	for i, problem := range p {
		messages[i] = problem.Field + ": " + problem.Message
	}
	return &Error{Code: p[0].Code, Message: strings.Join(messages, "; "), Fields: p}
}

// outcomes have fixed texts: the cause's own can hold SQL, stored values and the names of hidden columns.
var outcomes = []struct {
	cause         error
	status        int
	code, message string
}{
	{fault.ErrDuplicateKey, http.StatusConflict, "DuplicateKey", "a row with the same key or unique value exists"},
	{fault.ErrForeignKey, http.StatusConflict, "ForeignKey", "the row is still referenced, or refers to a row that does not exist"},
	{fault.ErrStaleVersion, http.StatusConflict, "StaleVersion", "the row has changed since that version was read"},
	{fault.ErrSerialization, http.StatusConflict, "Conflict", "the request clashed with another; send it again"},
	{fault.ErrLockNotAvailable, http.StatusConflict, "Conflict", "the row is locked; send the request again"},
	{fault.ErrCrossTenant, http.StatusNotFound, "NotFound", "there is no such row"},
	{fault.ErrNotFound, http.StatusNotFound, "NotFound", "there is no such row"},
	{fault.ErrNotNull, http.StatusBadRequest, codeRequired, "a column that cannot be null has no value"},
	{fault.ErrCheck, http.StatusBadRequest, codeInvalid, "a value breaks one of the table's checks"},
	{fault.ErrBadCursor, http.StatusBadRequest, codeInvalid, badCursor},
	{fault.ErrInvalidValue, http.StatusBadRequest, codeInvalid, "a value does not fit its column's type or size"},
	{fault.ErrUnknownName, http.StatusInternalServerError, "", internalError}, // a request's own names are checked earlier
	{fault.ErrInvalidQuery, http.StatusBadRequest, "InvalidQuery", "the arguments cannot be combined in one query"},
	{fault.ErrUnavailable, http.StatusServiceUnavailable, "", "the database cannot be reached"},
}

const (
	badCursor     = "the cursor is damaged, or belongs to another order"
	internalError = "the server could not answer; the cause is in its log"
	// statusClientLeft is nginx's. Only logs see it.
	statusClientLeft = 499
)

// explain returns what the client is told of err.
func (c *config) explain(ctx context.Context, err error) *Error {
	if known, ok := errors.AsType[*Error](err); ok {
		return known
	}
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return refusal(http.StatusGatewayTimeout, "", "the limit on the time for a request's statements is %s (Timeout)", c.limits.Timeout)
	case errors.Is(ctx.Err(), context.Canceled):
		return refusal(statusClientLeft, "Canceled", "the request was canceled")
	case errors.Is(err, fault.ErrRowLimit), errors.Is(err, render.ErrTooManyRows):
		return c.limits.tooManyRows()
	}
	for _, outcome := range outcomes {
		if errors.Is(err, outcome.cause) {
			return &Error{Status: outcome.status, Code: outcome.code, Message: outcome.message}
		}
	}
	return &Error{Status: http.StatusInternalServerError, Message: internalError}
}

type responseStatus struct {
	Code    string            `json:"errorCode"`
	Message string            `json:"message"`
	Errors  []FieldError      `json:"errors"`
	Meta    map[string]string `json:"meta,omitempty"`
}

func (c *config) writeError(w http.ResponseWriter, r *http.Request, err error) {
	told := c.explain(r.Context(), err)
	status := told.Status
	if status < http.StatusBadRequest || status > 599 {
		status = http.StatusBadRequest
	}
	switch {
	case status >= http.StatusInternalServerError:
		c.log(r, slog.LevelError, status, err)
	case errors.Is(err, fault.ErrInvalidQuery): // it may be a hook's mistake
		c.log(r, slog.LevelWarn, status, err)
	case !errors.Is(err, told):
		c.log(r, slog.LevelDebug, status, err)
	}
	response := responseStatus{
		Code:    cmp.Or(told.Code, strings.ReplaceAll(http.StatusText(status), " ", "")),
		Message: cmp.Or(told.Message, http.StatusText(status)), Errors: append([]FieldError{}, told.Fields...),
	}
	if item, ok := errors.AsType[*body.ItemError](err); ok {
		response.Meta = map[string]string{"AutoBatchIndex": strconv.Itoa(item.Index)}
	}
	for _, name := range []string{"Link", "Location", "Content-Disposition"} {
		w.Header().Del(name)
	}
	text, _ := json.Marshal(map[string]responseStatus{"responseStatus": response}) //nolint:errchkjson // only strings
	send(w, r, status, jsonType, text)
}

func (c *config) log(r *http.Request, level slog.Level, status int, err error) {
	cmp.Or(c.logger, slog.Default()).Log(r.Context(), level, "autoquery: request failed",
		"method", r.Method, "path", r.URL.Path, "status", status, "error", err)
}
