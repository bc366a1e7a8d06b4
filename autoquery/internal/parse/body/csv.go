package body

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/sesame-orm/sesame/internal/value"
)

// csvFile is a CSV file whose syntax has been checked.
type csvFile struct {
	start  scanner // at the first row
	header []string
	// quotesMatter is false if "" need not mean empty text: the writer quotes every cell, or the file has one column,
	// in which a NULL is quoted to keep its line from being skipped.
	quotesMatter bool
}

func decodeCSV(text []byte, limits Limits) (*Import, error) {
	s := scanner{rest: string(text), line: 1, mostCells: limits.Fields}
	if err := s.findHeader(); err != nil {
		return nil, err
	}
	if s.rest == "" {
		return nil, errors.New("the file is empty; its first line must name the fields")
	}
	headerLine := s.line
	names, err := s.record(nil)
	if err != nil {
		return nil, err
	}
	f := &csvFile{start: s, quotesMatter: hasBareCell(names)}
	for _, name := range names {
		f.header = append(f.header, strings.TrimSpace(name.text))
	}
	for len(f.header) > 1 && f.header[len(f.header)-1] == "" {
		f.header = f.header[:len(f.header)-1]
	}
	if err := f.check(limits.Items); err != nil {
		return nil, err
	}
	return &Import{Header: f.header, HeaderLine: headerLine, Separator: s.separator, Rows: f.rows}, nil
}

func hasBareCell(cells []cell) bool {
	return slices.ContainsFunc(cells, func(c cell) bool { return !c.quoted })
}

// check scans the whole file, and settles quotesMatter.
func (f *csvFile) check(mostRows int) (err error) {
	var cells []cell
	count := 0
	for s := f.start; s.rest != ""; {
		cells, err = s.record(cells[:0])
		if err != nil {
			return err
		}
		if f.isEmpty(cells) {
			continue
		}
		f.quotesMatter = f.quotesMatter || hasBareCell(cells)
		count++
		if count > mostRows {
			return ErrItems
		}
	}
	f.quotesMatter = f.quotesMatter && len(f.header) > 1
	return nil
}

// isEmpty reports whether a record is no row. In a file of one column, "" is a row.
func (f *csvFile) isEmpty(cells []cell) bool {
	if len(f.header) == 1 && cells[0].quoted {
		return false
	}
	return !slices.ContainsFunc(cells, func(c cell) bool { return !c.isBlank() })
}

func (f *csvFile) rows(yield func(Row) bool) {
	var cells []cell
	for s := f.start; s.rest != ""; {
		row := Row{Line: s.line}
		cells, _ = s.record(cells[:0]) // check has found no error
		if f.isEmpty(cells) {
			continue
		}
		row.Fields, row.Err = f.fields(cells, row.Line)
		if !yield(row) {
			return
		}
	}
}

func (f *csvFile) fields(cells []cell, line int) ([]Field, error) {
	if len(cells) < len(f.header) {
		err := fmt.Errorf("the line ends after %d of the header's %d columns, which are separated by %q", len(cells), len(f.header), f.start.separator)
		return nil, &LineError{Line: line, Column: len(cells) + 1, Err: err}
	}
	fields := make([]Field, 0, len(f.header))
	for i, c := range cells {
		switch {
		case i < len(f.header) && f.header[i] != "":
			fields = append(fields, Field{
				Name: f.header[i], Text: c.text, Column: i + 1, Quoted: c.quoted && f.quotesMatter, Err: value.CheckText(c.text),
			})
		case !c.isBlank():
			err := fmt.Errorf("%.40q is in a column that the header does not name; a value that holds %q needs quotes", c.text, f.start.separator)
			return nil, &LineError{Line: line, Column: i + 1, Err: err}
		}
	}
	return fields, nil
}
