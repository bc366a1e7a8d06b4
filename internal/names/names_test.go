package names

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestFoldTreatsASCIIAsAnyText(t *testing.T) {
	assert.Equal(t, "albumid", Fold("Album_ID "))
	assert.Equal(t, "größe", Fold("GRÖ_ße"))
	for c := range 256 {
		name := "A_" + string([]byte{byte(c)}) + strings.Repeat("z", c)
		assert.Equal(t, foldRunes(name), Fold(name))
	}
}
