package drivers

import (
	"database/sql"
	"database/sql/driver"
	"errors"
	"io"
	"net"
	"reflect"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/fault"
)

// ErrSchemaChanged is the kind of an error for a missing table or column. Callers of Sesame see the driver's error alone.
var ErrSchemaChanged = errors.New("schema changed")

// serverKinds has a function for each database whose errors carry a code. They go by an error's methods and fields,
// so they also serve a driver that wraps another, and the errors of plain bun queries.
var serverKinds = []func(error) (fromServer bool, kind error){postgresKind, mysqlKind, sqlServerKind}

// textKinds has SQLite's own texts, which every driver passes on, and those of errors that have no type.
var textKinds = []struct {
	text string
	kind error
}{
	{"UNIQUE constraint failed", fault.ErrDuplicateKey},
	{sqliteForeignKey, fault.ErrForeignKey},
	{"NOT NULL constraint failed", fault.ErrNotNull},
	{"CHECK constraint failed", fault.ErrCheck},
	{"database is locked (517)", fault.ErrSerialization}, // another process wrote since this transaction first read
	{"database is locked", fault.ErrLockNotAvailable},
	{"database table is locked", fault.ErrLockNotAvailable},
	{"datatype mismatch", fault.ErrInvalidValue},
	{"cannot store ", fault.ErrInvalidValue},
	{"integer overflow", fault.ErrInvalidValue},
	{"no such column", ErrSchemaChanged},
	{"no such table", ErrSchemaChanged},
	{"has no column named", ErrSchemaChanged},
	{pgxEncodeFailure, fault.ErrInvalidValue},
	{"year is not in the range", fault.ErrInvalidValue}, // go-sql-driver/mysql
	{"invalid connection", fault.ErrUnavailable},
	{"conn closed", fault.ErrUnavailable},
	{"ValidateConnect failed", fault.ErrUnavailable}, // pgx reached only the wrong kind of host, as before a promotion
	{"database is closed", fault.ErrUnavailable},
}

// KindOf returns the sentinel of package fault that a driver's error stands for, or ErrSchemaChanged, or nil.
func KindOf(err error) error {
	if err == nil {
		return nil
	}
	if fromServer, kind := serverKind(err); fromServer {
		return kind
	}
	if isBrokenConnection(err) {
		return fault.ErrUnavailable
	}
	if isSQLiteRaise(err) {
		return fault.ErrRejected
	}
	// The text that comes first counts, since a value that an error quotes may hold another.
	var kind error
	first := len(err.Error())
	for _, known := range textKinds {
		if at := strings.Index(err.Error(), known.text); at >= 0 && at < first {
			kind, first = known.kind, at
		}
	}
	return kind
}

func serverKind(err error) (fromServer bool, kind error) {
	for _, kindOf := range serverKinds {
		if fromServer, kind := kindOf(err); fromServer {
			return true, kind
		}
	}
	return false, nil
}

// IsFromServer reports whether an error is a server's answer, and not a failure to reach it.
func IsFromServer(err error) bool {
	fromServer, _ := serverKind(err)
	return fromServer
}

func isBrokenConnection(err error) bool {
	var network net.Error
	return errors.As(err, &network) || isAny(err, driver.ErrBadConn, sql.ErrConnDone, io.EOF, io.ErrUnexpectedEOF)
}

func isAny(err error, targets ...error) bool {
	return slices.ContainsFunc(targets, func(target error) bool { return errors.Is(err, target) })
}

// errorField returns an exported field of the first error in the chain whose type has that name, or the zero Value.
func errorField(err error, typeName, field string) reflect.Value {
	for ; err != nil; err = errors.Unwrap(err) {
		if v := reflect.Indirect(reflect.ValueOf(err)); v.Kind() == reflect.Struct && v.Type().Name() == typeName {
			return v.FieldByName(field)
		}
		if joined, ok := err.(interface{ Unwrap() []error }); ok {
			for _, inner := range joined.Unwrap() {
				if found := errorField(inner, typeName, field); found.IsValid() {
					return found
				}
			}
		}
	}
	return reflect.Value{}
}
