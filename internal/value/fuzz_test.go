package value

import (
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

func FuzzArrayText(f *testing.F) {
	for _, text := range []string{
		"{}", `{a,"b c",NULL,"NULL","\"\\"}`, "{{1,2},{3,NULL}}", "[0:1]={1,2}", `{"\\x00ff"}`, `{"2024-01-31 09:00:00+00"}`, `{"a`, `{"a\`, "{,}", "{{", "}", "a|{b}|", "",
	} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		for kind := Other; kind < Array; kind++ {
			read, err := ArrayDecoder(kind)(text)
			require.NoError(t, err)
			if _, isArray := read.([]any); !isArray {
				require.Equal(t, AsStored(text), read, "what is no array stays as it is stored")
			}
		}
		texts, blobs := []any{nil}, []any{nil}
		for item := range strings.SplitSeq(text, "|") {
			texts = append(texts, strings.ToValidUTF8(item, "?"))
			blobs = append(blobs, []byte(item))
		}
		for kind, items := range map[Kind][]any{Text: {texts, texts}, Bytes: blobs} {
			read, err := ArrayDecoder(kind)(ArrayText(items))
			require.NoError(t, err)
			require.Equal(t, items, read)
		}
	})
}

func FuzzStoredTime(f *testing.F) {
	for _, text := range []string{
		"2024-01-31", "2024-01-31T09:00:00.5Z", "2024-01-31 17:00:00+08", "2024-01-31 17:00:00 +0800 CST m=+0.1", "0000-00-00 00:00:00", "10:30:00", "2024-01-31T", "   ",
	} {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, err := toTime(text)
		if want, wrong := time.Parse(time.RFC3339Nano, text); wrong == nil {
			require.NoError(t, err)
			require.True(t, want.Equal(got), "%s is not %s", got, want)
		}
	})
}
