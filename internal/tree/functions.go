package tree

import (
	"reflect"
	"strconv"
	"strings"
	"time"
)

// JSONPath is the Value of a JSONValue node.
type JSONPath struct {
	Steps []any // a string is a key, and an int an index
	As    reflect.Type
}

// JSONAt returns the node that reads a value inside a document.
func JSONAt(document *Node, path JSONPath) *Node {
	var text strings.Builder // tells one order from another in a cursor
	for _, step := range path.Steps {
		if key, isKey := step.(string); isKey {
			text.WriteString("." + strconv.Quote(key))
		} else {
			text.WriteString("[" + strconv.Itoa(step.(int)) + "]")
		}
	}
	text.WriteString(" as " + path.As.Kind().String())
	return &Node{Op: JSONValue, Left: document, Text: text.String(), Value: path}
}

// TimeUnit is a period of the calendar, or a part of a time.
type TimeUnit string

// The units.
const (
	Year    TimeUnit = "year"
	Quarter TimeUnit = "quarter"
	Month   TimeUnit = "month"
	Week    TimeUnit = "week"
	Day     TimeUnit = "day"
	Hour    TimeUnit = "hour"
	Minute  TimeUnit = "minute"
	Weekday TimeUnit = "weekday"
)

// InZone is the Value of a StartOf or a PartOf node.
type InZone struct {
	Unit TimeUnit
	Zone *time.Location
}

// isBlankSearch reports whether n searches for nothing, and so holds for every row.
func isBlankSearch(n *Node) bool {
	return (n.Op == Search || n.Op == FullText) && strings.TrimSpace(n.Text) == ""
}
