package sqlite

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"reflect"
	"sync"
	"time"

	"modernc.org/libc"
	sqlite3 "modernc.org/sqlite/lib"

	"github.com/sesame-orm/sesame/internal/mem"
)

// The driver heeds a query's context only until the first row, and the search for the next one can take any time.
// Neither it nor database/sql offers a way to stop that, so this file uses their private fields. If one of them has
// moved, queries run on to their next row.

var (
	rowsOfDriver = rowsField("rowsi", reflect.TypeFor[driver.Rows]())
	rowsRelease  = rowsField("releaseConn", reflect.TypeFor[func(error)]())
	rowsClosed   = rowsField("closed", reflect.TypeFor[bool]())
	// rowsLock guards the last two. Its type differs between versions of Go.
	rowsLock, _ = reflect.TypeFor[sql.Rows]().FieldByName("closemu")

	rowsAreKnown = rowsOfDriver != nil && rowsRelease != nil && rowsClosed != nil &&
		rowsLock.Type != nil && reflect.PointerTo(rowsLock.Type).Implements(reflect.TypeFor[sync.Locker]())
)

func rowsField(name string, of reflect.Type) *reflect.StructField {
	f, ok := reflect.TypeFor[sql.Rows]().FieldByName(name)
	if !ok || len(f.Index) != 1 || f.Type != of {
		return nil
	}
	return &f
}

// interruptDelay lets database/sql close rows that are not searching, as the driver discards an interrupted connection.
const interruptDelay = 10 * time.Millisecond

// interruptOnDone interrupts the rows' connection if ctx ends while they have it. It leaves other drivers' rows alone.
func interruptOnDone(ctx context.Context, rows *sql.Rows) {
	if !rowsAreKnown {
		return
	}
	inside := mem.Of(rows)
	conn, ok := connOf(*mem.As[driver.Rows](inside.Add(rowsOfDriver.Offset)))
	if !ok {
		return
	}
	lock := inside.Add(rowsLock.Offset).Value(rowsLock.Type).Addr().Interface().(sync.Locker)
	lock.Lock()
	defer lock.Unlock()
	if *mem.As[bool](inside.Add(rowsClosed.Offset)) {
		return
	}
	handle := conn.FieldByName("db")
	if !handle.CanUint() {
		return
	}
	release := mem.As[func(error)](inside.Add(rowsRelease.Offset))
	w := &watcher{handle: uintptr(handle.Uint()), releaseConn: *release}
	w.stop = context.AfterFunc(ctx, w.interrupt)
	*release = w.release
}

func connOf(rows driver.Rows) (conn reflect.Value, ok bool) {
	v := reflect.Indirect(reflect.ValueOf(rows))
	if v.Kind() != reflect.Struct || v.Type().PkgPath() != "modernc.org/sqlite" {
		return conn, false
	}
	conn = reflect.Indirect(v.FieldByName("c"))
	return conn, conn.Kind() == reflect.Struct
}

// watcher interrupts a connection, but never once it has gone back to the pool.
type watcher struct {
	releaseConn func(error)
	stop        func() bool

	mu     sync.Mutex
	handle uintptr // the sqlite3*, and 0 after the release
}

func (w *watcher) interrupt() {
	time.Sleep(interruptDelay)
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.handle != 0 {
		tls := libc.NewTLS()
		defer tls.Close()
		sqlite3.Xsqlite3_interrupt(tls, w.handle)
	}
}

func (w *watcher) release(err error) {
	w.stop()
	w.mu.Lock()
	w.handle = 0
	w.mu.Unlock()
	w.releaseConn(err)
}
