package autoquery

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"log/slog"
	"net/http"
	"strconv"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse/body"
	"github.com/sesame-orm/sesame/autoquery/internal/plan"
	"github.com/sesame-orm/sesame/autoquery/internal/render"
	"github.com/sesame-orm/sesame/internal/budget"
	"github.com/sesame-orm/sesame/internal/fault"
)

// explanations are the answers to errors from the database. Their texts are fixed, since an error's own can hold SQL,
// stored values and the names of hidden columns.
var explanations = []struct {
	cause         error
	status        int
	code, message string
}{
	{fault.ErrDuplicateKey, http.StatusConflict, "DuplicateKey", "a row with the same key or unique value exists"},
	{fault.ErrForeignKey, http.StatusConflict, "ForeignKey", "the row is still referenced, or refers to a row that does not exist"},
	{fault.ErrStaleVersion, http.StatusConflict, "StaleVersion", "the row has changed since that version was read"},
	{fault.ErrSerialization, http.StatusConflict, "Conflict", "the request clashed with another; send it again"},
	{fault.ErrLockNotAvailable, http.StatusConflict, "Conflict", "the row is locked; send the request again"},
	{fault.ErrDenied, http.StatusForbidden, "Forbidden", "the request may not make this change"},
	{fault.ErrCrossTenant, http.StatusNotFound, "NotFound", "there is no such row"},
	{fault.ErrNotFound, http.StatusNotFound, "NotFound", "there is no such row"},
	{fault.ErrNotNull, http.StatusBadRequest, plan.CodeRequired, "a column that cannot be null has no value"},
	{fault.ErrCheck, http.StatusBadRequest, plan.CodeInvalid, "a value breaks one of the table's checks"},
	{fault.ErrRejected, http.StatusBadRequest, "Rejected", "one of the database's own rules refused the request"},
	{fault.ErrBadCursor, http.StatusBadRequest, plan.CodeInvalid, badCursor},
	{fault.ErrInvalidValue, http.StatusBadRequest, plan.CodeInvalid, "a value does not fit its column's type or size"},
	{fault.ErrUnknownName, http.StatusInternalServerError, "", internalError}, // a request's own names are checked earlier
	{fault.ErrInvalidQuery, http.StatusBadRequest, "InvalidQuery", "the arguments cannot be combined in one query"},
	{fault.ErrUnavailable, http.StatusServiceUnavailable, "", "the database cannot be reached"},
}

const (
	badCursor     = "the cursor is damaged, or belongs to another order"
	internalError = "the server could not answer; the cause is in its log"
	// statusClientLeft is nginx's status for a client that has gone away. Only logs see it.
	statusClientLeft = 499
)

// explain returns what the client is told of err.
func (c *config) explain(ctx context.Context, err error) *Error {
	return withRelatedPath(err, c.explainCause(ctx, err))
}

func (c *config) explainCause(ctx context.Context, err error) *Error {
	if told := clientError(err); told != nil {
		return told
	}
	switch {
	case errors.Is(err, context.DeadlineExceeded):
		return refusal(http.StatusGatewayTimeout, "", "the limit on the time for a request's statements is %s (Timeout)", c.limits().Timeout)
	case errors.Is(ctx.Err(), context.Canceled):
		return refusal(statusClientLeft, "Canceled", "the request was canceled")
	case errors.Is(err, fault.ErrRowLimit), errors.Is(err, render.ErrTooManyRows):
		return errorOfProblem(c.limits().TooManyRows())
	case errors.Is(err, budget.ErrExceeded):
		return errorOfProblem(c.limits().TooMuchMemory())
	}
	for _, known := range explanations {
		if errors.Is(err, known.cause) {
			return withFieldsOf(err, &Error{Status: known.status, Code: known.code, Message: known.message})
		}
	}
	return &Error{Status: http.StatusInternalServerError, Message: internalError}
}

// withFieldsOf repeats an answer for each field that err is about.
func withFieldsOf(err error, told *Error) *Error {
	if about, ok := errors.AsType[*fieldsError](err); ok {
		for _, name := range about.fields {
			told.Fields = append(told.Fields, FieldError{Code: told.Code, Field: name, Message: told.Message})
		}
	}
	return told
}

func statusOf(told *Error) int {
	if told.Status < http.StatusBadRequest || told.Status > 599 {
		return http.StatusBadRequest
	}
	return told.Status
}

func codeOf(told *Error) string {
	return cmp.Or(told.Code, strings.ReplaceAll(http.StatusText(statusOf(told)), " ", ""))
}

type responseStatus struct {
	Code    string            `json:"errorCode"`
	Message string            `json:"message"`
	Errors  []responseError   `json:"errors"`
	Meta    map[string]string `json:"meta,omitempty"`
}

// sendError answers a request that has failed, and logs a cause that the client is not told.
func (c *config) sendError(w http.ResponseWriter, r *http.Request, err error) {
	told := c.explain(r.Context(), err)
	status := statusOf(told)
	switch {
	case status >= http.StatusInternalServerError:
		c.log(r, slog.LevelError, status, err)
	case errors.Is(err, fault.ErrInvalidQuery): // it may be a hook's mistake
		c.log(r, slog.LevelWarn, status, err)
	case clientError(err) == nil:
		c.log(r, slog.LevelDebug, status, err)
	}
	response := responseStatus{
		Code:    codeOf(told),
		Message: cmp.Or(told.Message, http.StatusText(status)), Errors: []responseError{},
	}
	for _, field := range told.Fields {
		response.Errors = append(response.Errors, responseError{FieldError: field})
	}
	c.addLines(r.Context(), &response, err)
	if item, ok := errors.AsType[*body.ItemError](err); ok {
		response.Meta = map[string]string{"AutoBatchIndex": strconv.Itoa(item.Index)}
	}
	for _, name := range []string{"Link", "Location", "Content-Disposition"} {
		w.Header().Del(name)
	}
	text, _ := json.Marshal(map[string]responseStatus{"responseStatus": response}) //nolint:errchkjson // only strings
	render.Send(w, r, status, render.JSON, text)
}

func (c *config) log(r *http.Request, level slog.Level, status int, err error) {
	cmp.Or(c.logger, slog.Default()).Log(r.Context(), level, "autoquery: request failed",
		"method", r.Method, "path", r.URL.Path, "status", status, "error", err)
}
