package dburl

import (
	"fmt"
	"net/url"
	"regexp"
	"slices"
	"strings"
)

// parts is what follows the // of a server's URL. Each part keeps its escapes and its delimiter.
type parts struct {
	login string // user:password@
	hosts string // host:port, or for PostgreSQL and MySQL a list of them
	path  string // /database
	query string // ?name=value&name=value
}

// split divides a URL where its driver will. The login ends at its last @, so a password may hold one.
func split(scheme, text string) parts {
	var p parts
	p.login, text = cutAt(text, loginLength(scheme, text))
	p.hosts, text = cutAt(text, lengthBefore(text, "/?"))
	p.path, p.query = cutAt(text, lengthBefore(text, "?"))
	return p
}

func loginLength(scheme, text string) int {
	end := lengthBefore(text, "/?#")
	if scheme == "postgres" {
		// Like libpq, pgx looks for the first @ as far as the first slash, so a password may hold ? and #.
		first := lengthBefore(text, "@/")
		end = first + lengthBefore(text[first:], "/?")
	}
	return strings.LastIndexByte(text[:end], '@') + 1
}

func lengthBefore(text, delimiters string) int {
	i := strings.IndexAny(text, delimiters)
	if i < 0 {
		return len(text)
	}
	return i
}

func cutAt(text string, i int) (before, after string) { return text[:i], text[i:] }

func (p parts) String() string { return p.login + p.hosts + p.path + p.query }

// pairs returns each name=value of the query.
func (p parts) pairs() []string {
	return strings.FieldsFunc(strings.TrimPrefix(p.query, "?"), func(r rune) bool { return r == '&' })
}

// Normalize returns the URL of a server, given as its usual scheme and what follows the colon, with the login escaped.
// It reports false for a URL that is malformed, or in which a part of the password could be taken for something else
// and so be shown in an error.
func Normalize(scheme, rest string) (string, bool) {
	text, ok := strings.CutPrefix(rest, "//")
	if !ok {
		return "", false
	}
	p := split(scheme, text)
	if p.mayHoldStrayPassword() {
		return "", false
	}
	p.login = escapeLogin(p.login)
	address := scheme + "://" + p.String()
	if scheme == "postgres" {
		return address, p.suitsPostgres()
	}
	if scheme == "mysql" && strings.Contains(p.hosts, ",") {
		return address, p.listsHosts() && !slices.ContainsFunc(EachHost(address), isMalformed)
	}
	return address, !isMalformed(address)
}

func isMalformed(address string) bool {
	u, err := url.Parse(address)
	return err != nil || u.Fragment != ""
}

// listsHosts reports whether each comma stands between two hosts. It may also be in a password whose ? or # has ended the login.
func (p parts) listsHosts() bool {
	mayBeLogin := strings.ContainsAny(p.hosts, "#@") || p.login == "" && strings.Contains(p.query, "@")
	return !mayBeLogin && !slices.Contains(strings.Split(p.hosts, ","), "")
}

// EachHost returns one URL for each host that a URL from Normalize lists. They differ in nothing else.
func EachHost(address string) []string {
	scheme, text, _ := strings.Cut(address, "://")
	p := split(scheme, text)
	var addresses []string
	for _, host := range strings.Split(p.hosts, ",") {
		p.hosts = host
		addresses = append(addresses, scheme+"://"+p.String())
	}
	return addresses
}

var passwordParameter = regexp.MustCompile(`(?i)[?&](ssl)?password=`)

// mayHoldStrayPassword reports whether an unescaped character may have moved the end of the login.
func (p parts) mayHoldStrayPassword() bool {
	hasAtInName := func(pair string) bool {
		name, _, _ := strings.Cut(pair, "=")
		return strings.Contains(name, "@")
	}
	endedEarly := strings.Contains(p.path, "@") || slices.ContainsFunc(p.pairs(), hasAtInName)
	endedInQuery := passwordParameter.MatchString(p.login)
	return endedEarly || endedInQuery
}

// escapeLogin escapes what net/url refuses in a login, and each @ but the last. It keeps the escapes that are there.
func escapeLogin(login string) string {
	text, ok := strings.CutSuffix(login, "@")
	if !ok {
		return login
	}
	var escaped strings.Builder
	for _, c := range []byte(text) {
		printable := c > ' ' && c <= '~'
		if printable && !strings.ContainsRune("\"#<>?@[\\]^`{|}", rune(c)) {
			escaped.WriteByte(c)
		} else {
			fmt.Fprintf(&escaped, "%%%02X", c)
		}
	}
	return escaped.String() + "@"
}

var postgresHost = regexp.MustCompile(`^(\[[^\]]+\]|[^:]*)(:\d*)?$`)

// suitsPostgres checks what pgx would quote in its error, as that may be a part of a password.
// Net/url cannot do it: it knows neither a list of hosts nor a socket's folder as the host.
func (p parts) suitsPostgres() bool {
	_, err := url.PathUnescape(p.String())
	if err != nil {
		return false
	}
	isNoHost := func(host string) bool { return !postgresHost.MatchString(host) }
	lacksValue := func(pair string) bool { return !strings.Contains(pair, "=") }
	return !slices.ContainsFunc(strings.Split(p.hosts, ","), isNoHost) && !slices.ContainsFunc(p.pairs(), lacksValue)
}
