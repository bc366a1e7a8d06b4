// Package openapi turns the description of an AutoQuery API into an OpenAPI document.
// It writes version 3.0, which more generators and gateways read than 3.1.
package openapi

import (
	"encoding/json"
)

// Document is an OpenAPI document, ready for encoding/json.
type Document struct {
	OpenAPI    string                           `json:"openapi"`
	Info       info                             `json:"info"`
	Servers    []server                         `json:"servers"`
	Security   []requirement                    `json:"security,omitempty"`
	Paths      map[string]map[string]*operation `json:"paths"`
	Components components                       `json:"components"`
}

type info struct {
	Title       string `json:"title"`
	Description string `json:"description"`
	Version     string `json:"version"`
}

type server struct {
	URL string `json:"url"`
}

type components struct {
	Schemas    map[string]*schema   `json:"schemas"`
	Parameters map[string]parameter `json:"parameters"`
	Responses  map[string]response  `json:"responses"`

	SecuritySchemes map[string]securityScheme `json:"securitySchemes,omitempty"`
}

type operation struct {
	ID          string              `json:"operationId"`
	Tags        []string            `json:"tags"`
	Summary     string              `json:"summary"`
	Description string              `json:"description,omitempty"`
	Security    []requirement       `json:"security,omitempty"`
	Parameters  []parameter         `json:"parameters,omitempty"`
	Body        *requestBody        `json:"requestBody,omitempty"`
	Responses   map[string]response `json:"responses"`
}

// parameter is also a response's header, which has no Name or In.
type parameter struct {
	Ref         string  `json:"$ref,omitempty"`
	Name        string  `json:"name,omitempty"`
	In          string  `json:"in,omitempty"`
	Description string  `json:"description,omitempty"`
	Required    bool    `json:"required,omitempty"`
	Style       string  `json:"style,omitempty"`
	Explode     *bool   `json:"explode,omitempty"`
	Schema      *schema `json:"schema,omitempty"`
}

type requestBody struct {
	Description string  `json:"description,omitempty"`
	Required    bool    `json:"required,omitempty"`
	Content     content `json:"content"`
}

type response struct {
	Ref         string               `json:"$ref,omitempty"`
	Description string               `json:"description,omitempty"`
	Headers     map[string]parameter `json:"headers,omitempty"`
	Content     content              `json:"content,omitempty"`
}

// content maps media types to what they hold.
type content map[string]media

type media struct {
	Schema *schema `json:"schema"`
}

func jsonOf(s *schema) content { return content{"application/json": {s}} }

type schema struct {
	Ref         string     `json:"$ref,omitempty"`
	Description string     `json:"description,omitempty"`
	Type        string     `json:"type,omitempty"`
	Format      string     `json:"format,omitempty"`
	Nullable    bool       `json:"nullable,omitempty"`
	ReadOnly    bool       `json:"readOnly,omitempty"`
	Enum        []*string  `json:"enum,omitempty"` // nil is null
	Minimum     *int       `json:"minimum,omitempty"`
	MaxItems    int        `json:"maxItems,omitempty"`
	Items       *schema    `json:"items,omitempty"`
	AllOf       []*schema  `json:"allOf,omitempty"`
	Required    []string   `json:"required,omitempty"`
	Properties  properties `json:"properties,omitempty"`
	Additional  *schema    `json:"additionalProperties,omitempty"`
}

// properties keep the order of the table's columns, which a map would lose.
type properties []property

type property struct {
	name   string
	schema *schema
}

func (p properties) find(name string) *schema {
	for _, known := range p {
		if known.name == name {
			return known.schema
		}
	}
	return nil
}

func (p properties) MarshalJSON() ([]byte, error) {
	b := []byte{'{'}
	for i, known := range p {
		name, _ := json.Marshal(known.name) //nolint:errchkjson // a string always encodes
		value, err := json.Marshal(known.schema)
		if err != nil {
			return nil, err
		}
		if i > 0 {
			b = append(b, ',')
		}
		b = append(append(append(b, name...), ':'), value...)
	}
	return append(b, '}'), nil
}
