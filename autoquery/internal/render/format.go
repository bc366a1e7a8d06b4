package render

import (
	"strconv"
	"strings"
)

// Format is how a response is written. It is also the extension that asks for it.
type Format string

// The formats.
const (
	JSON      Format = "json"
	JSONLines Format = "jsonl"
	CSV       Format = "csv"
)

// Extensions returns the name of every format.
func Extensions() []string { return []string{string(JSON), string(JSONLines), string(CSV)} }

var contentTypes = map[Format]string{
	JSON:      "application/json; charset=utf-8",
	JSONLines: "application/jsonl; charset=utf-8",
	CSV:       "text/csv; charset=utf-8",
}

var acceptedTypes = map[string]Format{
	"application/json": JSON, "application/*": JSON, "*/*": JSON,
	"text/csv": CSV, "application/csv": CSV,
	"application/jsonl": JSONLines, "text/jsonl": JSONLines, "application/x-ndjson": JSONLines, "application/ndjson": JSONLines,
	"application/jsonlines": JSONLines, "application/x-jsonlines": JSONLines,
}

// FormatNamed finds a format by its name, in any case.
func FormatNamed(name string) (Format, bool) {
	f := Format(strings.ToLower(name))
	return f, contentTypes[f] != ""
}

// Negotiate returns the format that an Accept header likes best. It is JSON if the header names none of the formats.
func Negotiate(accept string) Format {
	best, bestQuality := JSON, 0.0
	for item := range strings.SplitSeq(strings.ToLower(accept), ",") {
		mediaType, parameters, _ := strings.Cut(item, ";")
		f, known := acceptedTypes[strings.TrimSpace(mediaType)]
		quality := qualityOf(parameters)
		if strings.Contains(mediaType, "*") {
			quality -= 0.0001 // a named type wins a tie
		}
		if known && quality > bestQuality {
			best, bestQuality = f, quality
		}
	}
	return best
}

// qualityOf returns the q parameter of a media type. It is 1 if there is none, and 0 if it is no number.
func qualityOf(parameters string) float64 {
	quality := 1.0
	for parameter := range strings.SplitSeq(parameters, ";") {
		if text, ok := strings.CutPrefix(strings.TrimSpace(parameter), "q="); ok {
			quality, _ = strconv.ParseFloat(text, 64)
		}
	}
	return quality
}
