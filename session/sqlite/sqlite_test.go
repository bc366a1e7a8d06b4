package sqlite_test

import (
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/session"
	_ "github.com/sesame-orm/sesame/session/sqlite" // the only driver in this test binary
)

func TestOpenNamesTheImportOfAMissingDriver(t *testing.T) {
	for scheme, name := range map[string]string{"postgresql": "postgres", "mysql": "mysql", "sqlserver": "sqlserver"} {
		_, err := session.Open(t.Context(), scheme+"://me:secret@127.0.0.1/db")
		require.ErrorContains(t, err, `import _ "github.com/sesame-orm/sesame/session/`+name+`"`)
		require.NotContains(t, err.Error(), "secret")
	}
}
