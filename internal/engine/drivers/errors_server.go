package drivers

import (
	"cmp"
	"slices"
	"strings"
)

// This file has the errors that are about the server that a connection leads to, and not about the statement.

// IsReadOnlyServer reports whether a server refused a statement because it takes no writes from anyone.
func IsReadOnlyServer(err error) bool {
	switch number, _ := mysqlNumber(err); number {
	case 1290: // an option prevents the statement; its name is not translated
		return strings.Contains(err.Error(), "read-only") || strings.Contains(err.Error(), "read_only")
	case 1836:
		return true
	}
	return sqlState(err) == "0A000" && strings.Contains(err.Error(), "hot standby") // it has no serializable transactions
}

// IsNotReady reports whether a Galera node refused to start a statement, because it is joining or is cut off from the others.
// It refuses COMMIT and ROLLBACK too, and the transaction stays open.
func IsNotReady(err error) bool {
	number, _ := mysqlNumber(err)
	return number == 1047
}

// IsReadOnlyTx reports whether a server refused a write because its transaction is read-only. On a standby, each one is.
func IsReadOnlyTx(err error) bool {
	number, _ := mysqlNumber(err)
	return number == 1792 || sqlState(err) == "25006"
}

var (
	// A wrong user, password, database or host; an expired password; a locked account; TLS is required.
	mysqlLoginErrors     = []uint64{1044, 1045, 1049, 1129, 1130, 1251, 1698, 1820, 1862, 3118, 3159, 3955, 4150, 4151}
	sqlServerLoginErrors = []int32{4060, 18452, 18456, 18470, 18486, 18487, 18488}
)

// MayBeRefusedLogin reports whether an error can mean that a server which answers gave no connection.
// That includes any error of the driver's own that has no known meaning, such as one about a certificate.
func MayBeRefusedLogin(err error) bool {
	if number, ok := mysqlNumber(err); ok {
		return slices.Contains(mysqlLoginErrors, number)
	}
	if number, ok := sqlServerNumber(err); ok {
		return slices.Contains(sqlServerLoginErrors, number)
	}
	if sqlState(err) != "" {
		return postgresSeverity(err) == "FATAL"
	}
	return KindOf(err) == nil
}

// postgresSeverity returns the severity of a PostgreSQL error, in English whatever the server's language.
func postgresSeverity(err error) string {
	return cmp.Or(postgresField(err, 'V'), postgresField(err, 'S')) // PgBouncer sends only the second
}
