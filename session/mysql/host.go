package mysql

import (
	"context"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/go-sql-driver/mysql"
)

// host is the connector for one server.
type host struct {
	*killer
	settings *mysql.Config
}

var errReadOnly = errors.New("it is read-only")

func (h *host) Driver() driver.Driver { return h.watched.Driver() }

// Connect is for a URL's only host, which is used whatever its state.
func (h *host) Connect(ctx context.Context) (driver.Conn, error) {
	conn, _, err := h.open(ctx, new(socket))
	return conn, err
}

// open makes a connection on s, and also returns the server's settings.
func (h *host) open(ctx context.Context, s *socket) (driver.Conn, variables, error) {
	conn, err := h.connect(ctx, s)
	if err != nil {
		return nil, nil, err
	}
	server, err := show(ctx, conn, "VARIABLES", "read_only", "innodb_read_only", "wsrep_on", "wsrep_provider")
	if err != nil && isAboutHost(err) { // a proxy may not know the question
		_ = conn.Close() // err says more
		return nil, nil, err
	}
	if !server.isGalera() {
		return conn, server, nil
	}
	node := &galeraConn{driverConn: conn.(driverConn), socket: s}
	if h.valueOf("wsrep_sync_wait") != "" {
		return node, server, nil
	}
	if _, err := node.ExecContext(ctx, waitForOtherNodes, nil); err != nil {
		_ = conn.Close() // err says more
		return nil, nil, fmt.Errorf("set wsrep_sync_wait: %w", err)
	}
	return node, server, nil
}

// openIfFit is open for a host that must be able to run statements.
func (h *host) openIfFit(ctx context.Context, s *socket, writes bool) (driver.Conn, error) {
	conn, server, err := h.open(ctx, s)
	if err != nil {
		return nil, err
	}
	if writes && server.isReadOnly() {
		err = errReadOnly
	} else if node, ok := conn.(*galeraConn); ok {
		err = node.checkReady(ctx)
	}
	if err != nil {
		_ = conn.Close() // err says more
		return nil, err
	}
	return conn, nil
}

// valueOf returns the value that the URL gives to one of the server's variables, or "".
func (h *host) valueOf(variable string) string {
	for name, value := range h.settings.Params {
		if strings.EqualFold(name, variable) {
			return strings.ToLower(strings.Trim(value, `'"`))
		}
	}
	return ""
}

// onlyReads reports whether the URL makes its connections refuse writes, as that of sesame serve does by default.
func (h *host) onlyReads() bool {
	return isOn(h.valueOf("transaction_read_only")) || isOn(h.valueOf("tx_read_only"))
}

// variables are a server's settings or counters, in lower case. One that it does not have is "".
type variables map[string]string

// show takes SHOW's word for the kind of the variables. Unlike SELECT, it works on a node that is not ready.
func show(ctx context.Context, conn driver.Conn, kind string, names ...string) (variables, error) {
	query := "SHOW " + kind + " WHERE variable_name IN ('" + strings.Join(names, "', '") + "')"
	rows, err := conn.(driver.QueryerContext).QueryContext(ctx, query, nil)
	if err != nil {
		return nil, err
	}
	defer rows.Close()
	found := variables{}
	row := make([]driver.Value, 2)
	for {
		err := rows.Next(row)
		if errors.Is(err, io.EOF) {
			return found, nil
		}
		if err != nil {
			return nil, err
		}
		name, _ := row[0].([]byte)
		value, _ := row[1].([]byte)
		found[strings.ToLower(string(name))] = strings.ToLower(string(value))
	}
}

func isOn(value string) bool {
	return !slices.Contains([]string{"", "0", "off", "false", "none"}, value)
}

func (v variables) isReadOnly() bool { return isOn(v["read_only"]) || isOn(v["innodb_read_only"]) }

func (v variables) isGalera() bool { return isOn(v["wsrep_on"]) && isOn(v["wsrep_provider"]) }

// The server's numbers for some errors.
const (
	notReady     = 1047
	shuttingDown = 1053
	waitFailed   = 1205
	killed       = 1927
	offline      = 3032
)

// numberOf returns 0 for an error that is not the server's.
func numberOf(err error) uint16 {
	if answer, ok := errors.AsType[*mysql.MySQLError](err); ok {
		return answer.Number
	}
	return 0
}

func isFromServer(err error) bool { return numberOf(err) != 0 }

// isAboutHost reports whether a failure to connect is a reason to use another host. A wrong password or database is not:
// it is the same on all. Nor is a limit on connections, as those that the session has still work.
func isAboutHost(err error) bool {
	return !isFromServer(err) || slices.Contains([]uint16{notReady, shuttingDown, waitFailed, killed, offline}, numberOf(err))
}
