package drivers

import (
	"cmp"
	"errors"
	"strings"

	"github.com/sesame-orm/sesame/internal/fault"
)

// postgresKinds goes by SQLSTATE, or by its first two characters.
var postgresKinds = map[string]error{
	"23505": fault.ErrDuplicateKey, "23P01": fault.ErrDuplicateKey, "23503": fault.ErrForeignKey, "23001": fault.ErrForeignKey,
	"23502": fault.ErrNotNull, "23514": fault.ErrCheck, "40001": fault.ErrSerialization, "40P01": fault.ErrSerialization,
	"55P03": fault.ErrLockNotAvailable, "42703": ErrSchemaChanged, "42P01": ErrSchemaChanged,
	"57P01": fault.ErrUnavailable, "57P02": fault.ErrUnavailable, "57P03": fault.ErrUnavailable, "53300": fault.ErrUnavailable,
	"57P04": fault.ErrUnavailable, "57P05": fault.ErrUnavailable, "25P03": fault.ErrUnavailable,
	"08": fault.ErrUnavailable, "22": fault.ErrInvalidValue, "428C9": fault.ErrInvalidValue,
}

const pgxEncodeFailure = "failed to encode args"

// pgdriverError gives the fields of the server's message by their one-letter codes.
type pgdriverError interface {
	error
	Field(byte) string
}

// sqlState returns the code of a PostgreSQL error, or "".
func sqlState(err error) string {
	var pgx interface{ SQLState() string }
	if errors.As(err, &pgx) {
		return pgx.SQLState()
	}
	if pgdriver, ok := errors.AsType[pgdriverError](err); ok {
		return pgdriver.Field('C')
	}
	return ""
}

func postgresKind(err error) (fromServer bool, kind error) {
	state := sqlState(err)
	if len(state) != 5 {
		return false, nil
	}
	if isCertainlyOutdated(err) {
		return true, fault.ErrSerialization // a new transaction prepares its statements again
	}
	if isUnreadableParameter(err, state) || isTooLongToIndex(err, state) {
		return true, fault.ErrInvalidValue
	}
	kind = cmp.Or(postgresKinds[state], postgresKinds[state[:2]])
	if kind == nil && isPostgresRaise(err, state) {
		return true, fault.ErrRejected
	}
	return true, kind
}

// isUnreadableParameter reports whether a type, such as tsvector, refused a value with the code of a mistake in SQL.
func isUnreadableParameter(err error, state string) bool {
	if class := state[:2]; class != "42" && class != "0A" && class != "54" {
		return false
	}
	return isAboutParameter(err)
}

func isAboutParameter(err error) bool {
	return strings.Contains(postgresField(err, 'W'), "unnamed portal parameter $")
}
