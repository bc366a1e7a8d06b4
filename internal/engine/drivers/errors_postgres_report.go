package drivers

import (
	"errors"
	"regexp"
	"strconv"
	"strings"
)

// postgresFields gives the name in pgx's error of each one-letter code.
var postgresFields = map[byte]string{
	'M': "Message", 'D': "Detail", 'W': "Where", 'R': "Routine", 'S': "Severity", 'V': "SeverityUnlocalized",
	's': "SchemaName", 't': "TableName", 'c': "ColumnName", 'd': "DataTypeName", 'n': "ConstraintName",
}

// postgresField returns a field of the server's message, or "".
func postgresField(err error, code byte) string {
	if pgdriver, ok := errors.AsType[pgdriverError](err); ok {
		return pgdriver.Field(code)
	}
	return errorText(err, "PgError", postgresFields[code])
}

// isPostgresRaise reports whether a function raised an error of its own, under whatever code.
func isPostgresRaise(err error, state string) bool {
	return state == "P0001" || postgresField(err, 'R') == "exec_stmt_raise"
}

// isTooLongToIndex tells a value that no index row can hold from the other limits that have its code.
func isTooLongToIndex(err error, state string) bool {
	return state == "54000" && (postgresField(err, 'n') != "" || strings.HasPrefix(postgresField(err, 'M'), "index row "))
}

var (
	pgxArgument = regexp.MustCompile(`^[^"\[]*` + pgxEncodeFailure + `\[(\d+)\]`)
	// A server that logs parameters adds the value. Where a type adds a line before this one, that is left unread.
	postgresParameter = regexp.MustCompile(`^unnamed portal parameter \$(\d+)|\nunnamed portal parameter \$(\d+)(?: = '\.\.\.')?$`)
	// The first brackets of a detail hold the columns, in any language. Expressions and odd names are left to the catalog.
	postgresKey = regexp.MustCompile(`^[^(]*\(("?\w+"?(?:, "?\w+"?)*)\)=\(`)
)

var postgresExcesses = map[string]Excess{"22001": TooLong, "22026": TooLong, "22003": OutOfRange, "54000": TooLongToIndex}

func postgresReport(err error, state string) Report {
	field := func(code byte) string { return postgresField(err, code) }
	r := Report{Schema: field('s'), Table: field('t'), Constraint: field('n'), Domain: field('d')}
	if column := field('c'); column != "" {
		r.Columns = []string{column}
	}
	if isPostgresRaise(err, state) { // it has only the fields that its author gave it
		r.Message = field('M')
		return r
	}
	r.Origin = OwnStatement
	if groups := postgresParameter.FindStringSubmatch(field('W')); groups != nil {
		r.Parameter = number(groups[1] + groups[2])
	} else if field('W') != "" {
		r.Origin = InnerStatement
	}
	r.Excess = postgresExcesses[state]
	if state == "23001" || state == "23503" && !strings.HasPrefix(field('M'), "insert or update on table") {
		// In another language the message does not tell. The catalog then does, since the table is not the one written.
		r.Referenced = state == "23001" || strings.HasPrefix(field('M'), "update or delete on table")
		return r
	}
	isKey := state == "23505" || state == "23503" || state == "23P01"
	if columns := submatch(postgresKey, field('D')); isKey && columns != "" {
		r.Columns = strings.Split(strings.ReplaceAll(columns, `"`, ""), ", ")
	}
	return r
}

// number reads digits that a pattern has matched.
func number(digits string) int {
	n, _ := strconv.Atoi(digits)
	return n
}
