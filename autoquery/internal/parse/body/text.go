// Package body reads request bodies, JSON or forms, in the encodings that editors and shells save them in.
package body

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"strings"
	"unicode/utf16"
	"unicode/utf8"
)

// toUTF8 decodes by the byte-order mark, else by the zeros of UTF-16, else by the declared charset.
func toUTF8(data []byte, charset string) ([]byte, error) {
	starts := func(mark string) bool { return bytes.HasPrefix(data, []byte(mark)) }
	charset = strings.ToLower(charset)
	switch {
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return nil, errors.New("the body is in UTF-32; send UTF-8 or UTF-16")
	case starts("\xef\xbb\xbf"):
		data = data[3:]
	case starts("\xff\xfe"):
		return fromUTF16(data[2:], binary.LittleEndian)
	case starts("\xfe\xff"):
		return fromUTF16(data[2:], binary.BigEndian)
	case len(data) > 1 && data[0] != 0 && data[1] == 0:
		return fromUTF16(data, binary.LittleEndian)
	case len(data) > 1 && data[0] == 0 && data[1] != 0:
		return fromUTF16(data, binary.BigEndian)
	case charset == "iso-8859-1", charset == "latin1":
		text := make([]byte, 0, len(data))
		for _, c := range data {
			text = utf8.AppendRune(text, rune(c))
		}
		return text, nil
	case charset == "windows-1252", charset == "cp1252":
		return fromWindows1252(data), nil
	}
	if !utf8.Valid(data) {
		return nil, &encodingError{line: firstInvalidLine(data)}
	}
	return data, nil
}

// encodingError is for text in a code page. Its bytes do not say which, and a guess would store the wrong letters.
type encodingError struct{ line int }

func (e *encodingError) Error() string {
	return fmt.Sprintf("line %d of the body is not valid UTF-8; save it as UTF-8 or UTF-16", e.line)
}

func firstInvalidLine(data []byte) int {
	for number, line := range lines(data) {
		if !utf8.Valid(line) {
			return number
		}
	}
	return 0
}

// windows1252 has the characters from 0x80 to 0x9F, where that code page differs from Latin-1.
var windows1252 = []rune("€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ")

func fromWindows1252(data []byte) []byte {
	text := make([]byte, 0, len(data))
	for _, c := range data {
		r := rune(c)
		if c >= 0x80 && c < 0xa0 {
			r = windows1252[c-0x80]
		}
		text = utf8.AppendRune(text, r)
	}
	return text
}

func fromUTF16(data []byte, order binary.ByteOrder) ([]byte, error) {
	if len(data)%2 != 0 {
		return nil, errors.New("the body is in UTF-16 but has an odd number of bytes")
	}
	text := make([]byte, 0, len(data)/2)
	for i := 0; i < len(data); i += 2 {
		r := rune(order.Uint16(data[i:]))
		if utf16.IsSurrogate(r) {
			i += 2
			if i < len(data) {
				r = utf16.DecodeRune(r, rune(order.Uint16(data[i:])))
			}
			if i >= len(data) || r == utf8.RuneError {
				return nil, fmt.Errorf("the body is in UTF-16 but has half a character at byte %d", i-2)
			}
		}
		text = utf8.AppendRune(text, r)
	}
	return text, nil
}
