package main

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEachVariantCompiles(t *testing.T) {
	for _, variant := range variants {
		code, err := source(variant, 1)
		require.NoError(t, err)
		require.Contains(t, code, "func List0(")
		_, err = build("../../..", code)
		assert.NoError(t, err, variant)
	}
}
