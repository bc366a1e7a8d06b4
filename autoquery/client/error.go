package client

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"strconv"
	"strings"
)

// Error is a response with an error status. Find it with errors.As.
type Error struct {
	Status  int
	Code    string // such as NotFound or DuplicateKey; empty if the response came from a proxy
	Message string
	Fields  []FieldError // every bad argument or field
	// BatchIndex is the position of the item that made a batch fail, from 0, or else -1.
	BatchIndex int
}

// FieldError is what is wrong with one argument or field.
type FieldError struct {
	Code    string `json:"errorCode"`
	Field   string `json:"fieldName"`
	Message string `json:"message"`
	// Line and Column are the place in an import, from 1. They are 0 where there is none.
	Line   int `json:"line,omitempty"`
	Column int `json:"column,omitempty"`
}

func (e *Error) Error() string {
	text := fmt.Sprintf("client: %d %s", e.Status, cmp.Or(e.Code, http.StatusText(e.Status)))
	if e.BatchIndex >= 0 {
		text += fmt.Sprintf(" at item %d", e.BatchIndex)
	}
	return strings.TrimSuffix(text+": "+e.Message, ": ")
}

const longestErrorBody = 1 << 20

func errorOf(response *http.Response) *Error {
	body, _ := io.ReadAll(io.LimitReader(response.Body, longestErrorBody)) // the status stands even if the body is cut short
	var told struct {
		ResponseStatus *struct {
			ErrorCode, Message string
			Errors             []FieldError
			Meta               map[string]string
		}
	}
	e := &Error{Status: response.StatusCode, BatchIndex: -1}
	if json.Unmarshal(body, &told) != nil || told.ResponseStatus == nil {
		e.Message = fmt.Sprintf("%.200s", strings.Join(strings.Fields(string(body)), " "))
		return e
	}
	status := told.ResponseStatus
	e.Code, e.Message, e.Fields = status.ErrorCode, status.Message, status.Errors
	if index, err := strconv.Atoi(status.Meta["AutoBatchIndex"]); err == nil {
		e.BatchIndex = index
	}
	return e
}
