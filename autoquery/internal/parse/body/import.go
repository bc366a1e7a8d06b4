package body

import (
	"bytes"
	"errors"
	"fmt"
	"iter"
	"mime"
)

// Import is a file of rows, in CSV or JSON Lines. It holds only the text, and decodes a row each time that it is asked for.
type Import struct {
	// Header has a CSV file's names, of which those of unused columns are empty. It is nil for JSON Lines.
	Header     []string
	HeaderLine int
	Separator  byte // between the cells of CSV

	// Rows yields each row that is not empty. It may be called any number of times.
	Rows iter.Seq[Row]
}

// Row is one row of an import.
type Row struct {
	Line   int // where it starts, from 1
	Fields []Field
	Err    error // why it cannot be read
}

// LineError is a fault at one place in an import.
type LineError struct {
	Line   int // from 1
	Column int // from 1; 0 if it is not in one cell
	Err    error
}

func (e *LineError) Error() string { return fmt.Sprintf("line %d: %v", e.Line, e.Err) }
func (e *LineError) Unwrap() error { return e.Err }

var importDecoders = map[string]func(text []byte, limits Limits) (*Import, error){
	"text/csv": decodeCSV, "application/csv": decodeCSV, "text/tab-separated-values": decodeCSV,
	"application/vnd.ms-excel": decodeCSV, // a browser on Windows labels a .csv file so

	"application/jsonl": decodeLines, "text/jsonl": decodeLines, "application/x-ndjson": decodeLines, "application/ndjson": decodeLines,
	"application/jsonlines": decodeLines, "application/x-jsonlines": decodeLines,
}

// DecodeOrImport is Decode for a route that takes imports too.
func DecodeOrImport(data []byte, contentType string, limits Limits) (Body, error) {
	mediaType, params, _ := mime.ParseMediaType(contentType) // a bad header counts as none
	decode := importDecoders[mediaType]
	if decode == nil {
		b, err := Decode(data, contentType, limits)
		if errors.Is(err, ErrType) || errors.Is(err, errNoForm) {
			err = fmt.Errorf("%w; to import a file, set Content-Type to text/csv or application/jsonl", err)
		}
		return b, err
	}
	if isWorkbook(data) {
		return Body{}, errors.New("the body is a spreadsheet's own file; save it as CSV")
	}
	text, err := toUTF8(data, params["charset"])
	if undeclared, ok := errors.AsType[*encodingError](err); ok {
		err = &LineError{Line: undeclared.line, Err: errCodePage}
	}
	if err != nil {
		return Body{}, err
	}
	if trimmed := bytes.TrimSpace(text); isJSONArray(trimmed) {
		return decodeJSON(trimmed, limits)
	}
	file, err := decode(text, limits)
	return Body{Batch: true, Import: file}, err
}

var errCodePage = errors.New("the file is not in UTF-8; save it as CSV UTF-8, or if it is in Windows-1252, " +
	"add ;charset=windows-1252 to Content-Type")

// isWorkbook knows .xlsx and .ods by the mark of a zip file, and .xls by that of a compound file.
func isWorkbook(data []byte) bool {
	return bytes.HasPrefix(data, []byte("PK\x03\x04")) || bytes.HasPrefix(data, []byte("\xd0\xcf\x11\xe0"))
}

// isJSONArray tells a plain batch that has the wrong label from a header such as [id],[name].
func isJSONArray(text []byte) bool {
	items, isArray := bytes.CutPrefix(text, []byte("["))
	items = bytes.TrimSpace(items)
	return isArray && (bytes.HasPrefix(items, []byte("{")) || string(items) == "]")
}

// lines yields each line and its number. A line ends in LF, CRLF or CR.
func lines(text []byte) iter.Seq2[int, []byte] {
	return func(yield func(int, []byte) bool) {
		rest := text
		for number := 1; len(rest) > 0; number++ {
			end := bytes.IndexAny(rest, "\r\n")
			if end < 0 {
				end = len(rest)
			}
			if !yield(number, rest[:end]) {
				return
			}
			rest = bytes.TrimPrefix(rest[end:], []byte("\r"))
			rest = bytes.TrimPrefix(rest, []byte("\n"))
		}
	}
}
