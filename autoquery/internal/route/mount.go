package route

import (
	"net/http"
	"net/url"
	"strings"
)

// StrippedPrefix returns what http.StripPrefix or its like took off the request's path, or "".
func StrippedPrefix(r *http.Request) string { return strippedPrefix(r, r.URL.EscapedPath()) }

func strippedPrefix(r *http.Request, path string) string {
	sent, _, _ := strings.Cut(r.RequestURI, "?")
	if sent == path {
		return ""
	}
	original, err := url.ParseRequestURI(sent)
	if err != nil {
		return ""
	}
	prefix, ok := strings.CutSuffix(original.EscapedPath(), path)
	prefix = strings.Trim(prefix, "/")
	if !ok || prefix == "" {
		return ""
	}
	return "/" + prefix
}

// mountDepth counts the segments before the wildcard of an outer router's pattern, such as /v1/ or /v1/*.
func mountDepth(pattern string) int {
	if strings.HasSuffix(pattern, "/") || strings.HasSuffix(pattern, "/*") || strings.HasSuffix(pattern, "...}") {
		return strings.Count(pattern, "/") - 1
	}
	return 0
}

// ClientPath returns the request's path as the client knows it, where the routes are mounted under base.
func ClientPath(r *http.Request, base string) string {
	path := "/" + strings.TrimLeft(r.URL.EscapedPath(), "/")
	if StrippedPrefix(r) == "" && strings.HasPrefix(path, base+"/") {
		return path
	}
	return base + path
}
