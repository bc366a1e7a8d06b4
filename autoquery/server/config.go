package server

import (
	"log/slog"

	"github.com/sesame-orm/sesame/autoquery"
	"github.com/sesame-orm/sesame/session"
)

// DefaultAddr is where a server listens unless Config.Addr says otherwise.
const DefaultAddr = "127.0.0.1:8080"

// Config says what to serve, and to whom. The zero Config serves every table, read-only, to this machine.
type Config struct {
	// Addr is the HOST:PORT to listen on. Port 0 picks a free one. On loopback, only local host names are answered.
	Addr string
	// Write turns on creating, changing and deleting rows. Beyond loopback, or with Hosts, it needs a Token.
	Write bool
	// Strict gives the API the option autoquery.Strict. Serve and Handler then fail if the session's or the API's Check does.
	Strict bool
	// Token, if set, must come as a bearer token with every request but those for the health route and the explorer's files.
	Token string
	// Hosts are more host names to answer on loopback, such as that of a reverse proxy.
	Hosts []string
	// Origins are the origins whose pages may read and write. "*" lets any origin read.
	Origins []string

	// Tables are the only tables to serve, and ExceptTables those to leave out. Hide are columns, as "table.column" or
	// "column". Each name may hold a * for any text. One that matches nothing is an error.
	Tables, ExceptTables, Hide []string
	// Limits replace the defaults where they are not zero. Unlike in autoquery, exports have no row limit by default.
	Limits autoquery.Limits

	// Logger gets a record for each request, and the causes of failures. The default is slog.Default.
	Logger *slog.Logger
	// SessionOptions are those that Serve opens the database with.
	SessionOptions []session.Option
	// Ready, if set, is called by Serve with the server's URL once it accepts requests.
	Ready func(url string)
}
