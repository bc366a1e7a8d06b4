package parse

import (
	"errors"
	"fmt"
	"strings"
)

// Call is one entry of include: a bare name, or a call with arguments, and perhaps an alias.
type Call struct {
	Name     string
	Brackets bool
	Distinct bool
	Args     []CallArg
	Alias    string
	Spelt    string // the entry as it was sent, less its alias
}

// CallArg is one argument of a call.
type CallArg struct {
	Text   string
	Quoted bool
}

// Include splits the value of include into its entries. It returns ErrListTooLong for more than limit of them.
func Include(text string, limit int) ([]string, error) {
	text = trimBrackets(text)
	var entries []string
	for text != "" {
		entry, rest := cutOutside(text, ',')
		entry = strings.TrimSpace(entry)
		if entry != "" {
			if len(entries) >= limit {
				return nil, ErrListTooLong
			}
			entries = append(entries, entry)
		}
		text = strings.TrimPrefix(rest, ",")
	}
	return entries, nil
}

// cutOutside cuts before the first end that is outside quotes and brackets. Without one, rest is empty.
func cutOutside(text string, end byte) (before, rest string) {
	depth, quote := 0, byte(0)
	for i := range len(text) {
		switch c := text[i]; {
		case quote != 0:
			if c == quote {
				quote = 0
			}
		case c == end && depth == 0:
			return text[:i], text[i:]
		case c == '\'' || c == '"':
			quote = c
		case c == '(':
			depth++
		case c == ')' && depth > 0:
			depth--
		}
	}
	return text, ""
}

// CallOf reads one entry of include.
func CallOf(entry string) (Call, error) {
	var call Call
	name, rest, brackets := strings.Cut(entry, "(")
	if brackets {
		inner, after := cutOutside(rest, ')')
		if after == "" {
			return call, fmt.Errorf("a bracket or quote in %.60q is not closed", entry)
		}
		rest = after[1:]
		call = Call{Name: strings.TrimSpace(name), Brackets: true, Spelt: entry[:len(entry)-len(rest)]}
		if err := call.parseArgs(inner); err != nil {
			return call, fmt.Errorf("in %.60q: %w", entry, err)
		}
	} else {
		name, rest, _ = strings.Cut(entry, " ")
		call = Call{Name: name, Spelt: name}
	}
	alias := strings.Fields(rest)
	if len(alias) == 2 && strings.EqualFold(alias[0], "as") {
		alias = alias[1:]
	}
	validAlias := len(alias) == 0 || len(alias) == 1 && isAlias(alias[0])
	if call.Name == "" || !validAlias {
		return call, fmt.Errorf("%.60q is not of the form NAME(argument) alias", entry)
	}
	if len(alias) == 1 {
		call.Alias = alias[0]
	}
	return call, nil
}

func isAlias(word string) bool {
	return !strings.EqualFold(word, "as") && !strings.ContainsAny(word, `()'";*/\<>=+`) && !strings.Contains(word, "--")
}

func (c *Call) parseArgs(text string) error {
	text, c.Distinct = CutDistinct(text)
	for more := text != ""; more; {
		item, rest := cutOutside(text, ',')
		text, more = strings.CutPrefix(rest, ",")
		arg := CallArg{Text: strings.TrimSpace(item)}
		if arg.Text == "" {
			return errors.New("an argument is missing")
		}
		arg.Quoted = arg.Text[0] == '\'' || arg.Text[0] == '"'
		if arg.Quoted {
			content, after, closed := cutQuoted(arg.Text)
			if !closed || after != "" {
				return errors.New("a quoted literal must be the whole argument")
			}
			arg.Text = content
		}
		c.Args = append(c.Args, arg)
	}
	return nil
}

// CutDistinct removes a leading DISTINCT, in any case, and the spaces around the rest.
func CutDistinct(text string) (rest string, found bool) {
	text = strings.TrimSpace(text)
	if word, rest, ok := strings.Cut(text, " "); ok && strings.EqualFold(word, "distinct") {
		return strings.TrimSpace(rest), true
	}
	return text, false
}
