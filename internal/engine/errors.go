package engine

import (
	"context"
	"database/sql"
	"database/sql/driver"
	"errors"
	"fmt"
	"io"
	"net"
	"reflect"
	"strings"
	"time"

	"github.com/sesame-orm/sesame/internal/fault"
)

// errSchemaChanged stands for a missing table or column. Callers see the driver's error alone.
var errSchemaChanged = errors.New("schema changed")

// Errors are told apart by their methods and fields, so that no driver has to be linked.
var (
	postgresKinds = map[string]error{
		"23505": fault.ErrDuplicateKey, "23P01": fault.ErrDuplicateKey, "23503": fault.ErrForeignKey, "23001": fault.ErrForeignKey,
		"23502": fault.ErrNotNull, "23514": fault.ErrCheck, "40001": fault.ErrSerialization, "40P01": fault.ErrSerialization,
		"55P03": fault.ErrLockNotAvailable, "42703": errSchemaChanged, "42P01": errSchemaChanged,
		"57P01": fault.ErrUnavailable, "57P02": fault.ErrUnavailable, "57P03": fault.ErrUnavailable, "53300": fault.ErrUnavailable,
		"57P04": fault.ErrUnavailable, "57P05": fault.ErrUnavailable, "25P03": fault.ErrUnavailable,
		"08": fault.ErrUnavailable, "22": fault.ErrInvalidValue, "428C9": fault.ErrInvalidValue,
	}
	mysqlKinds = map[uint64]error{
		1062: fault.ErrDuplicateKey, 1586: fault.ErrDuplicateKey,
		1216: fault.ErrForeignKey, 1217: fault.ErrForeignKey, 1451: fault.ErrForeignKey, 1452: fault.ErrForeignKey,
		1048: fault.ErrNotNull, 1364: fault.ErrNotNull, 3819: fault.ErrCheck, 4025: fault.ErrCheck,
		1213: fault.ErrSerialization, 1020: fault.ErrSerialization, 1205: fault.ErrLockNotAvailable, 3572: fault.ErrLockNotAvailable,
		1040: fault.ErrUnavailable, 1053: fault.ErrUnavailable, 1927: fault.ErrUnavailable, 4031: fault.ErrUnavailable,
		1203: fault.ErrUnavailable, 1226: fault.ErrUnavailable, 1461: fault.ErrUnavailable,
		1264: fault.ErrInvalidValue, 1265: fault.ErrInvalidValue, 1292: fault.ErrInvalidValue, 1366: fault.ErrInvalidValue,
		1406: fault.ErrInvalidValue, 1690: fault.ErrInvalidValue, 3140: fault.ErrInvalidValue, 1267: fault.ErrInvalidValue,
		1270: fault.ErrInvalidValue, 1271: fault.ErrInvalidValue, 3988: fault.ErrInvalidValue,
		1416: fault.ErrInvalidValue, 1525: fault.ErrInvalidValue, 4078: fault.ErrInvalidValue,
		1054: errSchemaChanged, 1146: errSchemaChanged,
	}
	sqlServerKinds = map[int32]error{
		2601: fault.ErrDuplicateKey, 2627: fault.ErrDuplicateKey, 547: fault.ErrForeignKey, 515: fault.ErrNotNull,
		1205: fault.ErrSerialization, 3960: fault.ErrSerialization, 1222: fault.ErrLockNotAvailable,
		220: fault.ErrInvalidValue, 241: fault.ErrInvalidValue, 245: fault.ErrInvalidValue, 2628: fault.ErrInvalidValue,
		8114: fault.ErrInvalidValue, 8115: fault.ErrInvalidValue, 8152: fault.ErrInvalidValue, 8169: fault.ErrInvalidValue,
		207: errSchemaChanged, 208: errSchemaChanged,
	}
	// The texts are SQLite's own, which every driver passes on, and those of errors that have no type.
	textKinds = []struct {
		text string
		kind error
	}{
		{"UNIQUE constraint failed", fault.ErrDuplicateKey},
		{"FOREIGN KEY constraint failed", fault.ErrForeignKey},
		{"NOT NULL constraint failed", fault.ErrNotNull},
		{"CHECK constraint failed", fault.ErrCheck},
		{"database is locked (517)", fault.ErrSerialization}, // another process wrote since this transaction first read
		{"database is locked", fault.ErrLockNotAvailable},
		{"database table is locked", fault.ErrLockNotAvailable},
		{"datatype mismatch", fault.ErrInvalidValue},
		{"cannot store ", fault.ErrInvalidValue},
		{"integer overflow", fault.ErrInvalidValue},
		{"no such column", errSchemaChanged},
		{"no such table", errSchemaChanged},
		{"has no column named", errSchemaChanged},
		{pgxEncodeFailure, fault.ErrInvalidValue},
		{"year is not in the range", fault.ErrInvalidValue}, // go-sql-driver/mysql
		{"invalid connection", fault.ErrUnavailable},
		{"conn closed", fault.ErrUnavailable},
		{"database is closed", fault.ErrUnavailable},
	}
)

