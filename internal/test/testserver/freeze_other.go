//go:build !unix

package testserver

// Freeze skips the test.
func (s *Server) Freeze() { s.t.Skip("only Unix can freeze a process") }
