package openapi

import (
	"cmp"
	"slices"

	"github.com/sesame-orm/sesame/autoquery/internal/apidesc"
)

var (
	text     = &schema{Type: "string"}
	count    = &schema{Type: "integer", Format: "int64", Minimum: new(0)}
	anything = &schema{Nullable: true}
	textMap  = &schema{Type: "object", Additional: text}
)

// formats are by a value's type, then its JSON type.
var formats = map[[2]string]string{
	{"integer", "integer"}: "int64", {"float", "number"}: "double", {"decimal", "number"}: "decimal",
	{"time", "string"}: "date-time", {"uuid", "string"}: "uuid", {"bytes", "string"}: "byte",
}

// valueSchema describes a value in a row or a body.
func valueSchema(v apidesc.Value) *schema {
	if v.JSON == "" {
		return anything
	}
	s := &schema{Type: v.JSON, Format: formats[[2]string{v.Type, v.JSON}], Nullable: v.Nullable}
	switch {
	case v.JSON == "array":
		s.Items = anything
	case v.JSON == "integer" && v.Unsigned:
		s.Format = "uint64"
		s.Minimum = new(0)
	case v.JSON == "string" && len(v.Enum) > 0:
		s.Enum = enumOf(v.Enum...)
		if v.Nullable {
			s.Enum = append(s.Enum, nil)
		}
	}
	return s
}

var argumentTypes = map[string]string{"boolean": "boolean", "integer": "integer", "float": "number", "decimal": "number"}

// argumentSchema describes a value in a URL, where a type's own JSON plays no part.
func argumentSchema(v apidesc.Value) *schema {
	v.JSON = cmp.Or(argumentTypes[v.Type], "string")
	v.Nullable = false
	s := valueSchema(v)
	if v.Type == "time" { // a date alone works too, which the format date-time would forbid
		s.Format = ""
		s.Description = "2024-01-31 or 2024-01-31T10:00:00Z"
	}
	return s
}

func enumOf(values ...string) (enum []*string) {
	for i, v := range values {
		if !slices.Contains(values[:i], v) {
			enum = append(enum, &v)
		}
	}
	return enum
}

func arrayOf(items *schema) *schema { return &schema{Type: "array", Items: items} }

// orNull wraps a reference, beside which OpenAPI 3.0 ignores every other key.
func orNull(ref *schema) *schema {
	return &schema{Type: "object", Nullable: true, AllOf: []*schema{ref}}
}

// put adds a property to an object, inside the objects that its path leads through. If the name is taken, the earlier property stays.
func (s *schema) put(name string, path []string, value *schema, required bool) {
	if len(path) > 0 {
		name = path[0]
	}
	if required && !slices.Contains(s.Required, name) {
		s.Required = append(s.Required, name)
	}
	known := s.Properties.find(name)
	if known == nil {
		known = value
		if len(path) > 1 {
			known = &schema{Type: "object"}
		}
		s.Properties = append(s.Properties, property{name, known})
	}
	if len(path) > 1 && known.Type == "object" {
		known.put("", path[1:], value, required)
	}
}
