package mysql

import (
	"context"
	"errors"
	"net"
	"os"
	"sync/atomic"
	"syscall"
)

// rawConn is a TCP or Unix connection. The driver needs syscall.Conn to check that an idle one is alive.
type rawConn interface {
	net.Conn
	syscall.Conn
	CloseWrite() error
}

// socket notices when the driver gives up on an answer.
type socket struct {
	rawConn
	killer *killer
	thread atomic.Pointer[thread]
	// list is nil if the URL has one host.
	list *hostList
}

// socketKey is for the context's *socket, which dial fills in.
type socketKey struct{}

func dial(ctx context.Context, network, address string) (net.Conn, error) {
	conn, err := new(net.Dialer).DialContext(ctx, network, address)
	s, wanted := ctx.Value(socketKey{}).(*socket)
	if raw, ok := conn.(rawConn); ok && wanted {
		s.rawConn = raw
		return s, nil
	}
	return conn, err
}

func (s *socket) Read(b []byte) (int, error) {
	n, err := s.rawConn.Read(b)
	if errors.Is(err, net.ErrClosed) || errors.Is(err, os.ErrDeadlineExceeded) {
		s.abandon()
	}
	return n, err
}

func (s *socket) Write(b []byte) (int, error) {
	if s.list != nil {
		s.list.recheckIfDue()
	}
	return s.rawConn.Write(b)
}

func (s *socket) abandon() {
	t := s.thread.Swap(nil)
	if t == nil {
		return
	}
	s.killer.kill(t)
	if s.list != nil {
		s.list.suspect(s.killer) // the statement may be slow, or the host silent
	}
}

func (s *socket) Close() error {
	if s.list != nil {
		s.list.forget(s)
	}
	return s.rawConn.Close()
}

// retire lets a statement that has been sent get its answer, and no other be sent. The server then ends the connection,
// with any transaction on it. The driver reports a bad connection, and database/sql takes another if it can.
func (s *socket) retire() {
	_ = s.CloseWrite() // it fails only if the connection has ended
}
