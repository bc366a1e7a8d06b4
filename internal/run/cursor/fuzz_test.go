package cursor

import (
	"encoding/base64"
	"encoding/binary"
	"fmt"
	"hash/crc32"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/fault"
)

// FuzzCursor gives its input a right checksum, as anyone can, so that it reaches the values.
func FuzzCursor(f *testing.F) {
	for _, values := range [][]any{
		nil, {nil, true, int64(-1), uint64(1 << 63)}, {0.1, float32(0.1), "é", []byte{0}}, {time.Date(2024, 1, 31, 9, 0, 0, 1, time.FixedZone("", 3600))},
	} {
		plain := &compile.Position{Order: 7, Values: values}
		abridged := Abridge(compile.Position{Order: 7, Values: append(values, strings.Repeat("é", 200)), Inclusive: true})
		for _, c := range []Cursor{{Position: plain}, {Position: abridged, Fallback: abridged}} {
			text, err := Encode(c)
			require.NoError(f, err)
			data, err := base64.RawURLEncoding.DecodeString(text)
			require.NoError(f, err)
			f.Add(data[:len(data)-crc32.Size])
			f.Add([]byte(text))
		}
	}
	f.Add([]byte("\x01\x00\x00\x00\x00\x07\xff\xff\xff\xff\xff\xff\xff\xff\xff\x01"))
	f.Fuzz(func(t *testing.T, data []byte) {
		sealed := binary.BigEndian.AppendUint32(data[:len(data):len(data)], crc32.ChecksumIEEE(data))
		for _, text := range []string{string(data), base64.RawURLEncoding.EncodeToString(sealed)} {
			position, err := Decode(text)
			if err != nil {
				require.ErrorIs(t, err, fault.ErrBadCursor)
				continue
			}
			written, err := Encode(position)
			if err != nil { // Go reads some zones that it does not write
				require.ErrorIs(t, err, fault.ErrNoKeyset)
				continue
			}
			again, err := Decode(written)
			require.NoError(t, err)
			require.Equal(t, spell(position.Position), spell(again.Position))
			require.Equal(t, spell(position.Fallback), spell(again.Fallback))
		}
		sealed[len(data)/2] ^= 1
		_, err := Decode(base64.RawURLEncoding.EncodeToString(sealed))
		require.ErrorIs(t, err, fault.ErrBadCursor, "one bit of damage is found")
	})
}

// spell makes positions comparable, whatever their zones and NaNs.
func spell(p *compile.Position) string {
	if p == nil {
		return ""
	}
	text := fmt.Sprint(p.Order, p.Inclusive)
	for _, v := range p.Values {
		if t, ok := v.(time.Time); ok {
			v = t.UTC()
		}
		text += fmt.Sprintf(" %T %#[1]v", v)
	}
	return text
}
