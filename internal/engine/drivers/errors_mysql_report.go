package drivers

import (
	"reflect"
	"regexp"
	"strings"
)

// isMySQLSignal reports whether an error comes from SIGNAL: by its default numbers, by the state that is meant for it,
// or by a number that is far above the server's own.
func isMySQLSignal(err error, number uint64) bool {
	if state := errorField(err, "MySQLError", "SQLState"); state.Kind() == reflect.Array && state.Len() == 5 {
		if state.Index(0).Uint() == '4' && state.Index(1).Uint() == '5' {
			return true
		}
	}
	return number == 1643 || number == 1644 || number >= 30000
}

const backquoted = "`((?:[^`]|``)+)`"

var (
	mysqlDuplicate  = regexp.MustCompile(`(?s)^[^']*'(.*)' [^']* '(.*)'[^']*$`)
	mysqlForeignKey = regexp.MustCompile(`^[^(]*\(` + backquoted + `\.` + backquoted + `, CONSTRAINT ` + backquoted)
	mysqlFirstName  = regexp.MustCompile(`^[^']*'(.+?)'(?: |$)`) // for the messages that have no value
	mariaDBCheck    = regexp.MustCompile("^[^`]*" + backquoted + "[^`]+" + backquoted + `\.` + backquoted)
	mysqlColumn     = regexp.MustCompile(`(?s)^.* for column '(.+)' at row \d+$`)
	mariaDBColumn   = regexp.MustCompile(`(?s)^.* for column ` + backquoted + `\.` + backquoted + `\.` + backquoted + ` at row \d+$`)
	mysqlJSONColumn = regexp.MustCompile(`(?s)^.* in value for column '(.+?)\.(.+)'\.$`)
)

func mysqlReport(err error, number uint64) Report {
	message := errorText(err, "MySQLError", "Message")
	if isMySQLSignal(err, number) {
		return Report{Message: message}
	}
	switch number {
	case 1062, 1586:
		return mysqlDuplicateReport(message)
	case 1216, 1217, 1451, 1452:
		r := Report{Referenced: number == 1217 || number == 1451}
		if names := namesIn(mysqlForeignKey, message); names != nil {
			r.Schema, r.Table, r.Constraint = names[0], names[1], names[2]
		}
		return r
	case 3819:
		return Report{Constraint: submatch(mysqlFirstName, message)}
	case 4025:
		if names := namesIn(mariaDBCheck, message); names != nil {
			return Report{Constraint: names[0], Schema: names[1], Table: names[2]}
		}
	case 1048, 1364, 1264, 1265, 1406:
		if column := submatch(mysqlFirstName, message); column != "" {
			return Report{Columns: []string{column}}
		}
	case 1292, 1366, 1367:
		if names := namesIn(mariaDBColumn, message); names != nil {
			return Report{Schema: names[0], Table: names[1], Columns: names[2:]}
		}
		if column := submatch(mysqlColumn, message); column != "" {
			return Report{Columns: []string{column}}
		}
	case 3988:
		if strings.Contains(message, " into utf8") {
			return Report{Excess: BeyondThreeBytes}
		}
		return Report{Excess: BeyondCharset}
	case 3140:
		if names := mysqlJSONColumn.FindStringSubmatch(message); names != nil {
			return Report{Table: names[1], Columns: names[2:]}
		}
	}
	return Report{}
}

// mysqlDuplicateReport reads "Duplicate entry 'a' for key 'name'". MySQL puts the table before the name, and MariaDB does not.
func mysqlDuplicateReport(message string) Report {
	groups := mysqlDuplicate.FindStringSubmatch(message)
	if groups == nil {
		return Report{}
	}
	if table, key, ok := strings.Cut(groups[2], "."); ok {
		return Report{Table: table, Constraint: key}
	}
	return Report{Constraint: groups[2], Entry: groups[1]}
}

// namesIn returns the backquoted names that a pattern's groups match, or nil.
func namesIn(pattern *regexp.Regexp, message string) []string {
	groups := pattern.FindStringSubmatch(message)
	if groups == nil {
		return nil
	}
	for i, name := range groups {
		groups[i] = strings.ReplaceAll(name, "``", "`")
	}
	return groups[1:]
}
