package body

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"strconv"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/sesame-orm/sesame/internal/value"
)

func decodeJSON(text []byte, limits Limits) (Body, error) {
	if err := precheck(text, limits.Nesting); err != nil {
		return Body{}, err
	}
	if !json.Valid(text) {
		err := json.Unmarshal(text, new(json.RawMessage))
		if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
			line := 1 + bytes.Count(text[:min(int(syntax.Offset), len(text))], []byte("\n"))
			return Body{}, fmt.Errorf("the body is not valid JSON: line %d: %w", line, err)
		}
		return Body{}, fmt.Errorf("the body is not valid JSON: %w", err)
	}
	whole := Field{JSON: text}
	if !whole.IsArray() {
		fields, err := whole.Members(limits.Fields)
		return Body{Items: [][]Field{fields}}, err
	}
	elements, err := whole.Members(limits.Items)
	if err != nil {
		return Body{}, ErrItems
	}
	batch := Body{Batch: true, Items: make([][]Field, len(elements))}
	for i, element := range elements {
		if !element.IsObject() {
			return Body{}, &ItemError{i, errNoObject}
		}
		batch.Items[i], err = element.Members(limits.Fields)
		if err != nil {
			return Body{}, &ItemError{i, err}
		}
	}
	return batch, nil
}

var errNoObject = errors.New("a JSON object is needed")

// Members returns the members of an object, or the nameless elements of an array. More than limit is ErrFields.
func (f Field) Members(limit int) (members []Field, err error) {
	if !f.IsObject() && !f.IsArray() {
		return nil, errNoObject
	}
	decoder := json.NewDecoder(bytes.NewReader(f.JSON))
	if _, err := decoder.Token(); err != nil {
		return nil, err
	}
	for decoder.More() {
		if len(members) >= limit {
			return nil, ErrFields
		}
		var member Field
		if f.IsObject() {
			key, err := decoder.Token()
			if err != nil {
				return nil, err
			}
			member.Name, _ = key.(string)
		}
		if err := decoder.Decode(&member.JSON); err != nil {
			return nil, err
		}
		member.Err = member.fillText()
		members = append(members, member)
	}
	return members, nil
}

// fillText sets Text from JSON.
func (f *Field) fillText() error {
	if !f.IsString() {
		f.Text = string(f.JSON)
		return nil
	}
	if err := json.Unmarshal(f.JSON, &f.Text); err != nil {
		return err
	}
	return value.CheckText(f.Text)
}

// precheck finds what encoding/json would not refuse: deep nesting, and half of a surrogate pair, which it replaces.
func precheck(text []byte, deepest int) error {
	depth, inString := 0, false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '"':
			inString = !inString
		case inString && c == '\\':
			if first := escaped(text[i:]); utf16.IsSurrogate(first) {
				if utf16.DecodeRune(first, escaped(text[i+escapeLength:])) == utf8.RuneError {
					return fmt.Errorf("the body holds half a character, %s", text[i:i+escapeLength])
				}
				i += escapeLength
			}
			i++
		case inString:
		case c == '{' || c == '[':
			depth++
			if depth > deepest {
				return ErrNesting
			}
		case c == '}' || c == ']':
			depth--
		}
	}
	return nil
}

const escapeLength = len(`\u0000`)

// escaped returns the code of the \u escape that text starts with, or 0.
func escaped(text []byte) rune {
	if len(text) < escapeLength || text[0] != '\\' || text[1] != 'u' {
		return 0
	}
	code, _ := strconv.ParseUint(string(text[2:escapeLength]), 16, 16)
	return rune(code)
}
