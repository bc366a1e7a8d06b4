package drivers

import (
	"errors"
	"strconv"
)

// CodeOf returns the code that the database gave an error, with the database's word for it, or "".
func CodeOf(err error) string {
	if state := sqlState(err); state != "" {
		return "SQLSTATE " + state
	}
	if number, ok := mysqlNumber(err); ok {
		return "error " + strconv.FormatUint(number, 10)
	}
	if number, ok := sqlServerNumber(err); ok {
		return "error " + strconv.Itoa(int(number))
	}
	var sqlite interface{ Code() int }
	if errors.As(err, &sqlite) {
		return "code " + strconv.Itoa(sqlite.Code())
	}
	return ""
}
