package render

import (
	"bytes"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strconv"

	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/value/record"
)

// Page is the result of a read.
type Page struct {
	Rows   mem.Rows
	Offset int
	Total  *int64 // nil unless it was asked for
	Meta   map[string]string
	Next   string // the link to the next page, if there is one
}

// SendPage sends a page as JSON. If it returns an error, it has sent nothing.
func SendPage(w http.ResponseWriter, r *http.Request, e *Encoder, s *Shape, p *Page) error {
	out := newBuffer()
	defer out.release()
	e.Begin()
	content := e.End(e.page(out.bytes, s, p))
	out.bytes = content[0] // it may have grown
	if e.Err != nil {
		return e.Err
	}
	SetNext(w, p.Next)
	SendTagged(w, r, JSON, content...)
	return nil
}

func (e *Encoder) page(b []byte, s *Shape, p *Page) []byte {
	b = append(b, `{"offset":`...)
	b = strconv.AppendInt(b, int64(p.Offset), 10)
	if p.Total != nil {
		b = append(b, `,"total":`...)
		b = strconv.AppendInt(b, *p.Total, 10)
	}
	b = append(b, `,"results":[`...)
	for i := 0; i < p.Rows.Len && e.Err == nil; i++ {
		if i > 0 {
			b = append(b, ',')
		}
		b = e.Row(b, s, p.Rows.At(i))
	}
	b = append(b, ']')
	if len(p.Meta) > 0 {
		b = append(b, `,"meta":`...)
		b = e.meta(b, p.Meta)
	}
	if p.Next != "" {
		b = append(b, `,"next":`...)
		b = appendLink(b, p.Next)
	}
	return append(b, '}')
}

func (e *Encoder) meta(b []byte, meta map[string]string) []byte {
	b = append(b, '{')
	for i, key := range slices.Sorted(maps.Keys(meta)) {
		if i > 0 {
			b = append(b, ',')
		}
		b = e.string(b, key)
		b = append(b, ':')
		b = e.string(b, meta[key])
	}
	return append(b, '}')
}

// appendLink appends a JSON string in which & is not escaped, so that the link can be copied from a terminal.
// A link's own backslashes are percent-encoded, so each \u0026 in the string is an escaped &.
func appendLink(b []byte, link string) []byte {
	return append(b, bytes.ReplaceAll(AppendString(nil, link), []byte(`\u0026`), []byte("&"))...)
}

// Frequencies returns a JSON array of {"value","count"} objects. Each row holds a value and its count.
func (e *Encoder) Frequencies(rows []record.Row) string {
	b := []byte{'['}
	for i := 0; i < len(rows) && e.Err == nil; i++ {
		b = e.room(b, smallValue)
		if i > 0 {
			b = append(b, ',')
		}
		_, cells := record.Cells(&rows[i])
		b = append(b, `{"value":`...)
		b = e.Any(b, cells[0])
		b = fmt.Appendf(b, `,"count":%d}`, cells[1])
	}
	return e.keep(append(b, ']'))
}
