package sqlite

import (
	"reflect"
	"strings"
	"time"

	"modernc.org/libc"
	sqlite3 "modernc.org/sqlite/lib"

	"github.com/sesame-orm/sesame/internal/scan"
)

// This file makes an execution a scan.Typed. Each value comes out as the driver would return it, since cursors and
// cache entries hold those.

func (e *execution) Width() int { return e.width }

func (e *execution) Next() bool {
	switch {
	case e.isUnseen:
		e.isUnseen = false
	case e.code != sqlite3.SQLITE_ROW:
	case e.isCancelled.Load():
		e.code = sqlite3.SQLITE_INTERRUPT
	default:
		e.code = sqlite3.Xsqlite3_step(e.tls, e.stmt)
	}
	return e.code == sqlite3.SQLITE_ROW
}

func (e *execution) Columns() ([]scan.Column, error) {
	columns := make([]scan.Column, e.width)
	for i := range columns {
		name := libc.GoString(sqlite3.Xsqlite3_column_name(e.tls, e.stmt, int32(i)))
		columns[i] = scan.Column{Name: name, SQLType: strings.ToUpper(libc.GoString(e.declaredType(i)))}
	}
	return columns, nil
}

func (e *execution) declaredType(column int) uintptr {
	return sqlite3.Xsqlite3_column_decltype(e.tls, e.stmt, int32(column)) //nolint:gosec // SQLite has counted them
}

var cellSize = reflect.TypeFor[sqlite3.Tsqlite3_value]().Size()

// cell asks SQLite for the address of a value of the current row, which takes the connection's mutex.
func (e *execution) cell(column int) uintptr {
	return sqlite3.Xsqlite3_column_value(e.tls, e.stmt, int32(column)) //nolint:gosec // SQLite has counted them
}

func (e *execution) ReadRow(sink scan.Sink) (err error) {
	// SQLite keeps a row's values in one array. It does not promise that, so both ends are checked.
	tls, first, last := e.tls, e.cell(0), e.width-1
	isArray := e.cell(last) == first+uintptr(last)*cellSize
	for i := range e.width {
		cell := first + uintptr(i)*cellSize
		if !isArray {
			cell = e.cell(i)
		}
		switch sqlite3.Xsqlite3_value_type(tls, cell) {
		case sqlite3.SQLITE_INTEGER:
			err = sink.Int(i, sqlite3.Xsqlite3_value_int64(tls, cell))
		case sqlite3.SQLITE_FLOAT:
			err = sink.Float(i, sqlite3.Xsqlite3_value_double(tls, cell))
		case sqlite3.SQLITE_TEXT:
			err = e.readText(sink, i, e.bytesAt(sqlite3.Xsqlite3_value_text(tls, cell), cell))
		case sqlite3.SQLITE_BLOB:
			err = sink.Value(i, append([]byte{}, e.bytesAt(sqlite3.Xsqlite3_value_blob(tls, cell), cell)...))
		default:
			err = sink.Value(i, nil)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// bytesAt returns a cell's content, which is valid until the next step.
func (e *execution) bytesAt(address, cell uintptr) []byte {
	if address == 0 {
		return nil
	}
	return libc.GoBytes(address, int(sqlite3.Xsqlite3_value_bytes(e.tls, cell)))
}

func (e *execution) readText(sink scan.Sink, column int, text []byte) error {
	if mayBeTime(text) && e.isDeclaredAsTime(column) {
		if t, ok := parseTime(string(text)); ok {
			return sink.Value(column, t)
		}
	}
	return sink.Text(column, text)
}

// mayBeTime spares most text the look-up of its column's type. Each layout starts with the year, at most after spaces.
func mayBeTime(text []byte) bool {
	return len(text) > 0 && (text[0] < 'A' || text[0] > 'z')
}

func (e *execution) isDeclaredAsTime(column int) bool {
	if e.isTime == nil {
		e.isTime = make([]bool, e.width)
		for i := range e.isTime {
			e.isTime[i] = isTimeType(e.declaredType(i))
		}
	}
	return e.isTime[column]
}

// isTimeType reports whether the C string is one of the types whose text the driver reads as a time.
func isTimeType(declared uintptr) bool {
	if declared == 0 || !strings.ContainsRune("dDtT", rune(libc.GoBytes(declared, 1)[0])) {
		return false
	}
	name := libc.GoString(declared)
	return strings.EqualFold(name, "DATE") || strings.EqualFold(name, "DATETIME") || strings.EqualFold(name, "TIMESTAMP")
}

// driverLayouts are the spellings that the driver reads, besides that of Go's String method. Bun's comes first.
// Parsing accepts a fraction after the seconds without the layout naming one.
var driverLayouts = []string{
	"2006-01-02 15:04:05-07:00", "2006-01-02 15:04:05", "2006-01-02",
	"2006-01-02T15:04:05-07:00", "2006-01-02T15:04:05", "2006-01-02 15:04", "2006-01-02T15:04",
}

func parseTime(text string) (time.Time, bool) {
	withoutZ := strings.TrimSuffix(text, "Z")
	for _, layout := range driverLayouts {
		if t, err := time.Parse(layout, withoutZ); err == nil {
			return t, true
		}
	}
	withoutMonotonic, _, _ := strings.Cut(text, "m=")
	t, err := time.Parse("2006-01-02 15:04:05 -0700 MST", strings.TrimSpace(withoutMonotonic))
	return t, err == nil
}
