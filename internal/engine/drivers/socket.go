package drivers

import (
	"io"
	"net"
	"reflect"

	"github.com/sesame-orm/sesame/internal/mem"
)

// socketOf returns what can be closed on any goroutine to break a driver's connection, or nil if that is not known.
func socketOf(raw any) io.Closer {
	if wrapped, ok := raw.(interface{ Socket() io.Closer }); ok { // by session/mysql
		return wrapped.Socket()
	}
	switch packageOf(raw) {
	case pgdriverPackage:
		socket, _ := raw.(io.Closer)
		return socket
	case "github.com/jackc/pgx/v5/stdlib":
		return pgxSocket(reflect.ValueOf(raw))
	case "github.com/go-sql-driver/mysql":
		return mysqlSocket(reflect.ValueOf(raw))
	}
	return nil
}

// pgxSocket is conn.Conn().PgConn().Conn(). The names are constants, or the linker would keep every method of the program.
func pgxSocket(conn reflect.Value) io.Closer {
	conn = conn.MethodByName("Conn").Call(nil)[0]
	conn = conn.MethodByName("PgConn").Call(nil)[0]
	socket, _ := conn.MethodByName("Conn").Call(nil)[0].Interface().(net.Conn)
	return socket
}

// mysqlSocket reads a private field. The driver's COMMIT and ROLLBACK take no context, and its Close is not safe meanwhile.
func mysqlSocket(conn reflect.Value) io.Closer {
	f, ok := conn.Type().Elem().FieldByName("rawConn")
	if !ok || len(f.Index) != 1 || f.Type != reflect.TypeFor[net.Conn]() {
		return nil
	}
	return *mem.As[net.Conn](mem.Target(conn).Add(f.Offset))
}
