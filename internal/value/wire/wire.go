// Package wire writes drivers' values as bytes, exactly, for cursors and cache entries.
//
// Users store cursors, so a tag's number and layout never change. New tags go at the end.
package wire

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"time"
)

// Tag is the byte that starts a value and gives its type.
type Tag byte

// The tags.
const (
	Null Tag = iota
	False
	True
	Int     // 8 bytes, little-endian
	Uint    // the same
	Float   // the same
	Float32 // as Float
	Text    // a uvarint length, then the bytes
	Bytes   // as Text
	Time    // as Text, holding time.Time's binary form
)

// wordSize is the number of bytes in a number.
const wordSize = 8

// ErrDamaged reports bytes that Append did not write.
var ErrDamaged = errors.New("damaged data")

// Append writes one value.
func Append(b []byte, v any) ([]byte, error) {
	switch x := v.(type) {
	case nil:
		return append(b, byte(Null)), nil
	case bool:
		if x {
			return append(b, byte(True)), nil
		}
		return append(b, byte(False)), nil
	case int64:
		return appendWord(b, Int, uint64(x)), nil //nolint:gosec // the bits are kept
	case uint64:
		return appendWord(b, Uint, x), nil
	case float64:
		return appendWord(b, Float, math.Float64bits(x)), nil
	case float32:
		return appendWord(b, Float32, math.Float64bits(float64(x))), nil
	case string:
		return AppendText(b, x), nil
	case []byte:
		return appendSized(b, Bytes, x), nil
	case time.Time:
		data, err := x.MarshalBinary()
		return appendSized(b, Time, data), err
	}
	return nil, fmt.Errorf("the driver returned a %T, which cannot be kept", v)
}

// AppendText writes a string.
func AppendText(b []byte, s string) []byte { return appendSized(b, Text, s) }

func appendWord(b []byte, tag Tag, word uint64) []byte {
	return binary.LittleEndian.AppendUint64(append(b, byte(tag)), word)
}

func appendSized[T string | []byte](b []byte, tag Tag, data T) []byte {
	b = append(b, byte(tag))
	b = binary.AppendUvarint(b, uint64(len(data)))
	return append(b, data...)
}

// Item is one value as read, before it is boxed.
type Item struct {
	Tag  Tag
	word uint64
	Text string // shares the memory of what was read
}

// Int returns the value of an Int item.
func (it *Item) Int() int64 { return int64(it.word) } //nolint:gosec // the bits are kept

// Float returns the value of a Float item.
func (it *Item) Float() float64 { return math.Float64frombits(it.word) }

// Read fills the item from the start of data and returns the rest.
func (it *Item) Read(data string) (rest string, err error) {
	if data == "" {
		return "", ErrDamaged
	}
	it.Tag = Tag(data[0])
	data = data[1:]
	switch it.Tag {
	case Null, False, True:
		return data, nil
	case Int, Uint, Float, Float32:
		if len(data) >= wordSize {
			it.word = binary.LittleEndian.Uint64([]byte(data[:wordSize]))
			return data[wordSize:], nil
		}
	case Text, Bytes, Time:
		size, n := binary.Uvarint([]byte(data[:min(len(data), binary.MaxVarintLen64)]))
		if n > 0 && size <= uint64(len(data[n:])) {
			it.Text = data[n:][:size]
			return data[n:][size:], nil
		}
	}
	return "", ErrDamaged
}

// Value returns the item as the driver had it.
func (it *Item) Value() (any, error) {
	switch it.Tag {
	case False, True:
		return it.Tag == True, nil
	case Int:
		return it.Int(), nil
	case Uint:
		return it.word, nil
	case Float:
		return it.Float(), nil
	case Float32:
		return float32(it.Float()), nil
	case Text:
		return it.Text, nil
	case Bytes:
		return []byte(it.Text), nil
	case Time:
		var t time.Time
		if t.UnmarshalBinary([]byte(it.Text)) != nil {
			return nil, ErrDamaged
		}
		return t, nil
	default:
		return nil, nil
	}
}
