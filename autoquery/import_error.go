package autoquery

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"strconv"

	"github.com/sesame-orm/sesame/autoquery/internal/parse/body"
	"github.com/sesame-orm/sesame/autoquery/internal/plan"
)

// responseError is an entry of a response's errors. Only an import's has a place.
type responseError struct {
	FieldError
	Line   int `json:"line,omitempty"`
	Column int `json:"column,omitempty"`
}

// String returns the entry as a sentence that starts with its place.
func (e responseError) String() string {
	place := fmt.Sprint("line ", e.Line)
	switch {
	case e.Column > 0 && e.Field != "":
		place += fmt.Sprintf(", column %d (%s)", e.Column, e.Field)
	case e.Column > 0:
		place += fmt.Sprint(", column ", e.Column)
	case e.Field != "":
		place += ", " + e.Field
	}
	return place + ": " + e.Message
}

// addLines says where in a file each fault is, if err is about a file.
func (c *config) addLines(ctx context.Context, response *responseStatus, err error) {
	failed, isImport := errors.AsType[*plan.ImportError](err)
	if !isImport {
		unread, hasLine := errors.AsType[*body.LineError](err)
		if !hasLine {
			return
		}
		failed = &plan.ImportError{Faults: []plan.LineFault{{Line: unread.Line, Index: -1, Err: err}}}
	}
	response.Errors = nil
	for _, fault := range failed.Faults {
		response.Errors = append(response.Errors, c.errorsOfLine(ctx, fault, failed.ColumnOf)...)
	}
	response.Message = response.Errors[0].String()
	if more := len(response.Errors) - 1; more > 0 {
		response.Message += fmt.Sprintf(" (and %d more in errors)", more)
	}
	if index := failed.Faults[0].Index; index >= 0 {
		response.Meta = map[string]string{"AutoBatchIndex": strconv.Itoa(index)}
	}
}

// errorsOfLine returns an entry for each field at fault, or else one for the whole line.
func (c *config) errorsOfLine(ctx context.Context, fault plan.LineFault, columnOf func(string) int) (entries []responseError) {
	told := c.explain(ctx, fault.Err)
	for _, field := range told.Fields {
		entries = append(entries, responseError{FieldError: field, Line: fault.Line, Column: columnOf(field.Field)})
	}
	if len(entries) > 0 {
		return entries
	}
	whole := responseError{Line: fault.Line}
	whole.Code = codeOf(told)
	whole.Message = cmp.Or(told.Message, http.StatusText(statusOf(told)))
	if unread, ok := errors.AsType[*body.LineError](fault.Err); ok {
		whole.Column = unread.Column
	}
	return []responseError{whole}
}
