package dialect

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/sesame-orm/sesame/internal/compile/ir"
)

// jsonSyntax is how each database reads a value inside a document.
type jsonSyntax interface {
	// jsonValue prints NULL for anything but a value of the wanted type, and must not fail whatever the document holds.
	jsonValue(p *printer, document *ir.Expr, read ir.JSONRead)
}

// jsonPath spells a path with each key in quotes, where no character is a wildcard.
func jsonPath(steps []any) string {
	path := "$"
	for _, step := range steps {
		if key, isKey := step.(string); isKey {
			path += "." + jsonString(key)
		} else {
			path += "[" + strconv.Itoa(step.(int)) + "]"
		}
	}
	return path
}

func jsonString(text string) string {
	var b strings.Builder
	b.WriteByte('"')
	for i, r := range text {
		looksLikeIndex := i == 0 && r == '-' // to MariaDB, even in quotes
		if r < ' ' || r == '"' || r == '\\' || looksLikeIndex {
			fmt.Fprintf(&b, `\u%04x`, r)
		} else {
			b.WriteRune(r)
		}
	}
	b.WriteByte('"')
	return b.String()
}

func between(read ir.JSONRead) string {
	return " BETWEEN " + digits(read.Least) + " AND " + digits(read.Most)
}

func largest(read ir.JSONRead) string { return strconv.FormatFloat(read.Largest, 'e', -1, 64) }

// rfc3339 is a regular expression for the times that every database can read. It knows the length of each month.
const rfc3339 = "(?!0000)([0-9]{4}-((0[1-9]|1[0-2])-(0[1-9]|1[0-9]|2[0-8])|(0[13-9]|1[0-2])-(29|30)|(0[13578]|1[02])-31)" +
	"|([0-9]{2}(0[48]|[2468][048]|[13579][26])|([02468][048]|[13579][26])00)-02-29)" +
	"T([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9]([.][0-9]+)?(Z|[+-](0[0-9]|1[0-4]):[0-5][0-9])"
