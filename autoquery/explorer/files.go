package explorer

import (
	"crypto/sha256"
	"embed"
	"encoding/hex"
	"fmt"
	"maps"
	"net/http"
	"path"
	"slices"
	"strings"
	"sync"
)

//go:embed files
var embedded embed.FS

// contentTypes are fixed here because package mime asks the system, and Windows may call a script text/plain.
var contentTypes = map[string]string{".js": "text/javascript; charset=utf-8", ".css": "text/css; charset=utf-8", ".svg": "image/svg+xml"}

// fileSet serves the scripts and styles from a folder named after their content, so browsers may keep them for ever.
type fileSet struct {
	version  string
	contents map[string][]byte
}

var loadFiles = sync.OnceValues(func() (*fileSet, error) {
	entries, err := embedded.ReadDir("files")
	if err != nil {
		return nil, err
	}
	contents, digest := map[string][]byte{}, sha256.New()
	for _, entry := range entries {
		content, err := embedded.ReadFile("files/" + entry.Name())
		if err != nil {
			return nil, err
		}
		contents[entry.Name()] = content
		fmt.Fprintf(digest, "%s %d %s", entry.Name(), len(content), content)
	}
	return &fileSet{hex.EncodeToString(digest.Sum(nil)[:6]), contents}, nil
})

func (f *fileSet) named(extension string) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(f.contents)), func(name string) bool { return path.Ext(name) != extension })
}

func (f *fileSet) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	folder, name := path.Split(r.URL.Path)
	content, found := f.contents[name]
	if !found || !strings.HasSuffix(folder, FilesPath+f.version+"/") {
		http.NotFound(w, r)
		return
	}
	w.Header().Set("Content-Type", contentTypes[path.Ext(name)])
	w.Header().Set("Cache-Control", "max-age=31536000, immutable")
	_, _ = w.Write(content) // it fails only when the client has left
}
