package drivers

import "io"

// socketOf returns what can be closed on any goroutine to break a driver's connection, or nil if that is not known.
func socketOf(raw any) io.Closer {
	if packageOf(raw) != pgdriverPackage {
		return nil
	}
	socket, _ := raw.(io.Closer)
	return socket
}
