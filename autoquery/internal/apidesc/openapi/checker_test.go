package openapi_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/getkin/kin-openapi/openapi3"
	"github.com/getkin/kin-openapi/openapi3filter"
	"github.com/getkin/kin-openapi/routers"
	"github.com/stretchr/testify/require"
)

// checker holds a server to the document that it serves.
type checker struct {
	*openapi3.T
	t       *testing.T
	handler http.Handler
	base    string
	token   string
	text    string
}

func load(t *testing.T, handler http.Handler, base, token string) *checker {
	t.Helper()
	c := &checker{t: t, handler: handler, base: base, token: token}
	response := c.serve(c.request("GET /openapi.json", ""))
	c.text = response.Body.String()
	require.Equal(t, http.StatusOK, response.Code, c.text)
	var err error
	c.T, err = openapi3.NewLoader().LoadFromData(response.Body.Bytes())
	require.NoError(t, err)
	require.NoError(t, c.Validate(t.Context()))
	// The document leaves objects open. Closing them here makes an undocumented property fail.
	for _, s := range c.Components.Schemas {
		if len(s.Value.Properties) > 0 && s.Value.AdditionalProperties.Schema == nil {
			s.Value.AdditionalProperties.Has = new(false)
		}
	}
	return c
}

func (c *checker) request(line, body string) *http.Request {
	method, target, _ := strings.Cut(line, " ")
	r := httptest.NewRequestWithContext(c.t.Context(), method, c.base+target, strings.NewReader(body))
	r.Header.Set("Content-Type", "application/json")
	r.Header.Set("Authorization", c.token)
	return r
}

func (c *checker) serve(r *http.Request) *httptest.ResponseRecorder {
	response := httptest.NewRecorder()
	c.handler.ServeHTTP(response, r)
	return response
}

// input finds the operation that a request is for. A literal wins over a variable.
func (c *checker) input(r *http.Request) *openapi3filter.RequestValidationInput {
	c.t.Helper()
	target := strings.TrimPrefix(r.URL.EscapedPath(), c.base)
	format := r.URL.Query().Get("format")
	if format == "csv" || format == "jsonl" { // the answer must be that of the export's own operation
		target += "." + format
	}
	segments := strings.Split(target, "/")
	for _, path := range c.Paths.InMatchingOrder() {
		pattern, variables := strings.Split(path, "/"), map[string]string{}
		matches := len(pattern) == len(segments)
		for i := 0; matches && i < len(pattern); i++ {
			if name, ok := strings.CutPrefix(pattern[i], "{"); ok {
				variables[strings.TrimSuffix(name, "}")] = segments[i]
			} else {
				matches = pattern[i] == segments[i]
			}
		}
		if item := c.Paths.Value(path); matches && item.GetOperation(r.Method) != nil {
			route := &routers.Route{Spec: c.T, Path: path, PathItem: item, Method: r.Method, Operation: item.GetOperation(r.Method)}
			return &openapi3filter.RequestValidationInput{Request: r, PathParams: variables, Route: route}
		}
	}
	require.FailNow(c.t, "the document has no such operation", "%s %s", r.Method, r.URL)
	return nil
}

// expect sends a request such as "GET /tracks", and validates the response, and the request too if that succeeded.
func (c *checker) expect(status int, line, body string) string {
	c.t.Helper()
	response := c.serve(c.request(line, body))
	text := response.Body.String()
	require.Equal(c.t, status, response.Code, "%s: %s", line, text)
	input := c.input(c.request(line, body))
	if status < http.StatusBadRequest {
		require.NoError(c.t, openapi3filter.ValidateRequest(c.t.Context(), input), line)
		require.NotNil(c.t, input.Route.Operation.Responses.Status(status), line)
	}
	require.NoError(c.t, openapi3filter.ValidateResponse(c.t.Context(), &openapi3filter.ResponseValidationInput{
		RequestValidationInput: input, Status: status, Header: response.Header(), Body: io.NopCloser(response.Body),
		Options: &openapi3filter.Options{IncludeResponseStatus: true},
	}), "%s: %s", line, text)
	return text
}

func init() { openapi3filter.RegisterBodyDecoder("application/jsonl", openapi3filter.PlainBodyDecoder) }

func (c *checker) arguments(path string) (all []string) {
	for _, p := range c.Paths.Value(path).Get.Parameters {
		all = append(all, p.Value.Name)
	}
	return all
}

// sample returns a value that a parameter's schema allows.
func sample(s *openapi3.Schema) string {
	switch {
	case s.Items != nil:
		return sample(s.Items.Value) + "," + sample(s.Items.Value)
	case len(s.Enum) > 0:
		return s.Enum[0].(string)
	case s.Type.Is("boolean"):
		return "true"
	case s.Format == "uuid":
		return "00000000-0000-4000-8000-000000000001"
	case s.Format == "byte":
		return "AP8="
	case strings.HasPrefix(s.Description, "2024"):
		return "2024-01-31"
	}
	return "1"
}
