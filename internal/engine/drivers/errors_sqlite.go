package drivers

import (
	"errors"
	"regexp"
	"strings"
)

const (
	// sqliteTriggerCode is SQLITE_CONSTRAINT_TRIGGER.
	sqliteTriggerCode = 1811
	sqliteForeignKey  = "FOREIGN KEY constraint failed"
)

var (
	sqliteWrapping  = regexp.MustCompile(`^(sqlite3: )?constraint failed: | \(\d+\)$`) // what drivers put round a message
	sqliteColumns   = regexp.MustCompile(`(?s)^(?:(?:UNIQUE|NOT NULL) constraint failed:|cannot store \w+ value in \w+ column) (.+)$`)
	sqliteIndexName = regexp.MustCompile(`(?s)^UNIQUE constraint failed: index '(.+)'$`)
)

// sqliteCode returns the extended result code in an error of modernc's driver or of mattn's, or 0.
func sqliteCode(err error) int64 {
	var modernc interface{ Code() int }
	if errors.As(err, &modernc) {
		return int64(modernc.Code())
	}
	if code := errorField(err, "Error", "ExtendedCode"); code.CanInt() {
		return code.Int()
	}
	return 0
}

func sqliteMessage(err error) string {
	for errors.Unwrap(err) != nil {
		err = errors.Unwrap(err)
	}
	return sqliteWrapping.ReplaceAllString(err.Error(), "")
}

// isSQLiteRaise reports whether a trigger raised an error. SQLite carries out ON DELETE RESTRICT by a trigger too.
func isSQLiteRaise(err error) bool {
	return sqliteCode(err) == sqliteTriggerCode && sqliteMessage(err) != sqliteForeignKey
}

func sqliteReport(err error) Report {
	message := sqliteMessage(err)
	if isSQLiteRaise(err) {
		return Report{Message: message}
	}
	if check, ok := strings.CutPrefix(message, "CHECK constraint failed: "); ok {
		return Report{Constraint: check}
	}
	if index := submatch(sqliteIndexName, message); index != "" {
		return Report{Constraint: strings.ReplaceAll(index, "''", "'")}
	}
	table, columns, ok := strings.Cut(submatch(sqliteColumns, message), ".")
	if !ok {
		return Report{}
	}
	return Report{Table: table, Columns: strings.Split(columns, ", "+table+".")}
}
