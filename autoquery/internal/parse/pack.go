package parse

import (
	"bytes"
	"compress/zlib"
	"encoding/base64"
	"errors"
	"io"
	"net/url"
	"strings"
)

// A link to the next page repeats a request's arguments, and must fit in a header. So a long value in it is packed:
// this mark, and then the value's zlib stream in unpadded base64url. Clients store links, so that never changes.
// The stream has a checksum, so no other text is taken for one by chance.
const packedMark = "~z~"

// ErrUnpackedTooLong is for packed values that pass their limit.
var ErrUnpackedTooLong = errors.New("the packed values are too long")

// Pack returns a value packed, or as it is if that is no longer in a URL.
func Pack(value string) string {
	const shortest = 128 // less would gain too little
	escaped := len(url.QueryEscape(value))
	if escaped < shortest {
		return value
	}
	var stream bytes.Buffer
	w := zlib.NewWriter(&stream)
	_, _ = io.WriteString(w, value) // a buffer does not fail
	_ = w.Close()
	packed := packedMark + base64.RawURLEncoding.EncodeToString(stream.Bytes())
	if len(packed) >= escaped {
		return value
	}
	return packed
}

// Unpack returns a query string with its packed values spelt out. Together they may have up to limit bytes.
func Unpack(query string, limit int) (string, error) {
	if !strings.Contains(query, "="+packedMark) && !strings.Contains(query, "=%7") { // some clients escape a tilde
		return query, nil
	}
	parts := strings.Split(query, "&")
	for i, part := range parts {
		name, escaped, _ := strings.Cut(part, "=")
		value, ok := unpack(escaped, limit+1)
		if len(value) > limit {
			return "", ErrUnpackedTooLong
		}
		limit -= len(value) // a damaged one has cost as much
		if ok {
			parts[i] = name + "=" + url.QueryEscape(value)
		}
	}
	return strings.Join(parts, "&"), nil
}

// unpack reads up to most bytes of a value, and reports whether it is a packed one.
func unpack(escaped string, most int) (string, bool) {
	text, _ := url.QueryUnescape(escaped)
	encoded, ok := strings.CutPrefix(text, packedMark)
	if !ok {
		return "", false
	}
	r, err := zlib.NewReader(base64.NewDecoder(base64.RawURLEncoding, strings.NewReader(encoded)))
	if err != nil {
		return "", false
	}
	value, err := io.ReadAll(io.LimitReader(r, int64(most)))
	return string(value), err == nil
}
