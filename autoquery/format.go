package autoquery

import (
	"crypto/sha256"
	"encoding/base64"
	"net/http"
	"strconv"
	"strings"
)

// format is how a response is written. It is also the extension that asks for it.
type format string

const (
	formatJSON  format = "json"
	formatLines format = "jsonl"
	formatCSV   format = "csv"

	jsonType = "application/json; charset=utf-8"
)

var contentTypes = map[format]string{formatJSON: jsonType, formatLines: "application/jsonl; charset=utf-8", formatCSV: "text/csv; charset=utf-8"}

var acceptedTypes = map[string]format{
	"application/json": formatJSON, "application/*": formatJSON, "*/*": formatJSON, "text/csv": formatCSV, "application/csv": formatCSV,
	"application/jsonl": formatLines, "text/jsonl": formatLines, "application/x-ndjson": formatLines, "application/ndjson": formatLines,
	"application/jsonlines": formatLines, "application/x-jsonlines": formatLines,
}

func formatNamed(name string) (format, bool) {
	f := format(strings.ToLower(name))
	return f, contentTypes[f] != ""
}

func cutExtension(segment string) (string, format) {
	if dot := strings.LastIndexByte(segment, '.'); dot > 0 {
		if f, ok := formatNamed(segment[dot+1:]); ok {
			return segment[:dot], f
		}
	}
	return segment, ""
}

// acceptedFormat returns the format that an Accept header likes best. JSON answers one that names none of ours.
func acceptedFormat(accept string) format {
	best, bestQuality := formatJSON, 0.0
	for item := range strings.SplitSeq(strings.ToLower(accept), ",") {
		mediaType, parameters, _ := strings.Cut(item, ";")
		f, known := acceptedTypes[strings.TrimSpace(mediaType)]
		quality := 1.0
		for parameter := range strings.SplitSeq(parameters, ";") {
			if text, ok := strings.CutPrefix(strings.TrimSpace(parameter), "q="); ok {
				quality, _ = strconv.ParseFloat(text, 64)
			}
		}
		if strings.Contains(mediaType, "*") {
			quality -= 0.0001 // a named type wins a tie
		}
		if known && quality > bestQuality {
			best, bestQuality = f, quality
		}
	}
	return best
}

func setContentType(w http.ResponseWriter, contentType string) {
	w.Header().Set("Content-Type", contentType)
	w.Header().Set("X-Content-Type-Options", "nosniff")
}

func send(w http.ResponseWriter, r *http.Request, status int, contentType string, content []byte) {
	setContentType(w, contentType)
	w.Header().Set("Content-Length", strconv.Itoa(len(content)))
	w.WriteHeader(status)
	if r.Method != http.MethodHead {
		_, _ = w.Write(content) // the client has left, and nobody can be told
	}
}

// sendTagged sends the answer to a read with an ETag, or a 304 if the client has it.
func sendTagged(w http.ResponseWriter, r *http.Request, contentType string, content []byte) {
	sum := sha256.Sum256(content)
	tag := `"` + base64.RawURLEncoding.EncodeToString(sum[:18]) + `"`
	header := w.Header()
	header.Set("ETag", tag)
	header.Add("Vary", "Accept")
	if header.Get("Cache-Control") == "" {
		header.Set("Cache-Control", "private, no-cache") // rows may differ by caller
	}
	if r.Method == http.MethodGet || r.Method == http.MethodHead {
		for known := range strings.SplitSeq(strings.Join(r.Header.Values("If-None-Match"), ","), ",") {
			if known = strings.TrimPrefix(strings.TrimSpace(known), "W/"); known == tag || known == "*" {
				w.WriteHeader(http.StatusNotModified)
				return
			}
		}
	}
	send(w, r, http.StatusOK, contentType, content)
}
