package scan

import (
	"encoding/json"

	"github.com/sesame-orm/sesame/internal/budget"
	"github.com/sesame-orm/sesame/internal/mem"
)

// boxedBytes is what a value takes in an []any, apart from its text: the interface, and the number or header behind it.
const boxedBytes = 32

// rowBytes is what each row of the plan takes, apart from the text of its values and the cells of a record.Row.
func (p *Plan) rowBytes() int {
	return int(p.Type.Size()) + boxedBytes*p.keys
}

// textIn returns the text or the bytes in a driver's value, without copying them. Other values have none.
func textIn(src any) string {
	switch x := src.(type) {
	case string:
		return x
	case []byte:
		return mem.String(x)
	}
	return ""
}

// scanCharged stores a value if the reader's budget has room for what it will become.
func (t *target) scanCharged(src any) error {
	r, cell, text := t.reader, t.cell, textIn(src)
	if text == "" {
		return t.store(src)
	}
	size, expansion := len(text), 0
	if cell.key > 0 {
		size += len(text)
	}
	if cell.Decode != nil || cell.Setter != nil && cell.Setter.Expands() {
		expansion = budget.Decoded(text) - len(text)
	}
	if err := r.Memory.Charge(size + expansion); err != nil {
		r.err = err
		return err
	}
	err := t.store(src)
	// What a decoder makes of a document shows only afterwards.
	if expansion > 0 && cell.Decode != nil && isFlat(r.values[cell.Slot]) {
		r.Memory.Refund(expansion)
	}
	return err
}

func isFlat(decoded any) bool {
	switch decoded.(type) {
	case string, []byte, json.RawMessage:
		return true
	}
	return false
}
