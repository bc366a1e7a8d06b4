package budget

import "strings"

// What the pieces of a document take once it is decoded into maps and slices of any.
const (
	// ItemBytes is for an item of a list: an interface, the value behind it, and room to grow.
	ItemBytes   = 32
	objectBytes = 320 // the smallest map
	arrayBytes  = 32
)

// Decoded estimates the memory that a text takes once it is decoded. JSON, or a PostgreSQL array, can take forty times
// its length, so it must be weighed beforehand. Any other text takes its length.
func Decoded(text string) int {
	start := strings.TrimLeft(text, " \t\r\n")
	if !strings.HasPrefix(start, "{") && !strings.HasPrefix(start, "[") {
		return len(text)
	}
	items := ItemBytes * strings.Count(text, ",")
	containers := objectBytes*strings.Count(text, "{") + arrayBytes*strings.Count(text, "[")
	return Escaped(text) + items + containers
}

// Escaped returns the most that encoding/json makes of a document, in which it escapes what HTML reads.
func Escaped(document string) int {
	size := len(document)
	for _, escaped := range [...]string{"<", ">", "&", "\u2028", "\u2029"} {
		size += (len(`\u0000`) - len(escaped)) * strings.Count(document, escaped)
	}
	return size
}
