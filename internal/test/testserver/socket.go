package testserver

// RestartPostgresWithSocket makes a server from Postgres listen on a Unix socket too, and returns the socket's folder.
func (s *Server) RestartPostgresWithSocket() string {
	s.t.Helper()
	s.Stop()
	s.command = append(s.command, "--unix_socket_directories="+s.dir)
	s.Start()
	return s.dir
}
