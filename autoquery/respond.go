package autoquery

import (
	"bytes"
	"context"
	"encoding/json"
	"net/http"
	"strconv"
	"sync"
	"time"

	"github.com/sesame-orm/sesame/autoquery/internal/render"
	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/names"
)

var buffers = sync.Pool{New: func() any { return new(make([]byte, 0, 32<<10)) }}

const (
	largestPooled = 1 << 20
	// heldBack is how much of an export is written before any is sent. One that fits gets an ETag, or a proper error.
	heldBack = 256 << 10
	// exportSpan is how many rows of an export share one limit on included rows.
	exportSpan = 1000
	// longestLink keeps the Link header inside what proxies and Node.js accept.
	longestLink = 8 << 10
)

func withBuffer(use func(b []byte) ([]byte, error)) error {
	held := buffers.Get().(*[]byte)
	b, err := use((*held)[:0])
	if cap(b) <= largestPooled {
		*held = b
		buffers.Put(held)
	}
	return err
}

func (x *exchange) encoder() *render.Encoder {
	e := x.endpoint
	return &render.Encoder{QuoteInt64: e.quoteInt64, RawFormulas: e.rawFormulas, Budget: e.limits.Rows}
}

func (p *plan) shape() *render.Shape {
	p.selection.adopt(p.root.access, treeOf(p.query).Includes)
	return p.selection.shape()
}

func (p *plan) respond() error {
	if p.format != formatJSON && p.cursor == "" && p.key == nil {
		return p.export(p.stream)
	}
	result, err := p.run()
	if err != nil {
		return err
	}
	return p.writePage(result)
}

func (p *plan) setNext(next string) {
	if next != "" && len(next) <= longestLink {
		p.w.Header().Add("Link", "<"+next+`>; rel="next"`)
	}
}

func (p *plan) writePage(result *page) error {
	if p.format != formatJSON {
		return p.export(func(write func(mem.Ptr) error) (err error) {
			p.setNext(result.next)
			for i := 0; i < result.rows.len && err == nil; i++ {
				err = write(result.rows.at(i))
			}
			return err
		})
	}
	return withBuffer(func(b []byte) ([]byte, error) {
		encoder, shape := p.encoder(), p.shape()
		encoder.DropZeros = p.dropZeros
		b = strconv.AppendInt(append(b, `{"offset":`...), int64(result.offset), 10)
		if result.total != nil {
			b = strconv.AppendInt(append(b, `,"total":`...), *result.total, 10)
		}
		b = append(b, `,"results":[`...)
		for i := range result.rows.len {
			if i > 0 {
				b = append(b, ',')
			}
			if b = encoder.Row(b, shape, result.rows.at(i)); encoder.Err != nil {
				return b, encoder.Err
			}
		}
		if b = append(b, ']'); len(result.meta) > 0 {
			meta, _ := json.Marshal(result.meta) // strings always encode
			b = append(append(b, `,"meta":`...), meta...)
		}
		if result.next != "" {
			// The link's & stays as it is, so that it can be copied from a terminal. Its backslashes are percent-encoded.
			b = append(append(b, `,"next":`...), bytes.ReplaceAll(render.AppendString(nil, result.next), []byte(`\u0026`), []byte("&"))...)
		}
		b = append(b, '}')
		p.setNext(result.next)
		sendTagged(p.w, p.HTTP, jsonType, b)
		return b, nil
	})
}

// stream reads the rows one by one. It asks for one more, to say so if the export is cut short and it is not too late.
func (p *plan) stream(write func(mem.Ptr) error) error {
	return p.reading(func(ctx context.Context) error {
		q, built, n := p.query.Cached(0), treeOf(p.query), 0
		if built.HasTake && built.Take > 0 {
			q = q.Take(built.Take + 1)
		}
		if len(built.Includes) > 0 {
			q = q.WithRowLimit(p.endpoint.limits.Rows)
		}
		return p.endpoint.results.stream(ctx, q, func(row mem.Ptr) error {
			if n++; built.HasTake && n > built.Take {
				p.setNext(p.link("skip", strconv.Itoa(built.Skip+built.Take)))
				return nil
			}
			if err := ctx.Err(); err != nil { // a batch in memory would not notice
				return err
			}
			return write(row)
		})
	})
}

// export writes rows as CSV or JSON Lines, in constant memory.
func (p *plan) export(each func(write func(mem.Ptr) error) error) error {
	return withBuffer(func(b []byte) ([]byte, error) {
		encoder, shape := p.encoder(), p.shape()
		switch {
		case p.format == formatLines:
			encoder.DropZeros = p.dropZeros
		case p.endpoint.compatible:
			b = encoder.Header(b, shape, names.Capitalize)
		default:
			b = encoder.Header(b, shape, func(name string) string { return name })
		}
		written := 0
		err := each(func(row mem.Ptr) (err error) {
			if written%exportSpan == 0 {
				encoder.Budget = p.endpoint.limits.Rows
			}
			if written++; p.format == formatCSV {
				b = encoder.Record(b, shape, row)
			} else {
				encoder.Budget++ // only included rows count here
				b = append(encoder.Row(b, shape, row), '\n')
			}
			if encoder.Err != nil || len(b) < heldBack {
				return encoder.Err
			}
			b, err = b[:0], p.sendPart(b)
			return err
		})
		switch {
		case err != nil:
		case p.streaming:
			err = p.sendPart(b)
		default:
			sendTagged(p.w, p.HTTP, contentTypes[p.format], b)
		}
		return b, err
	})
}

// sendPart gives a client that reads slowly no longer than its statement has, since that holds a connection meanwhile.
func (p *plan) sendPart(b []byte) error {
	if !p.streaming {
		p.streaming = true
		setContentType(p.w, contentTypes[p.format])
		p.w.Header().Add("Vary", "Accept")
		p.w.Header().Set("Cache-Control", "private, no-cache")
	}
	// The server resets the deadline for the connection's next request. A writer without deadlines goes without.
	_ = http.NewResponseController(p.w).SetWriteDeadline(time.Now().Add(p.endpoint.limits.Timeout))
	_, err := p.w.Write(b)
	if p.deadline != nil {
		p.deadline.Reset(p.endpoint.limits.Timeout)
	}
	return err
}
