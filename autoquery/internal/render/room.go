package render

import (
	"encoding/base64"
)

const (
	// smallValue is the room that is made before each member, for its key and for a value of fixed size.
	smallValue = 512
	// closingBytes is kept free after each value, for the punctuation that follows. Append would grow the buffer uncharged.
	closingBytes = 128
	// freeBytes is how far a buffer grows before the growth is charged, since one from the pool may be that large already.
	freeBytes = largestPooled
	// chunkSize is about the least that a chunk after the first holds.
	chunkSize = 256 << 10
)

// Content is a response's body. A long one is in chunks, so that it is never copied to make it longer.
type Content [][]byte

// Len returns the number of bytes.
func (c Content) Len() (n int) {
	for _, chunk := range c {
		n += len(chunk)
	}
	return n
}

// Begin starts a Content. Until End, a method may set aside the bytes that it is given, and return only later ones.
func (e *Encoder) Begin() { e.chunked = true }

// End returns all that has been written since Begin, which ends with b.
func (e *Encoder) End(b []byte) Content {
	content := append(e.chunks, b) //nolint:gocritic // e.chunks is dropped
	e.chunks, e.chunked = nil, false
	e.charge(len(content[0])) // the others were charged when they were made
	return content
}

// charge takes n bytes from the request's memory, and reports whether writing may go on.
func (e *Encoder) charge(n int) bool {
	if e.Err == nil {
		e.Err = e.Memory.Charge(n)
	}
	return e.Err == nil
}

// room returns a buffer that continues b and has room for n more bytes, or else sets Err.
func (e *Encoder) room(b []byte, n int) []byte {
	if n+closingBytes <= cap(b)-len(b) {
		return b
	}
	return e.grow(b, n)
}

func (e *Encoder) grow(b []byte, n int) []byte {
	n += closingBytes
	needed := len(b) + n
	if e.chunked && (needed > freeBytes || len(e.chunks) > 0) {
		return e.nextChunk(b, n)
	}
	size := min(2*needed, freeBytes)
	if needed > freeBytes {
		size = needed + needed/4
		if !e.charge(size - max(cap(b), freeBytes)) {
			return b
		}
	}
	return append(make([]byte, 0, size), b...)
}

func (e *Encoder) nextChunk(b []byte, n int) []byte {
	// Values of one size tend to follow each other, so the chunk holds a whole number of them, each with a small one.
	n += smallValue
	size := n * (1 + chunkSize/n)
	if !e.charge(size) {
		return b
	}
	e.chunks = append(e.chunks, b)
	return make([]byte, 0, size)
}

// write appends text that is encoded already.
func (e *Encoder) write(b, text []byte) []byte {
	b = e.room(b, len(text))
	if e.Err != nil {
		return b
	}
	return append(b, text...)
}

// string appends s as a JSON string.
func (e *Encoder) string(b []byte, s string) []byte {
	if surelyFits := len(`\u0000`)*len(s)+closingBytes <= cap(b)-len(b); !surelyFits {
		b = e.room(b, stringLength(s))
	}
	if e.Err != nil {
		return b
	}
	return AppendString(b, s)
}

// bytes appends data as encoding/json does, but without its two copies.
func (e *Encoder) bytes(b, data []byte) []byte {
	if data == nil {
		return append(b, "null"...)
	}
	b = e.room(b, base64.StdEncoding.EncodedLen(len(data))+len(`""`))
	if e.Err != nil {
		return b
	}
	b = append(b, '"')
	b = base64.StdEncoding.AppendEncode(b, data)
	return append(b, '"')
}

// keep returns a copy of text that lasts as long as the request.
func (e *Encoder) keep(text []byte) string {
	if !e.charge(len(text)) {
		return ""
	}
	return string(text)
}
