package mysql

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"net"
	"os"
	"strconv"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"github.com/go-sql-driver/mysql"
)

const killTimeout = 5 * time.Second

// killer is a connector that stops abandoned statements. When a context ends, the driver only closes its socket. The
// server would run the statement to its end, hold its locks meanwhile, and commit it if it is a write.
type killer struct {
	driver.Connector
	control *sql.DB // keeps no connection between kills

	mu      sync.Mutex
	closed  bool
	pending sync.WaitGroup
}

// thread is a connection as the server knows it. The client's address tells it from one that has the same number after
// a restart, or on another server behind the same load balancer.
type thread struct{ id, host string }

type socketKey struct{}

func newKiller(settings *mysql.Config) (*killer, error) {
	plain, err := mysql.NewConnector(settings)
	if err != nil {
		return nil, err
	}
	settings.DialFunc = dial
	watched, err := mysql.NewConnector(settings)
	if err != nil {
		return nil, err
	}
	k := &killer{Connector: watched, control: sql.OpenDB(plain)}
	k.control.SetMaxOpenConns(1)
	k.control.SetMaxIdleConns(0)
	return k, nil
}

func dial(ctx context.Context, network, address string) (net.Conn, error) {
	conn, err := new(net.Dialer).DialContext(ctx, network, address)
	s, wanted := ctx.Value(socketKey{}).(*socket)
	if raw, ok := conn.(rawConn); ok && wanted {
		s.rawConn = raw
		return s, nil
	}
	return conn, err
}

func (k *killer) Connect(ctx context.Context) (driver.Conn, error) {
	s := &socket{killer: k}
	conn, err := k.Connector.Connect(context.WithValue(ctx, socketKey{}, s))
	if err != nil {
		return nil, err
	}
	t, err := threadOf(ctx, conn)
	if _, refused := errors.AsType[*mysql.MySQLError](err); err != nil && !refused { // a proxy may not know the question
		_ = conn.Close() // err says more
		return nil, err
	}
	s.thread.Store(t)
	return conn, nil
}

func threadOf(ctx context.Context, conn driver.Conn) (*thread, error) {
	const question = "SELECT CONCAT(id), COALESCE((SELECT host FROM information_schema.processlist AS p WHERE p.id = me.id), '') " +
		"FROM (SELECT CONNECTION_ID() AS id) AS me"
	rows, err := conn.(driver.QueryerContext).QueryContext(ctx, question, nil)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	row := make([]driver.Value, 2)
	if err := rows.Next(row); err != nil {
		return nil, err
	}
	id, _ := row[0].([]byte)
	host, _ := row[1].([]byte)
	return &thread{string(id), string(host)}, nil
}

func (k *killer) kill(t *thread) {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.closed {
		return
	}
	k.pending.Go(func() {
		ctx, cancel := context.WithTimeout(context.Background(), killTimeout)
		defer cancel()
		conn, err := k.control.Conn(ctx)
		if err != nil {
			return // nobody is waiting to be told
		}
		defer conn.Close()
		var id uint64
		if conn.QueryRowContext(ctx, "SELECT id FROM information_schema.processlist WHERE id = ? AND host = ?", t.id, t.host).Scan(&id) == nil {
			_, _ = conn.ExecContext(ctx, "KILL "+strconv.FormatUint(id, 10))
		}
	})
}

// Close is called by database/sql, after it has closed the pool.
func (k *killer) Close() error {
	k.mu.Lock()
	k.closed = true
	k.mu.Unlock()
	k.pending.Wait()
	return k.control.Close()
}

// rawConn is what the driver needs to check that an idle connection is alive.
type rawConn interface {
	net.Conn
	syscall.Conn
}

// socket notices when the driver gives up on an answer.
type socket struct {
	rawConn
	killer *killer
	thread atomic.Pointer[thread]
}

func (s *socket) Read(b []byte) (int, error) {
	n, err := s.rawConn.Read(b)
	if err != nil && (errors.Is(err, net.ErrClosed) || errors.Is(err, os.ErrDeadlineExceeded)) {
		if t := s.thread.Swap(nil); t != nil {
			s.killer.kill(t)
		}
	}
	return n, err
}
