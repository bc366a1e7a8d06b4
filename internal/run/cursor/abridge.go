package cursor

import (
	"crypto/sha256"
	"slices"
	"unicode/utf8"

	"github.com/sesame-orm/sesame/internal/compile"
)

const (
	// Longest is the length of text above which a cursor is abridged. It leaves most of a proxy's 8 KiB to the rest of a URL.
	Longest = 1 << 10
	// longValue is the size in bytes above which a value is abridged, and the most that is kept of it.
	longValue = 128
)

// Abridge returns a position with a prefix and a digest in place of each long value.
func Abridge(p compile.Position) *compile.Position {
	p.Values = slices.Clone(p.Values)
	for i, v := range p.Values {
		if text := textOf(v); len(text) > longValue {
			p.Values[i] = compile.Abridged{Prefix: prefixOf(text), Digest: digestOf(text)}
		}
	}
	return &p
}

// IsAbridged reports whether a position lacks some of its values.
func IsAbridged(p *compile.Position) bool {
	return slices.ContainsFunc(p.Values, func(v any) bool {
		_, ok := v.(compile.Abridged)
		return ok
	})
}

// Restore returns a position with its abridged values taken from a row's, or nil if the row has other ones.
func Restore(p compile.Position, row []any) *compile.Position {
	p.Values = slices.Clone(p.Values)
	for i, v := range p.Values {
		abridged, ok := v.(compile.Abridged)
		if !ok {
			continue
		}
		if i >= len(row) || abridged.Digest != digestOf(textOf(row[i])) {
			return nil
		}
		p.Values[i] = row[i]
	}
	return &p
}

// Cut returns a position with each long value cut to its prefix. That is another place in the order, but a near one.
// It returns nil if one of those values would not be of its type any more.
func Cut(p compile.Position, k *compile.Keyset) *compile.Position {
	p.Values = slices.Clone(p.Values)
	for i, v := range p.Values {
		text := textOf(v)
		if len(text) <= longValue {
			continue
		}
		if !k.MayCut(i) {
			return nil
		}
		p.Values[i] = prefixOf(text)
		if _, isBytes := v.([]byte); isBytes {
			p.Values[i] = []byte(prefixOf(text))
		}
	}
	return &p
}

// textOf returns "" for the types that are never long.
func textOf(v any) string {
	switch v := v.(type) {
	case string:
		return v
	case []byte:
		return string(v)
	}
	return ""
}

// prefixOf cuts a long value between two characters.
func prefixOf(text string) string {
	end := longValue
	for end > longValue-utf8.UTFMax && !utf8.RuneStart(text[end]) {
		end--
	}
	return text[:end]
}

func digestOf(text string) [16]byte {
	sum := sha256.Sum256([]byte(text))
	return [16]byte(sum[:16])
}
