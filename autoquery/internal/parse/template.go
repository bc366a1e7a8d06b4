package parse

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
)

// Template is a condition in SQL, written by the application, with places for a column and for values.
type Template struct {
	text  []string // around the slots
	slots []int    // fieldSlot, listSlot, or the position of a value

	UsesField bool
	// Values is how many values the template takes: 0, 1, the highest n of {Value1}, {Value2}…, or AnyNumber.
	Values int
}

// AnyNumber is Template.Values for a template with {Values}.
const AnyNumber = -1

const (
	fieldSlot = -1
	listSlot  = -2
)

// TemplateOf reads a template. Braces inside quotes are text, but may not spell a placeholder: it could not be bound.
func TemplateOf(source string) (*Template, error) {
	t := new(Template)
	start, quote := 0, byte(0)
	for i := 0; i < len(source); i++ {
		switch c := source[i]; {
		case c == quote && quote != 0:
			quote = 0
		case quote == 0 && (c == '\'' || c == '"'):
			quote = c
		case c == '{':
			name, _, closed := strings.Cut(source[i+1:], "}")
			slot, known := slotNamed(name)
			isPlaceholder := known && closed
			switch {
			case quote != 0 && isPlaceholder:
				return nil, fmt.Errorf("{%s} stands in quotes, where it cannot be bound; use a format such as %%{}%%", name)
			case quote == 0 && !isPlaceholder:
				return nil, fmt.Errorf("{%.20s} is not {Field}, {Value}, {Values} or {Value1}, {Value2} and so on", name)
			case isPlaceholder:
				t.text = append(t.text, source[start:i])
				t.slots = append(t.slots, slot)
				i += len(name) + 1
				start = i + 1
			}
		}
	}
	if quote != 0 {
		return nil, errors.New("a quote in the template is not closed")
	}
	t.text = append(t.text, source[start:])
	return t, t.count()
}

func slotNamed(name string) (int, bool) {
	name = strings.ToLower(name)
	switch name {
	case "field":
		return fieldSlot, true
	case "values":
		return listSlot, true
	case "value":
		return 0, true
	}
	digits, ok := strings.CutPrefix(name, "value")
	n, err := strconv.ParseUint(digits, 10, 8)
	return int(n) - 1, ok && err == nil && n > 0
}

// count sets UsesField and Values from the slots.
func (t *Template) count() error {
	list := false
	for _, slot := range t.slots {
		switch slot {
		case fieldSlot:
			t.UsesField = true
		case listSlot:
			list = true
		default:
			t.Values = max(t.Values, slot+1)
		}
	}
	if list && t.Values > 0 {
		return errors.New("a template has either {Values} or single values")
	}
	if list {
		t.Values = AnyNumber
	}
	return nil
}

// TakesList reports whether the argument's value is split at commas.
func (t *Template) TakesList() bool { return t.Values > 1 || t.Values == AnyNumber }

// Fill returns the SQL with a ? in each place, and what to bind there. A list is bound as one slice.
func (t *Template) Fill(field any, values []any) (string, []any, error) {
	if t.Values != AnyNumber && len(values) != t.Values {
		return "", nil, fmt.Errorf("it takes %d values, not %d", t.Values, len(values))
	}
	bound := make([]any, len(t.slots))
	for i, slot := range t.slots {
		switch slot {
		case fieldSlot:
			bound[i] = field
		case listSlot:
			bound[i] = values
		default:
			bound[i] = values[slot]
		}
	}
	return strings.Join(t.text, "?"), bound, nil
}
