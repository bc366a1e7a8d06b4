package scan

// Slot keeps one value of [Cells]. What would take an allocation to put in an interface stays in the slot, and
// Cells.Values points to it.
type Slot struct {
	value   *any
	integer int64
	float   float64
	buffer  Borrowed
}

// Destination returns what a driver is given to fill the slot of a column. That is the slot itself, which is an
// sql.Scanner, unless the driver has a way that does not allocate.
type Destination func(sqlType string, slot *Slot) any

// Borrowed stands in Cells for a []byte or a string. A driver may reuse its bytes as soon as the context is cancelled,
// so they are copied, into a buffer that serves every row.
type Borrowed struct {
	Bytes  []byte
	isText bool
}

// Scan keeps any value of a driver.
func (s *Slot) Scan(src any) error {
	if b, ok := src.([]byte); ok {
		s.SetBytes(b)
	} else {
		*s.value = src
	}
	return nil
}

// SetNull keeps NULL.
func (s *Slot) SetNull() { *s.value = nil }

// SetInt keeps an integer.
func (s *Slot) SetInt(n int64) {
	s.integer = n
	*s.value = &s.integer
}

// SetFloat keeps a float.
func (s *Slot) SetFloat(f float64) {
	s.float = f
	*s.value = &s.float
}

// SetBytes keeps a copy of b.
func (s *Slot) SetBytes(b []byte) {
	s.buffer = Borrowed{Bytes: append(s.buffer.Bytes[:0], b...)}
	*s.value = &s.buffer
}

// SetText keeps a copy of b, which stands for a string.
func (s *Slot) SetText(b []byte) {
	s.SetBytes(b)
	s.buffer.isText = true
}

// Plain returns one of Cells.Values as a driver would have it.
func Plain(v any) any {
	switch kept := v.(type) {
	case *int64:
		return *kept
	case *float64:
		return *kept
	case *Borrowed:
		if kept.isText {
			return string(kept.Bytes)
		}
		return kept.Bytes
	}
	return v
}
