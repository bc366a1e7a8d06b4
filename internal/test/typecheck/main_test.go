package main

import (
	"os"
	"testing"
	"testing/fstest"

	"github.com/stretchr/testify/require"
)

func TestANameThatOneSystemLacksIsFound(t *testing.T) {
	folder := t.TempDir()
	require.NoError(t, os.CopyFS(folder, fstest.MapFS{
		"go.mod":            {Data: []byte("module example.com/m\ngo 1.26\n")},
		"m.go":              {Data: []byte("package m\nimport \"example.com/m/sys\"\nfunc f() { sys.Kill() }\n")},
		"sys/sys.go":        {Data: []byte("package sys\n")},
		"sys/sys_darwin.go": {Data: []byte("package sys\nfunc Kill() {}\n")},
	}))
	require.NoError(t, check(folder, "darwin/arm64"))
	require.ErrorContains(t, check(folder, "windows/amd64"), "undefined: sys.Kill")
}
