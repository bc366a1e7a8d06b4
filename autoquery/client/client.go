package client

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/url"
	"strings"
	"sync/atomic"

	"github.com/sesame-orm/sesame/autoquery/internal/apidesc"
)

// Client is a connection to one API. It is safe for concurrent use.
type Client struct {
	base   string
	http   *http.Client
	header http.Header
	// described is the API's list of endpoints, once a call has needed it.
	described atomic.Pointer[apidesc.API]
}

// Option configures a Client.
type Option struct{ apply func(*Client) }

// HTTPClient sets what sends the requests. The default is http.DefaultClient, so only a context limits their time.
func HTTPClient(h *http.Client) Option {
	return Option{func(c *Client) {
		if h != nil {
			c.http = h
		}
	}}
}

// Header adds a header to every request, such as Authorization.
func Header(name, value string) Option {
	return Option{func(c *Client) { c.header.Add(name, value) }}
}

// New returns a client for the API at baseURL, which includes the prefix that the API is mounted under.
// It sends no request.
func New(baseURL string, opts ...Option) (*Client, error) {
	u, err := url.Parse(baseURL)
	if err != nil || !isWebAddress(u) || strings.ContainsAny(baseURL, "?#") {
		// The URL is not shown, as it may hold a password.
		return nil, errors.New("client: the base URL must be of the form http://HOST/PREFIX or https://HOST/PREFIX, with no query")
	}
	c := &Client{base: strings.TrimRight(u.String(), "/"), http: http.DefaultClient, header: http.Header{}}
	for _, option := range opts {
		if option.apply != nil {
			option.apply(c)
		}
	}
	return c, nil
}

func isWebAddress(u *url.URL) bool {
	return (u.Scheme == "http" || u.Scheme == "https") && u.Host != ""
}

// call is one request. Its path is escaped, and relative to the base URL.
type call struct {
	method, path string
	query        url.Values
	contentType  string
	body         []byte
}

// inBody returns the call with its arguments as a form, which the server reads just as it does a query string.
func (r call) inBody() call {
	r.contentType = "application/x-www-form-urlencoded"
	r.body = []byte(r.query.Encode())
	r.query = nil
	return r
}

// send returns the body of a successful response.
func (c *Client) send(ctx context.Context, r call) ([]byte, error) {
	if c == nil || c.http == nil {
		return nil, errors.New("client: the client must come from New")
	}
	target := c.base + r.path
	if len(r.query) > 0 {
		target += "?" + r.query.Encode()
	}
	request, err := http.NewRequestWithContext(ctx, r.method, target, bytes.NewReader(r.body))
	if err != nil {
		return nil, fmt.Errorf("client: %s %s: %w", r.method, r.path, withoutURL(err))
	}
	request.Header = c.header.Clone()
	request.Header.Set("Accept", "application/json")
	if r.contentType != "" {
		request.Header.Set("Content-Type", r.contentType)
	}
	response, err := c.http.Do(request)
	if err != nil {
		return nil, fmt.Errorf("client: %s %s: %w", r.method, r.path, withoutURL(err))
	}
	defer response.Body.Close()
	if response.StatusCode >= http.StatusMultipleChoices {
		return nil, errorOf(response)
	}
	if last := response.Request; last != nil && last.Method != r.method {
		return nil, fmt.Errorf("client: a redirect turned %s %s into a %s; use the API's final URL", r.method, r.path, last.Method)
	}
	body, err := io.ReadAll(response.Body)
	if err != nil {
		return nil, fmt.Errorf("client: reading the response to %s %s: %w", r.method, r.path, err)
	}
	return body, nil
}

// withoutURL drops the URL from net/http's errors: it can be very long, and its arguments are users' data.
func withoutURL(err error) error {
	if wrapper, ok := errors.AsType[*url.Error](err); ok {
		return wrapper.Err
	}
	return err
}
