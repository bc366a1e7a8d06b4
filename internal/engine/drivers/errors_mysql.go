package drivers

import "github.com/sesame-orm/sesame/internal/fault"

var mysqlKinds = map[uint64]error{
	1062: fault.ErrDuplicateKey, 1586: fault.ErrDuplicateKey,
	1216: fault.ErrForeignKey, 1217: fault.ErrForeignKey, 1451: fault.ErrForeignKey, 1452: fault.ErrForeignKey,
	1048: fault.ErrNotNull, 1364: fault.ErrNotNull, 3819: fault.ErrCheck, 4025: fault.ErrCheck,
	1213: fault.ErrSerialization, 1020: fault.ErrSerialization, 1205: fault.ErrLockNotAvailable, 3572: fault.ErrLockNotAvailable,
	1040: fault.ErrUnavailable, 1053: fault.ErrUnavailable, 1927: fault.ErrUnavailable, 4031: fault.ErrUnavailable,
	1203: fault.ErrUnavailable, 1226: fault.ErrUnavailable, 1461: fault.ErrUnavailable,
	1047: fault.ErrUnavailable, 1180: fault.ErrUnavailable, // a Galera node is not ready, or lost the others during a commit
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
	return ok, mysqlKinds[number]
}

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
