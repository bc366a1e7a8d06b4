package scan

import "fmt"

// Typed is an open result whose driver hands over the common types of value without putting them in an interface.
type Typed interface {
	Columns() ([]Column, error)
	Next() bool
	Width() int
	// ReadRow passes each value of the current row to the sink, in order, until that fails.
	ReadRow(sink Sink) error
}

// Sink takes the values of a row, each by its column's position.
type Sink interface {
	Int(column int, n int64) error
	Float(column int, f float64) error
	// Text is for a value that the driver would return as a string. The bytes are valid only during the call.
	Text(column int, b []byte) error
	// Value takes any other as database/sql would pass it on.
	Value(column int, src any) error
}

// TypedRows makes Rows of a Typed. A [Reader] takes the values directly, and anything else gets them through Scan.
type TypedRows struct {
	Typed
	dest scanners
}

// Scan takes only sql.Scanners.
func (r *TypedRows) Scan(dest ...any) error {
	r.dest = dest
	return r.readInto(&r.dest, len(dest))
}

func (r *TypedRows) readInto(sink Sink, width int) error {
	if width != r.Width() {
		return fmt.Errorf("sesame: the result has %d columns, where %d were expected", r.Width(), width)
	}
	return r.ReadRow(sink)
}

// scanner is sql.Scanner.
type scanner interface{ Scan(src any) error }

type scanners []any

func (s *scanners) Int(column int, n int64) error     { return s.Value(column, n) }
func (s *scanners) Float(column int, f float64) error { return s.Value(column, f) }
func (s *scanners) Text(column int, b []byte) error   { return s.Value(column, string(b)) }
func (s *scanners) Value(column int, src any) error   { return (*s)[column].(scanner).Scan(src) }

// readerSink is a Reader as a Sink. What does not go straight into a field takes the way of any driver's value.
type readerSink Reader

func (r *readerSink) Int(column int, n int64) error {
	cell := &r.plan.Cells[column]
	if cell.Setter == nil || !r.arena.SetInt(cell.Setter, r.row, n) {
		return r.Value(column, r.arena.Boxed(n))
	}
	if cell.key > 0 {
		r.keys[cell.key-1] = r.arena.Boxed(n)
	}
	return nil
}

func (r *readerSink) Float(column int, f float64) error {
	cell := &r.plan.Cells[column]
	if cell.Setter == nil || cell.key > 0 || !r.arena.SetFloat(cell.Setter, r.row, f) {
		return r.Value(column, f)
	}
	return nil
}

func (r *readerSink) Text(column int, b []byte) error {
	cell := &r.plan.Cells[column]
	if cell.Setter == nil || cell.key > 0 || !cell.Setter.HoldsText() {
		return r.Value(column, r.arena.Text(b))
	}
	if err := r.Memory.Charge(len(b)); err != nil {
		r.err = err
		return err
	}
	r.arena.SetText(cell.Setter, r.row, b)
	return nil
}

func (r *readerSink) Value(column int, src any) error { return r.targets[column].Scan(src) }
