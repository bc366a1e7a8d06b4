package body

import (
	"encoding/binary"
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/value"
)

func FuzzBody(f *testing.F) {
	for _, data := range []string{
		`{"a":"\ud83d\ude00","b":[1,{"c":null}]}`, `[{"a":1},{}]`, `{"a":"\ud83d`, `{"a":"\u0000"}`, `{"a":1,"a":2}`, "a=1&b=%C3%A9\r\n", "a=%",
		"\xef\xbb\xbf{}", "\xff\xfe{\x00}\x00", "\x00{\xd8\x3d", "[[[[[]]]]]", "",
	} {
		f.Add(data, "")
		f.Add(data, "application/json; charset=latin1")
	}
	f.Add("--b\r\nContent-Disposition: form-data; name=\"a\"\r\n\r\n1\r\n--b--\r\n", "multipart/form-data; boundary=b")
	f.Fuzz(func(t *testing.T, data, contentType string) {
		got, err := Decode([]byte(data), contentType, limits)
		if err != nil {
			return
		}
		require.LessOrEqual(t, len(got.Items), limits.Items)
		for _, fields := range got.Items {
			require.LessOrEqual(t, len(fields), limits.Fields)
			for _, field := range fields {
				require.True(t, field.JSON == nil || json.Valid(field.JSON))
				require.True(t, field.Err != nil || value.CheckText(field.Text) == nil, "%q", field.Text)
			}
		}
		if contentType != "" || value.CheckText(data) != nil || strings.HasPrefix(data, "\ufeff") {
			return
		}
		for _, saved := range []string{"\ufeff" + data, inUTF16("\ufeff"+data, binary.LittleEndian), inUTF16("\ufeff"+data, binary.BigEndian)} {
			again, err := Decode([]byte(saved), "", limits)
			require.NoError(t, err)
			require.Equal(t, got, again)
		}
	})
}
