package scan

import (
	"encoding/binary"
	"reflect"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/value"
	"github.com/sesame-orm/sesame/internal/value/record"
	"github.com/sesame-orm/sesame/internal/value/wire"
)

func oneColumnRecording(t testing.TB, values ...any) []byte {
	header := binary.LittleEndian.AppendUint32(binary.LittleEndian.AppendUint32([]byte{recordingVersion}, uint32(len(values))), 1)
	recorder := Recorder{Data: wire.AppendText(wire.AppendText(header, "c"), "TEXT")}
	for _, v := range values {
		require.NoError(t, recorder.Scan(v))
	}
	return recorder.Data
}

// FuzzRecording replays what a shared cache might return: all of its rows are added, or none.
func FuzzRecording(f *testing.F) {
	for _, values := range [][]any{nil, {int64(1), nil, int64(300)}, {"a", []byte("b"), "1"}, {0.5, float32(1), uint64(1 << 63), true}, {time.Unix(0, 0).UTC()}} {
		recording := oneColumnRecording(f, values...)
		f.Add(recording)
		f.Add(recording[:len(recording)-1])
	}
	f.Add([]byte("\x01\xff\xff\xff\xff\xff\xff\xff\xff\x00"))
	plans := []*Plan{{Type: record.Type, Names: []string{"c"}, keys: 1, Cells: []Cell{{Name: "c", Decode: value.Other.Decoder(), key: 1}}}}
	for _, example := range []any{int8(0), uint64(0), "", new(""), 0.5, true, []byte{}, time.Time{}} {
		into := reflect.TypeOf(example)
		plans = append(plans, &Plan{Type: into, Cells: []Cell{{Name: "c", Setter: value.ScalarSetter(into)}}})
	}
	earlier := oneColumnRecording(f, nil)
	f.Fuzz(func(t *testing.T, recording []byte) {
		for _, plan := range plans {
			result := &Result{Plan: plan}
			require.NoError(t, result.Replay(t.Context(), earlier))
			added := 0
			if result.Replay(t.Context(), recording) == nil {
				added = int(binary.LittleEndian.Uint32(recording[1:]))
			}
			require.Equal(t, 1+added, result.Len())
		}
	})
}
