package render

import (
	"net/http"
	"time"

	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/names"
)

const (
	// partSize is how much of an export is written before any is sent. A smaller export is sent whole, so it gets an
	// ETag, and an error in it gets a proper response.
	partSize = 256 << 10
	// rowsPerBudget is how many rows of an export share one limit on included rows.
	rowsPerBudget = 1000
)

// ExportOptions say how an export is written.
type ExportOptions struct {
	Format       Format // CSV or JSONLines
	PascalHeader bool   // spell the CSV header in PascalCase
	// PartTimeout is how long the client may take to read each part.
	PartTimeout time.Duration
	// AfterPart is called after each attempt to send a part. From the first call on, the status cannot be changed.
	AfterPart func()
}

// Export sends any number of rows as CSV or JSON Lines, in constant memory.
type Export struct {
	w       http.ResponseWriter
	options ExportOptions
	encoder Encoder
	shape   *Shape
	budget  int
	out     *buffer
	rows    int
	started bool // a part has been sent
}

// NewExport begins an export. The caller passes each row to Row, calls Finish if all went well, and always calls Close.
func NewExport(w http.ResponseWriter, e Encoder, s *Shape, options ExportOptions) *Export {
	x := &Export{w: w, options: options, encoder: e, shape: s, budget: e.Budget, out: newBuffer()}
	if options.Format == CSV {
		spell := func(name string) string { return name }
		if options.PascalHeader {
			spell = names.Capitalize
		}
		x.encoder.DropZeros = false // the related rows in a cell keep all their fields
		x.out.bytes = x.encoder.Header(x.out.bytes, s, spell)
	}
	return x
}

// Row adds a row, and sends a part if one is full.
func (x *Export) Row(row mem.Ptr) error {
	e, out := &x.encoder, x.out
	if x.rows%rowsPerBudget == 0 {
		e.Budget = x.budget
	}
	x.rows++
	start := len(out.bytes)
	if x.options.Format == CSV {
		out.bytes = e.Record(out.bytes, x.shape, row)
	} else {
		e.Budget++ // the row itself is free; only its included rows count
		out.bytes = e.Row(out.bytes, x.shape, row)
		out.bytes = append(out.bytes, '\n')
	}
	if e.Err != nil || len(out.bytes) < partSize {
		return e.Err
	}
	// The part stops inside the row, so that an export which is cut off between two parts does not end in a whole one.
	return x.sendPart(start + 1)
}

// Finish sends what is left.
func (x *Export) Finish(r *http.Request) error {
	if x.started {
		return x.sendPart(len(x.out.bytes))
	}
	SendTagged(x.w, r, x.options.Format, x.out.bytes)
	return nil
}

// Close frees the export's buffer.
func (x *Export) Close() { x.out.release() }

// sendPart sends the first size bytes that are waiting.
func (x *Export) sendPart(size int) error {
	if !x.started {
		x.started = true
		setContentType(x.w, x.options.Format)
		x.w.Header().Add("Vary", "Accept")
		x.w.Header().Set("Cache-Control", privateNoCache)
	}
	defer x.options.AfterPart()
	// A slow client holds a database connection, so it gets a deadline. The server resets that for the connection's
	// next request. The error only says that this writer has no deadlines.
	_ = http.NewResponseController(x.w).SetWriteDeadline(time.Now().Add(x.options.PartTimeout))
	_, err := x.w.Write(x.out.bytes[:size])
	x.out.bytes = append(x.out.bytes[:0], x.out.bytes[size:]...)
	return err
}
