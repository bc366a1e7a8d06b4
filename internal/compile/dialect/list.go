package dialect

import (
	"encoding/hex"
	"encoding/json"
	"math/bits"
	"strconv"
	"time"

	"github.com/sesame-orm/sesame/internal/compile/ir"
	"github.com/sesame-orm/sesame/internal/fault"
)

const (
	// longestKeptList is the longest list whose statement stays prepared.
	longestKeptList = 1024
	// longestInlineList is the longest list that is bound item by item where it could also be bound as JSON.
	longestInlineList = 32
)

// paddedLength rounds up to a power of two.
func paddedLength(n int) int { return 1 << bits.Len(uint(n-1)) }

// paddedList prints n items, and repeats the last up to a power of two, so that few statements serve all lengths.
func (p *printer) paddedList(n int, item func(i int)) {
	for i := range paddedLength(n) {
		p.separate(i, ", ")
		item(min(i, n-1))
	}
	if n > longestKeptList {
		p.oneShot = true
	}
}

// jsonList binds values as one JSON array, of arrays if width is above 1.
func (p *printer) jsonList(values []any, width int) {
	b := make([]byte, 0, 2+8*len(values))
	b = append(b, '[')
	for i, v := range values {
		if i > 0 {
			b = append(b, ',')
		}
		if width > 1 && i%width == 0 {
			b = append(b, '[')
		}
		b = p.appendJSON(b, v)
		if width > 1 && i%width == width-1 {
			b = append(b, ']')
		}
	}
	b = append(b, ']')
	p.param(string(b))
}

// appendJSON writes bytes as hexadecimal text.
func (p *printer) appendJSON(b []byte, v any) []byte {
	switch x := v.(type) {
	case int64:
		return strconv.AppendInt(b, x, 10)
	case []byte:
		b = append(b, '"')
		b = hex.AppendEncode(b, x)
		return append(b, '"')
	case time.Time:
		b = append(b, '"')
		if p.timeText != nil {
			b = append(b, p.timeText(x.UTC())...)
		} else {
			b = x.UTC().AppendFormat(b, p.timeLayout)
		}
		return append(b, '"')
	}
	text, err := json.Marshal(v)
	if err != nil {
		p.fail(fault.New(fault.ErrInvalidValue, "an item of a list cannot be bound: %w", err))
	}
	return append(b, text...)
}

// tuple prints the left side of a test of several columns.
func (p *printer) tuple(exprs []*ir.Expr) {
	p.text("(")
	p.comparables(exprs)
	p.text(")")
}

// tupleColumn returns column i of tuples that stand one after the other.
func tupleColumn(values []any, width, i int) []any {
	column := make([]any, 0, len(values)/width)
	for ; i < len(values); i += width {
		column = append(column, values[i])
	}
	return column
}

// allAre reports whether every value that is not NULL is a T.
func allAre[T any](values []any) bool {
	for _, v := range values {
		if _, ok := v.(T); !ok && v != nil {
			return false
		}
	}
	return true
}

func inKeyword(negated bool) string {
	if negated {
		return " NOT IN ("
	}
	return " IN ("
}
