package querylog

import (
	"path"
	"runtime"
	"slices"
	"strings"
)

// home is the folder of Sesame's source and a slash. Its functions are known by their files, because a closure that is
// inlined takes the name of the application's function that it lands in.
var home = func() string {
	_, file, _, _ := runtime.Caller(0)
	return strings.TrimSuffix(file, "internal/engine/querylog/caller.go")
}()

// library is the folder of the standard library's source and a slash, or "" in a build that trims paths.
var library = func() string {
	var own [1]uintptr
	runtime.Callers(0, own[:])
	frame, _ := runtime.CallersFrames(own[:]).Next()
	return strings.TrimSuffix(path.Dir(frame.File), "runtime")
}()

// passedOver has the starts of the names of other functions that stand between an application and its statement.
var passedOver = []string{
	"github.com/uptrace/bun.", "github.com/uptrace/bun/",
	"database/sql.", "net/http.", "context.", "iter.", "slices.", "maps.", "reflect.", "sync.", "runtime.",
}

// deepestCaller is how many frames are searched.
const deepestCaller = 64

// applicationCaller returns the innermost call that is the application's own, and its address for a slog.Record.
// That is 0 if there is none, as for a request that goes from net/http straight to AutoQuery.
func applicationCaller() (runtime.Frame, uintptr) {
	var stack [deepestCaller]uintptr
	for _, pc := range stack[:runtime.Callers(2, stack[:])] {
		frame, _ := runtime.CallersFrames([]uintptr{pc}).Next() // as slog reads it
		if isApplication(frame) {
			return frame, pc
		}
	}
	return runtime.Frame{}, 0
}

// isApplication counts Sesame's own tests and examples as applications.
func isApplication(frame runtime.Frame) bool {
	isPassedOver := func(start string) bool { return strings.HasPrefix(frame.Function, start) }
	folder := path.Dir(frame.File)
	isIterator := folder == library+"slices" || folder == library+"maps" // their closures are inlined, and so renamed
	if isIterator || slices.ContainsFunc(passedOver, isPassedOver) {
		return false
	}
	file, isSesame := strings.CutPrefix(frame.File, home)
	return !isSesame || strings.HasSuffix(file, "_test.go") || strings.HasPrefix(file, "examples/")
}
