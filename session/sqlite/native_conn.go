package sqlite

import (
	"fmt"
	"reflect"
	"sync/atomic"
	"time"

	"modernc.org/libc"
	"modernc.org/sqlite"
	sqlite3 "modernc.org/sqlite/lib"

	"github.com/sesame-orm/sesame/internal/mem"
)

// This file reaches the private fields of the driver's connection and error. If one of them has moved, every statement
// goes through database/sql.

// layout is where those fields are.
type layout struct {
	conn                            reflect.Type // the pointer
	db, tls                         uintptr
	location, intToTime, textToTime uintptr
	errorText, errorCode            uintptr
	isKnown                         bool
}

// lastLayout is found from a connection, since the driver does not export the type.
var lastLayout atomic.Pointer[layout]

func layoutOf(conn reflect.Type) *layout {
	if l := lastLayout.Load(); l != nil && l.conn == conn {
		return l
	}
	l := &layout{conn: conn}
	failure := reflect.TypeFor[sqlite.Error]()
	if conn.Kind() != reflect.Pointer || conn.Elem().Kind() != reflect.Struct || conn.Elem().PkgPath() != failure.PkgPath() {
		return l // it wraps the driver's
	}
	l.isKnown = true
	offset := func(owner reflect.Type, name string, of reflect.Type) uintptr {
		f, ok := owner.FieldByName(name)
		l.isKnown = l.isKnown && ok && len(f.Index) == 1 && f.Type == of
		return f.Offset
	}
	l.db = offset(conn.Elem(), "db", reflect.TypeFor[uintptr]())
	l.tls = offset(conn.Elem(), "tls", reflect.TypeFor[*libc.TLS]())
	l.location = offset(conn.Elem(), "loc", reflect.TypeFor[*time.Location]())
	l.intToTime = offset(conn.Elem(), "intToTime", reflect.TypeFor[bool]())
	l.textToTime = offset(conn.Elem(), "textToTime", reflect.TypeFor[bool]())
	l.errorText = offset(failure, "msg", reflect.TypeFor[string]())
	l.errorCode = offset(failure, "code", reflect.TypeFor[int]())
	lastLayout.Store(l)
	return l
}

// handle is one of the driver's connections, for as long as database/sql lends it.
type handle struct {
	layout *layout
	tls    *libc.TLS
	db     uintptr // the sqlite3*
}

// handleOf reports false for a connection that is not known, or that is set to read times in a way of its own.
func handleOf(conn any) (handle, bool) {
	l := layoutOf(reflect.TypeOf(conn))
	if !l.isKnown {
		return handle{}, false
	}
	inside := mem.Target(reflect.ValueOf(conn))
	convertsTimes := *mem.As[bool](inside.Add(l.intToTime)) || *mem.As[bool](inside.Add(l.textToTime))
	hasZone := *mem.As[*time.Location](inside.Add(l.location)) != nil
	h := handle{layout: l, tls: *mem.As[*libc.TLS](inside.Add(l.tls)), db: *mem.As[uintptr](inside.Add(l.db))}
	return h, h.db != 0 && !convertsTimes && !hasZone
}

// failure returns the driver's error for a result code.
func (h handle) failure(code int32) error {
	text := libc.GoString(sqlite3.Xsqlite3_errstr(h.tls, code))
	if detail := libc.GoString(sqlite3.Xsqlite3_errmsg(h.tls, h.db)); detail != text {
		text += ": " + detail
	}
	text = fmt.Sprintf("%s (%d)", text, code)
	if code == sqlite3.SQLITE_BUSY {
		text += " (SQLITE_BUSY)"
	}
	err := new(sqlite.Error)
	*mem.As[string](mem.Of(err).Add(h.layout.errorText)) = text
	*mem.As[int](mem.Of(err).Add(h.layout.errorCode)) = int(code)
	return err
}

// prepared returns the statement that database/sql has had the driver prepare for query on this connection, or 0.
// Borrowing that leaves it to them to close it with the connection, and to report any mistake in its SQL.
func (h handle) prepared(query string) uintptr {
	for stmt := sqlite3.Xsqlite3_next_stmt(h.tls, h.db, 0); stmt != 0; stmt = sqlite3.Xsqlite3_next_stmt(h.tls, h.db, stmt) {
		if isText(sqlite3.Xsqlite3_sql(h.tls, stmt), query) && sqlite3.Xsqlite3_stmt_busy(h.tls, stmt) == 0 {
			return stmt
		}
	}
	return 0
}

// smallestPage is a size by which memory can be read without passing the end of what is mapped.
const smallestPage = 4096

// isText reports whether a C string is text, which holds no NUL. The string may be shorter, so it is compared a page at a time.
func isText(address uintptr, text string) bool {
	if address == 0 {
		return false
	}
	for text != "" {
		n := min(len(text), smallestPage-int(address%smallestPage))
		if string(libc.GoBytes(address, n)) != text[:n] {
			return false
		}
		address += uintptr(n)
		text = text[n:]
	}
	return libc.GoBytes(address, 1)[0] == 0
}

// stepWithoutWaiting is for a statement's first step, in which it takes its locks. Only the driver can wait for one
// in a way that the context ends.
func (h handle) stepWithoutWaiting(stmt uintptr) int32 {
	handler := &mem.As[sqlite3.Tsqlite3](mem.Foreign(h.db)).FbusyHandler.FxBusyHandler
	waiting := *handler
	*handler = 0
	defer func() { *handler = waiting }()
	return sqlite3.Xsqlite3_step(h.tls, stmt)
}
