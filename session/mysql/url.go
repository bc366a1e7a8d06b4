package mysql

import (
	"cmp"
	"errors"
	"net"
	"net/url"
	"strings"

	"github.com/go-sql-driver/mysql"

	"github.com/sesame-orm/sesame/internal/engine"
)

var defaults = map[string]string{
	"parseTime": "true", "clientFoundRows": "true", "time_zone": "'+00:00'", "timeout": engine.ConnectTimeout.String(),
}

// settingsOf turns a URL into the driver's settings.
func settingsOf(address string) (*mysql.Config, error) {
	u, err := url.Parse(address)
	if err != nil {
		return nil, err
	}
	parameters, err := parametersOf(u)
	if err != nil {
		return nil, err
	}
	// The driver sends each parameter that it does not know to the server, as a variable to set after the login.
	request, err := takeTLSRequest(parameters)
	if err != nil {
		return nil, err
	}
	user := take(parameters, "user")
	password := take(parameters, "password")
	socket := take(parameters, "socket", "unix_socket", "socketPath")
	parameters.Del("reconnect") // the pool always does

	settings, err := parseParameters(parameters)
	if err != nil {
		return nil, err
	}
	given, hasPassword := u.User.Password()
	if hasPassword {
		password = given
	}
	host := cmp.Or(u.Hostname(), "127.0.0.1")
	settings.User = cmp.Or(u.User.Username(), user)
	settings.Passwd = password
	settings.DBName = strings.TrimPrefix(u.Path, "/")
	settings.Addr = net.JoinHostPort(host, cmp.Or(u.Port(), "3306"))
	if socket != "" {
		settings.Net, settings.Addr = "unix", socket
	}
	if settings.TLSConfig != "" {
		settings.TLS = nil // parsing made it for the default host; the connector makes it again for this one
	}
	return settings, request.apply(settings, host)
}

// parametersOf returns a URL's parameters, with the defaults. Net/url passes over a pair that has a semicolon or a bad
// escape, which must not turn TLS off.
func parametersOf(u *url.URL) (url.Values, error) {
	for pair := range strings.SplitSeq(strings.ToLower(u.RawQuery), "&") {
		_, err := url.ParseQuery(pair)
		mentionsTLS := strings.Contains(pair, "ssl") || strings.Contains(pair, "tls")
		if err != nil && mentionsTLS {
			return nil, errors.New("a parameter about TLS is malformed; put & between parameters, and write ; and % as %3B and %25")
		}
	}
	parameters := u.Query()
	for name, value := range defaults {
		if !parameters.Has(name) {
			parameters.Set(name, value)
		}
	}
	return parameters, nil
}

// take removes a parameter under each of its names, and returns the first value.
func take(parameters url.Values, names ...string) string {
	var value string
	for _, name := range names {
		value = cmp.Or(value, parameters.Get(name))
		parameters.Del(name)
	}
	return value
}

func parseParameters(parameters url.Values) (*mysql.Config, error) {
	if parameters.Has("strict") { // the driver would panic
		return nil, errors.New("the driver has no parameter strict; set sql_mode instead")
	}
	// The driver splits charset at its commas without undoing escapes.
	return mysql.ParseDSN("/?" + strings.ReplaceAll(parameters.Encode(), "%2C", ","))
}