const pgxEncodeFailure = "failed to encode args"

// classify wraps a driver's error so that it matches a sentinel, or the context's error if that is what ended it.
func (e *Engine) classify(ctx context.Context, err error) error {
	if err == nil {
		return nil
	}
	if cause := contextError(ctx); cause != nil && !errors.Is(err, cause) {
		return fmt.Errorf("sesame: %w: %w", cause, err)
	} else if cause == nil {
		if kind := kindOf(err); errors.Is(kind, errSchemaChanged) {
			e.ForgetCatalog()
		} else if kind != nil {
			return &fault.Error{Kind: kind, Cause: err, Driver: true}
		}
	}
	return fmt.Errorf("sesame: %w", err)
}

// contextError does not wait for the context's timer, which a driver's own deadline can be just ahead of.
func contextError(ctx context.Context) error {
	err := ctx.Err()
	if deadline, ok := ctx.Deadline(); err == nil && ok && !time.Now().Before(deadline) {
		return context.DeadlineExceeded
	}
	return err
}

func kindOf(err error) error {
	if state := sqlState(err); len(state) == 5 {
		if isUnreadableParameter(err, state) {
			return fault.ErrInvalidValue
		}
		if kind, ok := postgresKinds[state]; ok {
			return kind
		}
		return postgresKinds[state[:2]]
	}
	if number, ok := mysqlNumber(err); ok {
		return mysqlKinds[number]
	}
	var sqlServer interface{ SQLErrorNumber() int32 }
	if errors.As(err, &sqlServer) {
		if sqlServer.SQLErrorNumber() == 547 && strings.Contains(err.Error(), "CHECK") {
			return fault.ErrCheck
		}
		return sqlServerKinds[sqlServer.SQLErrorNumber()]
	}
	var network net.Error
	if errors.As(err, &network) || errors.Is(err, driver.ErrBadConn) || errors.Is(err, sql.ErrConnDone) ||
		errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return fault.ErrUnavailable
	}
	for _, known := range textKinds {
		if strings.Contains(err.Error(), known.text) {
			return known.kind
		}
	}
	return nil
}

// sqlState returns the code of a PostgreSQL error, or "".
func sqlState(err error) string {
	var pgx interface{ SQLState() string }
	if errors.As(err, &pgx) {
		return pgx.SQLState()
	}
	var pgdriver interface{ Field(byte) string }
	if errors.As(err, &pgdriver) {
		return pgdriver.Field('C')
	}
	return ""
}

// isUnreadableParameter reports whether a PostgreSQL type, such as tsvector, refused a value with the code of a mistake in SQL.
func isUnreadableParameter(err error, state string) bool {
	if class := state[:2]; class != "42" && class != "0A" && class != "54" {
		return false
	}
	where := ""
	var pgdriver interface{ Field(byte) string }
	if errors.As(err, &pgdriver) {
		where = pgdriver.Field('W')
	}
	for ; err != nil && where == ""; err = errors.Unwrap(err) {
		if v := reflect.Indirect(reflect.ValueOf(err)); v.Kind() == reflect.Struct && v.Type().Name() == "PgError" {
			where = v.FieldByName("Where").String()
		}
	}
	return strings.Contains(where, "unnamed portal parameter $")
}

func mysqlNumber(err error) (uint64, bool) {
	for ; err != nil; err = errors.Unwrap(err) {
		if v := reflect.Indirect(reflect.ValueOf(err)); v.Kind() == reflect.Struct && v.Type().Name() == "MySQLError" {
			if number := v.FieldByName("Number"); number.CanUint() {
				return number.Uint(), true
			}
		}
	}
	return 0, false
}

// isOutOfStatements reports whether MySQL's max_prepared_stmt_count, which all its clients share, is used up.
func isOutOfStatements(err error) bool {
	number, _ := mysqlNumber(err)
	return number == 1461
}

// isOutdated reports whether PostgreSQL may have refused a statement because a table changed after it was prepared.
// The other databases prepare again by themselves.
func isOutdated(err error, proven bool) bool {
	switch state := sqlState(err); {
	case state == "0A000", state == "26000": // the result's type changed; the statement was deallocated
		return true
	case state == "08P01": // the number of columns is not the one that pgx has described
		return strings.Contains(err.Error(), "result formats")
	case state == "42883", state == "42804", strings.HasPrefix(state, "22"): // a parameter's type no longer fits
		return proven
	}
	return proven && strings.Contains(err.Error(), pgxEncodeFailure)
}
