package openapi

import "github.com/sesame-orm/sesame/autoquery/internal/apidesc"

type securityScheme struct {
	Type   string `json:"type"`
	Scheme string `json:"scheme,omitempty"`
	In     string `json:"in,omitempty"`
	Name   string `json:"name,omitempty"`
}

// requirement names one scheme that a request may use. An empty one allows a request with none.
type requirement map[string][]string

// addSecurity makes each credential enough for any operation.
func (b *builder) addSecurity() {
	taken := namespace{}
	b.Components.SecuritySchemes = map[string]securityScheme{}
	for _, c := range b.api.Credentials {
		scheme := securityScheme{Type: "http", Scheme: c.Kind}
		if c.Name != "" {
			scheme = securityScheme{Type: "apiKey", In: c.Kind, Name: c.Name}
		}
		name := taken.claim(c.Kind + "Auth")
		b.Components.SecuritySchemes[name] = scheme
		b.Security = append(b.Security, requirement{name: {}})
	}
}

// readSecurity makes credentials optional where no authorizer asks for them. They may still change what a read shows.
func (b *builder) readSecurity(e *apidesc.Endpoint) []requirement {
	if e.HasAuthorizer || len(b.Security) == 0 {
		return nil
	}
	return append(b.Security[:len(b.Security):len(b.Security)], requirement{})
}
