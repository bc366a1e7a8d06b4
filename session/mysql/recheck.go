package mysql

import (
	"errors"
	"time"
)

// recheckInterval is the least time between two looks at whether the current host still takes writes.
const recheckInterval = 5 * time.Second

// recheckIfDue is called whenever something is sent. After a switchover, a session that only reads would get no error from
// the old primary. It would stay there, and fill the cache with old rows.
func (l *hostList) recheckIfDue() {
	l.mu.Lock()
	defer l.mu.Unlock()
	h := l.current
	if !l.writes || h == nil || time.Since(l.checkedAt) < recheckInterval || l.lifetime.Err() != nil {
		return
	}
	l.checkedAt = time.Now()
	l.searches.Go(func() {
		conn, err := l.try(l.lifetime, h, new(socket), l.patience)
		if err == nil {
			_ = conn.Close() // it has shown what was asked
		}
		if errors.Is(err, errReadOnly) { // a slow answer is no reason to leave a host whose connections work
			_ = l.replace(l.lifetime, h, []failure{{h, err}}) // without a better host, it stays until the next look
		}
	})
}
