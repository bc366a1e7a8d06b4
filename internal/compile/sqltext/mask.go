package sqltext

import "strings"

// WithoutValues returns SQL with a question mark for each text, number and boolean, and without its comments.
// It cuts the SQL short where it cannot be read.
func (l Lexing) WithoutValues(sql string) string {
	var masked strings.Builder
	for sql != "" {
		token, size, err := l.next(sql)
		switch {
		case err != nil:
			return masked.String() + "…"
		case token.Kind == Comment:
			masked.WriteByte(' ')
		case token.Kind == Literal, token.Is("TRUE"), token.Is("FALSE"):
			masked.WriteByte('?')
		case token.Kind == Word && isDigit(sql[0]):
			masked.WriteByte('?')
			size = numberLength(sql)
		default:
			masked.WriteString(sql[:size])
		}
		sql = sql[size:]
	}
	return masked.String()
}

// numberLength returns the length of the number that starts s, with its fraction.
func numberLength(s string) int {
	n := wordLength(s)
	if byteAt(s, n) == '.' {
		n += 1 + wordLength(s[n+1:])
	}
	return n
}
