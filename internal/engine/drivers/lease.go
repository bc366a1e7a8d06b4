package drivers

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"sync"
)

// lease keeps one connection from its pool. Until it is released, the connection can be severed without harm to another user.
type lease struct {
	conn *sql.Conn
	raw  any // the driver's connection

	mu                sync.Mutex
	severed, released bool
}

func newLease(conn *sql.Conn) (*lease, error) {
	l := &lease{conn: conn}
	err := conn.Raw(func(raw any) error {
		l.raw = raw
		return nil
	})
	return l, err
}

// sever closes the connection's socket, which fails whatever waits on it. It is safe on any goroutine.
func (l *lease) sever() {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.severed || l.released {
		return
	}
	if socket := socketOf(l.raw); socket != nil {
		_ = socket.Close() // the driver may have done so
		l.severed = true
	}
}

// severOn severs the connection if ctx ends before stop is called.
func (l *lease) severOn(ctx context.Context) (stop func()) {
	if ctx.Done() == nil {
		return func() {}
	}
	stopWatching := context.AfterFunc(ctx, l.sever)
	return func() {
		if !stopWatching() {
			l.sever() // now, and not under the next statement
		}
	}
}

// discard has database/sql close the connection, and not keep it.
func (l *lease) discard() { _ = rawIfOpen(l.conn, func(any) error { return driver.ErrBadConn }) }

// rawIfOpen is conn.Raw for a connection with a transaction, which database/sql closes on another goroutine when the
// transaction's context ends. If that happens just after Raw has found it open, Raw follows a nil pointer.
func rawIfOpen(conn *sql.Conn, use func(raw any) error) (err error) {
	wasOpen := false
	defer func() {
		if !wasOpen && recover() != nil {
			err = sql.ErrConnDone
		}
	}()
	return conn.Raw(func(raw any) error {
		wasOpen = true
		return use(raw)
	})
}

// release gives the connection back. It may be called again.
func (l *lease) release() {
	l.mu.Lock()
	l.released = true
	severed := l.severed
	l.mu.Unlock()
	if severed { // which the driver may not have noticed
		l.discard()
	}
	_ = l.conn.Close() // it fails only if it is closed
}
