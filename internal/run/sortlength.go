package run

import (
	"math/bits"
	"strings"

	"github.com/sesame-orm/sesame/internal/compile"
	"github.com/sesame-orm/sesame/internal/fault"
	"github.com/sesame-orm/sesame/internal/scan"
	"github.com/sesame-orm/sesame/internal/value"
)

// MySQL sorts by the start of a long value and compares by all of it, so a page could pass over rows. Only long values
// can be out of order. A page without any is right, and one with some is read again with a longer sort key.

const (
	// sortBytesPerByte is the most that a collation makes of a byte of text.
	sortBytesPerByte = 6
	// firstLongSort and sortGrowth give the lengths to try after the server has run out of memory for a sort.
	firstLongSort, sortGrowth = 64 << 10, 16
)

// sortLengthFor returns the length of sort keys at which a result's order can be trusted, or 0 for the usual one.
func (r *Run) sortLengthFor(result *scan.Result, keyset *compile.Keyset) (int, error) {
	d := r.engine.Dialect()
	if d.UsualSortLength == 0 || result.Len() < 2 {
		return 0, nil
	}
	needed := 0
	for row := range result.Len() {
		for _, key := range keyset.Keys {
			length := sortBytesPerByte * lengthOf(result.Keys(row)[key])
			needed = max(needed, length)
			if length > d.MostSortLength && row > 0 && startAlike(result.Keys(row - 1)[key], result.Keys(row)[key], d.MostSortLength/sortBytesPerByte) {
				return 0, fault.New(fault.ErrNoKeyset, "two sort values are alike for longer than this database can sort by")
			}
		}
	}
	if needed <= d.UsualSortLength {
		return 0, nil
	}
	return min(1<<bits.Len(uint(needed)), d.MostSortLength), nil // a power of two, so that few statements serve
}

func lengthOf(stored any) int {
	switch x := stored.(type) {
	case string:
		return len(x)
	case []byte:
		return len(x)
	}
	return 0
}

// startAlike reports whether two values differ, but only after their first n bytes.
func startAlike(a, b any, n int) bool {
	first, second := value.ToText(a), value.ToText(b)
	return len(first) >= n && len(second) >= n && first != second && strings.EqualFold(first[:n], second[:n])
}
