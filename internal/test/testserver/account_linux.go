package testserver

import (
	"os"
	"os/user"
	"strconv"
	"syscall"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/test/needs"
)

// credential returns nil unless the tests run as root and the server must not.
func credential(t testing.TB, account string) *syscall.Credential {
	t.Helper()
	if account == "" || os.Geteuid() != 0 {
		return nil
	}
	u, err := user.Lookup(account)
	if err != nil {
		needs.MissingTool(t, "the server cannot run as root, and there is no account "+account)
	}
	uid, err := strconv.ParseUint(u.Uid, 10, 32)
	require.NoError(t, err)
	gid, err := strconv.ParseUint(u.Gid, 10, 32)
	require.NoError(t, err)
	return &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}
}

// attributes also make the server end if the test's process is killed.
func attributes(t testing.TB, account string, stop os.Signal) *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Credential: credential(t, account), Pdeathsig: stop.(syscall.Signal)}
}

func giveTo(t testing.TB, account, path string) {
	if c := credential(t, account); c != nil {
		require.NoError(t, os.Chown(path, int(c.Uid), int(c.Gid)))
	}
}
