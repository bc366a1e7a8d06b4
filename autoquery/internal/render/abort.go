package render

import (
	"crypto/tls"
	"io"
	"net"
	"net/http"
	"time"
)

// failureMark ends a failed export. It opens a quoted text and never closes it, so it is neither CSV nor JSON.
const failureMark = "\r\n\"ERROR: the export failed here, and is not complete"

// markTimeout is how long a client may take to make room for the mark.
const markTimeout = time.Second

// Abort makes a response that has begun look broken, in each way that may reach the client. The caller then panics with
// http.ErrAbortHandler, which is enough for HTTP/1.1 and later.
//
// HTTP/1.0, which nginx speaks to a backend by default, ends a body by closing the connection, so there the connection is
// reset. Where that cannot be done, or a proxy does not pass it on, the body's last line tells.
func Abort(w http.ResponseWriter, r *http.Request) {
	// Each step fails if the client has left, or if middleware hides the connection. The others are still worth a try.
	control := http.NewResponseController(w)
	_ = control.SetWriteDeadline(time.Now().Add(markTimeout))
	_, _ = io.WriteString(w, failureMark)
	_ = control.Flush()
	if r.ProtoAtLeast(1, 1) {
		return
	}
	conn, _, err := control.Hijack()
	if err != nil {
		return
	}
	if secured, ok := conn.(*tls.Conn); ok {
		conn = secured.NetConn() // closing the TLS layer would announce a proper end
	}
	ResetOnClose(conn, true)
	_ = conn.Close()
}

// ResetOnClose sets whether closing a connection resets it, which its other end sees as an error. Only TCP can.
func ResetOnClose(conn net.Conn, reset bool) {
	tcp, ok := conn.(interface{ SetLinger(seconds int) error })
	if !ok {
		return
	}
	seconds := -1
	if reset {
		seconds = 0
	}
	_ = tcp.SetLinger(seconds) // it fails only if the connection is closed
}
