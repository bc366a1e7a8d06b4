package plan

import (
	"fmt"
	"net/http"
	"time"
)

// Limits has the fields of autoquery.Limits, which describes them. Each method returns the problem with a request
// that passes one of them.
type Limits struct {
	Take        int
	Export      int
	QueryBytes  int
	Arguments   int
	ListItems   int
	BatchItems  int
	Depth       int
	Includes    int
	Rows        int
	BodyBytes   int
	BodyNesting int
	MemoryBytes int
	Timeout     time.Duration
}

func overLimit(status int, name, what string, limit int) *Problem {
	return &Problem{Status: status, Code: CodeLimit, Message: fmt.Sprintf("the limit on %s is %d (%s)", what, limit, name)}
}

// QueryTooLong is for QueryBytes.
func (l *Limits) QueryTooLong() *Problem {
	return overLimit(http.StatusRequestURITooLong, "QueryBytes", "bytes in the query string", l.QueryBytes)
}

// TooManyArguments is for Arguments.
func (l *Limits) TooManyArguments() *Problem {
	return overLimit(http.StatusBadRequest, "Arguments", "arguments in a request", l.Arguments)
}

// ListTooLong is for ListItems.
func (l *Limits) ListTooLong() *Problem {
	return overLimit(http.StatusBadRequest, "ListItems", "items in a list", l.ListItems)
}

// BatchTooLong is for BatchItems.
func (l *Limits) BatchTooLong() *Problem {
	return overLimit(http.StatusRequestEntityTooLarge, "BatchItems", "items in a batch", l.BatchItems)
}

// TooManyIncludes is for Includes.
func (l *Limits) TooManyIncludes() *Problem {
	return overLimit(http.StatusBadRequest, "Includes", "entries in include", l.Includes)
}

// TooManyGroupColumns is for Includes too.
func (l *Limits) TooManyGroupColumns() *Problem {
	return overLimit(http.StatusBadRequest, "Includes", "entries in groupBy and aggregate", l.Includes)
}

// TooManyWords is for Arguments too.
func (l *Limits) TooManyWords() *Problem {
	return overLimit(http.StatusBadRequest, "Arguments", "words to search for", l.Arguments)
}

// TooManyRows is for Rows.
func (l *Limits) TooManyRows() *Problem {
	return overLimit(http.StatusBadRequest, "Rows", "rows in one response, with included rows,", l.Rows)
}

// TooMuchMemory is for MemoryBytes.
func (l *Limits) TooMuchMemory() *Problem {
	problem := overLimit(http.StatusBadRequest, "MemoryBytes", "bytes of memory for one request", l.MemoryBytes)
	problem.Message += "; use a smaller take, fewer fields or includes, or a smaller batch"
	return problem
}

// BodyTooLarge is for BodyBytes.
func (l *Limits) BodyTooLarge() *Problem {
	return overLimit(http.StatusRequestEntityTooLarge, "BodyBytes", "bytes in the body", l.BodyBytes)
}

// BodyTooDeep is for BodyNesting.
func (l *Limits) BodyTooDeep() *Problem {
	return overLimit(http.StatusBadRequest, "BodyNesting", "the body's nesting", l.BodyNesting)
}
