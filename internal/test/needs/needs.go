// Package needs decides what becomes of a test that lacks a server, a program or outside data.
// The test is skipped with the reason, unless the environment requires the thing. Then it fails.
package needs

import (
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

const (
	// requiredVariables lists, with spaces between them, the variables that must be set.
	requiredVariables = "SESAME_TEST_REQUIRE"
	// requiredTools is 1 if every program that a test uses must be installed.
	requiredTools = "SESAME_TEST_REQUIRE_TOOLS"
)

// Variable returns the value of an environment variable. It ends the test if there is none.
func Variable(t testing.TB, name string) string {
	t.Helper()
	value := os.Getenv(name)
	if value != "" {
		return value
	}
	if IsRequired(name) {
		t.Fatalf("%s is not set, and %s lists it", name, requiredVariables)
	} else {
		t.Skipf("%s is not set", name)
	}
	return ""
}

// IsRequired reports whether a test must fail when the variable is not set.
func IsRequired(name string) bool {
	return slices.Contains(strings.Fields(os.Getenv(requiredVariables)), name)
}

// MissingTool ends a test that lacks a program.
func MissingTool(t testing.TB, reason string) {
	t.Helper()
	if required, _ := strconv.ParseBool(os.Getenv(requiredTools)); required {
		t.Fatalf("%s, and %s is set", reason, requiredTools)
	} else {
		t.Skip(reason)
	}
}

// Sources makes go test run the test again when any file under root changes.
//
// A test that runs the go command needs this. The cache of test results knows which files the test opened itself,
// and nothing of those that the command read, so it would report an old success.
func Sources(t testing.TB, root string) {
	t.Helper()
	// Opening a folder is enough: the cache then notes the size and time of each file in it.
	err := filepath.WalkDir(root, func(_ string, entry fs.DirEntry, err error) error {
		if err == nil && entry.IsDir() && (entry.Name() == ".git" || entry.Name() == "node_modules") {
			return fs.SkipDir
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
}
