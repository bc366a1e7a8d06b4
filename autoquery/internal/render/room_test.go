package render

import (
	"bytes"
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/budget"
)

func TestStringLengthIsExact(t *testing.T) {
	for _, s := range []string{"", "plain", "é😀\ufffd", "\"\\\n\t", "<>&\x00\x7f", "\u2028\u2029", "\xff\xe2\x80"} {
		assert.Len(t, AppendString(nil, s), stringLength(s), "%q", s)
	}
}

func TestALongValueIsChargedBeforeItIsWritten(t *testing.T) {
	const length = 1 << 20
	for name, v := range map[string]any{
		"text":     strings.Repeat("\x01", length),
		"bytes":    make([]byte, 3*length),
		"document": json.RawMessage(`"` + strings.Repeat("<", length) + `"`),
		"array":    make([]any, length),
	} {
		want, err := json.Marshal(v)
		require.NoError(t, err)

		roomy := Encoder{Memory: budget.New(len(want) + length)}
		roomy.Begin()
		content := roomy.End(roomy.Any(nil, v))
		require.NoError(t, roomy.Err, name)
		assert.True(t, bytes.Equal(want, bytes.Join(content, nil)), name)
		assert.GreaterOrEqual(t, roomy.Memory.Held(), len(want), name)

		tight := Encoder{Memory: budget.New(length)}
		written := tight.Any(nil, v)
		assert.ErrorIs(t, tight.Err, budget.ErrExceeded, name)
		assert.LessOrEqual(t, cap(written), length+freeBytes, name)
	}
}
