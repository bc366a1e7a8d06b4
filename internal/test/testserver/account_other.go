//go:build !linux

package testserver

import (
	"os"
	"runtime"
	"syscall"
	"testing"

	"github.com/sesame-orm/sesame/internal/test/needs"
)

func attributes(testing.TB, string, os.Signal) *syscall.SysProcAttr { return nil }

func giveTo(t testing.TB, account, _ string) {
	if runtime.GOOS == "windows" || account != "" && os.Geteuid() == 0 {
		needs.MissingTool(t, "on "+runtime.GOOS+" the tests cannot run this server")
	}
}
