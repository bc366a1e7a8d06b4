package compile

import (
	"slices"
	"strings"
	"unicode"
)

// simultaneous makes each expression of an UPDATE read the row as it was. MySQL assigns from left to right, and later
// expressions would see earlier results, so there a column is assigned only after every expression that reads it.
func (c *compiler) simultaneous(all []assigned) []assigned {
	m, isMySQL := c.dialect.syntax.(mysql)
	if !isMySQL || len(all) < 2 || !slices.ContainsFunc(all, func(a assigned) bool { return a.node != nil }) {
		return all
	}
	texts := make([]string, len(all))
	for i, a := range all {
		texts[i] = c.trial(a)
	}
	ordered, left := make([]assigned, 0, len(all)), slices.Clone(all)
	for len(left) > 0 {
		i := firstUnread(left, texts)
		if i < 0 { // a circle, as in a swap
			if !m.mariaDB {
				c.invalid("MySQL cannot assign columns that read one another in one statement")
			}
			c.text("SET STATEMENT sql_mode = CONCAT(@@sql_mode, ',SIMULTANEOUS_ASSIGNMENT') FOR ")
			return all
		}
		ordered = append(ordered, left[i])
		left, texts = slices.Delete(left, i, i+1), slices.Delete(texts, i, i+1)
	}
	return ordered
}

// trial returns the SQL of an assignment's expression, in lower case, and leaves the statement as it was.
func (c *compiler) trial(a assigned) string {
	if a.node == nil {
		return ""
	}
	sql, args, aliases := len(c.sql), len(c.args), len(c.aliases)
	c.write(c.operand(a.node))
	text := strings.ToLower(string(c.sql[sql:]))
	c.sql, c.args, c.aliases = c.sql[:sql], c.args[:args], c.aliases[:aliases]
	return text
}

// firstUnread returns the first assignment whose column no other one reads, or -1.
func firstUnread(all []assigned, texts []string) int {
	for i, a := range all {
		reads := func(text string) bool { return mentions(text, a.column.Quoted, a.column.Name) }
		if !slices.ContainsFunc(texts[:i], reads) && !slices.ContainsFunc(texts[i+1:], reads) {
			return i
		}
	}
	return -1
}

// mentions also finds the bare name, which raw SQL may use.
func mentions(sql, quoted, name string) bool {
	if sql == "" {
		return false
	}
	words := strings.FieldsFunc(sql, func(r rune) bool { return r != '_' && !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	return strings.Contains(sql, strings.ToLower(quoted)) || slices.Contains(words, strings.ToLower(name))
}
