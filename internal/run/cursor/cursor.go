// Package cursor writes a keyset position as text for a URL.
//
// Users store cursors, so every later release must read this format. It is unpadded base64url of: a version byte (1),
// the order's checksum (4 bytes, big-endian), the sort values as package wire writes them, and a CRC-32 of all that.
// The CRC finds damage. It does not stop forgery, which does no harm: the values are bound as parameters,
// and the query's filters still apply.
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
	version    = 1
	headerSize = 5
)

// Encode returns the cursor for a position.
func Encode(p *compile.Position) (text string, err error) {
	b := binary.BigEndian.AppendUint32([]byte{version}, p.Order)
	for _, v := range p.Values {
		if t, ok := v.(time.Time); ok {
			v = t.UTC() // the driver's choice of zone is not part of the position
		}
		b, err = wire.Append(b, v)
		if err != nil {
			return "", fault.New(fault.ErrNoKeyset, "write a cursor: %w", err)
		}
	}
	b = binary.BigEndian.AppendUint32(b, crc32.ChecksumIEEE(b))
	return base64.RawURLEncoding.EncodeToString(b), nil
}

var errDamaged = fault.New(fault.ErrBadCursor, "the cursor is damaged")

// Decode returns the position in a cursor.
func Decode(text string) (*compile.Position, error) {
	b, err := base64.RawURLEncoding.Strict().DecodeString(text)
	end := len(b) - crc32.Size
	if err != nil || end < headerSize {
		return nil, errDamaged
	}
	if crc32.ChecksumIEEE(b[:end]) != binary.BigEndian.Uint32(b[end:]) {
		return nil, errDamaged
	}
	if b[0] != version {
		return nil, fault.New(fault.ErrBadCursor, "the cursor has version %d, which this release does not know", b[0])
	}
	p := &compile.Position{Order: binary.BigEndian.Uint32(b[1:])}
	for rest := string(b[headerSize:end]); rest != ""; {
		var item wire.Item
		rest, err = item.Read(rest)
		if err != nil {
			return nil, errDamaged
		}
		v, err := item.Value()
		if err != nil {
			return nil, errDamaged
		}
		p.Values = append(p.Values, v)
	}
	return p, nil
}
