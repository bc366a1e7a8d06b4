package explorer

import (
	"bytes"
	_ "embed"
	"errors"
	"fmt"
	"html/template"
	"net/http"
	"strings"

	"github.com/sesame-orm/sesame/autoquery"
)

// FilesPath is the path of the API below which Mount serves the page's scripts and styles.
const FilesPath = "/explorer.files/"

// With Trusted Types and no policy, the browser refuses every call that would parse a string as markup.
const securityPolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'; trusted-types 'none'"

//go:embed page.html
var pageText string

// Mount serves the page at a path of api, such as "/" or "/explorer". An API has at most one explorer.
// It returns an error if the path is taken, so call it before autoquery.ExposeDatabase, which gives a table of that name another route.
func Mount(api *autoquery.API, path string) error {
	if err := mount(api, path); err != nil {
		return fmt.Errorf("explorer: %w", err)
	}
	return nil
}

func mount(api *autoquery.API, path string) error {
	if api == nil {
		return errors.New("the API is nil")
	}
	if len(path) > 1 {
		path = strings.TrimSuffix(path, "/") // or the page would also answer for every path below
	}
	files, err := loadFiles()
	if err != nil {
		return err
	}
	layout, err := template.New("page").Parse(pageText)
	if err != nil {
		return err
	}
	p := &page{layout: layout, files: files, depth: strings.Count(strings.TrimSuffix(path, "/"), "/")}
	if err := api.Handle(path, guarded(p)); err != nil {
		return err
	}
	return api.Handle(FilesPath, guarded(files))
}

func guarded(next http.Handler) http.Handler {
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		header := w.Header()
		header.Set("Content-Security-Policy", securityPolicy)
		header.Set("X-Content-Type-Options", "nosniff")
		header.Set("Referrer-Policy", "same-origin")
		if r.Method != http.MethodGet && r.Method != http.MethodHead {
			header.Set("Allow", "GET, HEAD")
			http.Error(w, "this route answers to GET, HEAD", http.StatusMethodNotAllowed)
			return
		}
		next.ServeHTTP(w, r)
	})
}

type page struct {
	layout *template.Template
	files  *fileSet
	depth  int // how many segments it is below the API's root
}

func (p *page) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	var body bytes.Buffer
	err := p.layout.Execute(&body, struct {
		Folder          string
		Styles, Modules []string
	}{p.wayToRoot(r) + FilesPath[1:] + p.files.version, p.files.named(".css"), p.files.named(".js")})
	if err != nil {
		http.Error(w, "the page could not be written", http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "text/html; charset=utf-8")
	w.Header().Set("Cache-Control", "no-cache")
	_, _ = body.WriteTo(w) // it fails only when the client has left
}

// wayToRoot returns a relative URL, which stays right even behind a proxy that strips a prefix without saying so.
func (p *page) wayToRoot(r *http.Request) string {
	sent, _, _ := strings.Cut(r.RequestURI, "?")
	if sent == "" {
		sent = r.URL.EscapedPath()
	}
	switch last := sent[strings.LastIndex(sent, "/")+1:]; {
	case last == "":
		return "./" + strings.Repeat("../", p.depth)
	case p.depth == 0:
		return "./" + last + "/"
	}
	return "./" + strings.Repeat("../", p.depth-1)
}
