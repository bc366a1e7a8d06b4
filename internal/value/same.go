package value

import (
	"bytes"
	"encoding/json"
	"math"
	"reflect"
	"time"
)

// Same reports whether two encoded values are one: times by their instant, and JSON whatever its spacing.
func Same(a, b any, kind Kind) bool {
	if reflect.DeepEqual(a, b) {
		return true
	}
	switch x := a.(type) {
	case time.Time:
		y, ok := b.(time.Time)
		return ok && x.Truncate(time.Microsecond).Equal(y.Truncate(time.Microsecond))
	case float64:
		y, ok := b.(float64)
		return ok && math.IsNaN(x) && math.IsNaN(y)
	case string:
		y, ok := b.(string)
		return ok && kind == JSON && bytes.Equal(asShown(x), asShown(y))
	}
	return false
}

// asShown spells JSON as a response does.
func asShown(text string) []byte {
	shown, err := json.Marshal(json.RawMessage(text))
	if err != nil {
		return []byte(text)
	}
	return shown
}
