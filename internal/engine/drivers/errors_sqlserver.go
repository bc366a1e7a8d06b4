package drivers

import (
	"errors"
	"strings"

	"github.com/sesame-orm/sesame/internal/fault"
)

var sqlServerKinds = map[int32]error{
	2601: fault.ErrDuplicateKey, 2627: fault.ErrDuplicateKey, 547: fault.ErrForeignKey, 515: fault.ErrNotNull,
	1205: fault.ErrSerialization, 3960: fault.ErrSerialization, 1222: fault.ErrLockNotAvailable,
	220: fault.ErrInvalidValue, 241: fault.ErrInvalidValue, 245: fault.ErrInvalidValue, 2628: fault.ErrInvalidValue,
	8114: fault.ErrInvalidValue, 8115: fault.ErrInvalidValue, 8152: fault.ErrInvalidValue, 8169: fault.ErrInvalidValue,
	207: ErrSchemaChanged, 208: ErrSchemaChanged,
}

func sqlServerNumber(err error) (int32, bool) {
	var server interface{ SQLErrorNumber() int32 }
	if !errors.As(err, &server) {
		return 0, false
	}
	return server.SQLErrorNumber(), true
}

func sqlServerKind(err error) (fromServer bool, kind error) {
	number, ok := sqlServerNumber(err)
	if !ok {
		return false, nil
	}
	if number == 547 && strings.Contains(err.Error(), "CHECK") { // it shares its number with a foreign key's
		return true, fault.ErrCheck
	}
	if number >= 50000 || number == 3609 { // THROW and RAISERROR; a trigger has rolled back
		return true, fault.ErrRejected
	}
	return true, sqlServerKinds[number]
}

func sqlServerReport(err, kind error) Report {
	var server interface{ SQLErrorMessage() string }
	if errors.Is(kind, fault.ErrRejected) && errors.As(err, &server) {
		return Report{Message: server.SQLErrorMessage()}
	}
	return Report{}
}
