package sqlite

import (
	"modernc.org/libc"
	"modernc.org/libc/sys/types"
	sqlite3 "modernc.org/sqlite/lib"
)

// notCopied tells SQLite that a bound value stays where it is until it is unbound.
const notCopied = 0

// bind reports false if the driver must deal with the arguments, if only to refuse them.
//
//nolint:gosec // the lengths are at most mostBoundBytes, and the positions fewer than SQLite's parameters
func (e *execution) bind(args []any) bool {
	size := boundBytes(args)
	if len(args) != int(sqlite3.Xsqlite3_bind_parameter_count(e.tls, e.stmt)) || size > mostBoundBytes {
		return false
	}
	var room []byte
	if size > 0 {
		e.text = libc.Xmalloc(e.tls, types.Size_t(size))
		if e.text == 0 {
			return false
		}
		room = libc.GoBytes(e.text, size)
	}
	used := 0
	for i, arg := range args {
		position, next := int32(i+1), e.text+uintptr(used)
		var code int32
		switch v := arg.(type) {
		case nil:
			code = sqlite3.Xsqlite3_bind_null(e.tls, e.stmt, position)
		case int64:
			code = sqlite3.Xsqlite3_bind_int64(e.tls, e.stmt, position, v)
		case float64:
			code = sqlite3.Xsqlite3_bind_double(e.tls, e.stmt, position, v)
		case bool:
			code = sqlite3.Xsqlite3_bind_int64(e.tls, e.stmt, position, numberOf[v])
		case string:
			used += copy(room[used:], v)
			code = sqlite3.Xsqlite3_bind_text(e.tls, e.stmt, position, next, int32(len(v)), notCopied)
		case []byte:
			if len(v) == 0 {
				return false
			}
			used += copy(room[used:], v)
			code = sqlite3.Xsqlite3_bind_blob(e.tls, e.stmt, position, next, int32(len(v)), notCopied)
		default:
			return false
		}
		if code != sqlite3.SQLITE_OK {
			return false
		}
	}
	return true
}

var numberOf = map[bool]int64{false: 0, true: 1}

const mostBoundBytes = 1 << 30

// boundBytes counts one more for each value, so that even an empty text has an address. Without one it would be NULL.
func boundBytes(args []any) (size int) {
	for _, arg := range args {
		switch v := arg.(type) {
		case string:
			size += len(v) + 1
		case []byte:
			size += len(v) + 1
		}
	}
	return size
}

// unbind leaves the numbers, since clearing a parameter can make SQLite plan the statement again.
func (e *execution) unbind(args []any) {
	if e.text == 0 {
		return
	}
	for i, arg := range args {
		switch arg.(type) {
		case string, []byte:
			sqlite3.Xsqlite3_bind_null(e.tls, e.stmt, int32(i+1))
		}
	}
	libc.Xfree(e.tls, e.text)
}
