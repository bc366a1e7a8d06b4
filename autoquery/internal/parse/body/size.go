package body

import (
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/internal/budget"
)

// sharedFieldBytes is what each item's copy of an argument takes, apart from its value.
const sharedFieldBytes = 128

// DecodedSize estimates the memory that the values of a write will take. Each item gets its own copy of the query
// string's. If the fields are filters, any of them may be a comma list.
func (b Body) DecodedSize(query []parse.Pair, areFilters bool) int {
	sizeOf := func(text string) int {
		if areFilters {
			return len(text) + budget.ItemBytes*strings.Count(text, ",")
		}
		return budget.Decoded(text)
	}
	shared := 0
	for _, pair := range query {
		shared += sharedFieldBytes + sizeOf(pair.Value)
	}
	size := 0
	for _, fields := range b.Items {
		size += shared
		for _, f := range fields {
			size += sizeOf(f.Text)
		}
	}
	return size
}
