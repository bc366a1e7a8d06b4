package body

import (
	"encoding/binary"
	"testing"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var limits = Limits{Nesting: 3, Items: 2, Fields: 3}

func inUTF16(text string, order binary.AppendByteOrder) string {
	var b []byte
	for _, unit := range utf16.Encode([]rune(text)) {
		b = order.AppendUint16(b, unit)
	}
	return string(b)
}

func TestEncodingsGiveTheSameFields(t *testing.T) {
	const object, form = "{\"name\": \"é😀\"}\r\n", "name=é😀\r\n"
	for _, data := range []string{
		object, form, "\ufeff" + object, "\ufeff" + form, `{"name":"\u00e9\ud83d\ude00"}`,
		inUTF16("\ufeff"+object, binary.LittleEndian), inUTF16("\ufeff"+object, binary.BigEndian),
		inUTF16(object, binary.LittleEndian), inUTF16(object, binary.BigEndian), inUTF16("\ufeff"+form, binary.LittleEndian),
	} {
		got, err := Decode([]byte(data), "application/x-www-form-urlencoded", limits)
		require.NoError(t, err, "%q", data)
		require.Len(t, got.Items[0], 1)
		assert.Equal(t, "name é😀", got.Items[0][0].Name+" "+got.Items[0][0].Text)
	}
}

func TestMultipartForm(t *testing.T) {
	const form = "--b\r\nContent-Disposition: form-data; name=\"name\"\r\n\r\nAbc\r\n--b--\r\n"
	got, err := Decode([]byte(form), "multipart/form-data; boundary=b", limits)
	require.NoError(t, err)
	assert.Equal(t, []Field{{Name: "name", Text: "Abc"}}, got.Items[0])
	_, err = Decode([]byte(form[:len(form)-10]), "multipart/form-data; boundary=b", limits)
	require.ErrorContains(t, err, "damaged")
}

func TestBadBodiesNameTheCause(t *testing.T) {
	for data, want := range map[string]string{
		"{\n\"a\":}": "line 2", `{"a":1} x`: "not valid JSON", `{"a":"\ud83d"}`: "half a character", "{\"a\":\"\xe9\"}": "UTF-8",
		`{"a":[[[1]]]}`: ErrNesting.Error(), `[{},{},{}]`: ErrItems.Error(), `{"a":1,"b":1,"c":1,"d":1}`: ErrFields.Error(),
		`[{},1]`: "item 1", `7`: "object", "\xff\xfe{": "odd number", "\xff\xfe\x00\x00": "UTF-32",
	} {
		_, err := Decode([]byte(data), "application/json", limits)
		assert.ErrorContains(t, err, want, "%q", data)
	}
	_, err := Decode([]byte("<a/>"), "text/xml", limits)
	require.ErrorIs(t, err, ErrType)
}
