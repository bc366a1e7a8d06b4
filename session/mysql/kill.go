package mysql

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"strconv"
	"sync"
	"time"

	"github.com/go-sql-driver/mysql"
)

const killTimeout = 5 * time.Second

// killer stops the abandoned statements of one host. When a context ends, the driver only closes its socket. The
// server would run the statement to its end, hold its locks meanwhile, and commit it if it is a write.
type killer struct {
	watched driver.Connector
	control *sql.DB // keeps no connection between kills

	mu      sync.Mutex
	closed  bool
	pending sync.WaitGroup
}

// thread is a connection as the server knows it. The client's address tells it from one that has the same number after
// a restart, or on another server behind the same load balancer.
type thread struct{ id, host string }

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
	k := &killer{watched: watched, control: sql.OpenDB(plain)}
	k.control.SetMaxOpenConns(1)
	k.control.SetMaxIdleConns(0)
	return k, nil
}

// connect makes a connection on s, which is new.
func (k *killer) connect(ctx context.Context, s *socket) (driver.Conn, error) {
	s.killer = k
	conn, err := k.watched.Connect(context.WithValue(ctx, socketKey{}, s))
	if err != nil {
		return nil, err
	}
	t, err := threadOf(ctx, conn)
	if err != nil && !isFromServer(err) { // a proxy may not know the question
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
