// Package testserver starts servers that a test may stop, restart and break: PostgreSQL and its replicas, PgBouncer,
// MariaDB, Redis, and a proxy that cuts connections. Each listens on a free loopback port and ends with its test.
//
// A test is skipped if a program is not installed, and fails instead if SESAME_TEST_REQUIRE_TOOLS is 1.
package testserver

import (
	"context"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"github.com/sesame-orm/sesame/internal/test/needs"
)

const startTimeout = 2 * time.Minute

// Server is a server's process and its files.
type Server struct {
	Addr string
	URL  string

	t       testing.TB
	account string // to run as, for a server that refuses root
	dir     string
	command []string
	stop    os.Signal
	ready   func(context.Context) error

	process *os.Process
	exited  chan struct{}
}

func newServer(t testing.TB, account string) *Server {
	t.Helper()
	dir, err := os.MkdirTemp("", "sesame-server-") // another account cannot enter t.TempDir
	require.NoError(t, err)
	s := &Server{Addr: FreeAddr(t), t: t, account: account, dir: dir, stop: os.Kill}
	t.Cleanup(func() {
		s.Stop()
		require.NoError(t, os.RemoveAll(dir))
	})
	giveTo(t, account, dir)
	return s
}

// FreeAddr returns a loopback address that nothing listens on.
func FreeAddr(t testing.TB) string {
	t.Helper()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	require.NoError(t, err)
	defer listener.Close()
	return listener.Addr().String()
}

func portOf(address string) string {
	_, port, _ := net.SplitHostPort(address)
	return port
}

// Tool returns the path of a program.
func Tool(t testing.TB, name string) string {
	t.Helper()
	// Debian keeps PostgreSQL's programs off the path, and has wrappers of some on it.
	candidates, _ := filepath.Glob("/usr/lib/postgresql/*/bin/" + name)
	slices.Reverse(candidates)
	for _, candidate := range append(candidates, name, "/usr/sbin/"+name) {
		if path, err := exec.LookPath(candidate); err == nil {
			return path
		}
	}
	needs.MissingTool(t, name+" is not installed")
	return ""
}

// Command returns a command that is killed when the test ends, also if the test's process is killed.
func Command(t testing.TB, program string, arguments ...string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), program, arguments...) //nolint:gosec // the tests' own programs
	cmd.SysProcAttr = attributes(t, "", os.Kill)
	return cmd
}

func (s *Server) path(name string) string { return filepath.Join(s.dir, name) }

func (s *Server) prepare(command ...string) *exec.Cmd {
	cmd := exec.Command(command[0], command[1:]...) //nolint:gosec // the tests' own programs
	cmd.Dir = s.dir
	cmd.SysProcAttr = attributes(s.t, s.account, s.stop)
	return cmd
}

func (s *Server) run(command ...string) {
	s.t.Helper()
	output, err := s.prepare(command...).CombinedOutput()
	require.NoError(s.t, err, "%s\n%s", command, output)
}

// Start starts a server that has stopped, on the same port and files, and waits until it answers.
func (s *Server) Start() {
	s.t.Helper()
	log, err := os.Create(s.path("log"))
	require.NoError(s.t, err)
	defer log.Close()
	cmd := s.prepare(s.command...)
	cmd.Stdout, cmd.Stderr = log, log
	require.NoError(s.t, cmd.Start())
	exited := make(chan struct{})
	s.process, s.exited = cmd.Process, exited
	go func() {
		_ = cmd.Wait() // it is stopped by a signal
		close(exited)
	}()
	ctx, cancel := context.WithTimeout(context.Background(), startTimeout)
	defer cancel()
	for err = s.ready(ctx); err != nil; err = s.ready(ctx) {
		select {
		case <-time.After(20 * time.Millisecond):
			continue
		case <-exited:
		case <-ctx.Done():
		}
		output, _ := os.ReadFile(log.Name())
		s.t.Fatalf("%s did not start: %v\n%s", s.command[0], err, output)
	}
}

// Stop ends the server as a crash would.
func (s *Server) Stop() {
	if s.process != nil {
		_ = s.process.Signal(s.stop) // it may have ended by itself
		<-s.exited
		s.process = nil
	}
}
