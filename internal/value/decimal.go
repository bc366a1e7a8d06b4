package value

import (
	"database/sql"
	"database/sql/driver"
	"reflect"
	"regexp"
	"strings"

	"github.com/sesame-orm/sesame/internal/fault"
)

var decimalSyntax = regexp.MustCompile(`^[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?$`)

// IsDecimal reports whether s is a decimal number, such as -12.50, .5 or 1e3.
func IsDecimal(s string) bool { return decimalSyntax.MatchString(s) }

// isDecimalType tells a decimal type of any library by what it does: it reads a fraction and stores that as text,
// and it refuses a word.
func isDecimalType(t reflect.Type) bool {
	const fraction = "-0.25"
	stored, err := throughType(t, fraction)
	text, isText := textOf(stored)
	if err != nil || !isText || strings.TrimRight(text, "0") != fraction {
		return false
	}
	_, err = throughType(t, "word")
	return err != nil
}

// throughType returns what a type stores once it has read text. Drivers give text in either of two types.
func throughType(t reflect.Type, text string) (stored any, err error) {
	stored, err = scanAndStore(t, text)
	if err != nil {
		return scanAndStore(t, []byte(text))
	}
	return stored, nil
}

func scanAndStore(t reflect.Type, src any) (stored any, err error) {
	defer fault.Recover(&err)
	held, ok := reflect.New(t).Interface().(interface {
		sql.Scanner
		driver.Valuer
	})
	if !ok {
		return nil, nil
	}
	if err := held.Scan(src); err != nil {
		return nil, err
	}
	return held.Value()
}
