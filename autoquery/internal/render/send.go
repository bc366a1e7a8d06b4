package render

import (
	"crypto/sha256"
	"encoding/base64"
	"net/http"
	"strconv"
	"strings"
	"sync"
)

// privateNoCache keeps shared caches from storing rows, which may differ by caller.
const privateNoCache = "private, no-cache"

// Send sends a whole response.
func Send(w http.ResponseWriter, r *http.Request, status int, format Format, content ...[]byte) {
	setContentType(w, format)
	w.Header().Set("Content-Length", strconv.Itoa(Content(content).Len()))
	w.WriteHeader(status)
	if r.Method == http.MethodHead {
		return
	}
	for _, chunk := range content {
		_, _ = w.Write(chunk) // an error means that the client has left, so there is nobody to tell
	}
}

// SendTagged sends the answer to a read with an ETag, or a 304 if the client already has that answer.
func SendTagged(w http.ResponseWriter, r *http.Request, format Format, content ...[]byte) {
	SendWithTag(w, r, format, Tag(content...), content...)
}

// Tag returns the ETag of a body.
func Tag(content ...[]byte) string {
	hash := sha256.New()
	for _, chunk := range content {
		hash.Write(chunk)
	}
	sum := hash.Sum(make([]byte, 0, sha256.Size))
	return `"` + base64.RawURLEncoding.EncodeToString(sum[:18]) + `"`
}

// SendWithTag is SendTagged for a body whose tag is known.
func SendWithTag(w http.ResponseWriter, r *http.Request, format Format, tag string, content ...[]byte) {
	header := w.Header()
	header.Set("ETag", tag)
	header.Add("Vary", "Accept")
	if header.Get("Cache-Control") == "" {
		header.Set("Cache-Control", privateNoCache)
	}
	if clientHas(r, tag) {
		w.WriteHeader(http.StatusNotModified)
		return
	}
	Send(w, r, http.StatusOK, format, content...)
}

func clientHas(r *http.Request, tag string) bool {
	if r.Method != http.MethodGet && r.Method != http.MethodHead {
		return false
	}
	for item := range strings.SplitSeq(strings.Join(r.Header.Values("If-None-Match"), ","), ",") {
		known := strings.TrimPrefix(strings.TrimSpace(item), "W/")
		if known == tag || known == "*" {
			return true
		}
	}
	return false
}

func setContentType(w http.ResponseWriter, format Format) {
	w.Header().Set("Content-Type", contentTypes[format])
	w.Header().Set("X-Content-Type-Options", "nosniff")
}

// buffer holds a response while it is written.
type buffer struct{ bytes []byte }

const largestPooled = 1 << 20

var buffers = sync.Pool{New: func() any { return &buffer{make([]byte, 0, 32<<10)} }}

func newBuffer() *buffer { return buffers.Get().(*buffer) }

func (b *buffer) release() {
	if cap(b.bytes) <= largestPooled {
		b.bytes = b.bytes[:0]
		buffers.Put(b)
	}
}
