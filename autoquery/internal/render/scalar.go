package render

import (
	"encoding/json"
	"math"
	"strconv"
	"time"
	"unicode/utf8"
)

// plainBytes marks the ASCII that a JSON string holds as it is. Like encoding/json, it leaves out what HTML reads.
var plainBytes = func() (plain [256]bool) {
	for c := ' '; c < utf8.RuneSelf; c++ {
		plain[c] = c != '"' && c != '\\' && c != '<' && c != '>' && c != '&'
	}
	return plain
}()

var shortEscapes = [utf8.RuneSelf]byte{'"': '"', '\\': '\\', '\b': 'b', '\f': 'f', '\n': 'n', '\r': 'r', '\t': 't'}

// replacement is what encoding/json writes for a byte that is not UTF-8: U+FFFD, escaped until Go 1.26 and plain since.
// A row's lists and maps are written by that package, so the rest of the row follows it.
var replacement = func() []byte {
	quoted, _ := json.Marshal("\xff") //nolint:errchkjson // a string always has JSON
	return quoted[1 : len(quoted)-1]
}()

// AppendString appends s as a JSON string.
func AppendString(b []byte, s string) []byte {
	const hex = "0123456789abcdef"
	b = append(b, '"')
	start := 0
	for i := 0; i < len(s); {
		if plainBytes[s[i]] {
			i++
			continue
		}
		r, size := utf8.DecodeRuneInString(s[i:])
		if size > 1 && r != '\u2028' && r != '\u2029' {
			i += size
			continue
		}
		b = append(b, s[start:i]...)
		switch {
		case r == utf8.RuneError:
			b = append(b, replacement...)
		case r < utf8.RuneSelf && shortEscapes[r] != 0:
			b = append(b, '\\', shortEscapes[r])
		default:
			b = append(b, '\\', 'u', hex[r>>12], hex[r>>8&15], hex[r>>4&15], hex[r&15])
		}
		i += size
		start = i
	}
	return append(append(b, s[start:]...), '"')
}

// stringLength returns how many bytes AppendString adds.
func stringLength(s string) int {
	length := len(`""`)
	for i := 0; i < len(s); {
		if plainBytes[s[i]] {
			i++
			length++
			continue
		}
		r, size := utf8.DecodeRuneInString(s[i:])
		switch {
		case size > 1 && r != '\u2028' && r != '\u2029':
			length += size
		case r == utf8.RuneError:
			length += len(replacement)
		case r < utf8.RuneSelf && shortEscapes[r] != 0:
			length += len(`\n`)
		default:
			length += len(`\u0000`)
		}
		i += size
	}
	return length
}

// appendFloat writes what JSON has no number for as a string, so that one odd value does not fail a page.
func appendFloat(b []byte, f float64, bits int) []byte {
	switch {
	case math.IsNaN(f):
		return append(b, `"NaN"`...)
	case math.IsInf(f, 1):
		return append(b, `"Infinity"`...)
	case math.IsInf(f, -1):
		return append(b, `"-Infinity"`...)
	}
	if cents, ok := inCents(f); ok && bits == 64 {
		return appendCents(b, cents)
	}
	low, high := 1e-6, 1e21
	if bits == 32 {
		low, high = float64(float32(low)), float64(float32(high))
	}
	size := math.Abs(f)
	if size == 0 || size >= low && size < high {
		return strconv.AppendFloat(b, f, 'f', -1, bits)
	}
	b = strconv.AppendFloat(b, f, 'e', -1, bits)
	n := len(b)
	if string(b[n-4:n-1]) == "e-0" { // encoding/json writes e-09 as e-9
		return append(b[:n-2], b[n-1])
	}
	return b
}

// inCents finds a positive number with at most two decimals, such as a price, which is faster to write as an integer.
// No two numbers of up to 15 digits read as the same float64, so these digits are also the shortest.
func inCents(f float64) (cents int64, ok bool) {
	if f <= 0 || f >= 1e13 {
		return 0, false
	}
	cents = int64(f*100 + 0.5)
	return cents, float64(cents)/100 == f
}

func appendCents(b []byte, cents int64) []byte {
	const digits = "0123456789"
	b = strconv.AppendInt(b, cents/100, 10)
	if cents%100 != 0 {
		b = append(b, '.', digits[cents/10%10])
	}
	if cents%10 != 0 {
		b = append(b, digits[cents%10])
	}
	return b
}

func appendTime(b []byte, t time.Time) []byte {
	return append(t.AppendFormat(append(b, '"'), time.RFC3339Nano), '"')
}
