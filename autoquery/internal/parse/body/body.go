package body

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime"
	"mime/multipart"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/internal/value"
)

// Limits bound the work that a body can cause.
type Limits struct{ Nesting, Items, Fields int }

// The errors for a body that passes a limit, or is of another type.
var (
	ErrNesting = errors.New("nested too deeply")
	ErrItems   = errors.New("too many items")
	ErrFields  = errors.New("too many fields")
	ErrType    = errors.New("the body must be JSON or a form")
)

// Field is one member of a JSON object, or one pair of a form.
type Field struct {
	Name string
	// Text is a form's value, the content of a JSON string, or else the JSON itself.
	Text string
	JSON json.RawMessage // nil in a form
	Err  error

	Column int  // of a cell of CSV, from 1; 0 for any other field
	Quoted bool // it is a cell whose quotes say that it is text, even if it is empty
}

// IsNull reports whether the value is JSON's null.
func (f Field) IsNull() bool { return f.starts('n') }

// IsString reports whether the value is a JSON string.
func (f Field) IsString() bool { return f.starts('"') }

// IsArray reports whether the value is a JSON array.
func (f Field) IsArray() bool { return f.starts('[') }

// IsObject reports whether the value is a JSON object.
func (f Field) IsObject() bool { return f.starts('{') }

func (f Field) starts(c byte) bool { return len(f.JSON) > 0 && f.JSON[0] == c }

// Body is a decoded body. An empty one has no items.
type Body struct {
	Items [][]Field // one, unless Batch is set
	Batch bool
	// Import is set, in place of Items, for a batch that comes as a file.
	Import *Import
}

// ItemError is a fault in one item of a batch.
type ItemError struct {
	Index int
	Err   error
}

func (e *ItemError) Error() string { return fmt.Sprintf("item %d: %v", e.Index, e.Err) }
func (e *ItemError) Unwrap() error { return e.Err }

// Decode reads a body. JSON is known by its first character, since curl and others label it as a form.
func Decode(data []byte, contentType string, limits Limits) (Body, error) {
	mediaType, params, _ := mime.ParseMediaType(contentType) // a bad header counts as none
	if mediaType == "multipart/form-data" {
		fields, err := multipartFields(data, params["boundary"], limits.Fields)
		return Body{Items: [][]Field{fields}}, err
	}
	text, err := toUTF8(data, params["charset"])
	if err != nil {
		return Body{}, err
	}
	switch trimmed := bytes.TrimSpace(text); {
	case len(trimmed) == 0:
		return Body{}, nil
	case trimmed[0] == '{', trimmed[0] == '[', strings.HasSuffix(mediaType, "json"):
		return decodeJSON(trimmed, limits)
	case mediaType != "" && mediaType != "application/x-www-form-urlencoded":
		return Body{}, fmt.Errorf("%w, not %.60s", ErrType, mediaType)
	}
	return decodeForm(string(text), limits.Fields)
}

var errNoForm = errors.New("the body is neither JSON, which starts with { or [, nor a form, which is one line " +
	"with & between its fields and %0A for a line break")

func decodeForm(form string, limit int) (Body, error) {
	if strings.ContainsAny(form, "\r\n") { // it comes from a file, and the space around its line is an editor's
		form = strings.TrimSpace(form)
	}
	if strings.ContainsAny(form, "\r\n") {
		return Body{}, errNoForm
	}
	if parse.Count(form) > limit {
		return Body{}, ErrFields
	}
	return Body{Items: [][]Field{FieldsOf(parse.Split(form))}}, nil
}

// FieldsOf returns the pairs of a query string as the fields of a form.
func FieldsOf(pairs []parse.Pair) []Field {
	fields := make([]Field, len(pairs))
	for i, pair := range pairs {
		fields[i] = Field{Name: pair.Name, Text: pair.Value, Err: pair.Err}
	}
	return fields
}

func multipartFields(data []byte, boundary string, limit int) (fields []Field, err error) {
	parts := multipart.NewReader(bytes.NewReader(data), boundary)
	for {
		part, err := parts.NextPart()
		if err == io.EOF { //nolint:errorlint // a wrapped EOF means that the form was cut short
			return fields, nil
		}
		var content []byte
		if err == nil {
			content, err = io.ReadAll(part)
		}
		if err != nil {
			return nil, fmt.Errorf("the form is damaged: %w", err)
		}
		if len(fields) >= limit {
			return nil, ErrFields
		}
		text := string(content)
		fields = append(fields, Field{Name: part.FormName(), Text: text, Err: value.CheckText(text)})
	}
}
