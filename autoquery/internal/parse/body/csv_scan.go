package body

import (
	"errors"
	"strings"
)

// scanner splits CSV into records. Encoding/csv cannot serve: it does not tell "" from an empty cell, turns CRLF in a cell
// into LF, and takes no lone CR for the end of a line.
type scanner struct {
	rest      string
	line      int // of the start of rest
	separator byte
	padded    bool // a space follows each separator, and is no part of the cell
	mostCells int  // empty cells past this many are dropped, and any other is an error
}

type cell struct {
	text   string
	quoted bool
}

func (c cell) isBlank() bool { return strings.TrimSpace(c.text) == "" }

var (
	errOpenQuote  = errors.New("the quote that opens this cell is never closed")
	errAfterQuote = errors.New(`text follows the closing quote; inside quotes, write a quote as ""`)
)

// record appends the cells of the next record. After an error the scanner cannot go on.
func (s *scanner) record(cells []cell) ([]cell, error) {
	for column := 1; ; column++ {
		line := s.line
		c, err := s.cell()
		switch {
		case err != nil:
			return nil, &LineError{Line: line, Column: column, Err: err}
		case column <= s.mostCells:
			cells = append(cells, c)
		case !c.isBlank():
			return nil, &LineError{Line: line, Column: column, Err: ErrFields}
		}
		if s.rest == "" || s.rest[0] != s.separator {
			s.endLine()
			return cells, nil
		}
		s.rest = s.rest[1:]
		if s.padded {
			s.rest = strings.TrimPrefix(s.rest, " ")
		}
	}
}

func (s *scanner) endLine() {
	s.rest = strings.TrimPrefix(strings.TrimPrefix(s.rest, "\r"), "\n")
	s.line++
}

func (s *scanner) endsCell(c byte) bool { return c == s.separator || c == '\r' || c == '\n' }

// cell reads up to the next separator or the end of the line. A quote inside a bare cell is text, as in 12" single.
func (s *scanner) cell() (cell, error) {
	if strings.HasPrefix(s.rest, `"`) {
		return s.quotedCell()
	}
	end := 0
	for end < len(s.rest) && !s.endsCell(s.rest[end]) {
		end++
	}
	text := s.rest[:end]
	s.rest = s.rest[end:]
	return cell{text: text}, nil
}

func (s *scanner) quotedCell() (cell, error) {
	end := 1
	for {
		next := strings.IndexByte(s.rest[end:], '"')
		if next < 0 {
			return cell{}, errOpenQuote
		}
		end += next
		if !strings.HasPrefix(s.rest[end:], `""`) {
			break
		}
		end += len(`""`)
	}
	text := s.rest[1:end]
	s.rest = strings.TrimLeft(s.rest[end+1:], " ")
	if s.rest != "" && !s.endsCell(s.rest[0]) {
		return cell{}, errAfterQuote
	}
	s.line += strings.Count(text, "\n") + strings.Count(text, "\r") - strings.Count(text, "\r\n")
	return cell{text: strings.ReplaceAll(text, `""`, `"`), quoted: true}, nil
}

// separators are those that a file may have without naming its own.
const separators = ",;\t|"

// findHeader moves to the first line that has a name in it, and settles how cells are separated.
func (s *scanner) findHeader() error {
	s.skipEmptyLines()
	// Excel reads a first line such as sep=; and when it saves the file again, it may quote or pad that line.
	first := s.peekLine()
	named := strings.TrimPrefix(first, `"`)
	const prefix = "sep="
	if len(named) > len(prefix) && strings.EqualFold(named[:len(prefix)], prefix) {
		s.separator = named[len(prefix)]
		if !strings.ContainsRune(separators+":^~ ", rune(s.separator)) {
			return &LineError{Line: s.line, Err: errors.New("sep= must name a separator, such as a comma, a semicolon or a tab")}
		}
		s.rest = s.rest[len(first):]
		s.endLine()
		s.skipEmptyLines()
	} else if err := s.guessSeparator(first); err != nil {
		return &LineError{Line: s.line, Err: err}
	}
	header, separator := s.peekLine(), string(rune(s.separator))
	count := strings.Count(strings.TrimRight(header, separator+" "), separator)
	s.padded = count > 0 && strings.Count(header, separator+" ") >= count
	return nil
}

func (s *scanner) peekLine() string {
	if end := strings.IndexAny(s.rest, "\r\n"); end >= 0 {
		return s.rest[:end]
	}
	return s.rest
}

func (s *scanner) skipEmptyLines() {
	for s.rest != "" && strings.Trim(s.peekLine(), separators+` "`) == "" {
		s.rest = s.rest[len(s.peekLine()):]
		s.endLine()
	}
}

// guessSeparator takes the one that the header has most of outside quotes.
func (s *scanner) guessSeparator(header string) error {
	var counts [len(separators)]int
	inQuotes := false
	for _, c := range []byte(header) {
		if c == '"' {
			inQuotes = !inQuotes
		}
		if i := strings.IndexByte(separators, c); i >= 0 && !inQuotes {
			counts[i]++
		}
	}
	best, tied := 0, false
	for i := 1; i < len(counts); i++ {
		if counts[i] > counts[best] {
			best, tied = i, false
		} else if counts[i] == counts[best] && counts[i] > 0 {
			tied = true
		}
	}
	if tied {
		return errors.New("the header has as many of one separator as of another; name the right one in a first line such as sep=;")
	}
	s.separator = separators[best]
	return nil
}
