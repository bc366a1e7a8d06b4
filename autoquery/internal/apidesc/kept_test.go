package apidesc

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestKeeper(t *testing.T) {
	var written []string
	k := NewKeeper(3, 10, func(d *API) (Text, error) {
		written = append(written, d.Base)
		if d.Base == "bad" {
			return Text{}, errors.New("it cannot be written")
		}
		return Text{JSON: []byte(d.Base)}, nil
	})
	// writes asks for documents, and returns those that were not kept.
	writes := func(bases ...string) []string {
		written = nil
		for _, base := range bases {
			text, err := k.Document(&API{Base: base, Endpoints: []Endpoint{{Name: "Q"}}})
			require.NoError(t, err)
			require.Equal(t, base, string(text.JSON))
		}
		return written
	}
	assert.Equal(t, []string{"a", "b", "c"}, writes("a", "b", "a", "c", "a"))
	assert.Equal(t, []string{"d", "b"}, writes("d", "a", "b"), "the least recently used one goes")
	assert.Equal(t, []string{"larger than all", "b"}, writes("larger than all", "larger than all", "b"))
	assert.Len(t, k.kept, 1)

	written = nil
	_, err := k.Document(&API{Base: "b", Endpoints: []Endpoint{{Name: "Q", Forms: Forms{Or: "or."}}}})
	require.NoError(t, err)
	assert.Len(t, written, 1, "what /api leaves out tells descriptions apart too")
	_, err = k.Document(&API{Base: "bad"})
	require.Error(t, err)
	assert.Len(t, k.kept, 2)
}
