package plan

import (
	"errors"
	"fmt"
	"net/url"
	"strconv"
	"strings"

	"github.com/sesame-orm/sesame/autoquery/internal/parse"
	"github.com/sesame-orm/sesame/autoquery/internal/render"
	"github.com/sesame-orm/sesame/internal/names"
)

// planReserved reads the arguments that are no filters. An empty one counts as left out.
func (p *readPlanner) planReserved() {
	for _, pair := range p.reserved {
		text := strings.TrimSpace(pair.Value)
		if text == "" {
			continue
		}
		err := p.setReserved(pair.Name, text)
		if errors.Is(err, parse.ErrListTooLong) {
			err = p.options.Limits.ListTooLong()
		}
		p.problems.add(pair.Name, err)
	}
}

// setReserved has a case for each name that view.ReservedName returns.
func (p *readPlanner) setReserved(name, text string) (err error) {
	switch name {
	case "skip":
		p.read.Skip, err = parseOffset(text)
	case "take":
		p.read.Take, err = parseCount(text)
		p.hasTake = true
	case "cursor":
		p.setCursor(text)
	case "orderBy", "orderByDesc":
		err = p.addSortKeys(name, text)
	case "fields":
		err = p.addFieldNames(text)
	case "include":
		err = p.addIncludeEntries(text)
	case "format":
		p.format, err = parseFormat(text)
	case "jsconfig":
		p.read.DropZeros, err = dropsZeros(text)
	default:
		err = p.setRaw(name, text)
	}
	return err
}

// parseCount reads a number that the caller cuts to a limit, so one that is too large for an int is the largest int.
func parseCount(text string) (int, error) {
	n, err := strconv.Atoi(text)
	switch {
	case err != nil && !errors.Is(err, strconv.ErrRange):
		return 0, fmt.Errorf("%.40q is not an integer", text)
	case n < 0:
		return 0, errors.New("it cannot be negative")
	}
	return n, nil
}

// parseOffset is parseCount for a number that has no limit, so one that is too large for an int is an error.
func parseOffset(text string) (int, error) {
	n, err := strconv.Atoi(text)
	if errors.Is(err, strconv.ErrRange) && n > 0 {
		return 0, fmt.Errorf("%.40s is out of range", text)
	}
	return parseCount(text)
}

// setCursor takes a cursor, or a whole next link, so that a client need not take the link apart.
func (p *readPlanner) setCursor(text string) {
	r := p.read
	if !strings.HasPrefix(text, "/") {
		r.Cursor = text
		return
	}
	_, query, _ := strings.Cut(text, "?")
	link, _ := url.ParseQuery(query) // an argument that is damaged counts as missing
	r.Cursor = link.Get("cursor")
	if r.Cursor != "" {
		return
	}
	skip, err := parseOffset(link.Get("skip"))
	r.Skip = skip
	if err != nil {
		r.Cursor = text // it is refused as a bad cursor, unless a later one replaces it
	}
}

func parseFormat(text string) (render.Format, error) {
	f, ok := render.FormatNamed(text)
	if !ok {
		return "", fmt.Errorf("%.40q is not json, jsonl or csv", text)
	}
	return f, nil
}

// dropsZeros reads jsconfig. ServiceStack's other settings are passed over.
func dropsZeros(text string) (drop bool, err error) {
	for item := range strings.SplitSeq(text, ",") {
		name, state, hasState := strings.Cut(item, ":")
		setting := names.Fold(name)
		if setting != "edv" && setting != "excludedefaultvalues" {
			continue
		}
		drop = true
		if hasState {
			drop, err = parse.Bool(state)
		}
	}
	return drop, err
}
