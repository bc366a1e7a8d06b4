// Package dburl checks and edits database URLs. It also turns the DATABASE that a user gives the sesame command into a URL
// for session.Open.
package dburl

import (
	"errors"
	"fmt"
	"io/fs"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// readOnlyParameters make a server refuse writes. Each is tried until the server knows one: MySQL and MariaDB renamed
// theirs at different times, and PgBouncer passes none on.
var readOnlyParameters = map[string][]string{
	"postgres": {"default_transaction_read_only=on", ""},
	"mysql":    {"transaction_read_only=1", "tx_read_only=1"},
}

var schemeAliases = map[string]string{"postgresql": "postgres", "mariadb": "mysql"}

// Open calls open with the URL of an existing database: a SQLite path, or a URL. A SQLite file is never created,
// and keeps its journal mode. Unless write is set, the database itself refuses writes.
func Open[S any](database string, write bool, open func(url string) (S, error)) (opened S, err error) {
	scheme, rest, _ := strings.Cut(strings.TrimSpace(database), ":")
	scheme = strings.ToLower(scheme)
	if scheme == "sqlite" || scheme == "file" || !strings.HasPrefix(rest, "//") {
		address, err := sqliteURL(database, write)
		if err != nil {
			return opened, err
		}
		return open(address)
	}
	if usual, ok := schemeAliases[scheme]; ok {
		scheme = usual
	}
	if readOnlyParameters[scheme] == nil {
		return open(database)
	}
	text := strings.TrimPrefix(rest, "//")
	start := strings.TrimSuffix(strings.TrimSpace(database), text)
	address := split(scheme, text)
	if scheme == "mysql" {
		address = address.with("parseTime=false") // the driver would read 2024-00-00 as a day in 2023
	}
	if write {
		return open(start + address.String())
	}
	address.query = serverRoles.Replace(address.query)
	for _, parameter := range readOnlyParameters[scheme] {
		opened, err = open(start + address.with(parameter).String())
		unknownParameter := err != nil && strings.Contains(err.Error(), "_read_only")
		if !unknownParameter {
			break
		}
	}
	return opened, err
}

// serverRoles makes pgx choose among hosts by what each server is. It would ask whether the connection is read-only,
// which is then true on all of them.
var serverRoles = strings.NewReplacer(
	"target_session_attrs=read-write", "target_session_attrs=primary",
	"target_session_attrs=read-only", "target_session_attrs=prefer-standby",
)

// with adds a parameter to a URL that does not set it.
func (p parts) with(parameter string) parts {
	name, _, _ := strings.Cut(parameter, "=")
	setsIt := func(pair string) bool { return strings.HasPrefix(pair, name+"=") }
	pairs := p.pairs()
	if parameter != "" && !slices.ContainsFunc(pairs, setsIt) {
		p.query = "?" + strings.Join(append(pairs, parameter), "&")
	}
	return p
}

var pathEscapes = strings.NewReplacer("%", "%25", "?", "%3F", "#", "%23")

func sqliteURL(database string, write bool) (string, error) {
	path, parameters, err := splitSQLite(database)
	if err != nil {
		return "", err
	}
	switch info, err := os.Stat(path); {
	case errors.Is(err, fs.ErrNotExist):
		return "", fmt.Errorf("the SQLite file %q does not exist", Redact(path))
	case err != nil:
		return "", err
	case info.IsDir():
		return "", fmt.Errorf("%q is a folder, not a SQLite file", path)
	}
	path, err = filepath.Abs(path) // or a file called :memory: would open an empty database
	if err != nil {
		return "", err
	}
	if !write {
		parameters.Set("mode", "ro")
	} else if parameters.Get("mode") != "ro" {
		parameters.Set("mode", "rw")
		parameters.Add("_pragma", "journal_mode") // naming it stops the session from changing it
	}
	return "sqlite:file:" + pathEscapes.Replace(path) + "?" + parameters.Encode(), nil
}

// splitSQLite reads a URL as session/sqlite does. A bare path has no parameters and no escapes.
func splitSQLite(database string) (path string, parameters url.Values, err error) {
	path = database
	parameters = url.Values{}
	if strings.HasPrefix(strings.ToLower(path), "sqlite:") {
		path = path[len("sqlite:"):]
	} else if !strings.HasPrefix(path, "file:") {
		return path, parameters, nil
	}
	if i := strings.LastIndexByte(path, '?'); i >= 0 && strings.Contains(path[i:], "=") {
		parameters, err = url.ParseQuery(path[i+1:])
		if err != nil {
			return "", nil, err
		}
		path = path[:i]
	}
	if uri, ok := strings.CutPrefix(path, "file:"); ok {
		path, err = url.PathUnescape(uri)
	}
	return strings.TrimPrefix(path, "//"), parameters, err
}

// passwords finds them in URLs, and in the connection strings of other tools, which people try too.
var passwords = regexp.MustCompile(`(?is)^(?:[^:]*:/+)?[^:]*:(.+)@|(?:password|pwd)\s*=\s*('[^']*'|[^&;\s]+)`)

// Redact returns text with *** for each password in it.
func Redact(text string) string {
	matches := passwords.FindAllStringSubmatchIndex(text, -1)
	for i := len(matches) - 1; i >= 0; i-- {
		// One of the two groups has matched. The other's positions are -1.
		start, end := max(matches[i][2], matches[i][4]), max(matches[i][3], matches[i][5])
		text = text[:start] + "***" + text[end:]
	}
	return text
}

// Scrub redacts the arguments wherever a message quotes them.
func Scrub(message string, arguments ...string) string {
	for _, argument := range arguments {
		_, flagValue, _ := strings.Cut(argument, "=")
		for _, text := range []string{argument, flagValue} {
			message = strings.ReplaceAll(message, fmt.Sprintf("%q", text), fmt.Sprintf("%q", Redact(text)))
			message = strings.ReplaceAll(message, text, Redact(text))
		}
	}
	return message
}
