package render

import (
	"bytes"
	"encoding/json"
	"reflect"
	"strings"
	"unicode/utf8"

	"github.com/sesame-orm/sesame/internal/mem"
	"github.com/sesame-orm/sesame/internal/value"
)

// Header appends the CSV header, with each name passed through spell.
func (e *Encoder) Header(b []byte, s *Shape, spell func(string) string) []byte {
	for i, m := range s.Members {
		if i > 0 {
			b = append(b, ',')
		}
		b = e.appendCell(b, []byte(spell(strings.Join(m.Path, "."))), true)
	}
	return append(b, '\r', '\n')
}

// Record appends a row as a line of CSV. NULL is an empty cell, and empty text is "" where it might have been NULL.
// A document or a relation is JSON.
func (e *Encoder) Record(b []byte, s *Shape, row mem.Ptr) []byte {
	start, next := len(b), 0
	for i, m := range s.Members {
		if i > 0 {
			b = append(b, ',')
		}
		at, cell, ok := m.find(row, &next)
		if ok && e.Err == nil {
			text, isText := e.text(m, at, cell)
			b = e.appendCell(b, text, isText)
			if isText && len(text) == 0 && (m.typ == nil || value.CanHoldNull(m.typ)) {
				b = append(b, `""`...)
			}
		}
	}
	if len(b) == start { // readers skip an empty line
		b = append(b, `""`...)
	}
	return append(b, '\r', '\n')
}

// text returns a member's value as plain text, valid until the next call, and whether it is text and not a number.
func (e *Encoder) text(m Member, at mem.Ptr, cell any) (text []byte, isText bool) {
	// JSON would give such a text back as it is, after taking up to six times its room.
	if s, ok := cell.(string); ok && utf8.ValidString(s) {
		return e.save(s), true
	}
	t := m.typ
	if t == nil {
		t = reflect.TypeOf(cell)
	}
	if t == nil {
		return nil, false
	}
	if _, wrapped := value.Nullable(t); wrapped && m.typ != nil {
		v := at.Value(t)
		if !v.FieldByName("Valid").Bool() {
			return nil, false
		}
		return e.text(Member{Field: &Field{Path: m.Path}}, at, v.Field(0).Interface())
	}
	e.scratch = e.member(e.scratch[:0], m, at, cell)
	text, isText = e.unquote(e.scratch)
	if isText && holdsAnyJSON(t) && (len(text) == 0 || IsDocument(mem.String(text))) { // the string "1" is not the number
		return e.scratch, false
	}
	if document, ok := cell.(json.RawMessage); ok && string(document) == "null" { // nor is JSON's null SQL's
		return document, false
	}
	// A negative number that JSON holds in a string is still a number.
	if isText && len(text) > 0 && text[0] == '-' && value.Indirect(t).Kind() != reflect.String {
		isText = !json.Valid(text)
	}
	return text, isText
}

func holdsAnyJSON(t reflect.Type) bool {
	return value.Indirect(t) == reflect.TypeFor[json.RawMessage]()
}

func (e *Encoder) unquote(encoded []byte) (text []byte, quoted bool) {
	switch {
	case e.Err != nil, string(encoded) == "null":
		return nil, false
	case encoded[0] != '"':
		return encoded, false
	case bytes.IndexByte(encoded, '\\') < 0:
		return encoded[1 : len(encoded)-1], true
	}
	var s string
	e.Err = json.Unmarshal(encoded, &s)
	return e.save(s), true
}

// save returns s as bytes that are valid until the next call.
func (e *Encoder) save(s string) []byte {
	e.saved = e.room(e.saved[:0], len(s))
	if e.Err != nil {
		return nil
	}
	e.saved = append(e.saved, s...)
	return e.saved
}

// Text returns a value as a CSV cell has it, before any quoting. NULL is empty.
func (e *Encoder) Text(v any) string {
	text, _ := e.text(Member{Field: new(Field)}, mem.Ptr{}, v)
	return e.keep(text)
}

// Unguard returns a cell's text without the apostrophe that an export puts before a formula.
func Unguard(text string) string {
	if strings.HasPrefix(text, "'") && looksLikeFormula([]byte(text)) {
		return text[1:]
	}
	return text
}

// IsDocument reports whether a cell of a JSON column is meant as JSON. Any other stands for a JSON string.
func IsDocument(text string) bool {
	return strings.HasPrefix(text, "{") || strings.HasPrefix(text, "[") || json.Valid([]byte(text))
}

// looksLikeFormula reports whether a spreadsheet would run a cell with this text. It looks past apostrophes, so that text
// which starts with one of its own is not taken for a guarded formula when it is imported.
func looksLikeFormula(text []byte) bool {
	text = bytes.TrimLeft(text, "'")
	return len(text) > 0 && strings.IndexByte("=+-@\t\r", text[0]) >= 0
}

func (e *Encoder) appendCell(b, text []byte, isText bool) []byte {
	b = e.room(b, len(text)+bytes.Count(text, []byte(`"`))+smallValue)
	if e.Err != nil {
		return b
	}
	quote := bytes.ContainsAny(text, ",\"\r\n")
	if quote {
		b = append(b, '"')
	}
	if isText && !e.RawFormulas && looksLikeFormula(text) {
		b = append(b, '\'')
	}
	if !quote {
		return append(b, text...)
	}
	for _, c := range text {
		b = append(b, c)
		if c == '"' {
			b = append(b, c)
		}
	}
	return append(b, '"')
}
