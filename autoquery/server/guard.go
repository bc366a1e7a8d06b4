package server

import (
	"crypto/sha256"
	"crypto/subtle"
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"net/netip"
	"slices"
	"strings"
)

// localHostsOnly stops DNS rebinding, where a page on the web points its own name at this machine.
func localHostsOnly(next http.Handler, allowed []string) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		host := hostName(r.Host)
		if !isLocal(host) && !slices.ContainsFunc(allowed, func(name string) bool { return hostName(name) == host }) {
			refuse(w, http.StatusForbidden, "Forbidden", "this server answers only to local host names, such as localhost")
			return
		}
		next.ServeHTTP(w, r)
	})
}

func hostName(hostPort string) string {
	if host, _, err := net.SplitHostPort(hostPort); err == nil {
		hostPort = host
	}
	return strings.ToLower(strings.TrimSuffix(strings.Trim(hostPort, "[]"), "."))
}

func isLocal(host string) bool {
	if address, err := netip.ParseAddr(host); err == nil {
		return address.IsLoopback()
	}
	return host == "localhost" || strings.HasSuffix(host, ".localhost")
}

func requireToken(next http.Handler, token string, isPublic func(path string) bool) http.Handler {
	wanted := sha256.Sum256([]byte(token)) // hashes have one length, so the comparison does not tell the token's
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		scheme, credentials, _ := strings.Cut(r.Header.Get("Authorization"), " ")
		given := sha256.Sum256([]byte(strings.TrimSpace(credentials)))
		valid := subtle.ConstantTimeCompare(given[:], wanted[:]) == 1 && strings.EqualFold(scheme, "Bearer")
		if !valid && !isPublic(r.URL.EscapedPath()) {
			w.Header().Set("WWW-Authenticate", `Bearer realm="sesame"`)
			refuse(w, http.StatusUnauthorized, "Unauthorized", "send the server's token in the header Authorization: Bearer TOKEN")
			return
		}
		next.ServeHTTP(w, r)
	})
}

// origins decides what pages from other origins may do. A named origin may read and write; "*" lets any origin read.
type origins struct {
	named  []string
	any    bool
	writes *http.CrossOriginProtection
}

func newOrigins(allowed []string) (*origins, error) {
	o := &origins{writes: http.NewCrossOriginProtection()}
	o.writes.SetDenyHandler(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		refuse(w, http.StatusForbidden, "Forbidden", "a page from another origin may not write")
	}))
	for _, given := range allowed {
		if given == "*" {
			o.any = true
			continue
		}
		origin := strings.ToLower(strings.TrimSuffix(given, "/"))
		if strings.Contains(origin, "*") || o.writes.AddTrustedOrigin(origin) != nil {
			return nil, fmt.Errorf("%q is not an origin: write a scheme and a host, as in https://example.com, or *", given)
		}
		o.named = append(o.named, origin)
	}
	return o, nil
}

func (o *origins) guard(next http.Handler) http.Handler {
	next = o.writes.Handler(next)
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header, origin, methods := w.Header(), r.Header.Get("Origin"), "GET, HEAD"
		if len(o.named) > 0 || o.any {
			header.Add("Vary", "Origin")
		}
		switch {
		case slices.Contains(o.named, origin):
			header.Set("Access-Control-Allow-Origin", origin)
			methods += ", POST, PUT, PATCH, DELETE"
		case o.any:
			header.Set("Access-Control-Allow-Origin", "*")
		default:
			next.ServeHTTP(w, r)
			return
		}
		if r.Method == http.MethodOptions && r.Header.Get("Access-Control-Request-Method") != "" {
			header.Set("Access-Control-Allow-Methods", methods)
			header.Set("Access-Control-Allow-Headers", "Authorization, Cache-Control, Content-Type, If-None-Match")
			header.Set("Access-Control-Max-Age", "600")
			w.WriteHeader(http.StatusNoContent)
			return
		}
		header.Set("Access-Control-Expose-Headers", "Allow, Content-Disposition, ETag, Link, Location, WWW-Authenticate")
		next.ServeHTTP(w, r)
	})
}

// refuse answers in the form of AutoQuery's errors.
func refuse(w http.ResponseWriter, status int, code, message string) {
	respond(w, status, map[string]map[string]any{"responseStatus": {"errorCode": code, "message": message, "errors": []any{}}})
}

func respond[T any](w http.ResponseWriter, status int, body T) {
	w.Header().Set("Content-Type", "application/json; charset=utf-8")
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Cache-Control", "no-store")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) //nolint:errchkjson // it fails only when the client has left
}
