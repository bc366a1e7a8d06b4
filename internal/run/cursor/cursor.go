// Package cursor writes a keyset position as text for a URL.
//
// Users store cursors, so every later release must read these formats. A cursor is unpadded base64url of: a version byte,
// the order's checksum (4 bytes, big-endian), a body, and a CRC-32 of all that.
//
// In version 1 the body is the sort values, as package wire writes them. Version 2 is for values that are too long for a
// URL. Its body is two positions with equally many values, the second for when the first cannot be restored. It starts
// with a boolean, true if the second is inclusive. A value may be abridged: the byte 255, a text and 16 bytes of digest.
//
// The CRC finds damage. It does not stop forgery, which does no harm: the values are bound as parameters,
// and the query's filters still apply, also to the row that an abridged value is restored from.
package cursor

import (
	"encoding/base64"
	"encoding/binary"
	"hash/crc32"
	"time"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/value/wire"
)

const (
	plainVersion    = 1
	abridgedVersion = 2
	headerSize      = 5
	abridgedTag     = 255
)

// Cursor is where a page starts.
type Cursor struct {
	Position *compile.Position
	// Fallback is another way to say the same. It is nil unless Position has abridged values.
	Fallback *compile.Position
}

// Encode returns a cursor as text.
func Encode(c Cursor) (text string, err error) {
	b := binary.BigEndian.AppendUint32([]byte{plainVersion}, c.Position.Order)
	values := c.Position.Values
	if c.Fallback != nil {
		b[0] = abridgedVersion
		values = append([]any{c.Fallback.Inclusive}, values...)
		values = append(values, c.Fallback.Values...)
	}
	for _, v := range values {
		b, err = appendValue(b, v)
		if err != nil {
			return "", fault.New(fault.ErrNoKeyset, "write a cursor: %w", err)
		}
	}
	b = binary.BigEndian.AppendUint32(b, crc32.ChecksumIEEE(b))
	return base64.RawURLEncoding.EncodeToString(b), nil
}

func appendValue(b []byte, v any) ([]byte, error) {
	switch v := v.(type) {
	case time.Time:
		return wire.Append(b, v.UTC()) // the driver's choice of zone is not part of the position
	case compile.Abridged:
		b = wire.AppendText(append(b, abridgedTag), v.Prefix)
		return append(b, v.Digest[:]...), nil
	}
	return wire.Append(b, v)
}

var errDamaged = fault.New(fault.ErrBadCursor, "the cursor is damaged")

// Decode reads the text of a cursor.
func Decode(text string) (Cursor, error) {
	b, err := base64.RawURLEncoding.Strict().DecodeString(text)
	end := len(b) - crc32.Size
	if err != nil || end < headerSize {
		return Cursor{}, errDamaged
	}
	if crc32.ChecksumIEEE(b[:end]) != binary.BigEndian.Uint32(b[end:]) {
		return Cursor{}, errDamaged
	}
	version, order := b[0], binary.BigEndian.Uint32(b[1:])
	if version != plainVersion && version != abridgedVersion {
		return Cursor{}, fault.New(fault.ErrBadCursor, "the cursor has version %d, which this release does not know", version)
	}
	var values []any
	for rest := string(b[headerSize:end]); rest != ""; {
		var v any
		if version == abridgedVersion && rest[0] == abridgedTag {
			v, rest, err = readAbridged(rest[1:])
		} else {
			v, rest, err = readValue(rest)
		}
		if err != nil {
			return Cursor{}, errDamaged
		}
		values = append(values, v)
	}
	if version == plainVersion {
		return Cursor{Position: &compile.Position{Order: order, Values: values}}, nil
	}
	return withFallback(order, values)
}

func withFallback(order uint32, values []any) (Cursor, error) {
	if len(values)%2 == 0 {
		return Cursor{}, errDamaged
	}
	inclusive, ok := values[0].(bool)
	if !ok {
		return Cursor{}, errDamaged
	}
	middle := 1 + len(values)/2
	return Cursor{
		Position: &compile.Position{Order: order, Values: values[1:middle]},
		Fallback: &compile.Position{Order: order, Values: values[middle:], Inclusive: inclusive},
	}, nil
}

func readValue(data string) (v any, rest string, err error) {
	var item wire.Item
	rest, err = item.Read(data)
	if err != nil {
		return nil, "", err
	}
	v, err = item.Value()
	return v, rest, err
}

func readAbridged(data string) (v compile.Abridged, rest string, err error) {
	var prefix wire.Item
	rest, err = prefix.Read(data)
	if err != nil || prefix.Tag != wire.Text || len(rest) < len(v.Digest) {
		return v, "", wire.ErrDamaged
	}
	v.Prefix = prefix.Text
	size := copy(v.Digest[:], rest)
	return v, rest[size:], nil
}
