package drivers

import (
	"testing"

	"github.com/stretchr/testify/require"
)

func TestNoErrorHasNoKind(t *testing.T) { require.NoError(t, KindOf(nil)) }
