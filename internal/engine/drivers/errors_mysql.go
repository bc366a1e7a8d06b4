package drivers

import (
	"strings"

	"github.com/sesame-orm/sesame/internal/fault"
)

var mysqlKinds = map[uint64]error{
	1062: fault.ErrDuplicateKey, 1586: fault.ErrDuplicateKey,
	1216: fault.ErrForeignKey, 1217: fault.ErrForeignKey, 1451: fault.ErrForeignKey, 1452: fault.ErrForeignKey,
	1048: fault.ErrNotNull, 1364: fault.ErrNotNull, 3819: fault.ErrCheck, 4025: fault.ErrCheck,
	1213: fault.ErrSerialization, 1020: fault.ErrSerialization, 1205: fault.ErrLockNotAvailable, 3572: fault.ErrLockNotAvailable,
	1040: fault.ErrUnavailable, 1053: fault.ErrUnavailable, 1927: fault.ErrUnavailable, 4031: fault.ErrUnavailable,
	1203: fault.ErrUnavailable, 1226: fault.ErrUnavailable, 1461: fault.ErrUnavailable,
	1047: fault.ErrUnavailable, 3032: fault.ErrUnavailable, // a Galera node is not ready; MySQL is in offline mode
	1264: fault.ErrInvalidValue, 1265: fault.ErrInvalidValue, 1292: fault.ErrInvalidValue, 1366: fault.ErrInvalidValue,
	1406: fault.ErrInvalidValue, 1690: fault.ErrInvalidValue, 3140: fault.ErrInvalidValue, 1267: fault.ErrInvalidValue,
	1270: fault.ErrInvalidValue, 1271: fault.ErrInvalidValue, 3988: fault.ErrInvalidValue, 3141: fault.ErrInvalidValue,
	1416: fault.ErrInvalidValue, 1525: fault.ErrInvalidValue, 4078: fault.ErrInvalidValue, 1367: fault.ErrInvalidValue,
	1054: ErrSchemaChanged, 1146: ErrSchemaChanged,
}

func mysqlNumber(err error) (uint64, bool) {
	if number := errorField(err, "MySQLError", "Number"); number.CanUint() {
		return number.Uint(), true
	}
	return 0, false
}

func mysqlKind(err error) (fromServer bool, kind error) {
	number, ok := mysqlNumber(err)
	if ok && mysqlKinds[number] == nil && isMySQLSignal(err, number) {
		return true, fault.ErrRejected
	}
	if number == 1180 && !isTooLargeForGalera(err) { // a commit has failed, as when a Galera node loses the others meanwhile
		return true, fault.ErrUnavailable
	}
	return ok, mysqlKinds[number]
}

// isTooLargeForGalera reports whether a write has too many rows, and so would fail again. That has no number of its own.
func isTooLargeForGalera(err error) bool { return strings.Contains(err.Error(), "wsrep_max_ws_rows") }

// isOutOfStatements reports whether MySQL's max_prepared_stmt_count, which all its clients share, is used up.
func isOutOfStatements(err error) bool {
	number, _ := mysqlNumber(err)
	return number == 1461
}

// IsOutOfSortMemory reports whether MySQL's sort_buffer_size is too small for the rows of a query.
func IsOutOfSortMemory(err error) bool {
	number, _ := mysqlNumber(err)
	return number == 1038
}
