//go:build unix

package testserver

import (
	"syscall"

	"github.com/stretchr/testify/require"
)

// Freeze makes a Redis server silent, with its connections open, as when its machine loses power. Stop ends it.
func (s *Server) Freeze() {
	s.t.Helper()
	require.NoError(s.t, s.process.Signal(syscall.SIGSTOP))
}
