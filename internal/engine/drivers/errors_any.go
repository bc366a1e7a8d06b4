package drivers

import (
	"database/sql"
	"database/sql/driver"
	"errors"
	"net"
	"regexp"
)

// databasePackages matches the import paths of bun, database/sql and the drivers.
var databasePackages = regexp.MustCompile(`^(database/sql|modernc\.org/sqlite|github\.com/(uptrace/bun|jackc/|lib/pq|` +
	`go-sql-driver/mysql|(mattn|ncruces)/go-sqlite3|(microsoft|denisenkom)/go-mssqldb))`)

// databaseTexts matches their errors by text, for those that have no type or have lost it by being formatted.
var databaseTexts = regexp.MustCompile(`(^|\W)(bun|sql|driver|pgdriver|pq|mssql|sqlite3?): |SQLSTATE|Error \d{4}( \(\w{5}\))?: |` +
	`SQL logic error|constraint failed: |no such (table|column|function): |database is locked`)

// IsDatabaseError reports whether an error of the application's comes from a query, and so may hold SQL, stored values
// or a server's address.
func IsDatabaseError(err error) bool {
	if _, isNetwork := errors.AsType[*net.OpError](err); isNetwork || IsFromServer(err) {
		return true
	}
	if isAny(err, sql.ErrNoRows, sql.ErrTxDone, sql.ErrConnDone, driver.ErrBadConn) {
		return true
	}
	return hasDatabaseType(err) || databaseTexts.MatchString(err.Error())
}

func hasDatabaseType(err error) bool {
	for ; err != nil; err = errors.Unwrap(err) {
		if databasePackages.MatchString(packageOf(err)) {
			return true
		}
	}
	return false
}
